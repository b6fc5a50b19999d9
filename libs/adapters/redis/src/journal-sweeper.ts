/**
 * Takes the UEs' keys out of the journal. An entry of a stream cannot be changed, so it moves from `journal` to
 * `journal-old` without them. Every process on the store does this, and it does no harm if two do so at once.
 */
import { unpack } from '@xnplane/contracts';
import { type HostEvent, JOURNAL_LIMITS, KEYS_KEPT_MS, withKeysWithheld } from '@xnplane/engine';
import { reasonOf } from '@xnplane/telemetry';
import type { Connection } from './connection.ts';
import { packEvents } from './journal-script.ts';

const SWEEP_MS = 2000;
/** Of one page, as stored. Other work goes on between pages. */
const PAGE_BYTES = 256 * 1024;
/** Redis's `stream-node-max-entries`, unless its operator has changed that. */
const NODE_ENTRIES = 100;

/**
 * Gives the first entries that are old enough to move, as numbers and events in turn. Entries have no time, so the list
 * `journal-ages` notes how far the journal had come at each sweep. A note from the future, after a step back, is due.
 * KEYS: none. ARGV: prefix, the age in ms.
 */
const DUE = `
local head, ages = ARGV[1] .. 'journal-head', ARGV[1] .. 'journal-ages'
local number, noted, due = unpack(redis.call('HMGET', head, 'number', 'noted', 'due'))
if not number then return {} end
-- A Redis at maxmemory lets a script go on once it has begun with a write that takes no room.
redis.call('LTRIM', ages, 0, -1)
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if number ~= noted then
  redis.call('RPUSH', ages, string.format('%d %s', now, number))
  redis.call('HSET', head, 'noted', number)
end
while true do
  local at, reached = string.match(redis.call('LINDEX', ages, 0) or '', '(%d+) (%d+)')
  if not at or (now - at < tonumber(ARGV[2]) and at - now < 1000) then break end
  due = reached
  redis.call('HSET', head, 'due', due)
  redis.call('LPOP', ages)
end
local page, bytes, from = {}, 0, '-'
while due and bytes < ${PAGE_BYTES} and #page < ${2 * JOURNAL_LIMITS.pageEntries} do
  local entry = redis.call('XRANGE', ARGV[1] .. 'journal', from, due, 'COUNT', 1)[1]
  if not entry then break end
  page[#page + 1] = entry[1]
  page[#page + 1] = entry[2][2]
  bytes, from = bytes + #entry[2][2], '(' .. entry[1]
end
return page
`;

/**
 * Moves entries. Redis frees a trimmed entry's bytes only with the last entry of its node, which a quiet journal would
 * never reach. So a short stream is written anew.
 * KEYS: none. ARGV: prefix; and then ids, each with its events, which are empty where they have not changed.
 */
const MOVE = `
local recent, old = ARGV[1] .. 'journal', ARGV[1] .. 'journal-old'
local moving = redis.call('XRANGE', recent, ARGV[2], ARGV[#ARGV - 1])
if #moving == 0 then return 0 end
local changed = {}
for i = 2, #ARGV, 2 do if ARGV[i + 1] ~= '' then changed[ARGV[i]] = ARGV[i + 1] end end
redis.call('XTRIM', recent, 'MINID', string.match(ARGV[#ARGV - 1], '%d+') .. '-1')
for _, entry in ipairs(moving) do redis.call('XADD', old, entry[1], 'events', changed[entry[1]] or entry[2][2]) end
local oldest = redis.call('HGET', ARGV[1] .. 'journal-head', 'number') - ${JOURNAL_LIMITS.entries - 1}
if oldest > 1 then redis.call('XTRIM', old, 'MINID', string.format('%d', oldest)) end
if redis.call('XLEN', recent) <= ${NODE_ENTRIES} then
  local rest = redis.call('XRANGE', recent, '-', '+')
  redis.call('DEL', recent)
  for _, entry in ipairs(rest) do redis.call('XADD', recent, entry[1], unpack(entry[2])) end
end
return #moving
`;

/** Empty where the entry has no keys. Nobody can read a damaged entry, and it may have some, so its events go. */
function swept(packed: Buffer): Buffer | '' {
  try {
    const events = unpack(packed) as HostEvent[];
    const bare = events.map(withKeysWithheld);
    return bare.some((event, index) => event !== events[index]) ? packEvents(bare) : '';
  } catch {
    return packEvents([]);
  }
}

/** Moves all entries that are older than `keptMs`. */
export async function sweepJournal({ prefix, redis }: Connection, keptMs: number = KEYS_KEPT_MS): Promise<void> {
  for (;;) {
    const page = (await redis.callBuffer('EVAL', [DUE, 0, prefix, keptMs])) as Buffer[];
    if (page.length === 0) return;
    const entries = page.map((item, index) => (index % 2 === 0 ? item : swept(item)));
    // None has moved if another process was quicker. The rest is left to it.
    if ((await redis.call('EVAL', [MOVE, 0, prefix, ...entries])) === 0) return;
  }
}

/** Sweeps every few seconds, until the result is called. */
export function keepSweeping(connection: Connection): () => void {
  let sweeping = false;
  let lastProblem = '';
  const timer = setInterval(async () => {
    if (sweeping || !connection.available) return;
    sweeping = true;
    try {
      await sweepJournal(connection);
      lastProblem = '';
    } catch (error) {
      const reason = reasonOf(error);
      if (connection.available && reason !== lastProblem)
        connection.options.logger.warn({ reason }, "cannot take the UEs' keys out of the journal");
      lastProblem = reason;
    }
    sweeping = false;
  }, SWEEP_MS).unref();
  return () => clearInterval(timer);
}
