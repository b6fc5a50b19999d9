import type { gateway as contract } from '@xnplane/contracts';
import { AcknowledgedStream, type Replica } from '@xnplane/grpc';
import type { Logger } from '@xnplane/telemetry';

/** A gateway aborts an association for which as much waits. */
const MAX_QUEUED_BYTES = 64 * 1024 * 1024;

export interface Queued {
  readonly generation: number;
  readonly delivery: contract.Delivery;
  readonly taken?: (() => void) | undefined;
}

export const sizeOf = ({ delivery }: Queued): number => 256 + (delivery.aper?.length ?? 0);

export interface QueueOptions {
  readonly replica: Pick<Replica<contract.GatewayServiceClient>, 'target' | 'client'>;
  readonly logger: Pick<Logger, 'info' | 'warn'>;
  request(items: readonly Queued[]): contract.DeliverRequest;
  /** The gateway has answered a greeting, or has something new to say. */
  onHeard(response: contract.DeliverResponse): void;
}

/** The deliveries on their way to one gateway, in order. */
export class GatewayQueue {
  /** The last that it has told. A gateway of the last release tells none. */
  epoch: string | undefined;
  readonly stream: AcknowledgedStream<Queued, contract.DeliverRequest, contract.DeliverResponse>;
  private readonly options: QueueOptions;
  private readonly waiting = new Set<() => void>();
  private bytes = 0;
  private overflowing = false;

  constructor(options: QueueOptions) {
    const { replica, logger } = options;
    const { target } = replica;
    this.options = options;
    this.stream = new AcknowledgedStream({
      open: () => replica.client.deliver(),
      request: options.request,
      sizeOf,
      greets: true,
      onAcknowledged: (items, response) => this.acknowledged(items, response),
      onChange: (connected, reason) =>
        connected
          ? logger.info({ target }, 'reached the gateway')
          : logger.warn({ target, reason }, 'cannot reach the gateway'),
    });
  }

  /** Settles once the gateway has taken them, or they are released. */
  push(generation: number, deliveries: readonly contract.Delivery[]): Promise<void> {
    if (this.bytes > MAX_QUEUED_BYTES) {
      if (!this.overflowing)
        this.options.logger.warn({ target: this.options.replica.target }, 'dropping PDUs: 64 MiB wait for the gateway');
      this.overflowing = true;
      return Promise.resolve();
    }
    this.overflowing = false;
    return new Promise((resolve) => {
      this.waiting.add(resolve);
      for (const delivery of deliveries) {
        const item = { generation, delivery, taken: delivery === deliveries.at(-1) ? resolve : undefined };
        this.bytes += sizeOf(item);
        this.stream.push(item);
      }
    });
  }

  /** Lets the partitions go on. The deliveries stay queued, in case the gateway comes back. */
  release(): void {
    for (const resolve of this.waiting) resolve();
    this.waiting.clear();
  }

  private acknowledged(items: readonly Queued[], response: contract.DeliverResponse): void {
    for (const item of items) {
      this.bytes -= sizeOf(item);
      if (item.taken && this.waiting.delete(item.taken)) item.taken();
    }
    if (items.length > 0 && response.epoch === undefined) return;
    this.epoch = response.epoch;
    this.options.onHeard(response);
  }
}
