/**
 * Turns commits into entries of the history, and into counts by neighbour.
 *
 * A machine's messages are gathered until it ends, comes to rest, or has a failure that it outlives. That makes one entry.
 * The messages of an input that no machine took or sent make one too.
 */
import type { Committed, InputReport, MessageSummary, Ref, Subject, Transition } from '@xnplane/engine';
import type { HistoryWriter } from '../history/writer.ts';
import { countLoose, countTransition } from './attempt-counting.ts';
import { text } from './facets.ts';
import type { NeighbourCounters } from './neighbour-counters.ts';
import { RecentMap } from './recent-map.ts';
import { type Ending, Trail } from './trail.ts';
import {
  endsInFailure,
  isExpiry,
  isFailure,
  titleOfMachine,
  titleOfMessage,
  type Verdict,
  waitsWithoutTimer,
} from './verdicts.ts';

/** A procedure that is under way while twice this many others are loses its earlier messages, but not its entry. */
const MAX_TRAILS = 16_384;
const MAX_LINKS = 4096;
/** A machine that never rests, as for periodic reports, gets an entry for each time that it has this many messages. */
const MAX_MESSAGES = 32;

const UNDER_WAY: Ending = { result: 'under-way' };
const DONE: Ending = { result: 'done' };
const TIMED_OUT: Verdict = { result: 'timed-out' };

function isFor({ link, receiverId, senderId }: MessageSummary, subject: Subject): boolean {
  if (receiverId !== undefined) return receiverId === subject.localId;
  return link === subject.link && (senderId === undefined || subject.peerIds.some((id) => id === senderId));
}

/** A HANDOVER REQUEST that replaces a candidate ends one machine, and belongs to the one that it begins. */
function takerOf(message: MessageSummary, transitions: readonly Transition[]): Transition | undefined {
  const begun = message.variant && transitions.find(({ before, subject }) => !before && isFor(message, subject));
  return begun ?? transitions.find(({ outer, subject }) => !outer && isFor(message, subject));
}

function refusalIn({ info, cause }: MessageSummary): Verdict | undefined {
  if (info?.kind !== 'unsuccessfulOutcome') return undefined;
  const refusal: Verdict = { result: 'refused', cause };
  return isFailure(refusal) ? refusal : undefined;
}

export class Chronicle {
  private readonly writer: HistoryWriter;
  private readonly counters: NeighbourCounters;
  private readonly trails = new RecentMap<Ref, Trail>(MAX_TRAILS);
  /** For messages outside any machine, and for machines that began before their neighbour had a name. */
  private readonly neighbours = new RecentMap<string, string>(MAX_LINKS);

  constructor(writer: HistoryWriter, counters: NeighbourCounters) {
    this.writer = writer;
    this.counters = counters;
  }

  take({ accounts, committedAt }: Committed): void {
    for (const account of accounts) {
      const { received, sender, transitions } = account;
      if (received && sender) this.neighbours.set(received.link, sender);
      const taker = received && takerOf(received, transitions);
      for (const transition of transitions)
        this.follow(account, transition, transition === taker ? received : undefined, committedAt);
      this.outsideMachines(account, taker ? undefined : received, committedAt);
    }
  }

  private follow(account: InputReport, transition: Transition, received: MessageSummary | undefined, at: number): void {
    const { ref, subject, outcome, before } = transition;
    const { kind, failure: failedAttempt } = countTransition(this.counters, account, transition);
    const known = before && this.trails.get(ref);
    const trail = known ?? new Trail();
    if (kind !== undefined && kind !== 'addition') trail.kind ??= kind;
    const wasWaiting = trail.awaitsAnswer;
    if (received) trail.add(received, false, account.input.at);
    const setback = this.gather(account, transition, trail, at) ?? (received && refusalIn(received));
    // The timers of a UE association may be for other things than its last request.
    const unanswered = wasWaiting && account.input.task.kind === 'timer' && subject.localId === undefined;
    // A handover that succeeds is not marred by the candidates that it cancels.
    const failure =
      outcome?.result === 'completed' && transition.attempts
        ? undefined
        : (failedAttempt ?? (endsInFailure(transition) ? outcome : setback) ?? (unanswered ? TIMED_OUT : undefined));
    const waits =
      transition.waits || (!outcome && (trail.awaitsAnswer || trail.owesAnswer || waitsWithoutTimer(subject)));
    if (failure === undefined && waits && trail.messages.length < MAX_MESSAGES) {
      if (known === undefined) this.trails.set(ref, trail);
      return;
    }
    if (known) this.trails.delete(ref);
    const hasEnded = outcome !== undefined && subject.localId !== undefined;
    if (failure === undefined && trail.messages.length === 0 && !hasEnded) return;
    const { link, ue, localId, peerIds } = subject;
    const about = { neighbour: subject.neighbour || this.neighbours.get(link), ue, localId, peerId: peerIds[0] };
    const ending = failure ?? outcome ?? (waits ? UNDER_WAY : { result: trail.result ?? DONE.result });
    // A request that is sent again after a failure is the first message of the next entry.
    const again = unanswered && waits && trail.awaitsAnswer && trail.messages.length > 1 ? trail.takeLast() : undefined;
    if (again) this.trails.set(ref, again);
    this.writer.add(
      failure ? 'failures' : 'successes',
      trail.toRow(at, titleOfMachine(subject.machine), about, ending),
    );
  }

  /** Adds what a transition sent to the trail, and gives any failure that its commands or its messages show. */
  private gather({ facts }: InputReport, transition: Transition, trail: Trail, at: number): Verdict | undefined {
    let ofCommand: Verdict | undefined;
    let ofMessage: Verdict | undefined;
    for (let index = transition.first; index < transition.end; index++) {
      const fact = facts[index];
      if (fact?.within !== transition) continue;
      const { activity } = fact;
      if (activity.kind === 'sent') {
        const { message } = activity;
        trail.add(message, true, at);
        ofMessage ??=
          refusalIn(message) ?? (isExpiry(message.cause) ? { ...TIMED_OUT, cause: message.cause } : undefined);
      } else if (activity.kind === 'answered') {
        trail.result = activity.outcome.result;
        if (isFailure(activity.outcome)) ofCommand ??= activity.outcome;
      } else if (activity.kind === 'indication' && !transition.subject.neighbour) {
        const neighbour = text(activity.payload, 'neighbour');
        if (neighbour) this.neighbours.set(transition.subject.link, neighbour);
      }
    }
    return ofCommand ?? ofMessage;
  }

  private outsideMachines(account: InputReport, unclaimed: MessageSummary | undefined, at: number): void {
    let sent: MessageSummary[] | undefined;
    let error: Ending | undefined;
    for (const { activity, within } of account.facts) {
      if (activity.kind === 'set-aside') error = { result: 'failed', reason: 'fault' };
      else if (within) continue;
      else if (activity.kind === 'sent') {
        sent ??= [];
        sent.push(activity.message);
      } else if (activity.kind === 'indication') error ??= protocolError(activity.name, activity.payload);
    }
    const received = error ? account.received : unclaimed;
    // A request that has no answer yet is parked, or another partition answers it.
    if (!sent && !error && received?.info?.kind === 'initiatingMessage' && received.info.procedure.successfulOutcome)
      return;
    if (sent === undefined && received === undefined) return;
    for (const link of new Set([received ?? [], sent ?? []].flat().map((message) => message.link))) {
      const heard = received?.link === link ? received : undefined;
      this.exchange(account, heard, sent?.filter((message) => message.link === link) ?? [], heard && error, at);
    }
  }

  /** Makes the entry for what passed on one TNL association. */
  private exchange(
    account: InputReport,
    received: MessageSummary | undefined,
    sent: readonly MessageSummary[],
    error: Ending | undefined,
    at: number,
  ): void {
    const first = received ?? sent[0];
    if (first === undefined) return;
    const { task } = account.input;
    const neighbour = this.neighbours.get(first.link);
    const trail = new Trail();
    if (received) trail.add(received, false, account.input.at);
    let refusal: Verdict | undefined;
    for (const message of sent) {
      if (trail.messages.length < MAX_MESSAGES) trail.add(message, true, at);
      refusal ??= refusalIn(message);
      countLoose(this.counters, account, message, neighbour);
    }
    const [localId, peerId] = received ? [first.receiverId, first.senderId] : [first.senderId, first.receiverId];
    const about = { neighbour, ue: task.kind === 'command' ? text(task.input, 'ue') : undefined, localId, peerId };
    const failure = refusal ?? error;
    const row = trail.toRow(
      at,
      titleOfMessage(first, first === received),
      about,
      failure ?? { ...DONE, cause: first.cause },
    );
    this.writer.add(failure ? 'failures' : 'successes', row);
  }
}

function protocolError(name: string, payload: unknown): Ending | undefined {
  if (name === 'errorDetected') return { result: 'protocol-error', cause: (payload as Ending).cause };
  if (name === 'errorIndicated') return { result: 'error-indicated', cause: (payload as { ies: Ending }).ies.cause };
  return undefined;
}
