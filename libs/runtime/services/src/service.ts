import type { Config, Environment } from '@xnplane/settings';
import { type Logger, Telemetry } from '@xnplane/telemetry';

export const SERVICES = ['sctp-gateway', 'codec', 'mobility', 'dual-connectivity', 'global', 'api'] as const;
export type ServiceName = (typeof SERVICES)[number];

export interface ServiceContext {
  readonly service: ServiceName;
  readonly config: Config;
  readonly configFile?: string;
  readonly environment: Environment;
  readonly logger: Logger;
  readonly telemetry?: Telemetry;
}

/** A service that is run without telemetry exports nothing, and still logs. */
export function telemetryOf({ telemetry, logger }: ServiceContext): Telemetry {
  return telemetry ?? new Telemetry(logger);
}

/** A NestJS factory provider. Libraries describe these as plain data, and only the apps import NestJS. */
export interface Provider {
  readonly provide: string;
  readonly inject?: string[];
  // biome-ignore lint/suspicious/noExplicitAny: NestJS passes what `inject` names, which no type can follow
  useFactory(...injected: any[]): unknown;
}

/** The token of the provider that does a service's job. */
export const MAIN = 'main';

export interface Main {
  /** Whether it can do its job now. */
  readonly ready: boolean;
}

/** A provider of something that is closed last, after the main provider has drained. */
export function resource<Value extends { close(): unknown }>(
  provide: string,
  inject: string[],
  create: (...injected: never[]) => Value,
): Provider {
  return {
    provide,
    inject,
    useFactory(...injected: never[]) {
      const value = create(...injected);
      return Object.assign(value, { onApplicationShutdown: () => value.close() });
    },
  };
}

/** Two nodes that share Kafka or Redis stay apart by it. */
export function namespaceOf({ config: { node }, environment }: Pick<ServiceContext, 'config' | 'environment'>): string {
  return environment.namespace ?? `xnplane-${node.type}-${node.plmn}-${node.id}`;
}
