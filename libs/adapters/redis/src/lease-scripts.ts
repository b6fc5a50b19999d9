/** The Lua of the leases. docs/cluster.md describes the keys. */

/** The partitions that lose input together report within this time of each other, and count as one loss. */
const LOSS_QUIET_MS = 1000;
const LOSS_LATEST_MS = 4000;

/** Redis refuses a script at `maxmemory` only if its first write can allocate. Leases must go on, so it first removes nothing. */
const BEGIN = `
if redis.call('HGET', KEYS[1], 'generation') ~= ARGV[1] then return false end
local losses = ARGV[2] .. 'losses'
redis.call('HDEL', losses, '')
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local stamp = string.format('%d', now)
`;

/**
 * KEYS: meta. ARGV: generation, prefix, family, member, status, the count of losses that it knows; and then sections,
 * each a count and that many pairs: expired members, marks, releases and claims.
 */
export const BEAT = `${BEGIN}
local members, holders, marks = ARGV[2] .. 'members:' .. ARGV[3], ARGV[2] .. 'holders:' .. ARGV[3], ARGV[2] .. 'marks:' .. ARGV[3]
local me, at = ARGV[4], 7
local function section(handle)
  local count = tonumber(ARGV[at])
  for i = at + 1, at + 2 * count, 2 do handle(ARGV[i], ARGV[i + 1]) end
  at = at + 2 * count + 1
end
local function remove(member)
  redis.call('HDEL', members, member)
  local held = redis.call('HGETALL', holders)
  for i = 1, #held, 2 do
    if held[i + 1] == member then redis.call('HDEL', holders, held[i]) end
  end
end

local joined = redis.call('HSET', members, me, stamp .. ' ' .. ARGV[5])
section(function(member, beat)
  if redis.call('HGET', members, member) == beat then remove(member) end
end)
section(function(partition, mark)
  if redis.call('HGET', holders, partition) ~= me then return end
  if mark == '' then redis.call('HDEL', marks, partition) else redis.call('HSET', marks, partition, mark) end
end)
section(function(partition)
  if redis.call('HGET', holders, partition) == me then redis.call('HDEL', holders, partition) end
end)
section(function(partition) redis.call('HSETNX', holders, partition, me) end)
if ARGV[5] == 'gone' then remove(me) end

local stored, first, last = unpack(redis.call('HMGET', losses, 'count', 'first', 'last'))
local count = math.max(tonumber(stored or 0), tonumber(ARGV[6]))
if first and (math.abs(now - last) >= ${LOSS_QUIET_MS} or now - first >= ${LOSS_LATEST_MS}) then
  count = count + 1
  redis.call('HDEL', losses, 'first', 'last')
end
if count > tonumber(stored or 0) then redis.call('HSET', losses, 'count', count) end
return { stamp, joined, count, redis.call('HGETALL', members), redis.call('HGETALL', holders) }
`;

/** KEYS: meta. ARGV: generation, prefix. */
export const REPORT_LOSS = `${BEGIN}
redis.call('HSETNX', losses, 'first', stamp)
redis.call('HSET', losses, 'last', stamp)
return 1
`;
