import { NestFactory } from '@nestjs/core';
import { apiProviders } from '@xnplane/api-service/api';
import { readEnvironment } from '@xnplane/config';
import { HostClient } from '@xnplane/host';
import type { Launcher } from '@xnplane/scenarios';
import { MAIN, type Main, type Provider, SERVICES, type ServiceContext, type ServiceName } from '@xnplane/services';
import { codecProviders } from '@xnplane/services/codec';
import { gatewayProviders } from '@xnplane/services/gateway';
import { procedureProviders } from '@xnplane/services/procedure';
import { createLogger } from '@xnplane/telemetry';
import { freePort, until } from '../../tools/cluster/processes.ts';

const PROVIDERS: Partial<Record<ServiceName, (context: ServiceContext) => Provider[]>> = {
  'sctp-gateway': gatewayProviders,
  codec: codecProviders,
  api: apiProviders,
};

let launched = 0;

/**
 * Runs a node as the six NestJS applications, on real gRPC, Kafka and Redis. They share this process, because a
 * scenario has up to four nodes, and two dozen processes for each would take minutes.
 */
export function asServices(variables: Readonly<Record<string, string>>): Launcher {
  return async (given, hooks) => {
    const config = { ...given, partitions: 2 };
    const [gatewayAt, codecAt, apiAt] = [await freePort(), await freePort(), await freePort()].map(
      (port) => `127.0.0.1:${port}`,
    );
    const namespace = `node${++launched}`;
    const silent = createLogger('test', 'silent');
    const logger = Object.assign(Object.create(silent), {
      error: (fields: object, message: string) => hooks.fault(`${message} ${JSON.stringify(fields)}`),
    });
    const start = (service: ServiceName) => {
      const environment = readEnvironment({
        ...variables,
        XNPLANE_NAMESPACE: namespace,
        // One busy process runs every service, so a missed heartbeat would mean nothing.
        XNPLANE_KAFKA_SESSION_TIMEOUT_MS: '30000',
        XNPLANE_GATEWAY: gatewayAt,
        XNPLANE_CODEC: codecAt,
        XNPLANE_API_LISTEN: apiAt,
        XNPLANE_GRPC_LISTEN: service === 'codec' ? codecAt : gatewayAt,
      });
      const providers = (PROVIDERS[service] ?? procedureProviders)({ service, config, environment, logger });
      return NestFactory.createApplicationContext(
        { module: class {}, providers },
        { logger: false, abortOnError: false },
      );
    };

    const applications = await Promise.all(SERVICES.filter((service) => service !== 'sctp-gateway').map(start));
    await until('the services are ready', () => applications.every((application) => application.get<Main>(MAIN).ready));
    const client = new HostClient(apiAt as string);
    await client.attach();
    let gatewayApplication: Awaited<ReturnType<typeof start>> | undefined;
    return {
      port: Object.assign(client, { config }),
      async start() {
        gatewayApplication = await start('sctp-gateway');
        gatewayApplication
          .get('gateway')
          .on('passing', (pdu: Parameters<typeof hooks.sent>[0]) => pdu.sent && hooks.sent(pdu));
      },
      async stop() {
        client.close();
        await gatewayApplication?.close();
        await Promise.all(applications.map((application) => application.close()));
      },
    };
  };
}
