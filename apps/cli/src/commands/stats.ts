import { readPdus } from '@xnplane/capture';
import { ProtocolGuesser } from '@xnplane/display';
import { type ProcedureStats, Statistics, type StatsReport } from '@xnplane/stats';
import { Input } from '../input.ts';
import { table } from '../output/table.ts';
import { loadProtocol } from '../protocols.ts';

export async function stats(file: string, options: { json?: boolean }): Promise<void> {
  const guesser = new ProtocolGuesser({ xnap: await loadProtocol('xnap'), ngap: await loadProtocol('ngap') });
  const statistics = new Statistics();
  const input = new Input(file);
  let ofNgap = 0;
  for await (const findings of readPdus(input.chunks(), guesser.isPdu)) {
    for (const found of findings) {
      if (found.kind === 'note') input.note(found.message);
      else if (found.protocol === 'ngap') ofNgap++;
      else if (found.kind === 'problem') input.problem(found.message, found.place);
      else if ((found.protocol ?? guesser.guess(found.bytes, found.likely).name) === 'ngap') ofNgap++;
      else {
        const fault = statistics.add(found);
        if (fault) input.problem(fault.message, found.place);
      }
    }
    await input.flush();
  }
  const report = statistics.report();
  if (ofNgap > 0) input.note(`PDUs of NGAP, which are not counted: ${ofNgap}`);
  if (report.givenUp > 0) input.note(`requests taken for unanswered because too many were waiting: ${report.givenUp}`);
  console.log(options.json ? JSON.stringify(report) : forPeople(report));
}

function forPeople({ pdus, undecodable, seconds, nodes, procedures }: StatsReport): string {
  const pairs = new Map<string, ProcedureStats[]>();
  for (const row of procedures) {
    const pair = `${row.from} → ${row.to}`;
    pairs.set(pair, [...(pairs.get(pair) ?? []), row]);
  }
  const total = `${pdus} XnAP PDUs${seconds === null ? '' : ` in ${seconds.toFixed(3)} s`}`;
  const named = nodes.filter(({ name, addresses }) => addresses.some((address) => !address.startsWith(name)));
  return [
    [
      total + (undecodable > 0 ? `, of which ${undecodable} do not decode` : ''),
      ...named.map(
        ({ name, addresses }) =>
          `${name} is at ${addresses.slice(0, 8).join(', ')}${addresses.length > 8 ? ', and more' : ''}`,
      ),
    ].join('\n'),
    ...[...pairs].map(([pair, rows]) => `${pair}\n${section(rows).replace(/^/gm, '  ')}`),
  ].join('\n\n');
}

function section(rows: readonly ProcedureStats[]): string {
  const [heading, ...lines] = table(rows.map(columns)).split('\n');
  const remarks = ({ causes, answersWithoutRequest: stray }: ProcedureStats): string[] => [
    ...Object.entries(causes).map(([cause, count]) => `  ${count} with cause ${cause}`),
    ...(stray > 0 ? [`  ${stray} answered late, twice, or to a request before the capture`] : []),
  ];
  return [heading, ...rows.flatMap((row, index) => [lines[index], ...remarks(row)])].join('\n');
}

function columns(row: ProcedureStats): Record<string, string | number> {
  const ending = (count: number): string | number => (row.class === 2 ? '-' : count);
  const ms = (value: number | undefined): string => value?.toFixed(2) ?? '-';
  return {
    procedure: row.procedure,
    attempts: row.attempts,
    ok: ending(row.successful),
    failed: ending(row.unsuccessful),
    error: ending(row.errorIndications),
    cancelled: ending(row.cancelled),
    unanswered: ending(row.unanswered),
    'p50 ms': ms(row.latencyMs?.p50),
    'p99 ms': ms(row.latencyMs?.p99),
    'max ms': ms(row.latencyMs?.max),
  };
}
