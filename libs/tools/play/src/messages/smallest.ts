/** A valid value of any type, with only its mandatory parts. */
import { fixedSize, stringForm } from '@xnplane/aper';
import { NOWHERE, ownCell, pduSession, setupRequest, supportedSlice } from '@xnplane/probe';
import type { Neighbourhood } from '../memory.ts';
import { hops, isChoice, itemOf, membersOf, type Place } from '../scenario/paths.ts';

/** A cell is ours, unless the way to it names the other end. */
const OF_THE_NODE = /target|ToActivate|ToReport|node2|Paging|nesCell/i;

function cellAt(place: Place, around: Neighbourhood) {
  const theirs = hops(place).some(({ key }) => OF_THE_NODE.test(String(key)));
  return (theirs ? around.cell.nr : undefined) ?? ownCell(around.persona.identity);
}

/** By the name of a type: those whose smallest value would mean nothing to a node. */
const MEANINGFUL: Readonly<Record<string, (around: Neighbourhood, place: Place) => unknown>> = {
  PLMNIdentity: ({ persona }) => persona.identity.plmn,
  TAC: ({ persona }) => persona.identity.tac,
  NRCGI: (around, place) => cellAt(place, around),
  NRCellIdentity: (around, place) => cellAt(place, around).nrCI,
  TargetCGI: (around) => around.cell,
  GlobalNGRANNodeID: ({ persona }) => setupRequest(persona.identity).ies.globalNGRANNodeID,
  GUAMI: ({ persona: { identity } }) => ({
    plmnID: identity.plmn,
    amfRegionId: identity.amfRegion,
    amfSetId: identity.amfSet,
    amfPointer: identity.amfPointer,
  }),
  SNSSAI: (around) => supportedSlice(around.acquaintance),
  TransportLayerAddress: () => NOWHERE,
  Cause: () => ({ radioNetwork: 'unspecified' }),
  PDUSessionID: () => 1,
  QoSFlowIdentifier: () => 1,
  SRBID: () => 1,
  // An RLC-BearerConfig (TS 38.331) with nothing but logical channel 1.
  'SDTSRBsToBeSetupListItem.srbRLCBearerConfiguration': () => Uint8Array.of(0, 0),
  GTPTEID: () => 1,
  BitRate: () => 10_000_000,
  QoSFlowLevelQoSParameters: () => pduSession(1, { sst: 1 }).qosFlowsToBeSetupList[0]?.qosFlowLevelQoSParameters,
};

export function smallest(place: Place, around: Neighbourhood): unknown {
  const meaningful = place.names.map((name) => MEANINGFUL[name]).find(Boolean);
  if (meaningful) return meaningful(around, place);
  const { type } = place;
  switch (type.kind) {
    case 'integer':
      return Math.min(Math.max(0, type.min), type.max);
    case 'uint64':
      return 0n;
    case 'enumerated':
      return type.values[0];
    case 'null':
      return null;
    case 'oid':
      return '2.999';
    case 'open':
      return Uint8Array.of(0);
    case 'text':
      return 'x'.repeat(Math.max(1, type.size?.min ?? 1));
    case 'bits':
    case 'octets': {
      if (stringForm(type) === 'number') return 0;
      const length = fixedSize(type.size) ?? Math.max(1, type.size?.min ?? 1);
      const bytes = new Uint8Array(type.kind === 'bits' ? Math.ceil(length / 8) : length);
      return stringForm(type) === 'bytes' ? bytes : { bytes, length };
    }
    case 'list':
      return Array.from({ length: Math.max(1, type.size.min) }, (_, index) => smallest(itemOf(place, index), around));
    default: {
      const members = membersOf(place);
      const due = isChoice(type) ? members.slice(0, 1) : members.filter(({ optional }) => !optional);
      return Object.fromEntries(due.map((member) => [member.key, smallest(member, around)]));
    }
  }
}
