import { type DynamicModule, Global, Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { type Logger, Telemetry } from '@xnplane/telemetry';
import { ServiceSettings } from './config-module.ts';
import { Readiness } from './readiness.ts';
import type { ServiceName } from './service-names.ts';

/** Only these services learn whether an input is sampled, so they make the spans of the others too. */
const PROCEDURE_SERVICES: readonly ServiceName[] = ['mobility', 'dual-connectivity', 'global'];

/**
 * Provides `Telemetry` and `Readiness` to every module, and serves the probes. Nest shuts a global module down last,
 * so what the others record while they stop is still exported.
 */
@Global()
@Module({ providers: [Readiness], exports: [Readiness] })
export class TelemetryModule implements OnApplicationShutdown {
  static forRoot(logger: Logger): DynamicModule {
    const start = ({ service, config, environment }: ServiceSettings, readiness: Readiness): Promise<Telemetry> =>
      Telemetry.start({
        service,
        node: config.node,
        logger,
        health: environment.health,
        ready: () => readiness.ready,
        active: () => readiness.active,
        alive: () => readiness.alive,
        spansFor: PROCEDURE_SERVICES.includes(service) ? ['sctp-gateway', 'codec', 'api'] : undefined,
      });
    return {
      module: TelemetryModule,
      providers: [{ provide: Telemetry, inject: [ServiceSettings, Readiness], useFactory: start }],
      exports: [Telemetry],
    };
  }

  constructor(@Inject(Telemetry) private readonly telemetry: Telemetry) {}

  onApplicationShutdown(): Promise<void> {
    return this.telemetry.close();
  }
}
