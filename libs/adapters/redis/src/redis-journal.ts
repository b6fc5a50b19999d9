import { EventEmitter } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { unpack } from '@xnplane/contracts';
import type {
  CommandId,
  HostEvent,
  Journal,
  JournalEntry,
  JournalEvents,
  JournalPosition,
  Outcome,
} from '@xnplane/engine';
import { reasonOf } from '@xnplane/telemetry';
import type { Redis } from 'ioredis';
import { type Connection, openRedis } from './connection.ts';

const BLOCK_MS = 1000;
const PAGE = 256;
/** For a command that never gets an outcome. The commit of an outcome gives the claim that outcome's lifetime. */
const CLAIM_SECONDS = 86_400;

type Stored = [id: Buffer, fields: Buffer[]];

/** The host's events, in a Redis stream that the commits append to. Each api replica follows all of it. */
export class RedisJournal extends EventEmitter<JournalEvents> implements Journal {
  private readonly connection: Connection;
  /** A blocking read needs a connection of its own. */
  private readonly follower: Redis;
  private followed: JournalPosition | undefined;
  private closed = false;

  constructor(connection: Connection) {
    super();
    this.setMaxListeners(0);
    this.connection = connection;
    this.follower = openRedis(connection.options.settings).on('error', () => {});
    void this.follow();
  }

  /** Whether every entry from now on will be emitted. */
  get following(): boolean {
    return this.connection.available && this.followed?.epoch === this.epoch;
  }

  private get epoch(): string {
    return this.connection.generation.toString(36);
  }

  async head(): Promise<JournalPosition> {
    const { epoch } = this;
    const number = Number(await this.connection.redis.hget(`${this.connection.prefix}journal-head`, 'number'));
    await this.connection.confirmRead();
    return { epoch, number };
  }

  async read(after: JournalPosition): Promise<JournalEntry[] | undefined> {
    const { prefix, redis } = this.connection;
    if (after.epoch !== this.epoch) return undefined;
    const entries = this.decode(
      after.epoch,
      await redis.xrangeBuffer(`${prefix}journal`, `${after.number + 1}`, '+', 'COUNT', PAGE),
    );
    await this.connection.confirmRead();
    return entries[0] && entries[0].number !== after.number + 1 ? undefined : entries;
  }

  async outcomeOf(command: CommandId): Promise<Outcome | undefined> {
    const packed = await this.connection.redis.getBuffer(`${this.connection.prefix}outcome:${command}`);
    if (packed) await this.connection.confirmRead();
    return packed ? (unpack(packed) as Outcome) : undefined;
  }

  async claim(command: CommandId, fingerprint: string): Promise<string> {
    const key = `${this.connection.prefix}claim:${command}`;
    return (await this.connection.script('claim', [key, fingerprint, CLAIM_SECONDS])) as string;
  }

  close(): void {
    this.closed = true;
    this.follower.disconnect();
  }

  private decode(epoch: string, stored: readonly Stored[]): JournalEntry[] {
    return stored.map(([id, [, events]]) => ({
      epoch,
      number: Number.parseInt(String(id), 10),
      events: unpack(events as Buffer) as HostEvent[],
    }));
  }

  private async follow(): Promise<void> {
    while (!this.closed) {
      try {
        await this.followOnce();
      } catch (error) {
        this.connection.options.logger.debug({ reason: reasonOf(error) }, 'cannot read the journal');
        await pause(50);
      }
    }
  }

  private async followOnce(): Promise<void> {
    const { prefix } = this.connection;
    const { epoch } = this;
    this.followed ??= await this.head();
    if (this.followed.epoch !== epoch) {
      this.followed = { epoch, number: 0 };
      this.emit('lost');
    }
    const reply = await this.follower.xreadBuffer(
      'COUNT',
      PAGE,
      'BLOCK',
      BLOCK_MS,
      'STREAMS',
      `${prefix}journal`,
      `${this.followed.number}-0`,
    );
    if (reply) await this.connection.confirmRead(this.follower);
    for (const entry of this.decode(epoch, reply?.[0]?.[1] ?? [])) {
      this.followed = entry;
      this.emit('entry', entry);
    }
  }
}
