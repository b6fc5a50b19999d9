import { type Command, Option } from 'commander';
import { example, list, whole } from '../options.ts';
import { addHistory } from './history-program.ts';

const DAY_SECONDS = 86_400;

/** Declares `xnplane ctl`. The token and TLS have no options, because every user of a machine can read its command lines. */
export function addCtl(program: Command): void {
  const ctl = program
    .command('ctl')
    .description('look into a running node or cluster, and start procedures, through its host API')
    .option('--api <host:port>', 'the host API (default: XNPLANE_API, or 127.0.0.1:50051)')
    .option('--timeout <seconds>', 'how long to wait for an answer', whole(1, DAY_SECONDS), 30)
    .configureHelp({ showGlobalOptions: true })
    .addHelpText(
      'after',
      '\nThe token and TLS come from XNPLANE_API_TOKEN and XNPLANE_API_TLS, _TLS_CA, _TLS_CERT and _TLS_KEY.\n' +
        example('xnplane ctl neighbours', 'xnplane ctl --api 127.0.0.1:50061 watch'),
    );

  const add = (usage: string, description: string, ...examples: string[]): Command =>
    ctl
      .command(usage)
      .description(description)
      .addHelpText('after', example(...examples.map((one) => `xnplane ctl ${one}`)));
  const listing = (name: keyof typeof import('./listings.ts'), description: string, sample: string = name): Command =>
    add(name, description, sample)
      .option('--json', 'a line of JSON for each')
      .action(async (_, command) => (await import('./listings.ts'))[name](command.optsWithGlobals()));
  const starting = (usage: string, description: string, ...examples: string[]): Command =>
    add(usage, description, ...examples)
      .option('--input <file>', 'a JSON object, or - for standard input; it keeps keys off the command line')
      .option('--expect <results>', 'exit with 0 for these results only', list)
      .option('--json', 'the outcome as one line of JSON')
      .option('--show-secrets', 'do not mask keys and subscriber identities');
  const procedures = (): Promise<typeof import('./procedures.ts')> => import('./procedures.ts');
  /** A command of the host API, with the first keys of its input as arguments. */
  const shorthand = (name: string, command: string, keys: string[], description: string, sample: string): Command =>
    starting(`${name} ${keys.map((key) => `<${key}>`).join(' ')} [input...]`, description, `${name} ${sample}`).action(
      async (...given) => {
        const named = Object.fromEntries(keys.map((key, index) => [key, given[index]]));
        await (await procedures()).run(command, named, given[keys.length], given.at(-1).optsWithGlobals());
      },
    );
  const following = (usage: string, description: string, ...examples: string[]): Command =>
    add(usage, description, ...examples)
      .option('--ue <ids>', 'only PDUs with one of these UE XnAP IDs or UE NGAP IDs', list)
      .option('--procedure <names>', 'only these procedures or messages, by name or procedure code', list)
      .option('--count <n>', 'stop after so many PDUs', whole(1, 2 ** 32))
      .option('--seconds <n>', 'stop after so long', whole(1, 24 * DAY_SECONDS));

  listing('status', "the node's name and counters, and the peers and AMFs that are down");
  listing('neighbours', 'the nodes with which Xn is set up, and the peers that are down').alias('neighbors');
  listing('peers', 'the peers and AMFs that the node dials, each with its status');
  listing('cells', "the neighbours' cells", 'cells --node gnb:001-01:2:22').option('--node <name>', 'of one neighbour');
  listing('ues', 'the UE contexts', 'ues --json | jq -r .ue');
  listing('secondaryUes', 'the UEs that this node serves as their secondary node', 'secondary-ues').name(
    'secondary-ues',
  );
  addHistory(add);
  listing('commands', 'the commands that "run" takes, and the keys of their input');
  add(
    'describe <name>',
    'the fields of a command, question, indication or type in version 2 of the host API, and an example',
    'describe admitHandover',
    'describe xnap.GUAMI',
  )
    .option('--json', 'only the shortest example, as one line of JSON that "run" and grpcurl take')
    .option('--whole', 'likewise, with the optional fields that can go together')
    .action(async (name, options) => (await import('./describe.ts')).describe(name, options));

  starting(
    'run <command> [input...]',
    'start any command; the input is key=value pairs, or a JSON object',
    'run prepareHandover ue=ue1 cell=nr:001-01:32769 cause.radioNetwork=time-critical-handover',
    `run resetInterface '{"neighbour": "gnb:001-01:2:22", "ues": ["ue1"]}'`,
    'run registerUe --input ue.json',
  ).action(async (name, input, _, command) => (await procedures()).run(name, {}, input, command.optsWithGlobals()));
  starting(
    'add-ue <ue> <cell> [input...]',
    'register a made-up UE in a cell of this node',
    'add-ue ue1 nr:001-01:16385',
  ).action(async (ue, cell, input, _, command) =>
    (await procedures()).addUe(ue, cell, input, command.optsWithGlobals()),
  );
  shorthand('ue', 'getUe', ['ue'], "one UE's whole context", 'ue1');
  shorthand('handover', 'handOver', ['ue', 'cell'], "hand a UE over to a neighbour's cell", 'ue1 nr:001-01:32769');
  shorthand('release', 'releaseUe', ['ue'], 'forget a UE, and end what is under way for it', 'ue1');
  shorthand('reset', 'resetInterface', ['neighbour'], 'reset the interface with a neighbour', 'gnb:001-01:2:22');
  shorthand('remove-xn', 'removeInterface', ['neighbour'], 'remove the interface with a neighbour', 'gnb:001-01:2:22');
  shorthand('restore-xn', 'restoreInterface', ['neighbour'], 'set a removed interface up again', 'gnb:001-01:2:22');
  shorthand(
    'set-neighbour',
    'setNeighbour',
    ['name'],
    "set a neighbour's profile, cells or bar",
    'gnb:001-01:2:22 barred=handover',
  ).alias('set-neighbor');
  shorthand('remove-neighbour', 'removeNeighbour', ['name'], "forget a neighbour's settings", 'gnb:001-01:2:22').alias(
    'remove-neighbor',
  );
  shorthand('set-peer', 'setPeer', ['address'], 'add or replace a peer to dial', 'gnb2.example.net profile=ocudu');
  shorthand('remove-peer', 'removePeer', ['address'], 'stop dialling a peer, and end its association', '10.0.0.2');
  shorthand('set-amf', 'setAmf', ['address'], 'add or replace an AMF', '10.0.0.5 port=38412');
  shorthand('remove-amf', 'removeAmf', ['address'], 'stop dialling an AMF, and end its association', '10.0.0.5');
  shorthand('add-accepted', 'addAccepted', ['network'], 'let an address or a network connect', '10.0.0.0/24');
  shorthand('remove-accepted', 'removeAccepted', ['network'], 'take an entry off the accept list', '10.0.0.0/24');

  following(
    'watch',
    'follow the live messages',
    'watch',
    'watch --format tree --procedure handoverPreparation --count 2',
  )
    .addOption(new Option('--format <format>', 'for people').choices(['ladder', 'tree']).default('ladder'))
    .addOption(new Option('--json', 'a line of JSON for each PDU').conflicts('format'))
    .option('--show-secrets', 'do not mask keys and subscriber identities')
    .action(async (_, command) => (await import('./messages.ts')).watch(command.optsWithGlobals()));
  following(
    'capture <file>',
    'write the live messages as a pcap that only you can read',
    'capture xn.pcap --seconds 60',
  ).action(async (file, _, command) => (await import('./messages.ts')).capture(file, command.optsWithGlobals()));
}
