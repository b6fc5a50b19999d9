import { Generator, type LoadProcedure, type LoadReport } from '@xnplane/load';
import { type Scenario, splitAtSetup } from '@xnplane/play';
import { formatAddress } from '@xnplane/settings';
import { type NeighbourOptions, neighbourSettings } from '../neighbour-settings.ts';
import { loadScenario } from '../scenario-file.ts';
import { UsageError } from '../usage-error.ts';

interface Options extends NeighbourOptions {
  readonly procedure: LoadProcedure;
  readonly scenario?: string;
  readonly rate: number;
  readonly inFlight?: number;
  readonly seconds: number;
  readonly neighbours: number;
  readonly json?: boolean;
}

export async function load(address: string, options: Options): Promise<void> {
  const { inFlight, seconds, neighbours } = options;
  const procedure = options.scenario === undefined ? options.procedure : await scenarioToRepeat(options.scenario);
  const settings = await neighbourSettings(address, { ...options, quiet: 0 }, neighbours);
  if (options.gnbId + neighbours > 2 ** 22) throw new UsageError('--gnb-id leaves no room for so many neighbours.');
  const node = formatAddress({ host: settings.node.address, port: settings.node.port });
  console.error(
    `Offering ${options.scenario ?? procedure} to ${node}, with made-up UEs. Use this only on a node of your own.`,
  );

  const generator = await Generator.connect(settings, procedure, neighbours);
  const interrupted = new AbortController();
  process.once('SIGINT', () => interrupted.abort());
  const report = await generator
    .offer({
      ...(inFlight ? { inFlight } : { rate: options.rate }),
      seconds,
      signal: interrupted.signal,
      onProgress: (now) => console.error(`${now.seconds.toFixed(0).padStart(5)} s  ${totals(now)}`),
    })
    .finally(() => generator.close());
  console.log(options.json ? JSON.stringify(report) : summary(report));
  if (report.completed < report.offered) process.exitCode = 1;
}

async function scenarioToRepeat(file: string): Promise<Scenario> {
  const scenario = await loadScenario(file, {});
  if (splitAtSetup(scenario).each.length > 0) return scenario;
  throw new UsageError(`${file}: has no step after its Xn Setup, so there is nothing to offer.`);
}

function totals({ offered, completed, rate, failures }: LoadReport): string {
  const failed = Object.values(failures).reduce((sum, count) => sum + count, 0);
  return `${offered} offered, ${completed} completed (${rate.toFixed(0)}/s), ${failed} failed`;
}

function summary(report: LoadReport): string {
  const percentiles = Object.entries(report.latencyMs ?? {}).map(([name, ms]) => `${name} ${ms.toFixed(2)}`);
  return [
    totals(report),
    ...Object.entries(report.failures).map(([cause, count]) => `  ${count} ${cause}`),
    percentiles.length > 0 ? `Milliseconds to the first answer: ${percentiles.join(', ')}` : 'No request was answered.',
    ...(report.behindMs > 100
      ? [`The generator itself fell up to ${report.behindMs.toFixed(0)} ms behind its schedule.`]
      : []),
  ].join('\n');
}
