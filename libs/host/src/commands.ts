import { randomBytes } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import {
  type CommandId,
  type Outcome,
  type Rejected,
  Rejection,
  type RejectionCode,
  repeatableId,
  Topology,
  type Traceparent,
} from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import type { Backend } from './backend.ts';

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
    const id = requestId ? repeatableId(requestId) : `${this.prefix}${++this.count}`;
    const addressed = checked(() => this.backend.application.addressCommand(this.topology, name, input, id));
    const waiters = this.waiting.get(id) ?? new Set();
    this.waiting.set(id, waiters);
    let waiter: (outcome: Outcome) => void = () => {};
    try {
      const outcome = await new Promise<Outcome>((resolve, reject) => {
        waiter = resolve;
        waiters.add(waiter);
        gone.addEventListener('abort', () => reject(gone.reason));
        const submit = async (): Promise<void> => {
          const earlier = requestId ? await this.backend.journal.outcomeOf(id) : undefined;
          if (earlier) resolve(earlier);
          else await this.backend.submit(addressed, requestId !== '', traceparent);
        };
        submit().catch(reject);
      });
      if (outcome.result !== 'rejected') return outcome;
      const { code, reason } = outcome as Rejected;
      throw new RpcError(STATUS_OF_REJECTION[code], reason);
    } finally {
      waiters.delete(waiter);
      if (waiters.size === 0) this.waiting.delete(id);
    }
  }

  async decide(question: string, answer: unknown, traceparent?: Traceparent): Promise<void> {
    await this.backend.submit(
      checked(() => this.backend.application.addressDecision(this.topology, question, answer)),
      false,
      traceparent,
    );
  }

  private finish(command: CommandId, outcome: Outcome): void {
    for (const waiter of this.waiting.get(command) ?? []) waiter(outcome);
  }
}
