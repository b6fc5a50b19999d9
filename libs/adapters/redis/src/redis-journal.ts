import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { unpack } from '@xnplane/contracts';
import {
  type CommandId,
  type HostEvent,
  JOURNAL_LIMITS,
  type Journal,
  type JournalEntry,
  type JournalEvents,
  type JournalPosition,
  KEYS_KEPT_MS,
  type Outcome,
  weightOf,
} from '@xnplane/engine';
import { reasonOf } from '@xnplane/telemetry';
import type { Redis } from 'ioredis';
import { type Connection, openRedis } from './connection.ts';

const BLOCK_MS = 1000;
const PAGE = JOURNAL_LIMITS.pageEntries;
/** A follower that has been away for longer may find that its next entries have moved to the old stream. */
const AWAY_MS = KEYS_KEPT_MS / 5;
/** For a command that never gets an outcome. The commit of an outcome gives the claim that outcome's lifetime. */
const CLAIM_SECONDS = 86_400;

/**
 * Gives the head's number, and a page from an entry on, of whichever stream has that entry.
 * KEYS: none. ARGV: prefix, the entry's number.
 */
const READ = `
local page, bytes = {}, 0
for _, stream in ipairs({ 'journal-old', 'journal' }) do
  while bytes < ${JOURNAL_LIMITS.pageBytes / 4} and #page < ${PAGE} do
    local number = string.format('%d', ARGV[2] + #page)
    local entry = redis.call('XRANGE', ARGV[1] .. stream, number, number)[1]
    if not entry then break end
    page[#page + 1], bytes = entry, bytes + #entry[2][2]
  end
end
return { tonumber(redis.call('HGET', ARGV[1] .. 'journal-head', 'number') or 0), page }
`;

type Stored = [id: Buffer, fields: Buffer[]];

const numberOf = ([id]: Stored): number => Number.parseInt(String(id), 10);

function entryOf(epoch: string, stored: Stored): JournalEntry {
  const events = unpack(stored[1][1] as Buffer) as HostEvent[];
  return { epoch, number: numberOf(stored), events, bytes: weightOf(events) };
}

/** The host's events, in a Redis stream that the commits append to. Each api replica follows all of it. */
export class RedisJournal extends EventEmitter<JournalEvents> implements Journal {
  private readonly connection: Connection;
  /** A blocking read needs a connection of its own. */
  private readonly follower: Redis;
  private followed: JournalPosition | undefined;
  private followedAt = performance.now();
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
    const [head, stored] = (await redis.callBuffer('EVAL', [READ, 0, prefix, after.number + 1])) as [number, Stored[]];
    await this.connection.confirmRead();
    if (stored.length === 0 && head > after.number) return undefined;
    const page: JournalEntry[] = [];
    let bytes = 0;
    for (const one of stored) {
      if (bytes >= JOURNAL_LIMITS.pageBytes) break;
      const entry = entryOf(after.epoch, one);
      page.push(entry);
      bytes += entry.bytes;
    }
    return page;
  }

  async outcomeOf(command: CommandId): Promise<Outcome | undefined> {
    const packed = await this.connection.redis.getBuffer(`${this.connection.prefix}outcome:${command}`);
    if (packed) await this.connection.confirmRead();
    return packed ? (unpack(packed) as Outcome) : undefined;
  }

  async claim(command: CommandId, fingerprint: string, seconds = CLAIM_SECONDS): Promise<string> {
    const key = `${this.connection.prefix}claim:${command}`;
    return (await this.connection.script('claim', [key, fingerprint, seconds])) as string;
  }

  close(): void {
    this.closed = true;
    this.follower.disconnect();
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
    const stored = reply?.[0]?.[1] ?? [];
    const gap = stored[0] && numberOf(stored[0]) !== this.followed.number + 1;
    if (gap || performance.now() - this.followedAt > AWAY_MS) {
      const missed = await this.read(this.followed);
      for (const entry of missed ?? []) this.pass(entry);
      if (missed?.length) return;
    }
    this.followedAt = performance.now();
    let bytes = 0;
    for (const one of stored) {
      bytes += this.pass(entryOf(epoch, one));
      if (bytes < JOURNAL_LIMITS.pageBytes) continue;
      bytes = 0;
      await nextTurn();
    }
  }

  /** Gives the entry's weight. */
  private pass(entry: JournalEntry): number {
    this.followed = { epoch: entry.epoch, number: entry.number };
    this.emit('entry', entry);
    return entry.bytes;
  }
}
