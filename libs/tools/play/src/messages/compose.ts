/** The PDU of a `send` step: the default, the UE's ids, the step's values, and then its edits. */

import { isDeepStrictEqual } from 'node:util';
import { CodecError } from '@xnplane/aper';
import { servedCells } from '@xnplane/probe';
import { type TargetCGI, xnap } from '@xnplane/xnap';
import { StepFailure } from '../failure.ts';
import type { Memory } from '../memory.ts';
import { Mistake } from '../scenario/mistake.ts';
import { hops, itemOf } from '../scenario/paths.ts';
import type { Entry, Ies, Send } from '../scenario/steps.ts';
import { isUeIdKey, type Message } from '../ue.ts';
import { defaultIes, iesOfMessage } from './defaults.ts';
import { changed, type Fill, resized, withEdit, withNumberedIe } from './edits.ts';
import { smallest } from './smallest.ts';

/** `message` is as it was before the edits, so that it has the ids that the PDU is about. */
export function compose(step: Send, memory: Memory): { message: Message; bytes: Uint8Array } {
  const { message: type, criticality } = step;
  const fill: Fill = (place) => smallest(place, memory.neighbourhood);
  try {
    const start = withIds(step.recorded ? forThisNode(step, memory) : defaultIes(type, memory, step.ue), step, memory);
    const set = step.entries.reduce<unknown>((ies, entry) => withEntry(ies, entry, memory, fill), start);
    const ies = withConditionalIes(set as Ies, step, memory);
    // A copy of an IE is made of its bytes, so what changes within it comes first.
    const edits = step.edits.toSorted((a, b) => hops(b.place).length - hops(a.place).length);
    const edited = edits.reduce<unknown>((value, edit) => withEdit(value, edit, fill), ies);
    return { message: { type, ies }, bytes: xnap.untyped.encode({ type, ies: edited, criticality }) };
  } catch (error) {
    if (!(error instanceof CodecError || error instanceof Mistake)) throw error;
    const secret = step.entries.some(({ term }) => term.kind === 'variable' && memory.variables.get(term.name)?.secret);
    const why = secret && error instanceof CodecError ? `${error.path} does not take the saved value` : error.message;
    throw new StepFailure(`the message cannot be encoded: ${why}`, 'the message cannot be encoded');
  }
}

/** A recorded handover goes to the cell that it names, if this node has that cell too or lists none. */
function forThisNode({ recorded = {}, entries }: Send, { neighbourhood }: Memory): Ies {
  const { node, persona } = neighbourhood;
  const isDue = entries.some(({ place, term }) => place.key === 'targetCellGlobalID' && term.kind === 'any');
  const cells: TargetCGI[] = node ? servedCells(node).map(({ cgi }) => cgi) : [];
  const isServed = cells.length === 0 || cells.some((cell) => isDeepStrictEqual(cell, recorded.targetCellGlobalID));
  return isDue && (persona.cell || !isServed) ? { ...recorded, targetCellGlobalID: neighbourhood.cell } : recorded;
}

function withIds(ies: Ies, { message, ue: label, recorded }: Send, memory: Memory): Ies {
  // A recorded message without a UE is of none, or of one whose association began before the capture.
  if (recorded && label === '') return ies;
  const ue = memory.ue(label);
  ue.begin(message, true);
  const filled = { ...ies };
  for (const { key, optional } of iesOfMessage(message)) {
    if (!isUeIdKey(key) || (recorded && ies[key] === undefined)) continue;
    const known = ue.id(message, String(key), true);
    if (known !== undefined) filled[key] = known;
    else if (recorded ? ue.isOwn(message, String(key), true) : !optional) filled[key] = memory.neighbourhood.newUeId();
  }
  return filled;
}

/** 9.1.3.18 and 9.1.3.26: a request that does not start a measurement names the one that runs, and not what to measure. */
function withConditionalIes(ies: Ies, { entries, recorded }: Send, memory: Memory): Ies {
  const registration = ies.registrationRequest ?? ies.registrationRequestForDataCollection;
  if (recorded || registration === undefined || registration === 'start') return ies;
  const isKept = (key: string): boolean =>
    !key.startsWith('reportCharacteristics') || entries.some(({ place }) => place.key === key);
  return {
    ngranNode2MeasurementID: memory.measurement.ngranNode2MeasurementID ?? 1,
    ...Object.fromEntries(Object.entries(ies).filter(([key]) => isKept(key))),
  };
}

function withEntry(ies: unknown, { place, term }: Entry, memory: Memory, fill: Fill): unknown {
  const value = (old: unknown): unknown => {
    if (term.kind === 'value') return term.value;
    if (term.kind === 'variable') return memory.variables.get(term.name)?.value;
    if (term.kind === 'items') return resized(old as unknown[], term.count, () => fill(itemOf(place, 0)));
    return term.kind === 'ue-id' ? (memory.ue(term.ue)[term.own ? 'own' : 'peer'] ?? old) : old;
  };
  if (!place.numbered) return changed(ies, place, value, fill);
  const bytes = value(Uint8Array.of(0));
  if (!(bytes instanceof Uint8Array)) throw new Mistake(`${place.key} takes bytes`);
  return withNumberedIe(ies, place, bytes, fill);
}
