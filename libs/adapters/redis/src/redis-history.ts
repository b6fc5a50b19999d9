import {
  CHUNK_OVERHEAD,
  ChunkQueue,
  type HistoryBatch,
  type HistoryStore,
  MAX_CAUSES,
  MAX_SERIES,
  MAX_SHELF_BYTES,
  OTHER,
  OTHER_FAILURE,
  SHELVES,
  type Shelf,
} from '@xnplane/telemetry/history';
import type { Connection } from './connection.ts';

/**
 * KEYS: the counts, the names of the series, the sizes, and a list for each shelf.
 * ARGV: the time; for each shelf its name, bound, entries, number of chunks and chunks; then the increments in fours.
 *
 * At maxmemory Redis refuses a script's first write or none, so the first is one that it refuses.
 * Each writer keeps its own series within the bounds, but writers come and go, so the node's are kept here.
 */
const APPEND = `
local counts, series, sizes = KEYS[1], KEYS[2], KEYS[3]
redis.call('HSETNX', counts, 'since', ARGV[1])
local at = 2
for key = 4, #KEYS do
  local shelf, most, entries, chunks = ARGV[at], tonumber(ARGV[at + 1]), ARGV[at + 2], tonumber(ARGV[at + 3])
  at = at + 4
  if entries ~= '0' then redis.call('HINCRBY', counts, shelf, entries) end
  if chunks > 0 then
    local bytes = tonumber(redis.call('HGET', sizes, shelf) or 0)
    for index = at, at + chunks - 1 do
      redis.call('RPUSH', KEYS[key], ARGV[index])
      bytes = bytes + #ARGV[index] + ${CHUNK_OVERHEAD}
    end
    at = at + chunks
    while bytes > most do
      local oldest = redis.call('LPOP', KEYS[key])
      bytes = oldest and bytes - #oldest - ${CHUNK_OVERHEAD} or 0
    end
    redis.call('HSET', sizes, shelf, bytes)
    redis.call('HINCRBY', sizes, shelf .. ':appended', chunks)
  end
end
for index = at, #ARGV, 4 do
  local name, column = ARGV[index] .. ' ' .. ARGV[index + 1], ARGV[index + 2]
  if redis.call('HEXISTS', counts, name .. ' ' .. column) == 0 then
    if redis.call('SISMEMBER', series, name) == 0 then
      if redis.call('SCARD', series) < ${MAX_SERIES} then redis.call('SADD', series, name)
      else name = ARGV[index] .. ' ${OTHER}' end
    end
    if string.find(column, ' ', 1, true) and redis.call('HEXISTS', counts, name .. ' ' .. column) == 0 then
      if tonumber(redis.call('HGET', sizes, 'causes') or 0) < ${MAX_CAUSES} then redis.call('HINCRBY', sizes, 'causes', 1)
      else column = '${OTHER_FAILURE}' end
    end
  end
  redis.call('HINCRBY', counts, name .. ' ' .. column, ARGV[index + 3])
end
`;

/**
 * KEYS: the sizes, and a shelf's list. ARGV: the shelf, and the number of the last chunk that the reader has.
 * Gives the number of the last chunk that it returns, that of the shelf's last, and a page of chunks.
 */
const READ = `
local appended = tonumber(redis.call('HGET', KEYS[1], ARGV[1] .. ':appended') or 0)
local dropped = appended - redis.call('LLEN', KEYS[2])
local last = math.max(tonumber(ARGV[2]), dropped)
local page = redis.call('LRANGE', KEYS[2], last - dropped, last - dropped + 127)
return {last + #page, appended, page}
`;

/** With these errors, Redis has refused a script before its first write. */
const REFUSED = /\b(OOM|READONLY|LOADING|BUSY|NOREPLICAS|MISCONF)\b/;

interface Copy {
  readonly prefix: string;
  /** A failover may take back the last chunks, and others then get their numbers. So a copy ends with its socket. */
  readonly socket: unknown;
  readonly chunks: ChunkQueue;
  last: number;
}

/** The history of a cluster. It belongs to the store's generation. A reader keeps a copy, and fetches only what is new. */
export class RedisHistory implements HistoryStore {
  private readonly connection: Connection;
  private readonly copies = new Map<Shelf, Copy>();

  constructor(connection: Connection) {
    this.connection = connection;
  }

  async append({ at, chunks, entries, increments }: HistoryBatch): Promise<boolean> {
    if (!this.connection.available) return false;
    const { prefix, redis } = this.connection;
    const keys = ['counts', 'series', 'sizes', ...SHELVES].map((name) => `${prefix}history:${name}`);
    const args = [
      at,
      ...SHELVES.flatMap((shelf) => [
        shelf,
        MAX_SHELF_BYTES[shelf],
        entries[shelf],
        chunks[shelf].length,
        ...chunks[shelf],
      ]),
      ...increments.flatMap(({ measure, neighbour, column, amount }) => [measure, neighbour, column, amount]),
    ];
    try {
      await redis.call('EVAL', [APPEND, keys.length, ...keys, ...args]);
      return true;
    } catch (error) {
      if (error instanceof Error && REFUSED.test(error.message)) return false;
      throw error;
    }
  }

  async chunks(shelf: Shelf): Promise<readonly string[]> {
    const { prefix, redis } = this.connection;
    const socket = redis.stream;
    const known = this.copies.get(shelf);
    const copy =
      known?.prefix === prefix && known.socket === socket
        ? known
        : { prefix, socket, chunks: new ChunkQueue(shelf), last: 0 };
    this.copies.set(shelf, copy);
    const keys = [`${prefix}history:sizes`, `${prefix}history:${shelf}`];
    for (let wanted: number | undefined; wanted === undefined || copy.last < wanted; ) {
      const [last, appended, page] = (await redis.eval(READ, 2, ...keys, shelf, copy.last)) as [
        number,
        number,
        string[],
      ];
      wanted ??= appended;
      if (last - page.length > copy.last) copy.chunks.clear();
      // Another call may have fetched some of these meanwhile.
      for (const chunk of page.slice(Math.max(0, page.length - (last - copy.last)))) copy.chunks.push(chunk);
      copy.last = Math.max(copy.last, last);
    }
    return copy.chunks.all();
  }

  async counts(): Promise<ReadonlyMap<string, number>> {
    const { prefix, redis } = this.connection;
    const counts = await redis.hgetall(`${prefix}history:counts`);
    return new Map(Object.entries(counts).map(([name, count]) => [name, Number(count)]));
  }
}
