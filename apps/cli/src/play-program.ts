/** The declaration of `play`. Nothing here may be slow to load, because `--help` waits for it. */
import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { addNeighbourOptions, example, list, whole } from './options.ts';

const FORMAT = `
A scenario (Xn is set up first, unless its steps do that):
  steps:
    - send: HandoverRequest             # a valid default, with the node's cell and fresh ids
      ies: { cause: time-critical-handover, guami.amfSetId: 5 }
      drop: [ueHistoryInformation]      # also duplicate, unknown and criticality
    - expect: HandoverRequestAcknowledge
      ies:                              # a value, a | b, 1..5, $any, $absent or $saved
        pduSessionResourcesAdmittedList[0].pduSessionId: 1
      save: { target: targetNGRANnodeUEXnAPID }
    - send: HandoverCancel
      ies: { targetNGRANnodeUEXnAPID: $target }
    - silence: 300ms                    # also wait: 1s, raw: HEX, and repeat: 3 with steps
`;

/** Beside dist/ in the package, and at the root of the repository. */
function examples(): string {
  const folder = ['../examples/scenarios/', '../../../examples/scenarios/']
    .map((path) => fileURLToPath(new URL(path, import.meta.url)))
    .find((path) => existsSync(path));
  if (folder === undefined) return '';
  return `\nScenarios to start from:\n${readdirSync(folder)
    .map((name) => `  ${folder}${name}\n`)
    .join('')}`;
}

export function addPlay(program: Command): void {
  const play = program
    .command('play')
    .description('send messages of your own to a node of your own, from a scenario in YAML or from a capture')
    .argument('<file>', 'a scenario, or a pcap or pcapng to replay one side of')
    .argument('[address]', 'of the node, with :port unless that is 38422; with --listen, the one to listen on')
    .option('--listen', 'wait for the node to dial; --udp-port is then the port to listen on')
    .option('--accept <networks>', 'with --listen, who may connect (default: anyone)', list)
    .option(
      '--connect-timeout <ms>',
      'how long to wait for SCTP (default: 5000, or 60000 with --listen)',
      whole(1, 86_400_000),
    )
    .option('--timeout <ms>', 'how long an expected message may take', whole(1, 600_000), 3000)
    .option('--junit <file>', 'also write the steps as JUnit XML')
    .option('--pcap <file>', 'also write the messages as a capture')
    .option('--check', 'only read the file, and report its mistakes')
    .option('--verbose', 'show every IE of each message')
    .option('--as <address>', 'the side of a capture to play (default: the one that sent XN SETUP REQUEST)')
    .option('--with <address>', 'its neighbour in the capture, if it has several')
    .addHelpText(
      'after',
      () =>
        FORMAT +
        examples() +
        example(
          'xnplane play handover.yaml 127.0.0.1 --udp-port 19899 --junit play.xml --pcap play.pcap',
          'xnplane play target.yaml 127.0.0.2 --listen --udp-port 9899',
          'xnplane play xn.pcap 192.0.2.7',
        ),
    )
    .action(async (file, address, options) => (await import('./commands/play.ts')).play(file, address, options));
  addNeighbourOptions(play);
}
