import { type DynamicModule, Global, Module } from '@nestjs/common';
import type { Config, Environment } from '@xnplane/settings';
import type { ServiceName } from './service-names.ts';

/** What a service was started with: its name, the configuration file and the variables. */
export class ServiceSettings {
  constructor(
    readonly service: ServiceName,
    readonly config: Config,
    readonly environment: Environment,
    readonly configFile?: string,
  ) {}

  /** Keeps apart two nodes that share Kafka or Redis. */
  get namespace(): string {
    const { type, plmn, id } = this.config.node;
    return this.environment.namespace ?? `xnplane-${type}-${plmn}-${id}`;
  }
}

/** Provides `ServiceSettings` to every module. They are read before Nest starts, so that bad ones open nothing. */
@Global()
@Module({})
export class ConfigModule {
  static forRoot(settings: ServiceSettings): DynamicModule {
    return {
      module: ConfigModule,
      providers: [{ provide: ServiceSettings, useValue: settings }],
      exports: [ServiceSettings],
    };
  }
}
