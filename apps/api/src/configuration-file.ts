import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { HostApi } from '@xnplane/host';
import { FILE_PARTS, type FilePart, logFileWarnings, reloadOnHangUp, takeFilePart } from '@xnplane/node/api';
import { Connection, RedisJournal, RedisStore } from '@xnplane/redis';
import { ServiceSettings } from '@xnplane/services';
import { reasonOf, Telemetry } from '@xnplane/telemetry';
import { type Marks, type Reading, StoredFile } from './stored-file.ts';

const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 2000;

/** Brings the file's cells, neighbours and peers into the store: at the start, on SIGHUP, and after a loss of data. */
@Injectable()
export class ConfigurationFile implements OnModuleDestroy {
  private readonly stored: StoredFile;
  private readonly atStart: Reading;
  /** The file that each part was last taken from, if that is not the one of the start. */
  private readonly reloaded = new Map<FilePart, Reading>();
  private readonly retries = new Map<FilePart, NodeJS.Timeout>();
  private stopped = false;

  constructor(
    @Inject(ServiceSettings) private readonly settings: ServiceSettings,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
    @Inject(Connection) connection: Connection,
    @Inject(RedisStore) store: RedisStore,
    @Inject(RedisJournal) private readonly journal: RedisJournal,
    @Inject(HostApi) api: HostApi,
  ) {
    this.atStart = { config: settings.config, at: Date.now() };
    this.stored = new StoredFile({
      store,
      marks: () => marksOf(connection),
      run: (part, config, extra) => takeFilePart(api, part, config, telemetry.logger, extra),
    });
  }

  follow(): void {
    const { config, configFile } = this.settings;
    logFileWarnings(config, this.telemetry.logger);
    if (configFile)
      reloadOnHangUp(configFile, config, this.telemetry.logger, async (part, changed) => {
        const reading = { config: changed, at: Date.now() };
        await this.stored.take(part, reading);
        this.reloaded.set(part, reading);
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
      await this.stored.takeIfChanged(part, this.reloaded.get(part) ?? this.atStart);
    } catch (error) {
      this.telemetry.logger.debug({ reason: reasonOf(error) }, `cannot take the ${part.name} of the configuration yet`);
      if (!this.stopped)
        this.retries.set(
          part,
          setTimeout(() => this.takeIfChanged(part, Math.min(2 * retryMs, MAX_RETRY_MS)), retryMs),
        );
    }
  }
}

/** They are written by scripts, which Redis runs at its `maxmemory` too. */
function marksOf(connection: Connection): Marks {
  const { redis, prefix } = connection;
  return {
    get: (key) => redis.get(prefix + key),
    set: (key, value) => connection.put(prefix + key, value),
    claim: async (key, value, ms) =>
      (await connection.script('claim', [prefix + key, value, Math.ceil(ms / 1000)])) === value,
    remove: (key) => redis.del(prefix + key),
  };
}
