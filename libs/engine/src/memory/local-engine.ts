import type { Config } from '@xnplane/config';
import type { Addressed, Application } from '../application.ts';
import { type Effect, type Input, type LinkEvent, type Outgoing, postedInput, type Traceparent } from '../envelopes.ts';
import type { Observer } from '../observer.ts';
import { type Place, Topology } from '../places.ts';
import type { Clock, Store } from '../ports.ts';
import { route } from '../routing/router.ts';
import { Partition } from '../runtime/partition.ts';

/** The effects that leave the engine: all but the posts between its places. */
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

/** Every place of every family in one process, joined by an in-memory bus. */
export class LocalEngine {
  readonly topology: Topology;
  private readonly options: LocalEngineOptions;
  private readonly partitions = new Map<Place, Partition>();

  static async start(options: LocalEngineOptions): Promise<LocalEngine> {
    const engine = new LocalEngine(options);
    const { topology, partitions } = engine;
    // An inherited outbox may post to a place that is acquired later, so delivery waits for them all.
    const early: [Place, Outgoing][] = [];
    let deliver = (from: Place, outgoing: Outgoing): void => void early.push([from, outgoing]);
    for (const place of topology.all()) {
      partitions.set(
        place,
        await Partition.acquire({ ...options, topology, place, outlet: (from, outgoing) => deliver(from, outgoing) }),
      );
    }
    deliver = (from, outgoing) => engine.deliver(from, outgoing);
    for (const [from, outgoing] of early) deliver(from, outgoing);
    for (const partition of partitions.values()) partition.setCaughtUp(true);
    return engine;
  }

  private constructor(options: LocalEngineOptions) {
    this.options = options;
    this.topology = new Topology(options.config.partitions);
  }

  get busy(): boolean {
    return [...this.partitions.values()].some((partition) => partition.busy);
  }

  /** The inputs that wait, for each place. */
  get lags(): Map<Place, number> {
    return new Map([...this.partitions].map(([place, partition]) => [place, partition.backlog]));
  }

  receive(event: LinkEvent): void {
    for (const { place, input } of route(this.topology, event)) this.push(place, input);
  }

  submit({ place, task }: Addressed, once?: string, traceparent?: Traceparent): void {
    this.push(place, { task, at: this.options.clock.now(), once, traceparent });
  }

  async idle(): Promise<void> {
    while (this.busy) await Promise.all([...this.partitions.values()].map((partition) => partition.idle()));
  }

  async stop(): Promise<void> {
    await this.idle();
    await Promise.all([...this.partitions.values()].map((partition) => partition.stop()));
  }

  private push(place: Place, input: Input): void {
    this.partitions.get(place)?.push(input);
  }

  private deliver(from: Place, { firstSeq, effects }: Outgoing): void {
    effects.forEach((effect, index) => {
      if (effect.kind === 'post') this.push(effect.to, postedInput(from, firstSeq + index, effect));
      else if (effect.kind !== 'journalled') this.options.onEffect(effect);
    });
  }
}
