/**
 * The node's time on a cluster. Each process counts it on its own monotonic clock, and notes it in the store, so that a
 * process which starts after a step of some wall clock goes on in the time that the stored deadlines are in.
 */
import { setTimeout as pause } from 'node:timers/promises';
import { SteadyClock } from '@xnplane/engine';
import type { Connection } from './connection.ts';

const NOTE_MS = 500;
/** Two wall clocks agree if they differ by less than this. */
const AGREEMENT_MS = 1000;
/** A note that looks older than this is of a node that was down, or from just before a step. */
const FRESH_MS = 4 * NOTE_MS;

/**
 * Gives the latest note, with the time since by Redis's clock, and replaces it if the caller's is later.
 * KEYS: the note. ARGV: the node's time and the wall time of a caller that has joined.
 */
const NOTE = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local node, wall, stamp = unpack(redis.call('HMGET', KEYS[1], 'node', 'wall', 'stamp'))
if ARGV[1] and (not node or tonumber(ARGV[1]) > tonumber(node)) then
  -- A Redis at maxmemory lets a script go on once it has begun with a write that takes no room.
  redis.call('HDEL', KEYS[1], 'stamp')
  redis.call('HSET', KEYS[1], 'node', ARGV[1], 'wall', ARGV[2], 'stamp', string.format('%d', now))
end
if node then return { node, wall, string.format('%d', now - stamp) } end
return false
`;

interface Note {
  readonly node: number;
  /** On the machine that wrote it. */
  readonly wall: number;
  readonly ageByRedis: number;
}

/** The age of a note, by our wall clock or by Redis's. Where they disagree one has stepped, and the less harmful counts. */
export function ageOf({ wall, ageByRedis }: Note, wallNow: number): number {
  const ageByWall = wallNow - wall;
  if (Math.abs(ageByWall - ageByRedis) < AGREEMENT_MS && ageByWall > -AGREEMENT_MS) return ageByWall;
  const possible = [ageByWall, ageByRedis].filter((age) => age >= 0);
  return possible.length > 0 ? Math.min(...possible) : 0;
}

export class SharedClock extends SteadyClock {
  private readonly connection: Connection;
  private joining: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(connection: Connection, wall?: () => number, monotonic?: () => number) {
    super(wall, monotonic);
    this.connection = connection;
  }

  /** Settles once this clock has the node's time. It throws while the store cannot be used, and may be called again. */
  join(): Promise<void> {
    this.joining ??= this.adopt().catch((error: unknown) => {
      this.joining = undefined;
      throw error;
    });
    return this.joining;
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private get wallNow(): number {
    return this.now() + this.wallOffset();
  }

  private async adopt(): Promise<void> {
    let note = await this.exchange([]);
    if (note && Math.abs(ageOf(note, this.wallNow)) > FRESH_MS) {
      await pause(NOTE_MS * 1.5);
      note = await this.exchange([]);
    }
    if (note) {
      const { wallNow } = this;
      this.shift(note.node + ageOf(note, wallNow) - wallNow + this.wallOffset());
    }
    await this.keepNoting();
  }

  private async keepNoting(): Promise<void> {
    const note = await this.exchange([this.now(), this.wallNow]).catch(() => undefined);
    // This process has fallen behind the others, as it does while its machine is suspended.
    if (note && note.node - this.now() > AGREEMENT_MS) this.shift(note.node - this.now());
    if (!this.closed) this.timer = setTimeout(() => this.keepNoting(), NOTE_MS).unref();
  }

  private async exchange(own: readonly number[]): Promise<Note | undefined> {
    const { prefix, redis } = this.connection;
    const reply = (await redis.call('EVAL', [NOTE, 1, `${prefix}clock`, ...own])) as string[] | null;
    return reply ? { node: Number(reply[0]), wall: Number(reply[1]), ageByRedis: Number(reply[2]) } : undefined;
  }
}
