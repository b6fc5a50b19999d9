import { createHash } from 'node:crypto';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { HostApi } from '@xnplane/host';
import { reloadOnHangUp, serveCells, servedBy } from '@xnplane/node/api';
import { Connection, RedisJournal } from '@xnplane/redis';
import { ServiceSettings } from '@xnplane/services';
import { reasonOf, Telemetry } from '@xnplane/telemetry';

const RETRY_MS = 250;

/** Brings the cells of the configuration file into the store: at the start, on SIGHUP, and after a loss of data. */
@Injectable()
export class ConfiguredCells implements OnModuleDestroy {
  private retry: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    @Inject(ServiceSettings) private readonly settings: ServiceSettings,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
    @Inject(Connection) private readonly connection: Connection,
    @Inject(RedisJournal) private readonly journal: RedisJournal,
    @Inject(HostApi) private readonly api: HostApi,
  ) {}

  follow(): void {
    const { config, configFile } = this.settings;
    if (configFile) reloadOnHangUp(this.api, configFile, config, this.telemetry.logger);
    this.journal.on('lost', () => this.takeChangedFile());
    void this.takeChangedFile();
  }

  onModuleDestroy(): void {
    this.stopped = true;
    clearTimeout(this.retry);
  }

  /** The store outlives a restart. Cells that the host has set stay, unless the file has changed since the last start. */
  private async takeChangedFile(): Promise<void> {
    const { config } = this.settings;
    const { logger } = this.telemetry;
    const digest = createHash('sha256')
      .update(JSON.stringify(servedBy(config)))
      .digest('hex');
    try {
      const { redis, prefix } = this.connection;
      const last = await redis.get(`${prefix}file`);
      if (last !== null && last !== digest) await serveCells(this.api, config, logger);
      await redis.set(`${prefix}file`, digest);
    } catch (error) {
      logger.debug({ reason: reasonOf(error) }, 'cannot take the cells of the configuration yet');
      if (!this.stopped) this.retry = setTimeout(() => this.takeChangedFile(), RETRY_MS);
    }
  }
}
