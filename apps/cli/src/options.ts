/** What the commands' declarations share. Nothing here may be slow to load, because `--help` waits for it. */
import { type Command, InvalidArgumentError, Option } from 'commander';

export function protocolOption(description: string): Option {
  return new Option('--protocol <name>', description).choices(['xnap', 'ngap']);
}

export function list(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.split(/\s*,\s*/)];
}

export function whole(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^(\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

export function example(...lines: string[]): string {
  return `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** For the commands that play a neighbour. */
export function addNeighbourOptions(command: Command): void {
  command
    .optionsGroup('SCTP:')
    .addOption(
      new Option('--transport <name>', '(default: udp with a UDP port, or else auto)').choices([
        'auto',
        'kernel',
        'raw',
        'udp',
      ]),
    )
    .option('--udp-port <port>', "the node's port for SCTP over UDP (default: 9899)", whole(1, 65535))
    .option('--local-address <address>', 'to dial from (default: by the route to the node)')
    .option('--local-port <port>', "(default: 38422, or a random one on the node's own address)", whole(1, 65535))
    .option('--local-udp-port <port>', '(default: a free one)', whole(1, 65535))
    .optionsGroup('The gNB that it claims to be, and its UEs:')
    .option('--plmn <mcc-mnc>', 'its PLMN', '001-01')
    .option('--gnb-id <id>', 'its id, of 22 bits', whole(0, 2 ** 22 - 1), 4_000_000)
    .option('--tac <tac>', 'its tracking area', whole(0, 2 ** 24 - 1), 1)
    .option('--amf-region <id>', "of the UEs' GUAMI", whole(0, 255), 2)
    .option('--amf-set <id>', 'likewise', whole(0, 1023), 1)
    .option('--amf-pointer <id>', 'likewise', whole(0, 63), 0)
    .option('--cell <name>', 'the target of handovers (default: the first that the node lists)')
    .option('--rrc-context <hex>', 'a HandoverPreparationInformation (default: one without UE capabilities)');
}
