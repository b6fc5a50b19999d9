import { once } from 'node:events';
import { statSync } from 'node:fs';
import { isIP } from 'node:net';
import { CodecError } from '@xnplane/aper';
import { messageTitle, pduTree, summarise, treeText } from '@xnplane/display';
import {
  failedStep,
  neighbourOn,
  type Outcome,
  openEndpoint,
  play as perform,
  type Scenario,
  type Sides,
  stepTitle,
  type Traffic,
} from '@xnplane/play';
import { junitXml, type ProbeSettings, type Result } from '@xnplane/probe';
import { formatAddress } from '@xnplane/settings';
import { xnap } from '@xnplane/xnap';
import { listeningSettings, type NeighbourOptions, neighbourSettings } from '../neighbour-settings.ts';
import { openCapture } from '../output/capture.ts';
import { writeReport } from '../output/file.ts';
import { loadScenario } from '../scenario-file.ts';
import { UsageError } from '../usage-error.ts';

interface Options extends NeighbourOptions, Sides {
  readonly listen?: boolean;
  readonly accept?: readonly string[];
  readonly connectTimeout?: number;
  readonly junit?: string;
  readonly pcap?: string;
  readonly check?: boolean;
  readonly verbose?: boolean;
}

const ANYONE = ['0.0.0.0/0', '::/0'];

export async function play(file: string, address: string | undefined, options: Options): Promise<void> {
  const scenario = await loadScenario(file, options);
  if (options.check) return console.log(`${file}: ${counted(scenario.steps.length)}, and no mistakes.`);
  if (address === undefined) throw new UsageError('Give the address of the node, such as 127.0.0.1 or [::1]:38422.');
  checkOptions(file, options);
  const settings = await (options.listen ? listeningSettings : neighbourSettings)(address, { ...options, quiet: 0 });

  const outcomes: Outcome[] = [];
  let unreached: string | undefined;
  const report = (): void => {
    if (options.junit)
      writeReport(options.junit, junitXml(`xnplane play ${scenario.name}`, results(scenario, outcomes, unreached)));
  };
  // A path that cannot be written is found before the node is disturbed.
  report();
  const capture = options.pcap === undefined ? undefined : openCapture(options.pcap);
  try {
    unreached = await session(
      scenario,
      { ...settings, onMessage: (message) => capture?.write(message) },
      options,
      outcomes,
    );
  } finally {
    capture?.close();
    report();
  }

  const { failure, preamble } = outcomes.at(-1) ?? {};
  const passed = outcomes.filter((outcome) => !outcome.preamble && !outcome.failure).length;
  if (unreached) console.error(unreached);
  else if (failure) {
    const { message, details } = failure.reason;
    console.log(
      `\nFAIL  ${file}, ${failedStep(failure)}\n${[message, ...details].map((line) => `      ${line}`).join('\n')}`,
    );
    console.log(`\n${passed} of ${counted(scenario.steps.length)} passed.`);
  } else console.log(`\npass  ${scenario.name}: ${counted(passed)}`);
  if (unreached || failure) process.exitCode = unreached || preamble ? 3 : 1;
}

const counted = (steps: number): string => `${steps} ${steps === 1 ? 'step' : 'steps'}`;

function checkOptions(file: string, { accept, listen, pcap, junit }: Options): void {
  if (accept && !listen) throw new UsageError('--accept is for --listen.');
  const isNetwork = (text: string): boolean => {
    const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d+))?$/.exec(text) ?? [];
    return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
  };
  if (accept && !accept.every(isNetwork))
    throw new UsageError('--accept takes addresses, or networks such as 10.0.0.0/8.');
  const identity = (path: string): string | undefined => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && `${stats.dev} ${stats.ino}`;
  };
  for (const output of [pcap, junit])
    if (output && identity(file) && identity(output) === identity(file))
      throw new UsageError(`${output}: is the file that is played, and would be overwritten.`);
}

/** Plays on the first association that comes up. Gives the reason if none does. */
async function session(
  scenario: Scenario,
  settings: ProbeSettings,
  options: Options,
  outcomes: Outcome[],
): Promise<string | undefined> {
  const { listen: listens = false, timeout: timeoutMs, connectTimeout = listens ? 60_000 : 5000 } = options;
  const { local, node, stack } = settings;
  const interrupted = new AbortController();
  const interrupt = (): void => interrupted.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  const endpoint = openEndpoint(settings, listens ? (options.accept ?? ANYONE) : undefined);
  const here = formatAddress({ host: local.address, port: local.port });
  const over = stack.transport === 'udp' ? `UDP port ${listens ? stack.udpPort : node.udpPort}` : 'IP (no --udp-port)';
  if (listens) console.error(`Listening on ${here}, with SCTP over ${over}.`);
  let steps: AsyncGenerator<Outcome> | undefined;
  endpoint.on('association', (association) => {
    if (steps) return association.abort();
    const neighbour = neighbourOn(association, settings, scenario, { listens });
    const start = performance.now();
    neighbour.onTraffic = (traffic) => console.log(rung(traffic, performance.now() - start, options));
    steps = perform(neighbour, { listens, timeoutMs, signal: interrupted.signal });
  });
  const timer = setTimeout(interrupt, connectTimeout);
  await once(endpoint, 'association', { signal: interrupted.signal }).catch(() => {});
  clearTimeout(timer);
  try {
    for await (const outcome of steps ?? []) outcomes.push(outcome);
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    await endpoint.close();
  }
  if (steps) return undefined;
  const there = formatAddress({ host: node.address, port: node.port });
  return `No SCTP association came up ${listens ? `on ${here}` : `from ${here} to ${there}`}, with SCTP over ${over}.`;
}

function rung({ sent, pdu, bytes, aside }: Traffic, ms: number, { verbose }: Options): string {
  const head = `${(ms / 1000).toFixed(3).padStart(8)}  ${sent ? '──▶' : '◀──'}  `;
  if (pdu instanceof CodecError) return `${head}${bytes.length} bytes that do not decode`;
  const summary = summarise(xnap.untyped, pdu, bytes.length) + (aside ? ` (${aside})` : '');
  const tree = verbose ? `\n${treeText(pduTree(xnap.untyped, pdu), ' '.repeat(head.length + 2))}` : '';
  return `${head}${messageTitle(pdu.type).padEnd(30)}  ${summary}${tree}`;
}

/** A test case for each step of the file. What comes before them is one only if it fails. */
function results(scenario: Scenario, outcomes: readonly Outcome[], unreached: string | undefined): Result[] {
  const clause = scenario.name;
  const judged = ({ step, failure, ms }: Outcome): Result => ({
    clause,
    id: step.at,
    title: stepTitle(step),
    ms,
    verdict: failure ? 'fail' : 'pass',
    ...(failure && {
      detail: failure.reason.message,
      report: [failedStep(failure), failure.reason.message, ...failure.reason.details].join('\n'),
    }),
  });
  const skipped = scenario.steps.slice(outcomes.filter(({ preamble }) => !preamble).length).map(
    (step): Result => ({
      clause,
      id: step.at,
      title: stepTitle(step),
      ms: 0,
      verdict: 'inconclusive',
      detail: 'not reached',
    }),
  );
  const noAssociation: Result[] = unreached
    ? [{ clause, id: 'SCTP', title: 'connect', ms: 0, verdict: 'fail', detail: unreached }]
    : [];
  return [
    ...noAssociation,
    ...outcomes.filter(({ preamble, failure }) => !preamble || failure).map(judged),
    ...skipped,
  ];
}
