import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { gateway as contract } from '@xnplane/contracts';
import { epochOf } from '@xnplane/engine';
import { Connection } from '@xnplane/redis';
import { Telemetry } from '@xnplane/telemetry';
import { GatewayClients } from './gateway-clients.ts';
import { GatewayQueue, type Queued, sizeOf } from './gateway-queue.ts';

const TICK_MS = 100;
/** After this much silence of one gateway, the partitions no longer wait for it, provided that another answers. */
const PATIENCE_TICKS = 5;
/** DNS may show a new gateway later than its first PDU arrives. What has no gateway yet is kept this long, and up to this size. */
const UNCLAIMED_MS = 30_000;
const MAX_UNCLAIMED_BYTES = 8 * 1024 * 1024;

/** A procedure service's way to the gateways. It also tells them how the store is. */
@Injectable()
export class Downlink implements OnApplicationShutdown {
  private readonly queues = new Set<GatewayQueue>();
  private readonly timer = setInterval(() => this.tick(), TICK_MS);
  private unclaimed: (Queued & { readonly at: number })[] = [];
  private unclaimedBytes = 0;
  private losses = { generation: 0, count: 0 };
  private onFirstGateway: () => void = () => {};
  private readonly firstGateway = new Promise<void>((resolve) => {
    this.onFirstGateway = resolve;
  });
  private closed = false;

  constructor(
    @Inject(GatewayClients) private readonly gateways: GatewayClients,
    @Inject(Telemetry) { logger }: Telemetry,
    @Inject(Connection) private readonly connection: Connection,
  ) {
    gateways.follow((replica) => {
      const queue = new GatewayQueue({
        replica,
        logger,
        request: (items) => this.request(items),
        onHeard: (response) => this.hear(response),
      });
      this.greet();
      this.queues.add(queue);
      for (const { generation, delivery } of this.unclaimed) void queue.push(generation, [delivery]);
      this.onFirstGateway();
      return () => {
        this.queues.delete(queue);
        queue.stream.close();
        if (this.closed) return;
        queue.release();
        this.greet();
      };
    });
    connection.on('change', () => this.greet());
  }

  /** Settles once their gateways have taken them, or are no longer waited for. Calls keep their order. */
  async deliver(generation: number, deliveries: readonly contract.Delivery[]): Promise<void> {
    const queues = [...this.queues];
    if (queues.length === 0) {
      for (const delivery of deliveries) this.keep(generation, delivery);
      return this.firstGateway;
    }
    const shares = new Map(queues.map((queue) => [queue, [] as contract.Delivery[]]));
    for (const delivery of deliveries) {
      const epoch = epochOf(delivery.link);
      const owners = queues.filter((queue) => queue.epoch === epoch);
      if (owners.length === 0) this.keep(generation, delivery);
      // An epoch may be newer than what a gateway has told. A gateway ignores an association that it does not have.
      for (const queue of owners.length > 0 ? owners : queues) shares.get(queue)?.push(delivery);
    }
    await Promise.all([...shares].map(([queue, share]) => share.length > 0 && queue.push(generation, share)));
  }

  /** Input was lost on the bus, for the `count`th time in this generation. Every gateway announces its associations again. */
  resync(count: number): void {
    this.losses = { generation: this.connection.generation, count };
    this.greet();
  }

  onApplicationShutdown(): void {
    this.closed = true;
    clearInterval(this.timer);
    for (const { stream } of this.queues) stream.close();
  }

  private get lossCount(): number {
    return this.losses.generation === this.connection.generation ? this.losses.count : 0;
  }

  private greet(): void {
    for (const { stream } of this.queues) stream.greet();
  }

  private request(items: readonly Queued[]): contract.DeliverRequest {
    const { generation, available, witness } = this.connection;
    return {
      generation,
      storeAvailable: available,
      deliveries: items.flatMap((item) => (item.generation === generation ? [item.delivery] : [])),
      losses: this.lossCount,
      witness,
      gateways: this.gateways.size,
    };
  }

  private hear({ epoch, generation, witness }: contract.DeliverResponse): void {
    const { connection } = this;
    if (witness) void connection.hear(generation, witness);
    // A gateway of the last release announces its associations again only to a new generation. A commit that the store
    // cannot have makes it begin one.
    if (epoch === undefined && this.lossCount > 0)
      void connection.hear(connection.generation, { commit: Number.MAX_SAFE_INTEGER, token: 'lost-input' });
  }

  private keep(generation: number, delivery: contract.Delivery): void {
    const item = { generation, delivery, at: performance.now() };
    if (this.unclaimedBytes + sizeOf(item) > MAX_UNCLAIMED_BYTES) return;
    this.unclaimed.push(item);
    this.unclaimedBytes += sizeOf(item);
  }

  private tick(): void {
    const queues = [...this.queues];
    for (const { stream } of queues) stream.tick();
    const isSilent = ({ stream }: GatewayQueue): boolean => stream.silence >= PATIENCE_TICKS;
    if (queues.every(isSilent)) return;
    for (const queue of queues.filter(isSilent)) queue.release();
    const since = performance.now() - UNCLAIMED_MS;
    if ((this.unclaimed[0]?.at ?? since) >= since) return;
    this.unclaimed = this.unclaimed.filter(({ at }) => at >= since);
    this.unclaimedBytes = this.unclaimed.reduce((sum, item) => sum + sizeOf(item), 0);
  }
}
