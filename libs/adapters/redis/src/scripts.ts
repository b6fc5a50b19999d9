/** The Lua that runs inside Redis. Each script is atomic. docs/cluster.md describes the keys. */
import { APPEND_TO_JOURNAL } from './journal-script.ts';

/** A shared record's value begins with its version. */
export const VERSION_LENGTH = 12;

/**
 * Finds the store's generation, and begins a new one if data has been lost.
 * KEYS: meta. ARGV: the server's run id; the generation, run id and last commit that the caller knows;
 * "1" if any change of server counts as a loss; the partition count.
 */
export const HELLO = `
local generation, run, recovered, commits, partitions = unpack(redis.call('HMGET', KEYS[1], 'generation', 'run', 'recovered', 'commits', 'partitions'))
local lost = not generation or tonumber(generation) < tonumber(ARGV[2])
if not lost and run ~= ARGV[1] then
  recovered = commits or 0
  redis.call('HSET', KEYS[1], 'run', ARGV[1], 'recovered', recovered)
  lost = ARGV[5] == '1'
end
if not lost and generation == ARGV[2] and ARGV[3] ~= ARGV[1] then
  lost = tonumber(ARGV[4]) > tonumber(recovered)
end
if not lost then return { generation, partitions, 0 } end
local time = redis.call('TIME')
local next = math.max(time[1] * 1000 + math.floor(time[2] / 1000), tonumber(generation or 0) + 1, tonumber(ARGV[2]) + 1)
next = string.format('%d', next)
redis.call('HSET', KEYS[1], 'generation', next, 'run', ARGV[1], 'recovered', 0, 'commits', 0, 'partitions', ARGV[6])
return { next, ARGV[6], generation or 0 }
`;

/** KEYS: meta. ARGV: generation, prefix, partition. */
export const ACQUIRE = `
if redis.call('HGET', KEYS[1], 'generation') ~= ARGV[1] then return false end
local prefix, place = ARGV[2], ARGV[3]
return {
  redis.call('HINCRBY', prefix .. 'place:' .. place, 'owner', 1),
  redis.call('HMGET', prefix .. 'place:' .. place, 'seq', 'position'),
  redis.call('HKEYS', prefix .. 'owned:' .. place),
  redis.call('HGETALL', prefix .. 'deadlines:' .. place),
  redis.call('HVALS', prefix .. 'outbox:' .. place),
}
`;

/**
 * KEYS: meta. ARGV: generation, prefix, partition, owner, next seq, position; and then sections, each
 * a count and that many pairs. An empty value removes its key.
 */
export const COMMIT = `
local prefix, place = ARGV[2], ARGV[3]
local head, counts = prefix .. 'place:' .. place, prefix .. 'counts'
if redis.call('HGET', KEYS[1], 'generation') ~= ARGV[1] or redis.call('HGET', head, 'owner') ~= ARGV[4] then return { 'fenced' } end

local at = 7
local function section(handle)
  local count = tonumber(ARGV[at])
  for i = at + 1, at + 2 * count, 2 do handle(ARGV[i], ARGV[i + 1]) end
  at = at + 2 * count + 1
end
local function hash(key)
  section(function(field, value)
    if value == '' then redis.call('HDEL', key, field) else redis.call('HSET', key, field, value) end
  end)
end

local stale = { 'conflict' }
section(function(key, version)
  if redis.call('GETRANGE', prefix .. 'record:' .. key, 0, ${VERSION_LENGTH - 1}) ~= version then stale[#stale + 1] = key end
end)
section(function(counter, most)
  if tonumber(redis.call('HGET', counts, counter) or 0) > tonumber(most) then stale[#stale + 1] = counter end
end)
if #stale > 1 then return stale end

local result = { 'committed', redis.call('HINCRBY', KEYS[1], 'commits', 1) }
section(function(key, value)
  if value == '' then redis.call('DEL', prefix .. 'record:' .. key) else redis.call('SET', prefix .. 'record:' .. key, value) end
end)
section(function(key, present)
  local table, name = string.match(key, '([^/]*)/(.*)')
  if present == '' then redis.call('ZREM', prefix .. 'list:' .. table, name) else redis.call('ZADD', prefix .. 'list:' .. table, 0, name) end
end)
section(function(counter, delta)
  local total = redis.call('HINCRBY', counts, counter, delta)
  if total == 0 then redis.call('HDEL', counts, counter) end
  result[#result + 1] = total
end)
hash(prefix .. 'owned:' .. place)
hash(prefix .. 'deadlines:' .. place)
hash(prefix .. 'outbox:' .. place)
${APPEND_TO_JOURNAL}
redis.call('HSET', head, 'seq', ARGV[5])
if ARGV[6] ~= '' then redis.call('HSET', head, 'position', ARGV[6]) end
return result
`;
