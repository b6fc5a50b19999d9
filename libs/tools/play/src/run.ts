/** One pass through the steps of a scenario. */
import { CodecError } from '@xnplane/aper';
import { pduTree, treeText } from '@xnplane/display';
import { type MessageName, xnap } from '@xnplane/xnap';
import { StepFailure } from './failure.ts';
import { Memory } from './memory.ts';
import { compose } from './messages/compose.ts';
import { iesOfMessage } from './messages/defaults.ts';
import { type Difference, differences, valuesAt } from './messages/match.ts';
import { type Arrival, arrivalOf, type Listener, type Neighbour } from './neighbour.ts';
import { pathText } from './scenario/paths.ts';
import { type Expect, type Expectation, messagesOf, ROUND, type Step, stepTitle } from './scenario/steps.ts';
import { idsOf, isUeIdKey, type Message, type Ue } from './ue.ts';

const MAX_UNREAD = 65_536;
const MAX_TREE_NODES = 200;
/** A long row of sends pauses after so many, so that they leave and their answers are read. */
const MAX_AT_ONCE = 256;

export interface Failure {
  readonly step: Step;
  /** Of each `repeat` around the step, from the outermost. */
  readonly rounds: readonly number[];
  readonly reason: StepFailure;
}

export class Run implements Listener {
  readonly memory: Memory;
  /** Hears each message as it is sent. */
  onSend: ((ue: Ue) => void) | undefined;
  /** The step that is waiting for a message. */
  awaiting: Expect | undefined;
  private readonly neighbour: Neighbour;
  private readonly timeoutMs: number;
  private readonly unread: Arrival[] = [];
  private wake: (() => void) | undefined;
  private stopped: string | undefined;
  private sentInARow = 0;

  constructor(neighbour: Neighbour, timeoutMs: number) {
    this.neighbour = neighbour;
    this.timeoutMs = timeoutMs;
    this.memory = new Memory(neighbour.around);
  }

  hear(arrival: Arrival): void {
    if (this.unread.push(arrival) > MAX_UNREAD)
      this.stop(`the node sent over ${MAX_UNREAD} messages that no step took`);
    this.wake?.();
  }

  hearClose(): void {
    this.wake?.();
  }

  /** The step under way fails for this reason. */
  stop(reason: string): void {
    this.stopped = reason;
    this.unread.length = 0;
    this.wake?.();
  }

  async perform(step: Step, rounds: readonly number[] = []): Promise<Failure | undefined> {
    if (step.kind === 'repeat') {
      for (let round = 1; round <= step.times; round++)
        for (const inner of step.steps) {
          this.memory.variables.set(ROUND, { value: round, secret: false });
          const failure = await this.perform(inner, [...rounds, round]);
          if (failure) return failure;
        }
      return undefined;
    }
    try {
      if (step.kind === 'expect') await this.expect(step);
      else if (step.kind === 'send' || step.kind === 'raw') {
        if (++this.sentInARow > MAX_AT_ONCE) await this.take(() => false, 1);
        const { message, bytes } = step.kind === 'send' ? compose(step, this.memory) : arrivalOf(step.bytes);
        this.send(bytes, message, step.ue, step.stream);
      } else {
        const arrival = await this.take(() => step.kind === 'silence', step.ms);
        if (arrival) throw unexpected('silence', arrival);
      }
      return undefined;
    } catch (error) {
      if (error instanceof StepFailure) return { step, rounds, reason: error };
      throw error;
    }
  }

  private send(bytes: Uint8Array, message: Message | undefined, label: string, stream: number | undefined): void {
    const { streams } = this.neighbour;
    this.requireAssociation();
    if (stream !== undefined && stream >= streams)
      throw new StepFailure(`the association has only the streams 0 to ${streams - 1}`);
    if (message) this.memory.note(message, label, true);
    const ue = this.memory.ue(label);
    this.onSend?.(ue);
    // TS 38.422 7: stream 0 is for what concerns no UE, and a UE keeps to one of the others.
    const ofUe = message !== undefined && idsOf(message).length > 0 && streams > 1;
    this.neighbour.send(bytes, stream ?? (ofUe ? 1 + ((ue.own ?? ue.peer ?? 0) % (streams - 1)) : 0));
  }

  private requireAssociation(): void {
    if (this.stopped) throw new StepFailure(this.stopped);
    if (this.neighbour.closed) throw new StepFailure('the node ended the association');
  }

  /** The first message that is wanted, or nothing once the time is up. */
  private async take(isWanted: (arrival: Arrival) => boolean, ms: number): Promise<Arrival | undefined> {
    let expired = false;
    let timer: NodeJS.Timeout | undefined;
    try {
      for (let seen = 0; ; ) {
        for (; seen < this.unread.length; seen++)
          if (isWanted(this.unread[seen] as Arrival)) return this.unread.splice(seen, 1)[0];
        this.requireAssociation();
        if (expired) return undefined;
        this.sentInARow = 0;
        timer ??= setTimeout(() => {
          expired = true;
          this.wake?.();
        }, ms);
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    } finally {
      clearTimeout(timer);
      this.wake = undefined;
    }
  }

  private async expect(step: Expect): Promise<void> {
    const ms = step.timeoutMs ?? this.timeoutMs;
    const names = messagesOf(step).join(' or ');
    const ue = this.memory.ue(step.ue);
    this.awaiting = step;
    const arrival = await this.take(({ message }) => !message || this.isFor(step, ue, message), ms).finally(() => {
      this.awaiting = undefined;
    });
    if (arrival === undefined) {
      const others = this.unread
        .slice(0, 5)
        .map(({ message }) => `Still unread, as it is not about this UE: ${message?.type}`);
      throw new StepFailure(`expected ${names}, but nothing came within ${ms} ms`, 'timed out', others);
    }
    const { message } = arrival;
    const expectation = step.options.find((option) => option.message === message?.type);
    if (message === undefined || expectation === undefined) throw unexpected(names, arrival);
    const found = [...this.wrongIds(step, expectation, ue, message), ...this.wrongIes(expectation, message)];
    if (found.length > 0) {
      const paths = found.map(({ path }) => path).join(', ');
      const lines = found.flatMap(({ path, expected, received }) => [
        path,
        `  expected: ${expected}`,
        `  received: ${received}`,
      ]);
      throw new StepFailure(`${message.type} differs in ${paths}`, undefined, [...lines, ...treeOf(arrival)]);
    }
    this.memory.note(message, step.ue, false);
    for (const { name, place } of expectation.saves)
      this.memory.variables.set(name, { value: valuesAt(message.ies, place)[0], secret: place.secret });
  }

  /** Messages about different UEs may overtake each other, so one about another UE waits for that UE's step. */
  private isFor(step: Expect, ue: Ue, message: Message): boolean {
    if (ue.isSubjectOf(message, false)) return true;
    const hasIds = idsOf(message).length > 0;
    if (hasIds) for (const other of this.memory.ues.values()) if (other.isSubjectOf(message, false)) return false;
    if (!this.neighbour.scenario.replayed || message.type === 'ErrorIndication') return true;
    return messagesOf(step).some((name) => name === message.type || (!hasIds && !isOfUe(name)));
  }

  private wrongIds(step: Expect, { entries }: Expectation, ue: Ue, message: Message): Difference[] {
    const { type } = message;
    if (type === 'ErrorIndication' || (this.neighbour.scenario.replayed && step.ue === '')) return [];
    ue.begin(type, false);
    return idsOf(message).flatMap(([path, id]) => {
      const known = ue.id(type, path, false);
      const isFree = known === undefined || entries.some(({ place }) => pathText(place) === path);
      return isFree || known === id ? [] : [{ path, expected: `${known} (of this UE)`, received: String(id) }];
    });
  }

  private wrongIes({ entries, saves }: Expectation, { ies }: Message): Difference[] {
    const saved = saves.map(({ place }) => ({ place, term: { kind: 'any' } as const }));
    return differences(ies, [...entries, ...saved], this.memory);
  }
}

function isOfUe(name: MessageName): boolean {
  return iesOfMessage(name).some(({ key }) => isUeIdKey(key));
}

function treeOf({ pdu }: Arrival): string[] {
  if (pdu instanceof CodecError) return [];
  return ['The node sent:', ...treeText(pduTree(xnap.untyped, pdu, { mostNodes: MAX_TREE_NODES }), '  ').split('\n')];
}

function unexpected(wanted: string, arrival: Arrival): StepFailure {
  const { pdu, message, bytes } = arrival;
  if (pdu instanceof CodecError)
    return new StepFailure(
      `expected ${wanted}, but got ${bytes.length} bytes that do not decode: ${pdu.message}`,
      'got a PDU that does not decode',
    );
  const cause = Object.values(message?.ies.cause ?? {}).find((value) => typeof value === 'string');
  const got = `got ${message?.type ?? 'a message of an unknown procedure'}${cause ? ` (${cause})` : ''}`;
  return new StepFailure(`expected ${wanted}, but ${got}`, got, treeOf(arrival));
}

/** The steps that set up Xn for a scenario that does not do so itself. */
export function setupSteps(listens: boolean): Step[] {
  const at = 'Xn Setup';
  const send = (message: MessageName): Step => ({ kind: 'send', at, message, ue: '', entries: [], edits: [] });
  const expect = (message: MessageName): Step => ({
    kind: 'expect',
    at,
    ue: '',
    options: [{ message, entries: [], saves: [] }],
  });
  return listens
    ? [expect('XnSetupRequest'), send('XnSetupResponse')]
    : [send('XnSetupRequest'), expect('XnSetupResponse')];
}

export function failedStep({ step, rounds }: Failure): string {
  return `${step.at}${rounds.length > 0 ? `, round ${rounds.join('.')}` : ''}: ${stepTitle(step)}`;
}
