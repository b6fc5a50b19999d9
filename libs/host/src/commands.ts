import { randomBytes } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import {
  type CommandId,
  type CommandTask,
  type Judged,
  type Outcome,
  type Rejected,
  Rejection,
  type RejectionCode,
  repeatableId,
  Topology,
  type Traceparent,
  type Verdict,
} from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import type { Backend } from './backend.ts';
import { fingerprintOf } from './fingerprint.ts';

export const STATUS_OF_REJECTION: Readonly<Record<RejectionCode, status>> = {
  invalid: status.INVALID_ARGUMENT,
  'not-found': status.NOT_FOUND,
  'already-exists': status.ALREADY_EXISTS,
  'wrong-state': status.FAILED_PRECONDITION,
  'not-allowed': status.PERMISSION_DENIED,
  exhausted: status.RESOURCE_EXHAUSTED,
};

function checked<T>(address: () => T): T {
  try {
    return address();
  } catch (error) {
    throw error instanceof Rejection ? new RpcError(STATUS_OF_REJECTION[error.code], error.message) : error;
  }
}

/** Passes the host's commands and decisions in, and finds each command's outcome in the journal. */
export class Commands {
  private readonly backend: Backend;
  private readonly topology: Topology;
  private readonly prefix = randomBytes(6).toString('base64url');
  private readonly waiting = new Map<CommandId, Set<(outcome: Outcome) => void>>();
  private count = 0;

  constructor(backend: Backend) {
    this.backend = backend;
    this.topology = new Topology(backend.config.partitions);
    backend.journal.on('entry', ({ events }) => {
      for (const event of events) if (event.kind === 'outcome') this.finish(event.command, event.outcome);
    });
    backend.journal.on('lost', () => {
      const outcome = { result: 'aborted', reason: 'store-lost' } as const;
      for (const command of this.waiting.keys()) this.finish(command, outcome);
    });
  }

  async run(
    name: string,
    input: unknown,
    requestId: string,
    gone: AbortSignal,
    traceparent?: Traceparent,
  ): Promise<Outcome> {
    if (requestId.length > 128)
      throw new RpcError(status.INVALID_ARGUMENT, 'request_id: must have at most 128 characters');
    const id = requestId ? repeatableId(requestId) : this.newId();
    const addressed = checked(() => this.backend.application.addressCommand(this.topology, name, input, id));
    const claimed = requestId ? this.claim(id, addressed.task) : undefined;
    const outcome = this.outcomeOf(id, gone, async () => {
      const [earlier] = claimed ? await Promise.all([this.backend.journal.outcomeOf(id), claimed]) : [];
      if (earlier === undefined) await this.backend.submit(addressed, requestId !== '', traceparent);
      return earlier;
    });
    // Until the claim holds, an outcome with this id may be that of another command.
    await Promise.allSettled([claimed, outcome]);
    await claimed;
    return outcome;
  }

  /** Passes an answer in, and does not wait for its partition. */
  async decide(question: string, answer: unknown, traceparent?: Traceparent): Promise<void> {
    await this.backend.submit(
      checked(() => this.backend.application.addressDecision(this.topology, question, answer)),
      false,
      traceparent,
    );
  }

  /** Passes an answer in, and gives its verdict once that is committed. After an error the question may still be open. */
  async judge(question: string, answer: unknown, gone: AbortSignal, traceparent?: Traceparent): Promise<Verdict> {
    const id = this.newId();
    const addressed = checked(() => this.backend.application.addressDecision(this.topology, question, answer, id));
    const { result, verdict }: Judged = await this.outcomeOf(id, gone, async () => {
      await this.backend.submit(addressed, false, traceparent);
      return undefined;
    });
    if (verdict) return verdict;
    if (result === 'aborted') return 'late';
    throw result === 'done'
      ? new RpcError(status.UNIMPLEMENTED, 'the answer was delivered, to a service too old to give a verdict')
      : new RpcError(status.INTERNAL, 'the answer made the procedure fail, and was set aside');
  }

  private async claim(id: CommandId, { name, input }: CommandTask): Promise<void> {
    const fingerprint = fingerprintOf(name, input);
    if ((await this.backend.journal.claim(id, fingerprint)) !== fingerprint)
      throw new RpcError(status.INVALID_ARGUMENT, 'request_id: was already used for another command or other input');
  }

  private newId(): CommandId {
    return `${this.prefix}${++this.count}`;
  }

  /** `submit` gives the outcome if it is known already. Otherwise it comes in the journal. A rejection is thrown. */
  private async outcomeOf(
    id: CommandId,
    gone: AbortSignal,
    submit: () => Promise<Outcome | undefined>,
  ): Promise<Outcome> {
    const waiters = this.waiting.get(id) ?? new Set();
    this.waiting.set(id, waiters);
    let waiter: (outcome: Outcome) => void = () => {};
    let onGone: () => void = () => {};
    try {
      const outcome = await new Promise<Outcome>((resolve, reject) => {
        waiter = resolve;
        waiters.add(waiter);
        onGone = () => reject(gone.reason);
        gone.addEventListener('abort', onGone);
        submit().then((known) => known && resolve(known), reject);
      });
      if (outcome.result !== 'rejected') return outcome;
      const { code, reason } = outcome as Rejected;
      throw new RpcError(STATUS_OF_REJECTION[code], reason);
    } finally {
      gone.removeEventListener('abort', onGone);
      waiters.delete(waiter);
      if (waiters.size === 0) this.waiting.delete(id);
    }
  }

  private finish(command: CommandId, outcome: Outcome): void {
    for (const waiter of this.waiting.get(command) ?? []) waiter(outcome);
  }
}
