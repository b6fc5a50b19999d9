/**
 * The Lua that tells whether the store still has a commit.
 *
 * Commits are numbered, but after a rollback the numbers are used again. So the store's history is divided into lives.
 * Each new connection begins one, under a random token, and no server loses data without losing its connections. A
 * commit is then named for good by its number and the token of its life. The meta hash has these fields for it:
 *
 *   life, began   the present life, and the number of the last commit before it
 *   lives         earlier lives that had commits, latest first, each as `token:last commit,`
 *   forgotten     the last commit of the lives that no longer fit in `lives`
 *   lived         the generation that the fields above describe, since an older release begins one without them
 */

/** The length of `lives`, which is room for about 500. */
const MAX_LIVES_BYTES = 8192;

/**
 * Begins a script that must run above `maxmemory`, and sets `full` there. Redis refuses a script only at its first
 * write, and only if that write could allocate. Neither of these two changes anything.
 */
export const PAST_MAXMEMORY = `
local probe = redis.pcall('SET', KEYS[1] .. ':probe', '', 'XX')
local full = type(probe) == 'table' and string.find(probe.err or '', 'OOM') and 1 or 0
redis.call('HDEL', KEYS[1], 'probe')
`;

/** Defines `lacks(commit, token)`, and `latest()`, which gives the token of the last commit. KEYS: meta. */
export const LIVES = `
local generation, commits, lived, life, began, lives, forgotten = unpack(redis.call('HMGET', KEYS[1], 'generation', 'commits', 'lived', 'life', 'began', 'lives', 'forgotten'))
commits = tonumber(commits or 0)
if not lived or lived ~= generation then life, began, lives, forgotten = '0', 0, '', 0 end
began, forgotten = tonumber(began), tonumber(forgotten)
local function lacks(commit, token)
  commit = tonumber(commit)
  if token == life then return commit > commits end
  local _, last = string.find(',' .. lives, ',' .. token .. ':', 1, true)
  return commit > (last and tonumber(string.match(lives, '%d+', last)) or forgotten)
end
local function latest()
  return commits > began and life or string.match(lives, '^[^:]+') or '0'
end
`;

/**
 * Finds the store's generation, and begins a new one if data has been lost.
 * KEYS: meta. ARGV: the token of a new life, or nothing; the server's run id, if known; the partition count; "1" if a
 * generation may be begun; and then the generation, commit and token of each witness.
 * It gives the generation, or 0 if one must be begun; the partition count; the generation that has ended; and `full`.
 *
 * `run` and `recovered` are kept for services of the last release, which take a run id other than `run` for a loss.
 */
export const HELLO = `
${PAST_MAXMEMORY}
${LIVES}
local partitions, run = unpack(redis.call('HMGET', KEYS[1], 'partitions', 'run'))
local lost, highest, ended = not generation, tonumber(generation or 0), 0
for i = 5, #ARGV, 3 do
  lost = lost or tonumber(ARGV[i]) > highest or (ARGV[i] == generation and lacks(ARGV[i + 1], ARGV[i + 2]))
  highest = math.max(highest, tonumber(ARGV[i]))
end
if lost then
  if ARGV[4] ~= '1' then return { 0, 0, 0, full } end
  local time = redis.call('TIME')
  ended, partitions = generation or 0, ARGV[3]
  generation = string.format('%d', math.max(time[1] * 1000 + math.floor(time[2] / 1000), highest + 1))
  commits, life, began, lives, forgotten = 0, '0', 0, '', 0
  redis.call('HSET', KEYS[1], 'generation', generation, 'run', ARGV[2], 'recovered', 0, 'commits', 0, 'partitions', partitions)
elseif ARGV[2] ~= '' and ARGV[2] ~= run then
  redis.call('HSET', KEYS[1], 'run', ARGV[2], 'recovered', string.format('%d', commits))
end
if ARGV[1] ~= '' or lived ~= generation then
  if commits > began then lives = string.format('%s:%d,', life, commits) .. lives end
  local cut = string.find(lives, ',', ${MAX_LIVES_BYTES}, true)
  if cut and cut < #lives then forgotten, lives = string.match(lives, ':(%d+)', cut), string.sub(lives, 1, cut) end
  redis.call('HSET', KEYS[1], 'lived', generation, 'life', ARGV[1] ~= '' and ARGV[1] or generation, 'began', string.format('%d', commits), 'lives', lives, 'forgotten', string.format('%d', forgotten))
end
return { generation, partitions, ended, full }
`;

/** Gives the generation, and the number and token of the last commit. KEYS: meta. */
export const LATEST = `
${LIVES}
return { generation or 0, commits, latest() }
`;

/**
 * Gives 0 if the server lacks one of the commits. Otherwise it writes, because WAIT covers only what came before a
 * write of its own connection. KEYS: meta. ARGV: the generation, commit and token of each.
 */
export const MARK = `
${PAST_MAXMEMORY}
${LIVES}
for i = 1, #ARGV, 3 do
  if ARGV[i] ~= generation or lacks(ARGV[i + 1], ARGV[i + 2]) then return 0 end
end
redis.call('HINCRBY', KEYS[1], 'marks', 1)
return 1
`;
