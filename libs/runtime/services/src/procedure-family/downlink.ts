import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import { AcknowledgedStream, connect } from '@xnplane/grpc';
import { Connection } from '@xnplane/redis';
import { Telemetry } from '@xnplane/telemetry';
import { ServiceSettings } from '../config-module.ts';

interface Item {
  readonly generation: number;
  readonly delivery: contract.Delivery;
  readonly taken?: (() => void) | undefined;
}

/** A procedure service's way to the gateway. It also tells the gateway how the store is. */
@Injectable()
export class Downlink implements OnApplicationShutdown {
  private readonly client: contract.GatewayServiceClient;
  private readonly stream: AcknowledgedStream<Item, contract.DeliverRequest>;
  private losses = { generation: 0, count: 0 };

  constructor(
    @Inject(ServiceSettings) { environment }: ServiceSettings,
    @Inject(Telemetry) { logger }: Telemetry,
    @Inject(Connection) private readonly connection: Connection,
  ) {
    this.client = connect(contract.GatewayServiceClient, environment.gateway, environment.grpc);
    this.stream = new AcknowledgedStream<Item, contract.DeliverRequest>({
      open: () => this.client.deliver(),
      request: (items) => ({
        generation: connection.generation,
        storeAvailable: connection.available,
        losses: this.losses.generation === connection.generation ? this.losses.count : 0,
        witness: undefined,
        gateways: 1,
        deliveries: items.flatMap((item) => (item.generation === connection.generation ? [item.delivery] : [])),
      }),
      sizeOf: ({ delivery }) => 64 + (delivery.aper?.length ?? 0),
      greets: true,
      onAcknowledged(items) {
        for (const { taken } of items) taken?.();
      },
      onChange: (connected, reason) =>
        connected ? logger.info('reached the gateway') : logger.warn({ reason }, 'cannot reach the gateway'),
    });
    connection.on('change', () => this.stream.greet());
  }

  /** Settles once the gateway has taken them. Calls keep their order. */
  deliver(generation: number, deliveries: readonly contract.Delivery[]): Promise<void> {
    return new Promise((resolve) => {
      for (const delivery of deliveries)
        this.stream.push({ generation, delivery, taken: delivery === deliveries.at(-1) ? resolve : undefined });
    });
  }

  /** Input was lost on the bus, for the `count`th time in this generation. Every gateway announces its associations again. */
  resync(count: number): void {
    this.losses = { generation: this.connection.generation, count };
    this.stream.greet();
  }

  onApplicationShutdown(): void {
    this.stream.close();
    this.client.close();
  }
}
