/** Which of the kept messages a filter of the ladder lets through. */
import { familyOf, procedureId } from './families.ts';
import type { Seen } from './kept.ts';
import { idsInSearch } from './stories.ts';
import { idsIn, messageOf } from './traffic.ts';
import type { EntryView, LadderFilter, StoryView } from './views.ts';

/** Of one search, which runs on the event loop of the node. The next one goes on from there. */
const MAX_DECODED = 1000;
/** A neighbour may use its id again at once, so that id counts only around the time of its procedure. */
const MARGIN_MS = 1000;
/** Our ids come round seldom, so they also find an answer that is late. */
const LATE_MS = 60_000;

/** It serves one search. */
export type Selection = (seen: Seen, neighbour: string | undefined) => boolean;

/** `stories` are those that the filter's UE finds. */
export function selectionOf({ ue, neighbour, procedure }: LadderFilter, stories: readonly StoryView[]): Selection {
  const given = idsInSearch(ue);
  const entries = stories.flatMap((story) => story.entries);
  const needles = [...new Set([...given, ...entries.flatMap(({ localId, peerId }) => [localId, peerId])])].flatMap(
    (one) => (one === undefined ? [] : [octetsOf(one)]),
  );
  let decoded = 0;
  const idsOf = (seen: Seen): readonly number[] => {
    if (seen.ids) return seen.ids;
    const { buffer, byteOffset, length } = seen.pdu.aper;
    const bytes = Buffer.from(buffer, byteOffset, length);
    if (!needles.some((needle) => bytes.includes(needle)) || ++decoded > MAX_DECODED) return [];
    seen.ids = idsIn(seen.pdu);
    return seen.ids;
  };
  return (seen, name) => {
    if (neighbour && name !== neighbour) return false;
    const { protocol } = seen.pdu;
    const code = messageOf(seen.pdu)?.procedure.code ?? -1;
    if (procedure && procedure !== familyOf(protocol, code) && procedure !== procedureId(protocol, code)) return false;
    if (ue.trim() === '') return true;
    const ids = idsOf(seen);
    if (ids.length === 0) return false;
    if (given.length > 0 && given.every((id) => ids.includes(id))) return true;
    return entries.some((one) => one.neighbour === name && isOf(one, seen, ids));
  };
}

/** APER aligns a UE id, so a message that lacks these octets need not be decoded. */
function octetsOf(id: number): Buffer {
  const hex = id.toString(16);
  return Buffer.from(hex.length % 2 === 0 ? hex : `0${hex}`, 'hex');
}

function isOf(
  { at, status, localId, peerId, messages }: EntryView,
  { time, pdu }: Seen,
  ids: readonly number[],
): boolean {
  if (time < (messages[0]?.at ?? at) - MARGIN_MS) return false;
  const after = status === 'open' ? 0 : time - at;
  const hasOurs = localId !== undefined && ids.includes(localId) && after <= LATE_MS;
  const hasTheirs = peerId !== undefined && ids.includes(peerId);
  if (ids.length > 1)
    return localId === undefined ? hasTheirs && after <= MARGIN_MS : hasOurs && (hasTheirs || peerId === undefined);
  // Both nodes may have given the same number. A lone id is that of the node which began the procedure.
  const beganHere = pdu.sent === (messageOf(pdu)?.kind === 'initiatingMessage');
  return beganHere ? hasOurs : hasTheirs && after <= MARGIN_MS;
}
