#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { UsageError } from './usage-error.ts';

/** Errors of these classes are the user's to mend, and need no stack trace. */
const PLAIN_ERRORS = new Set(['UsageError', 'ConfigError', 'SctpError', 'ScenarioError']);

const protocolOption = (description: string): Option =>
  new Option('--protocol <name>', description).choices(['xnap', 'ngap']);
const list = (value: string, earlier: string[] = []): string[] => [...earlier, ...value.split(/\s*,\s*/)];
const example = (...lines: string[]): string => `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`;

const program = new Command('xnplane')
  .description('The Xn control plane of a 5G base station (3GPP TS 38.423)')
  .exitOverride();

// Each command is loaded when it runs, so that `decode` does not wait for SCTP, nor `--help` for the codec.
program
  .command('demo')
  .description('run real nodes on loopback, and print their message ladder')
  .argument('[name]', 'a scenario, or "all"', 'handover')
  .option('--list', 'name the scenarios')
  .option('--pcap <file>', 'also write the messages as a capture')
  .addHelpText('after', example('xnplane demo all --pcap xn.pcap'))
  .action(async (name, options) => (await import('./commands/demo.ts')).demo(name, options));

program
  .command('node')
  .description('run a node as one process, until SIGTERM or SIGINT')
  .requiredOption('--config <file>', 'the configuration, in YAML')
  .addHelpText('after', example('xnplane node --config test/lab/node-b.yaml'))
  .action(async (options) => (await import('./commands/node.ts')).node(options));

program
  .command('decode')
  .description('decode the PDUs in hex, a dump, a raw file, a pcap or a pcapng')
  .argument('<file>', 'a file, or - for standard input')
  .addOption(
    new Option('--format <format>', 'a tree or a ladder for people, or a line of JSON (X.697) for each PDU')
      .choices(['tree', 'ladder', 'jer'])
      .default('tree'),
  )
  .addOption(protocolOption('what hex is (default: xnap), and which PDUs to take from a capture'))
  .option('--ue <ids>', 'only PDUs with one of these UE XnAP IDs or UE NGAP IDs', list)
  .option('--procedure <names>', 'only these procedures or messages, by name or procedure code', list)
  .option('--show-secrets', 'do not mask keys and subscriber identities in the tree (jer never does)')
  .addHelpText(
    'after',
    example(
      'echo 0006400f000002004900020064004f000200c9 | xnplane decode -',
      'xnplane decode --format ladder --ue 4711 xn.pcapng.gz',
    ),
  )
  .action(async (file, options) => (await import('./commands/decode.ts')).decode(file, options));

program
  .command('encode')
  .description('encode PDUs, one in JSON on each line, as lines of hex')
  .argument('<file>', 'a file, or - for standard input')
  .addOption(new Option('--format <format>', 'the form of the JSON: X.697').choices(['jer']).default('jer'))
  .addOption(protocolOption('the protocol of the PDUs (default: xnap)'))
  .addHelpText('after', example('xnplane decode --format jer pdus.hex | xnplane encode --format jer -'))
  .action(async (file, options) => (await import('./commands/encode.ts')).encode(file, options));

// A reader such as `head` may close the pipe once it has enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof Error && PLAIN_ERRORS.has(error.name)) {
    console.error(error.message);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } else throw error;
}
