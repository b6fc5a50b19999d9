import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { familyOf } from '@xnplane/engine';
import { KafkaBus } from '@xnplane/kafka';
import { Telemetry } from '@xnplane/telemetry';
import { ServiceSettings } from './config-module.ts';

function openBus({ service, config, environment, namespace }: ServiceSettings, telemetry: Telemetry): KafkaBus {
  const { logger, metrics } = telemetry;
  const bus = new KafkaBus({
    settings: environment.kafka,
    namespace,
    partitions: config.partitions,
    service,
    logger,
    onRefused: (partition) => metrics.count('setAside', [familyOf(partition)]),
  });
  metrics.watch('busBacklog', () => bus.backlog);
  return bus;
}

/** Provides `KafkaBus`, and closes it once the service has drained. */
@Module({
  providers: [{ provide: KafkaBus, inject: [ServiceSettings, Telemetry], useFactory: openBus }],
  exports: [KafkaBus],
})
export class BusModule implements OnApplicationShutdown {
  constructor(@Inject(KafkaBus) private readonly bus: KafkaBus) {}

  onApplicationShutdown(): Promise<void> {
    return this.bus.close();
  }
}
