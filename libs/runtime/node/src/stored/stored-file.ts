import { createHash } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import type { HostApi } from '@xnplane/host';
import type { Connection } from '@xnplane/redis';
import type { Config } from '@xnplane/settings';
import { reasonOf } from '@xnplane/telemetry';
import { FILE_PARTS, type FilePart, takeFilePart } from '../api/reload.ts';

const RETRY_MS = 500;

function digestOf(part: FilePart, config: Config): string {
  return createHash('sha256')
    .update(JSON.stringify(part.inputOf(config)))
    .digest('hex');
}

/** The store outlives a restart. What the host has set stays, unless that part of the file has changed since. */
export class StoredFile {
  private readonly connection: Connection;
  private readonly started: Config;
  /** The file that each part was last taken from, if that is not the one of the start. */
  private readonly reloaded = new Map<FilePart, Config>();
  private stopped = false;

  constructor(connection: Connection, started: Config) {
    this.connection = connection;
    this.started = started;
  }

  /** Settles after the first try of each part. One that fails is tried again until it succeeds. */
  async takeChanged(api: HostApi): Promise<void> {
    for (const part of FILE_PARTS) await this.takeIfChanged(api, part);
  }

  async reload(api: HostApi, part: FilePart, changed: Config): Promise<void> {
    await takeFilePart(api, part, changed, this.connection.options.logger);
    this.reloaded.set(part, changed);
    await this.note(part, changed);
  }

  stop(): void {
    this.stopped = true;
  }

  private async takeIfChanged(api: HostApi, part: FilePart): Promise<void> {
    const { redis, options } = this.connection;
    const config = this.reloaded.get(part) ?? this.started;
    try {
      // Without a digest the store is new, and the procedures go by the file of the start.
      const last = (await redis.get(this.keyOf(part))) ?? digestOf(part, this.started);
      if (last !== digestOf(part, config)) await takeFilePart(api, part, config, options.logger);
      await this.note(part, config);
    } catch (error) {
      options.logger.debug({ reason: reasonOf(error) }, `cannot take the ${part.name} of the configuration yet`);
      void pause(RETRY_MS, undefined, { ref: false }).then(() =>
        this.stopped ? undefined : this.takeIfChanged(api, part),
      );
    }
  }

  private note(part: FilePart, config: Config): Promise<void> {
    return this.connection.put(this.keyOf(part), digestOf(part, config));
  }

  private keyOf(part: FilePart): string {
    return `${this.connection.prefix}file-${part.name}`;
  }
}
