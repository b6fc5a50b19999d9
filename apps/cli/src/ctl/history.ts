import { jsonLine, printable } from '@xnplane/display';
import type { HistoryEntry, HistorySession, NeighbourCounter, UeStory } from '@xnplane/engine';
import type { Listings } from '@xnplane/host/calls';
import { table } from '../output/table.ts';
import { UsageError } from '../usage-error.ts';
import { type ApiOptions, type Connection, withApi } from './connection.ts';

interface Options extends ApiOptions {
  readonly neighbour?: string;
}

const timeOf = (ms: number): string => new Date(ms).toISOString();
const titleOf = ({ procedure, role, kind }: HistoryEntry): string =>
  `${procedure}-${role}${kind && kind !== 'immediate' ? ` (${kind})` : ''}`;
const whyOf = ({ reason, cause }: HistoryEntry): string => [reason, cause].filter(Boolean).join(' ');

/** The names come from a node, and may be anything. */
function print(text: string): void {
  console.log(text.split('\n').map(printable).join('\n'));
}

function printJson(items: readonly object[]): void {
  for (const item of items) console.log(jsonLine(item));
}

async function lookUp<Name extends 'listProcedures' | 'listUeStories' | 'getProcedureCounts'>(
  api: Connection,
  name: Name,
  request: Parameters<Listings[Name]>[0],
): Promise<Awaited<ReturnType<Listings[Name]>>> {
  const response = await api.lookUp(name, request);
  if (response === undefined)
    throw new UsageError(`The node at ${api.target} is of another release, and has no history that this one can read.`);
  return response;
}

export function procedures(
  failuresOnly: boolean,
  options: Options & { readonly procedure?: string; readonly limit: number },
): Promise<void> {
  return withApi(options, async (api) => {
    const { neighbour, procedure, limit } = options;
    const found = await lookUp(api, 'listProcedures', { failuresOnly, neighbour, procedure, limit });
    const entries = found.procedures.toReversed();
    if (options.json) return printJson(entries);
    const rows = entries.map((entry) => ({
      time: timeOf(entry.at),
      procedure: titleOf(entry),
      neighbour: entry.neighbour ?? '-',
      ue: entry.ue ?? '-',
      ids:
        entry.localId === undefined && entry.peerId === undefined
          ? '-'
          : `${entry.localId ?? '-'}/${entry.peerId ?? '-'}`,
      result: entry.result,
      cause: whyOf(entry) || '-',
    }));
    const noun = failuresOnly ? 'failures' : 'procedures';
    if (rows.length > 0) print(table(rows));
    else console.error(`The node remembers no ${neighbour || procedure ? 'such ' : ''}${noun}.`);
    const totals = await lookUp(api, 'getProcedureCounts', {});
    if (totals.since !== undefined)
      console.error(
        `Since ${timeOf(totals.since)}, ${totals.failures} of the node's ${totals.procedures} procedures have failed.`,
      );
  });
}

function sessionText({ id, sst, sd }: HistorySession): string {
  return `${id} (sst ${sst}${sd === undefined ? '' : `, sd ${sd.toString(16).padStart(6, '0')}`})`;
}

function entryText(entry: HistoryEntry): string {
  const { at, neighbour, localId, peerId, result, messages } = entry;
  const about = [
    `${titleOf(entry)}${neighbour ? ` with ${neighbour}` : ''}`,
    ...(localId === undefined ? [] : [`our id ${localId}`]),
    ...(peerId === undefined ? [] : [`their id ${peerId}`]),
  ];
  return [
    about.join(', '),
    ...messages.map(({ at, direction, name }) => `  ${timeOf(at)}  ${direction.padEnd(8)}  ${name}`),
    `  ${timeOf(at)}  ${result} ${whyOf(entry)}`.trimEnd(),
  ].join('\n');
}

function storyText({ ue, sessions, entries }: UeStory): string {
  const name = ue === undefined ? 'A UE without a handle' : `UE ${ue}`;
  const head = sessions.length > 0 ? `${name}, with the PDU sessions ${sessions.map(sessionText).join(', ')}` : name;
  return [head, ...entries.map(entryText)].join('\n\n');
}

export function story(ue: string | undefined, options: Options & { readonly id?: number }): Promise<void> {
  const { id, neighbour } = options;
  if (!ue === (id === undefined)) throw new UsageError("Give either the UE's handle or --id.");
  if (ue && neighbour) throw new UsageError('--neighbour goes with --id. A handle names one UE.');
  return withApi(options, async (api) => {
    const { stories } = await lookUp(api, 'listUeStories', { ue, id, neighbour });
    if (stories.length === 0) {
      const hint = ue && /^\d+$/.test(ue) ? ' For a UE XnAP ID, use --id.' : '';
      console.error(
        `The node remembers no procedure of ${ue ? `the UE ${printable(ue)}` : `a UE with the id ${id}`}.${hint}`,
      );
      process.exitCode = 1;
    } else if (options.json) printJson(stories);
    else print(stories.map(storyText).join('\n\n\n'));
  });
}

function seriesOf({ neighbour, procedure, kind, stage }: NeighbourCounter): Record<string, string> {
  return { neighbour, procedure: kind && kind !== 'immediate' ? `${procedure} (${kind})` : procedure, stage };
}

export function counters(options: Options): Promise<void> {
  return withApi(options, async (api) => {
    const totals = await lookUp(api, 'getProcedureCounts', {});
    const wanted = totals.counters.filter(({ neighbour }) => neighbour === (options.neighbour ?? neighbour));
    if (options.json) return printJson(wanted);
    if (wanted.length === 0 || totals.since === undefined)
      return console.error(
        `The node has counted no handover or S-node addition${options.neighbour ? ' with that neighbour' : ''}.`,
      );
    const sums = wanted.map((counter) => {
      const { requested, successful, failed, underWay } = counter;
      return { ...seriesOf(counter), requested, successful, failed, 'under way': underWay };
    });
    const causes = wanted.flatMap((counter) =>
      counter.failures.map(({ count, result, cause }) => ({ ...seriesOf(counter), failed: count, result, cause })),
    );
    print(
      [`Since ${timeOf(totals.since)}`, ...[sums, causes].filter((rows) => rows.length > 0).map(table)].join('\n\n'),
    );
  });
}
