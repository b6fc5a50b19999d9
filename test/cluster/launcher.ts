import { ApiModule } from '@xnplane/api-service';
import { CodecModule } from '@xnplane/codec-service';
import { readEnvironment } from '@xnplane/config';
import { DualConnectivityModule } from '@xnplane/dual-connectivity-service';
import { Gateway } from '@xnplane/gateway';
import { GlobalModule } from '@xnplane/global-service';
import { Version2Port } from '@xnplane/host';
import { MobilityModule } from '@xnplane/mobility-service';
import type { Launcher } from '@xnplane/scenarios';
import { SctpGatewayModule } from '@xnplane/sctp-gateway-service';
import { Readiness, SERVICES, type ServiceName, ServiceSettings, startService } from '@xnplane/services';
import { createLogger } from '@xnplane/telemetry';
import { freePort, until } from '../../tools/cluster/processes.ts';

const MODULES = {
  'sctp-gateway': SctpGatewayModule,
  codec: CodecModule,
  mobility: MobilityModule,
  'dual-connectivity': DualConnectivityModule,
  global: GlobalModule,
  api: ApiModule,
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
        XNPLANE_GATEWAY: gatewayAt,
        XNPLANE_CODEC: codecAt,
        XNPLANE_API_LISTEN: apiAt,
        XNPLANE_GRPC_LISTEN: service === 'codec' ? codecAt : gatewayAt,
      });
      return startService(MODULES[service], new ServiceSettings(service, config, environment), logger);
    };

    const applications = await Promise.all(SERVICES.filter((service) => service !== 'sctp-gateway').map(start));
    await until('the services are ready', () => applications.every((application) => application.get(Readiness).ready));
    const client = new Version2Port(apiAt as string, config, hooks.fault);
    await client.attach();
    let gatewayApplication: Awaited<ReturnType<typeof start>> | undefined;
    return {
      port: client,
      async start() {
        gatewayApplication = await start('sctp-gateway');
        gatewayApplication
          .get(Gateway)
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
