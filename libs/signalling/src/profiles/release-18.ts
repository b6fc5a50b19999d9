/**
 * For a neighbour that fails a whole PDU over anything later than TS 38.423 V18.7, as OCUDU does. What a node of that
 * release would ignore by clause 10 is left out for it. The tables are the difference between V18.7 and our schema.
 */
import type { Ie } from '@xnplane/aper';
import type { Types } from '@xnplane/xnap';
import { UNKNOWN_VALUE } from '../errors/abstract-syntax.ts';
import type { Fields, Group, Part, Shape } from '../errors/shapes.ts';
import { xnapShapes } from '../errors/xnap-conditions.ts';
import { type AnyMessageName, infoOf } from '../routing/protocols.ts';

const LAST_PROCEDURE_CODE = 52;
/** V18.7 also has the ids 545 and 546, which V19.0 does not. */
const LAST_IE_ID = 474;

/** Older IEs that Release 19 has put into further types. */
const LATER_USES: { readonly [Name in keyof Types | AnyMessageName]?: readonly number[] } = {
  SNodeAdditionRequest: [402],
  SNodeAdditionRequestAcknowledge: [451],
  SNodeModificationRequestAcknowledge: [451],
  SNodeReleaseRequest: [279],
  SNodeReleaseConfirm: [279],
  DRBsToBeSetupListSetupMNterminatedItem: [450],
  DRBsToBeModifiedListModificationMNterminatedItem: [450],
  QoSFlowsToBeSetupListSetupSNterminatedItem: [450],
  QoSFlowsToBeSetupListModifiedSNterminatedItem: [450],
  PDUSessionNotAdmittedSNModResponse: [43],
};

/** Each of these names belongs to one enumeration only. */
const LATER_VALUES: ReadonlySet<unknown> = new Set([
  'report-aerial-UE-flight-information',
  'minimumOnlyVendorSpecificTraceRecord',
  'mediumOnlyVendorSpecificTraceRecord',
  'maximumOnlyVendorSpecificTraceRecord',
  'nrb35',
  'not-fulfilled-dl',
  'not-fulfilled-ul',
  'tooLateCHOwithcandidateSCG',
]);

let laterUses: ReadonlyMap<Shape, readonly number[]> | undefined;

function isLater(group: Group, { id }: Ie): boolean {
  laterUses ??= new Map(Object.entries(LATER_USES).map(([name, ids]) => [xnapShapes.ofMessage(name), ids]));
  return id > LAST_IE_ID || (laterUses.get(group)?.includes(id) ?? false);
}

/** LTM is a procedure of its own within other messages, whatever the criticality of its IEs. */
function changesMeaning({ key, criticality }: Ie): boolean {
  return criticality === 'reject' || key.startsWith('ltm');
}

/** Stands for a value that V18.7 cannot express. The nearest optional part or list item around it is left out. */
class Later {
  readonly what: string;

  constructor(what: string) {
    this.what = what;
  }
}

/** A message without what is later than V18.7, or the name of a later thing that it cannot do without. */
export function inRelease18(type: AnyMessageName, ies: Fields): Fields | string {
  const { kind, procedure } = infoOf(type);
  if (procedure.code > LAST_PROCEDURE_CODE) return type;
  const message = xnapShapes.ofMessage(type);
  // An answer loses nothing by a later IE, since the neighbour cannot have asked for one.
  const needed =
    kind === 'initiatingMessage' &&
    message.parts.find(({ key, ie }) => ies[key] !== undefined && ie && isLater(message, ie) && changesMeaning(ie));
  if (needed) return needed.key;
  const known = knownOfSequence(message, ies);
  return known instanceof Later ? known.what : known;
}

/** Only what the schema names is copied, so raw IEs and the proposals stay behind too. */
function knownOf(shape: Shape, value: unknown): unknown {
  switch (shape.kind) {
    case 'plain':
      return value;
    case 'enumerated':
      return LATER_VALUES.has(value) || UNKNOWN_VALUE.test(String(value)) ? new Later(String(value)) : value;
    case 'list': {
      const items = (value as readonly unknown[]).map((item) => knownOf(shape.item, item));
      const kept = items.filter((item) => !(item instanceof Later));
      return kept.length < shape.least ? (items.find((item) => item instanceof Later) ?? kept) : kept;
    }
    case 'sequence':
      return knownOfSequence(shape, value as Fields);
    case 'choice': {
      const part = shape.parts.find(({ key }) => (value as Fields)[key] !== undefined);
      const chosen = part ? knownOfPart(shape, part, value as Fields) : new Later('an extension of a choice');
      return part === undefined || chosen instanceof Later ? chosen : { [part.key]: chosen };
    }
  }
}

function knownOfSequence(group: Group, fields: Fields): Fields | Later {
  const known: Record<string, unknown> = {};
  for (const part of group.parts) {
    if (fields[part.key] === undefined) continue;
    const value = knownOfPart(group, part, fields);
    if (!(value instanceof Later)) known[part.key] = value;
    else if (!part.optional) return value;
  }
  return known;
}

function knownOfPart(group: Group, { key, ie, shape }: Part, fields: Fields): unknown {
  return ie && isLater(group, ie) ? new Later(key) : knownOf(shape, fields[key]);
}
