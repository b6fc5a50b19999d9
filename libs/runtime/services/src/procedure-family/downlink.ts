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

  constructor(
    @Inject(ServiceSettings) { environment }: ServiceSettings,
    @Inject(Telemetry) { logger }: Telemetry,
    @Inject(Connection) connection: Connection,
  ) {
    this.client = connect(contract.GatewayServiceClient, environment.gateway, environment.grpc);
    this.stream = new AcknowledgedStream<Item, contract.DeliverRequest>({
      open: () => this.client.deliver(),
      request: (items) => ({
        generation: connection.generation,
        storeAvailable: connection.available,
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

  onApplicationShutdown(): void {
    this.stream.close();
    this.client.close();
  }
}
