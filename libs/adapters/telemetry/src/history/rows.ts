/** The stored form of an entry. A chunk is a JSON list of rows. A later release may add fields at a row's end only. */
import type { HandoverVariant, HistoryEntry, HistoryMessage, HistorySession } from '@xnplane/engine';

/** JSON makes `null` of what is absent. */
type Optional<Value> = Value | undefined | null;

export type SessionRow = readonly [id: number, sst: number, sd: Optional<number>];
/** Until its entry is made, `ms` is the message's time. Then it is how long before the entry's time that was. */
export type MessageRow = [name: string, sent: 0 | 1, ms: number];

export type Row = readonly [
  at: number,
  procedure: string,
  role: string,
  kind: Optional<HandoverVariant>,
  neighbour: Optional<string>,
  result: string,
  cause: Optional<string>,
  reason: Optional<string>,
  ue: Optional<string>,
  localId: Optional<number>,
  peerId: Optional<number>,
  sessions: readonly SessionRow[],
  messages: readonly MessageRow[],
];

export function entriesIn(chunk: string, failed: boolean): HistoryEntry[] {
  return (JSON.parse(chunk) as Row[]).map(
    ([at, procedure, role, kind, neighbour, result, cause, reason, ue, localId, peerId, sessions, messages]) => ({
      at,
      procedure,
      role,
      kind: kind ?? undefined,
      neighbour: neighbour ?? undefined,
      failed,
      result,
      cause: cause ?? undefined,
      reason: reason ?? undefined,
      ue: ue ?? undefined,
      localId: localId ?? undefined,
      peerId: peerId ?? undefined,
      sessions: sessions.map(([id, sst, sd]): HistorySession => ({ id, sst, sd: sd ?? undefined })),
      messages: messages.map(
        ([name, sent, ms]): HistoryMessage => ({ name, direction: sent ? 'sent' : 'received', at: at - ms }),
      ),
    }),
  );
}
