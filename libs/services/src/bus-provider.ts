import { KafkaBus } from '@xnplane/kafka-bus';
import { namespaceOf, type Provider, resource, type ServiceContext } from './service.ts';

export const BUS = 'bus';

export function busProvider(context: ServiceContext): Provider {
  const { service, config, environment, logger } = context;
  return resource(
    BUS,
    [],
    () =>
      new KafkaBus({
        settings: environment.kafka,
        namespace: namespaceOf(context),
        partitions: config.partitions,
        service,
        logger,
      }),
  );
}
