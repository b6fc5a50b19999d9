import {
  type Addressed,
  type Application,
  type Clock,
  type Effect,
  type History,
  type HostEvent,
  isHostEvent,
  type LinkEvent,
  NO_HISTORY,
  type Observer,
  type Outcome,
  type Page,
  type Partition,
  type Rejected,
  Rejection,
  type Store,
  systemClock,
  type TnlAssociationId,
  type Traceparent,
} from '@xnplane/engine';
import type { HostListener, HostPort } from '@xnplane/host';
import { LocalEngine, type LocalEngineOptions, MemoryStore, type OutwardEffect } from '@xnplane/memory';
import type { Config } from '@xnplane/settings';
import { retentionAbandoned } from '@xnplane/signalling';
import { applicationFor } from './application.ts';

/** Where a node's PDUs go. */
export interface Wire {
  send(link: TnlAssociationId, bytes: Uint8Array, streamKey: number | undefined): void;
  disconnect(link: TnlAssociationId): void;
}

export type DeadLetter = Extract<Effect, { kind: 'set-aside' }>;

export type Engine = Pick<LocalEngine, 'topology' | 'busy' | 'lags' | 'receive' | 'submit' | 'idle' | 'stop'>;

export interface LocalNodeOptions {
  readonly config: Config;
  readonly wire: Wire;
  /** An input made a handler throw. The node goes on without it. */
  readonly onDeadLetter: (setAside: DeadLetter) => void;
  /** Hears all that the host is told, outcomes included. */
  readonly onHostEvent?: ((event: HostEvent) => void) | undefined;
  readonly observer?: Observer | undefined;
  readonly application?: Application;
  readonly store?: Store;
  /** For a store that can fail, which the in-memory bus does not allow for. */
  readonly startEngine?: (options: LocalEngineOptions) => Promise<Engine>;
  readonly clock?: Clock;
}

/** All procedures in one process, on the in-memory bus and store. */
export class LocalNode implements HostPort {
  readonly config: Config;
  readonly application: Application;
  private readonly options: LocalNodeOptions;
  private readonly store: Store;
  private readonly listeners = new Set<HostListener>();
  private readonly waiting = new Map<string, (outcome: Outcome) => void>();
  private engine!: Engine;
  private commands = 0;

  static async start(options: LocalNodeOptions): Promise<LocalNode> {
    const node = new LocalNode(options);
    node.engine = await (options.startEngine ?? LocalEngine.start)({
      application: node.application,
      config: options.config,
      store: node.store,
      clock: options.clock ?? systemClock,
      observer: options.observer,
      onEffect: (effect) => node.carryOut(effect),
      // No other owner exists, and memory does not fail: this is a defect, and must end the process.
      onLost: (error) =>
        queueMicrotask(() => {
          throw error;
        }),
    });
    return node;
  }

  private constructor(options: LocalNodeOptions) {
    this.options = options;
    this.config = options.config;
    this.application = options.application ?? applicationFor(options.config);
    this.store = options.store ?? new MemoryStore();
  }

  get busy(): boolean {
    return this.engine.busy;
  }

  get history(): History {
    return this.options.observer?.history ?? NO_HISTORY;
  }

  get lags(): Map<Partition, number> {
    return this.engine.lags;
  }

  receive(event: LinkEvent): void {
    this.engine.receive(event);
  }

  submit(addressed: Addressed, once?: string, traceparent?: Traceparent): void {
    this.engine.submit(addressed, once, traceparent);
  }

  run<Result extends Outcome>({ name }: { readonly name: string }, input: unknown): Promise<Result | Rejected> {
    const id = String(++this.commands);
    try {
      this.engine.submit(this.application.addressCommand(this.engine.topology, name, input, id));
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return Promise.resolve({ result: 'rejected', code: error.code, reason: error.message });
    }
    return new Promise((resolve) => this.waiting.set(id, resolve as (outcome: Outcome) => void));
  }

  async decide(question: string, answer: unknown): Promise<void> {
    this.engine.submit(this.application.addressDecision(this.engine.topology, question, answer));
  }

  listen(listener: HostListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  list(table: string, limit: number, after?: string): Promise<Page> {
    return this.store.list(table, limit, after);
  }

  read(keys: readonly string[]): Promise<unknown[]> {
    return this.store.read(keys);
  }

  due(partition: Partition, until: number): Promise<string[]> {
    return this.store.due(partition, until);
  }

  readOwned(partition: Partition, keys: readonly string[]): Promise<unknown[]> {
    return this.store.readOwned(partition, keys);
  }

  totals(): Promise<Record<string, number>> {
    return this.store.totals();
  }

  idle(): Promise<void> {
    return this.engine.idle();
  }

  async stop(): Promise<void> {
    if (this.options.store === undefined) await this.abandonRetention();
    await this.engine.stop();
    const stopped = { result: 'aborted', reason: 'stopped' } as const;
    for (const resolve of this.waiting.values()) resolve(stopped);
    this.waiting.clear();
  }

  /** No UE association can carry on where the state ends with the process. */
  private async abandonRetention(): Promise<void> {
    await this.engine.idle();
    for (const partition of this.engine.topology.all('global'))
      this.engine.submit({ partition, task: { kind: 'note', name: retentionAbandoned.name, payload: null } });
  }

  private carryOut(effect: OutwardEffect): void {
    if (isHostEvent(effect)) this.options.onHostEvent?.(effect);
    switch (effect.kind) {
      case 'send':
        this.options.wire.send(effect.link, effect.bytes, effect.lane);
        break;
      case 'disconnect':
        this.options.wire.disconnect(effect.link);
        break;
      case 'set-aside':
        this.options.onDeadLetter(effect);
        break;
      case 'outcome':
        this.waiting.get(effect.command)?.(effect.outcome);
        this.waiting.delete(effect.command);
        break;
      default:
        for (const listener of this.listeners) listener(effect);
    }
  }
}
