import type { HandoverVariant, MessageSummary } from '@xnplane/engine';
import type { MessageRow, Row, SessionRow } from '../history/rows.ts';
import { reasonName, wholeCause } from './facets.ts';
import type { Title } from './verdicts.ts';

const NO_SESSIONS: readonly SessionRow[] = [];

export interface About {
  readonly neighbour: string | undefined;
  readonly ue: string | undefined;
  readonly localId: number | undefined;
  readonly peerId: number | undefined;
}

export interface Ending {
  readonly result: string;
  readonly cause?: unknown;
  readonly reason?: unknown;
}

/** What is gathered for one entry of the history, until its procedure ends. */
export class Trail {
  readonly messages: MessageRow[] = [];
  kind: HandoverVariant | undefined;
  /** Of the last command that was answered. */
  result: string | undefined;
  /** Whether our last message was a request, and nothing has come since. */
  awaitsAnswer = false;
  /** Whether the last message was a request of the neighbour's. */
  owesAnswer = false;
  private sessions = NO_SESSIONS;
  private beganHere = true;

  add({ type = 'unknown', info, variant, sessions }: MessageSummary, sent: boolean, at: number): void {
    const isRequest = info === undefined || info.kind === 'initiatingMessage';
    if (this.messages.push([type, sent ? 1 : 0, at]) === 1) this.beganHere = sent === isRequest;
    const hasAnswer = isRequest && info?.procedure.successfulOutcome !== undefined;
    this.awaitsAnswer = hasAnswer && sent;
    this.owesAnswer = hasAnswer && !sent;
    this.kind ??= variant;
    if (sessions === undefined) return;
    const rows: SessionRow[] = [];
    for (const { pduSessionId, sNSSAI } of sessions)
      if (pduSessionId !== undefined && sNSSAI) rows.push([pduSessionId, sNSSAI.sst, sNSSAI.sd]);
    this.sessions = rows;
  }

  /** Moves the last message, a request of ours, to a new trail. */
  takeLast(): Trail {
    const next = new Trail();
    next.messages.push(...this.messages.splice(-1));
    next.awaitsAnswer = true;
    return next;
  }

  /** The trail is of no use afterwards. */
  toRow(at: number, { procedure, role }: Title, { neighbour, ue, localId, peerId }: About, ending: Ending): Row {
    for (const message of this.messages) message[2] = (at - message[2]) | 0;
    return [
      Math.round(at),
      procedure,
      role ?? (this.beganHere ? 'requester' : 'responder'),
      this.kind,
      neighbour,
      ending.result,
      wholeCause(ending.cause),
      reasonName(ending.reason),
      ue,
      localId,
      peerId,
      this.sessions,
      this.messages,
    ];
  }
}
