import { createHash } from 'node:crypto';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { HostApi } from '@xnplane/host';
import { FILE_PARTS, type FilePart, logFileWarnings, reloadOnHangUp, takeFilePart } from '@xnplane/node/api';
import { Connection, RedisJournal } from '@xnplane/redis';
import { ServiceSettings } from '@xnplane/services';
import type { Config } from '@xnplane/settings';
import { reasonOf, Telemetry } from '@xnplane/telemetry';

const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 2000;
/** Where Redis has the digest of a part as it was last taken. The peers need none: their command knows the last file. */
const DIGEST_KEYS: Readonly<Partial<Record<FilePart['name'], string>>> = {
  cells: 'file',
  neighbours: 'file-neighbours',
};

function digestOf(part: FilePart, config: Config): string {
  return createHash('sha256')
    .update(JSON.stringify(part.inputOf(config)))
    .digest('hex');
}

/** Brings the file's cells, neighbours and peers into the store: at the start, on SIGHUP, and after a loss of data. */
@Injectable()
export class ConfigurationFile implements OnModuleDestroy {
  /** The file that each part was last taken from, if that is not the one of the start. */
  private readonly reloaded = new Map<FilePart, Config>();
  private readonly retries = new Map<FilePart, NodeJS.Timeout>();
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
    logFileWarnings(config, this.telemetry.logger);
    if (configFile)
      reloadOnHangUp(configFile, config, this.telemetry.logger, async (part, changed) => {
        await this.take(part, changed, true);
        this.reloaded.set(part, changed);
      });
    const takeAll = async (): Promise<void> => {
      for (const part of FILE_PARTS) await this.takeIfChanged(part);
    };
    this.journal.on('lost', takeAll);
    void takeAll();
  }

  onModuleDestroy(): void {
    this.stopped = true;
    for (const retry of this.retries.values()) clearTimeout(retry);
  }

  private async takeIfChanged(part: FilePart, retryMs = FIRST_RETRY_MS): Promise<void> {
    clearTimeout(this.retries.get(part));
    try {
      await this.take(part, this.reloaded.get(part) ?? this.settings.config, false);
    } catch (error) {
      this.telemetry.logger.debug({ reason: reasonOf(error) }, `cannot take the ${part.name} of the configuration yet`);
      if (!this.stopped)
        this.retries.set(
          part,
          setTimeout(() => this.takeIfChanged(part, Math.min(2 * retryMs, MAX_RETRY_MS)), retryMs),
        );
    }
  }

  /** The store outlives a restart. What the host has set stays, unless that part of the file has changed since. */
  private async take(part: FilePart, config: Config, always: boolean): Promise<void> {
    const { redis, prefix } = this.connection;
    const key = DIGEST_KEYS[part.name];
    const digest = digestOf(part, config);
    // Without a digest the store is new, and the procedure services go by the file of their start.
    const last = key && ((await redis.get(prefix + key)) ?? digestOf(part, this.settings.config));
    if (always || last !== digest) await takeFilePart(this.api, part, config, this.telemetry.logger);
    if (key) await redis.set(prefix + key, digest);
  }
}
