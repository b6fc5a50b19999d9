import { createInterface } from 'node:readline/promises';
import { CHECKS, junitXml, probe as play, type Result, type Verdict } from '@xnplane/probe';
import { formatAddress } from '@xnplane/settings';
import { closest } from '@xnplane/text';
import { type NeighbourOptions, neighbourSettings } from '../neighbour-settings.ts';
import { openCapture } from '../output/capture.ts';
import { writeReport } from '../output/file.ts';
import { table } from '../output/table.ts';
import { UsageError } from '../usage-error.ts';

interface Options extends NeighbourOptions {
  readonly only?: readonly string[];
  readonly quiet: number;
  readonly junit?: string;
  readonly pcap?: string;
  readonly json?: boolean;
  readonly list?: boolean;
  readonly yes?: boolean;
  readonly strict?: boolean;
}

const WORDS: Readonly<Record<Verdict, string>> = {
  pass: 'pass',
  fail: 'FAIL',
  'not-supported': 'not supported',
  inconclusive: 'inconclusive',
};

export async function probe(address: string | undefined, options: Options): Promise<void> {
  const checks = chosen(options.only);
  if (options.list) {
    const rows = checks.map(({ clause, id, title }) => ({ clause, id, title }));
    console.log(options.json ? rows.map((row) => JSON.stringify(row)).join('\n') : table(rows));
    return;
  }
  if (address === undefined) throw new UsageError('Give the address of the node, such as 127.0.0.1 or [::1]:38422.');
  const settings = await neighbourSettings(address, options);
  const node = formatAddress({ host: settings.node.address, port: settings.node.port });
  console.error(
    `This is a lab tool. It will RESET the Xn interface of ${node}, send it malformed messages and made-up UEs,\n` +
      `and replace any neighbour of it that is gnb:${options.plmn}:${options.gnbId}:22. Use it only on a node of your own.`,
  );
  if (process.stdin.isTTY && !options.yes && !(await confirmed())) {
    process.exitCode = 1;
    return;
  }

  const results: Result[] = [];
  const report = (): void =>
    void (options.junit && writeReport(options.junit, junitXml(`xnplane probe ${node}`, results, options.strict)));
  // A path that cannot be written is found before the node is disturbed.
  report();
  const capture = options.pcap === undefined ? undefined : openCapture(options.pcap);
  try {
    for await (const result of play({ ...settings, onMessage: (message) => capture?.write(message) }, checks)) {
      results.push(result);
      console.log(options.json ? JSON.stringify(result) : line(result));
      if (results[0]?.verdict !== 'pass') break;
    }
  } finally {
    capture?.close();
    report();
  }

  const count = (wanted: string): number => results.filter(({ verdict }) => verdict === wanted).length;
  if (results[0]?.verdict !== 'pass') {
    const over = settings.stack.transport === 'udp' ? `UDP port ${settings.node.udpPort}` : 'IP (no --udp-port)';
    const from = formatAddress({ host: settings.local.address, port: settings.local.port });
    console.error(
      `Without Xn Setup nothing else can be checked. The probe dialled from ${from}, with SCTP over ${over}.`,
    );
    process.exitCode = 3;
    return;
  }
  const totals = Object.entries(WORDS).map(([verdict, word]) => `${count(verdict)} ${word.toLowerCase()}`);
  if (!options.json) console.log(`\n${totals.join(', ')}`);
  const open = count('inconclusive');
  if (open > 0) {
    const warning =
      `NOT A FULL PASS: ${open} of ${results.length} checks were inconclusive, so their clauses were not put to the test.` +
      (options.strict ? '' : ' --strict makes that a failure.');
    (options.json ? console.error : console.log)(warning);
  }
  if (count('fail') > 0 || (options.strict && open > 0)) process.exitCode = 1;
}

function line({ verdict, clause, id, title, detail }: Result): string {
  const head = `${WORDS[verdict].padEnd(15)}${clause.padEnd(11)}`;
  return `${head}${title}${detail ? `\n${' '.repeat(head.length)}${id}: ${detail}` : ''}`;
}

/** A check is chosen by its id, by its clause, or by a clause above its own. */
function chosen(names: readonly string[] | undefined): typeof CHECKS {
  const named = (name: string): typeof CHECKS =>
    CHECKS.filter(({ id, clause }) => id === name || `${clause}.`.startsWith(`${name}.`));
  const stray = names?.find((name) => named(name).length === 0);
  if (stray === undefined) return names ? [...new Set(names.flatMap(named))] : CHECKS;
  const meant = closest(
    stray,
    CHECKS.map(({ id }) => id),
  );
  const hint = meant ? `Did you mean ${meant}?` : 'xnplane probe --list names them.';
  throw new UsageError(`There is no check or clause ${JSON.stringify(stray)}. ${hint}`);
}

async function confirmed(): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question('Go on? [y/N] ').catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
