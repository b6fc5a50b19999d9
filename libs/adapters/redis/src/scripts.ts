/** The Lua that runs inside Redis. Each script is atomic. docs/cluster.md describes the keys. */
import { LIVES, PAST_MAXMEMORY } from './generation-scripts.ts';
import { APPEND_TO_JOURNAL } from './journal-script.ts';

/** A shared record's value begins with its version. */
export const VERSION_LENGTH = 12;

/**
 * KEYS: meta. ARGV: generation, prefix, partition, and a random step for the owner's number: a failover may drop an
 * acquisition, and the next must not be given the same number.
 */
export const ACQUIRE = `
${PAST_MAXMEMORY}
${LIVES}
if generation ~= ARGV[1] then return false end
local prefix, place = ARGV[2], ARGV[3]
return {
  redis.call('HINCRBY', prefix .. 'place:' .. place, 'owner', ARGV[4]),
  redis.call('HMGET', prefix .. 'place:' .. place, 'seq', 'position'),
  redis.call('HKEYS', prefix .. 'owned:' .. place),
  redis.call('HGETALL', prefix .. 'deadlines:' .. place),
  redis.call('HVALS', prefix .. 'outbox:' .. place),
  { commits, latest() },
}
`;

/**
 * KEYS: meta. ARGV: generation, prefix, partition, owner, next seq, position, the last commit that the caller knows; and
 * then sections, each a count and that many pairs. An empty value removes its key.
 */
export const COMMIT = `
local prefix, place = ARGV[2], ARGV[3]
local head, counts = prefix .. 'place:' .. place, prefix .. 'counts'
local generation, commits, life = unpack(redis.call('HMGET', KEYS[1], 'generation', 'commits', 'life'))
if generation ~= ARGV[1] or tonumber(commits) < tonumber(ARGV[7]) or redis.call('HGET', head, 'owner') ~= ARGV[4] then return { 'fenced' } end

local at = 8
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

${PAST_MAXMEMORY}
local result = { 'committed', redis.call('HINCRBY', KEYS[1], 'commits', 1), life or '0', full }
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

/** Gives a key a value unless it has one, and returns the one that it has. KEYS: meta. ARGV: key, value, seconds. */
export const CLAIM = `
${PAST_MAXMEMORY}
redis.call('SET', ARGV[1], ARGV[2], 'EX', ARGV[3], 'NX')
return redis.call('GET', ARGV[1])
`;

/** KEYS: meta. ARGV: key, value. */
export const PUT = `
${PAST_MAXMEMORY}
redis.call('SET', ARGV[1], ARGV[2])
`;
