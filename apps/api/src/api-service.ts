import {
  type BeforeApplicationShutdown,
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleInit,
} from '@nestjs/common';
import { serveConsole, type WebConsole } from '@xnplane/console';
import { HostApi } from '@xnplane/host';
import { Readiness, ServiceSettings } from '@xnplane/services';
import { DEFAULT_PORTS } from '@xnplane/settings';
import { Telemetry } from '@xnplane/telemetry';
import { watchTotals } from '@xnplane/telemetry/engine';
import { ClusterBackend } from './cluster-backend.ts';
import { ConfigurationFile } from './configuration-file.ts';

/** Serves the host's gRPC API and the console. */
@Injectable()
export class ApiService implements OnModuleInit, OnApplicationBootstrap, BeforeApplicationShutdown {
  private web: WebConsole | undefined;

  constructor(
    @Inject(ServiceSettings) private readonly settings: ServiceSettings,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
    @Inject(Readiness) private readonly readiness: Readiness,
    @Inject(ClusterBackend) private readonly backend: ClusterBackend,
    @Inject(HostApi) private readonly api: HostApi,
    @Inject(ConfigurationFile) private readonly file: ConfigurationFile,
  ) {}

  onModuleInit(): void {
    watchTotals(this.telemetry.metrics, this.backend.store);
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.api.listen(DEFAULT_PORTS.api);
    this.web = await serveConsole(this.backend, this.settings.environment);
    if (this.web.url) this.telemetry.logger.info({ console: this.web.url }, 'serving the console');
    this.file.follow();
    this.readiness.follow(() => this.backend.ready);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.web?.close();
    await this.api.close();
  }
}
