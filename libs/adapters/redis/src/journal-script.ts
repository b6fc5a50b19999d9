/**
 * The journal's part of a commit: the Lua, and the arguments that it reads.
 *
 * A commit appends to the stream `journal`. Its entries move to `journal-old` without their keys (journal-sweeper.ts).
 * The list `journal-marks` has an entry's number for each MiB appended, and so says where to cut both streams.
 */
import { pack, packSmall } from '@xnplane/contracts';
import {
  type HostEvent,
  isRepeatable,
  JOURNAL_LIMITS,
  LARGE_OUTCOME_BYTES,
  MAX_LARGE_OUTCOMES_BYTES,
  OUTCOME_KEPT_MS,
  OUTCOME_NOT_KEPT,
  withoutKeys,
} from '@xnplane/engine';

const MARK_BYTES = 1024 * 1024;
/** A longer entry is deflated. One of a busy partition's ordinary commits is shorter. */
const MAX_PLAIN_BYTES = 256 * 1024;
const NOT_KEPT = [...pack(OUTCOME_NOT_KEPT)].map((byte) => `\\${byte}`).join('');

/** A part of the commit script. It uses that script's `prefix` and `section`, and reads what `journalSections` gives. */
export const APPEND_TO_JOURNAL = `
for _, lifetime in ipairs({ ${OUTCOME_KEPT_MS.plain}, ${OUTCOME_KEPT_MS.withKeys} }) do
  section(function(command, outcome)
    if #outcome > ${LARGE_OUTCOME_BYTES} then
      local spent = redis.call('INCRBY', prefix .. 'outcome-bytes', #outcome)
      if spent == #outcome then redis.call('PEXPIRE', prefix .. 'outcome-bytes', ${OUTCOME_KEPT_MS.plain}) end
      if spent > ${MAX_LARGE_OUTCOMES_BYTES} then outcome = '${NOT_KEPT}' end
    end
    redis.call('SET', prefix .. 'outcome:' .. command, outcome, 'PX', lifetime)
    redis.call('PEXPIRE', prefix .. 'claim:' .. command, ${OUTCOME_KEPT_MS.plain})
  end)
end
section(function(field, events)
  local number = string.format('%d', redis.call('HINCRBY', prefix .. 'journal-head', 'number', 1))
  redis.call('XADD', prefix .. 'journal', 'MAXLEN', '~', ${JOURNAL_LIMITS.entries}, number .. '-0', field, events)
  local bytes = redis.call('HINCRBY', prefix .. 'journal-head', 'bytes', #events)
  for _ = math.floor((bytes - #events) / ${MARK_BYTES}) + 1, math.floor(bytes / ${MARK_BYTES}) do
    if redis.call('RPUSH', prefix .. 'journal-marks', number) >= ${JOURNAL_LIMITS.bytes / MARK_BYTES} then
      local oldest = math.min(redis.call('LPOP', prefix .. 'journal-marks') + 1, tonumber(number))
      redis.call('XTRIM', prefix .. 'journal', 'MINID', string.format('%d', oldest))
      redis.call('XTRIM', prefix .. 'journal-old', 'MINID', string.format('%d', oldest))
    end
  end
end)
`;

type Pair = readonly [string, string | number | Buffer];

export function packEvents(events: readonly HostEvent[]): Buffer {
  const packed = pack(events);
  return packed.length > MAX_PLAIN_BYTES ? packSmall(events) : packed;
}

export function journalSections(events: readonly HostEvent[]): (readonly Pair[])[] {
  const [plain, withKeys]: [Pair[], Pair[]] = [[], []];
  for (const event of events) {
    if (event.kind !== 'outcome' || !isRepeatable(event.command)) continue;
    (withoutKeys(event.outcome) === event.outcome ? plain : withKeys).push([event.command, pack(event.outcome)]);
  }
  return [plain, withKeys, events.length > 0 ? [['events', packEvents(events)]] : []];
}
