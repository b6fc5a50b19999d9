#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { addCtl } from './ctl/program.ts';
import { addNeighbourOptions, example, list, protocolOption, whole } from './options.ts';
import { addPlay } from './play-program.ts';
import { UsageError } from './usage-error.ts';

/** Errors of these classes are the user's to mend, and need no stack trace. */
const PLAIN_ERRORS = new Set(['UsageError', 'ConfigError', 'SctpError', 'ScenarioError', 'LoadError']);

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
  .addOption(
    new Option('--console', 'instead, keep five nodes busy and open the web console of one').conflicts([
      'list',
      'pcap',
    ]),
  )
  .addHelpText('after', example('xnplane demo all --pcap xn.pcap', 'xnplane demo --console'))
  .action(async (name, options, command) => {
    if (!options.console) return (await import('./commands/demo.ts')).demo(name, options);
    if (command.args.length > 0) throw new UsageError('--console has traffic of its own, and takes no scenario.');
    return (await import('./commands/live-demo.ts')).liveDemo();
  });

program
  .command('init')
  .description('write a commented configuration that runs as it stands')
  .argument('<file>', 'a new file, or - for standard output')
  .option('--force', 'overwrite the file if it exists')
  .addHelpText('after', example('xnplane init node.yaml && xnplane node --config node.yaml'))
  .action(async (file, options) => (await import('./commands/init.ts')).init(file, options));

program
  .command('node')
  .description('run a node as one process, until SIGTERM or SIGINT')
  .requiredOption('--config <file>', 'the configuration, in YAML')
  .addHelpText('after', example('xnplane node --config test/lab/node-b.yaml'))
  .action(async (options) => (await import('./commands/node.ts')).node(options));

program
  .command('check')
  .description('read a configuration as a start would, say what is wrong or doubtful in it, and start nothing')
  .requiredOption('--config <file>', 'the configuration, in YAML')
  .addHelpText('after', example('xnplane check --config test/lab/node-b.yaml'))
  .action(async (options) => (await import('./commands/check.ts')).check(options));

addCtl(program);

const probe = program
  .command('probe')
  .description('play a neighbour to a node of your own, and judge it by clause; this resets its Xn interface')
  .argument('[address]', 'of the node, with :port unless that is 38422')
  .option('--list', 'name the checks, and run none')
  .option('--only <checks>', 'only these clauses or checks, and those that they need', list)
  .option('--junit <file>', 'also write the results as JUnit XML')
  .option('--pcap <file>', 'also write the messages as a capture')
  .option('--json', 'a line of JSON for each check')
  .option('--strict', 'exit with 1 also if a check is inconclusive')
  .option('--yes', 'on a terminal, do not ask before starting')
  .option('--timeout <ms>', 'how long an answer may take', whole(1, 600_000), 3000)
  .option('--quiet <ms>', 'how long to listen where no answer is due', whole(1, 600_000), 300)
  .addHelpText('after', example('xnplane probe 127.0.0.1 --udp-port 19899 --junit probe.xml --pcap probe.pcap'))
  .action(async (address, options) => (await import('./commands/probe.ts')).probe(address, options));
addNeighbourOptions(probe);

addPlay(program);

const load = program
  .command('load')
  .description('offer procedures to a node of your own at a set rate, and report latency and failures')
  .argument('<address>', 'of the node, with :port unless that is 38422')
  .addOption(
    new Option('--procedure <name>', 'what to offer')
      .choices(['handover', 'handover-cancel', 's-node-addition'])
      .default('handover'),
  )
  .addOption(
    new Option('--scenario <file>', 'instead, run a scenario of play, or a capture, for each').conflicts('procedure'),
  )
  .option('--rate <count>', 'so many a second, however the node answers', whole(1, 1_000_000), 100)
  .addOption(
    new Option('--in-flight <count>', 'instead, keep so many under way, to find the peak')
      .argParser(whole(1, 100_000))
      .conflicts('rate'),
  )
  .option('--seconds <count>', 'for how long', whole(1, 86_400), 10)
  .option('--neighbours <count>', 'from so many gNBs, with the ids and ports that follow the first', whole(1, 4096), 1)
  .option('--timeout <ms>', 'how long a procedure, or a step of a scenario, may take', whole(1, 600_000), 5000)
  .option('--json', 'the report as JSON')
  .addHelpText('after', example('xnplane load 127.0.0.1 --udp-port 19899 --rate 500 --seconds 30'))
  .action(async (address, options) => (await import('./commands/load.ts')).load(address, options));
addNeighbourOptions(load);

program
  .command('test-handover')
  .description('hand a made-up UE to a running node of your own, and have it handed back; helm test runs this')
  .argument('<address>', "the node's Xn address or host name")
  .requiredOption('--config <file>', "the node's configuration; its host API is at XNPLANE_API")
  .option('--prepare-only', 'cancel the handover once it is admitted, for a node with a real host or an AMF')
  .addHelpText('after', example('xnplane test-handover --config test/lab/node-b.yaml 127.0.0.1'))
  .action(async (address, options) => (await import('./commands/test-handover.ts')).testHandover(address, options));

program
  .command('stats')
  .description('count the attempts, outcomes, causes and latency in a capture, by procedure and pair of nodes')
  .argument('<capture>', 'a file in any form that decode takes, or - for standard input')
  .option('--json', 'the report as JSON')
  .addHelpText('after', example('xnplane stats xn.pcapng.gz'))
  .action(async (file, options) => (await import('./commands/stats.ts')).stats(file, options));

program
  .command('decode')
  .description('decode the PDUs in hex, a dump, a raw file, a pcap or a pcapng')
  .argument('<file>', 'a file, or - for standard input')
  .addOption(
    new Option(
      '--format <format>',
      'a tree or a ladder for people, or a line for each PDU: jer is X.697, json as ctl watch',
    )
      .choices(['tree', 'ladder', 'jer', 'json'])
      .default('tree'),
  )
  .addOption(protocolOption('what hex is (default: told from each PDU), and which PDUs to take from a capture'))
  .option('--ue <ids>', 'only PDUs with one of these UE XnAP IDs or UE NGAP IDs', list)
  .option('--procedure <names>', 'only these procedures or messages, by name or procedure code', list)
  .option('--show-secrets', 'do not mask keys and subscriber identities in the tree and in json (jer never does)')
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
  .addOption(
    new Option('--format <format>', 'X.697, or the json of decode and ctl watch; each line shows which')
      .choices(['jer', 'json'])
      .default('jer'),
  )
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
