import { familyOf } from '@xnplane/engine';
import { KafkaBus } from '@xnplane/kafka';
import { namespaceOf, type Provider, resource, type ServiceContext, telemetryOf } from './service.ts';

export const BUS = 'bus';

export function busProvider(context: ServiceContext): Provider {
  const { service, config, environment, logger } = context;
  const { metrics } = telemetryOf(context);
  return resource(BUS, [], () => {
    const bus = new KafkaBus({
      settings: environment.kafka,
      namespace: namespaceOf(context),
      partitions: config.partitions,
      service,
      logger,
      onRefused: (partition) => metrics.count('setAside', [familyOf(partition)]),
    });
    metrics.watch('busBacklog', () => bus.backlog);
    return bus;
  });
}
