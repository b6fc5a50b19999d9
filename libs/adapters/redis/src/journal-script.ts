/** The journal's part of a commit: the Lua, and the arguments that it reads. */
import { pack } from '@xnplane/contracts';
import { type HostEvent, isRepeatable } from '@xnplane/engine';

/** In commits. It bounds how long a host can be away and miss nothing. */
const JOURNAL_LENGTH = 50_000;

/** A part of the commit script. It uses that script's `prefix` and `section`, and reads what `journalSections` gives. */
export const APPEND_TO_JOURNAL = `
section(function(command, outcome)
  redis.call('SET', prefix .. 'outcome:' .. command, outcome, 'EX', 120)
  redis.call('EXPIRE', prefix .. 'claim:' .. command, 120)
end)
section(function(field, events)
  local number = redis.call('HINCRBY', prefix .. 'journal-head', 'number', 1)
  redis.call('XADD', prefix .. 'journal', 'MAXLEN', '~', ${JOURNAL_LENGTH}, string.format('%d-0', number), field, events)
end)
`;

type Pair = readonly [string, string | number | Buffer];

export function journalSections(events: readonly HostEvent[]): (readonly Pair[])[] {
  return [
    events.flatMap((event): Pair[] =>
      event.kind === 'outcome' && isRepeatable(event.command) ? [[event.command, pack(event.outcome)]] : [],
    ),
    events.length > 0 ? [['events', pack(events)]] : [],
  ];
}
