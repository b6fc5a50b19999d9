import type { Addressed, Application, Clock, Observer, Store } from '@xnplane/engine';
import {
  type Effect,
  type Input,
  type LinkEvent,
  type Outgoing,
  type Partition,
  PartitionOwner,
  postedInput,
  Topology,
  type Traceparent,
} from '@xnplane/engine';
import type { Config } from '@xnplane/settings';
import { route } from '@xnplane/signalling';

/** The effects that leave the engine: all but the posts between its partitions. */
export type OutwardEffect = Exclude<Effect, { kind: 'post' | 'journalled' }>;

export interface LocalEngineOptions {
  readonly application: Application;
  readonly config: Config;
  readonly store: Store;
  readonly clock: Clock;
  readonly observer?: Observer | undefined;
  readonly onEffect: (effect: OutwardEffect) => void;
  readonly onLost: (error: unknown) => void;
}

/** Every partition of every family in one process, joined by an in-memory bus. */
export class LocalEngine {
  readonly topology: Topology;
  private readonly options: LocalEngineOptions;
  private readonly owners = new Map<Partition, PartitionOwner>();

  static async start(options: LocalEngineOptions): Promise<LocalEngine> {
    const engine = new LocalEngine(options);
    const { topology, owners } = engine;
    // An inherited outbox may post to a partition that is acquired later, so delivery waits for them all.
    const early: [Partition, Outgoing][] = [];
    let deliver = (from: Partition, outgoing: Outgoing): void => void early.push([from, outgoing]);
    for (const partition of topology.all()) {
      owners.set(
        partition,
        await PartitionOwner.acquire({
          ...options,
          topology,
          partition,
          fedByEventLoop: true,
          outlet: (from, outgoing) => deliver(from, outgoing),
        }),
      );
    }
    deliver = (from, outgoing) => engine.deliver(from, outgoing);
    for (const [from, outgoing] of early) deliver(from, outgoing);
    for (const owner of owners.values()) owner.setCaughtUp(true);
    return engine;
  }

  private constructor(options: LocalEngineOptions) {
    this.options = options;
    this.topology = new Topology(options.config.partitions);
  }

  get busy(): boolean {
    return [...this.owners.values()].some((owner) => owner.busy);
  }

  /** The inputs that wait, for each partition. */
  get lags(): Map<Partition, number> {
    return new Map([...this.owners].map(([partition, owner]) => [partition, owner.backlog]));
  }

  receive(event: LinkEvent): void {
    for (const { partition, input } of route(this.topology, event)) this.push(partition, input);
  }

  submit({ partition, task }: Addressed, once?: string, traceparent?: Traceparent): void {
    const { clock } = this.options;
    this.push(partition, { task, at: clock.now() + clock.wallOffset(), once, traceparent });
  }

  async idle(): Promise<void> {
    while (this.busy) await Promise.all([...this.owners.values()].map((owner) => owner.idle()));
  }

  async stop(): Promise<void> {
    // Timers that fall due faster than they are run would keep the engine from ever being idle.
    for (const owner of this.owners.values()) owner.setCaughtUp(false);
    await this.idle();
    await Promise.all([...this.owners.values()].map((owner) => owner.stop()));
  }

  private push(partition: Partition, input: Input): void {
    this.owners.get(partition)?.push(input);
  }

  private deliver(from: Partition, { firstSeq, effects }: Outgoing): void {
    effects.forEach((effect, index) => {
      if (effect.kind === 'post') this.push(effect.to, postedInput(from, firstSeq + index, effect));
      else if (effect.kind !== 'journalled') this.options.onEffect(effect);
    });
  }
}
