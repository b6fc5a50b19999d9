import { type DynamicModule, Global, Module } from '@nestjs/common';
import { type Config, type Environment, namespaceOf } from '@xnplane/settings';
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
    return namespaceOf(this.config, this.environment);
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
