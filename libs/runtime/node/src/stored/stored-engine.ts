import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import {
  type Addressed,
  type Input,
  type LinkEvent,
  type Outgoing,
  type Partition,
  PartitionOwner,
  postedInput,
  Shedder,
  Topology,
  type Traceparent,
} from '@xnplane/engine';
import type { LocalEngineOptions } from '@xnplane/memory';
import type { Connection, SharedClock, SoleUser } from '@xnplane/redis';
import { route } from '@xnplane/signalling';
import { reasonOf } from '@xnplane/telemetry';
import type { Engine } from '../local-node.ts';
import { Inboxes } from './inboxes.ts';
import { Outbox } from './outbox.ts';

const RETRY_MS = 100;
/** With this many bytes of input not yet committed, no more should be taken until half of them are. */
const MAX_WAITING = 4 * 1024 * 1024;

interface Events {
  /** The store has lost all, and so has every input that was waiting. */
  emptied: [];
  /** `ready` or `congested` may have changed. */
  change: [];
}

/** Every partition in one process, on Redis. Each input takes effect once, however often Redis goes away. */
export class StoredEngine extends EventEmitter<Events> implements Engine {
  readonly topology: Topology;
  /** So much input waits that no more should be taken. */
  congested = false;
  private readonly options: LocalEngineOptions;
  private readonly connection: Connection;
  private readonly user: SoleUser;
  private readonly clock: SharedClock;
  private readonly inboxes = new Inboxes(randomBytes(6).toString('hex'));
  private readonly shedder = new Shedder();
  private readonly owners = new Map<Partition, PartitionOwner>();
  private outboxes = new Map<Partition, Outbox>();
  private generation: number;
  private acquiring: Promise<void> | undefined;
  private stopped = false;

  constructor(options: LocalEngineOptions, connection: Connection, user: SoleUser, clock: SharedClock) {
    super();
    this.options = options;
    this.connection = connection;
    this.user = user;
    this.clock = clock;
    this.topology = new Topology(options.config.partitions);
    this.generation = connection.generation;
    connection.on('change', () => {
      if (connection.generation !== this.generation) this.beginGeneration();
      this.emit('change');
    });
  }

  get ready(): boolean {
    return this.connection.available && this.acquiring === undefined && this.owners.size > 0;
  }

  get busy(): boolean {
    return [...this.owners.values()].some((owner) => owner.busy);
  }

  get lags(): Map<Partition, number> {
    return new Map(this.topology.all().map((partition) => [partition, this.inboxes.lengthOf(partition)]));
  }

  /** Settles once every partition has an owner, or the engine has stopped. */
  acquire(): Promise<void> {
    this.acquiring ??= this.acquireMissing();
    return this.acquiring;
  }

  receive(event: LinkEvent): void {
    for (const { partition, input } of route(this.topology, event)) this.push(partition, input);
  }

  submit({ partition, task }: Addressed, once?: string, traceparent?: Traceparent): void {
    const { clock } = this;
    this.push(partition, { task, at: clock.now() + clock.wallOffset(), once, traceparent });
  }

  async idle(): Promise<void> {
    while (this.busy) await Promise.all([...this.owners.values()].map((owner) => owner.idle()));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.acquiring;
    // Timers that fall due faster than they are run would keep the engine from ever being idle.
    for (const owner of this.owners.values()) owner.setCaughtUp(false);
    await this.idle();
    await Promise.all([...this.owners.values()].map((owner) => owner.stop()));
  }

  private beginGeneration(): void {
    this.generation = this.connection.generation;
    for (const owner of this.owners.values()) void owner.stop();
    this.owners.clear();
    this.outboxes = new Map();
    this.inboxes.clear();
    this.congested = false;
    void this.acquire();
    this.emit('emptied');
  }

  private async acquireMissing(): Promise<void> {
    const missing = (): Partition[] => this.topology.all().filter((partition) => !this.owners.has(partition));
    do {
      try {
        // A partition is also lost when another process has taken over, and must not be taken back from it.
        await this.user.confirm();
        await this.clock.join();
        const results = await Promise.allSettled(missing().map((partition) => this.acquireOne(partition)));
        for (const result of results) if (result.status === 'rejected') throw result.reason;
      } catch (error) {
        this.connection.options.logger.debug({ reason: reasonOf(error) }, 'cannot acquire the partitions yet');
        await pause(RETRY_MS);
      }
    } while (missing().length > 0 && !this.stopped);
    this.acquiring = undefined;
    this.emit('change');
  }

  private async acquireOne(partition: Partition): Promise<void> {
    const { outboxes } = this;
    const isCurrent = (): boolean => outboxes === this.outboxes;
    const outbox = outboxes.get(partition) ?? new Outbox();
    outboxes.set(partition, outbox);
    const lease = outbox.guard(await this.options.store.acquire(partition), ({ position }) =>
      this.committed(partition, position),
    );
    await this.user.confirm();
    const owner: PartitionOwner = await PartitionOwner.acquire({
      ...this.options,
      topology: this.topology,
      partition,
      clock: this.clock,
      shedder: this.shedder,
      store: { acquire: async () => lease },
      outlet: (_, outgoing) => (isCurrent() ? this.deliver(partition, outbox, outgoing) : undefined),
      onLost: (error) => {
        if (this.owners.get(partition) !== owner) return;
        this.connection.options.logger.warn({ place: partition, reason: reasonOf(error) }, 'lost a partition');
        this.owners.delete(partition);
        if (!this.stopped) void this.acquire();
        this.emit('change');
      },
    });
    if (!isCurrent()) return owner.stop();
    this.owners.set(partition, owner);
    this.committed(partition, owner.position);
    for (const { input, position } of this.inboxes.waiting(partition)) owner.push(input, position);
    owner.setCaughtUp(true);
  }

  private push(partition: Partition, input: Input, onCommitted?: () => void): void {
    const position = this.inboxes.add(partition, input, onCommitted);
    this.owners.get(partition)?.push(input, position);
    if (this.inboxes.bytes > MAX_WAITING) this.setCongested(true);
  }

  private committed(partition: Partition, position: string | undefined): void {
    this.inboxes.committed(partition, position);
    if (this.inboxes.bytes < MAX_WAITING / 2) this.setCongested(false);
  }

  private setCongested(congested: boolean): void {
    if (congested === this.congested) return;
    this.congested = congested;
    this.emit('change');
  }

  private deliver(from: Partition, outbox: Outbox, { firstSeq, effects }: Outgoing): void {
    effects.forEach((effect, index) => {
      const seq = firstSeq + index;
      if (seq < outbox.next) return;
      outbox.next = seq + 1;
      if (effect.kind === 'post') this.push(effect.to, postedInput(from, seq, effect), outbox.post(firstSeq));
      else if (effect.kind !== 'journalled') this.options.onEffect(effect);
    });
  }
}
