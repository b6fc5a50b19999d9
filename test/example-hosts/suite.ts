/** Runs each example host at a node and at its neighbour, and judges it by what passes between the two. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { host } from '@xnplane/contracts';
import { HostClient } from '@xnplane/host';
import { ownCellName, ownNodeName, releaseUe } from '@xnplane/ran';
import { xnap } from '@xnplane/xnap';
import { afterAll, beforeAll, describe, expect, it, onTestFailed, onTestFinished } from 'vitest';
import { owned, terminate, until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { EXAMPLES, type Program } from './examples.ts';
import { relayTo } from './relay.ts';
import { type ServedNode, type SingleProcess, startSingleProcess } from './single-process.ts';

const SOON = { timeout: 20_000 };
const PATH_SWITCH = 'the host reports its path switch';

const OUTPUT = `attached
handover: completed
conditional handover: completed
retrieval: completed
secondary: released
`;

/** `>` is from the node whose host starts the procedures, and `<` is to it. */
const LADDER = [
  '> HandoverRequest',
  '< HandoverRequestAcknowledge',
  '> SNStatusTransfer',
  '< UEContextRelease',

  '> HandoverRequest',
  '< HandoverRequestAcknowledge',
  '< HandoverSuccess',
  '> SNStatusTransfer',
  PATH_SWITCH,
  '< UEContextRelease',

  '> RetrieveUEContextRequest',
  '< RetrieveUEContextResponse',
  '> UEContextRelease',

  '> SNodeAdditionRequest',
  '< SNodeAdditionRequestAcknowledge',
  '> SNodeReconfigurationComplete',
  '> SNodeReleaseRequest',
  '< SNodeReleaseRequestAcknowledge',
  '> XnUAddressIndication',
  '> UEContextRelease',
];

function launch({ command: [program, ...first], variables }: Program, ...args: string[]) {
  const child = owned(spawn(program, [...first, ...args], { env: { ...process.env, ...variables } }));
  onTestFinished(() => terminate(child));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  // A host that hangs would otherwise leave only a timeout.
  onTestFailed(() => console.error(args.join(' '), output));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  return { output, ended, firstLine: Promise.race([once(createInterface({ input: child.stdout }), 'line'), ended]) };
}

/** The test's own view of a node. */
function inspect({ api }: ServedNode) {
  const client = new HostClient(api);
  onTestFinished(() => client.close());
  const all = { pageSize: 0, pageToken: '' };
  return {
    client,
    ues: async () => (await client.call<host.ListUesResponse>((done) => client.grpc.listUes(all, done))).ues,
    neighbours: async () =>
      (await client.call<host.ListNeighboursResponse>((done) => client.grpc.listNeighbours(all, done))).neighbours,
  };
}

/** Settles once Xn is set up. Its result checks that the node holds no more than now, but for one connected UE. */
async function takeStock(node: ServedNode, other: ServedNode): Promise<() => Promise<void>> {
  const { client, ues, neighbours } = inspect(node);
  await until('Xn is set up', async () => (await neighbours()).some(({ name }) => name === ownNodeName(other.config)));
  const [totals, earlier] = [await client.totals(), new Set((await ues()).map(({ ue }) => ue))];
  const added = async () => (await ues()).filter(({ ue }) => !earlier.has(ue));
  return async () => {
    await expect.poll(added, SOON).toMatchObject([{ state: 'connected', sessions: [1], moving: false }]);
    for (const { ue } of await added()) await client.run(releaseUe, { ue });
    await expect.poll(() => client.totals(), SOON).toEqual(totals);
  };
}

export type Role = 'starts' | 'serves';

/** `roles` are those of the host at `subject`. The other instance is at a single process that dials it. */
export function runsExampleHosts(subject: () => ServedNode, roles: readonly Role[]): void {
  let neighbour: SingleProcess;
  beforeAll(async () => {
    neighbour = await startSingleProcess(1, subject().config);
  });
  afterAll(() => neighbour.stop());

  async function play(program: Program, starting: ServedNode, serving: ServedNode): Promise<void> {
    const checks = await Promise.all([takeStock(starting, serving), takeStock(serving, starting)]);
    const ladder: string[] = [];
    const note = ({ sent, aper }: host.WatchMessagesResponse): void =>
      void ladder.push(`${sent === (starting === neighbour) ? '>' : '<'} ${xnap.decode(aper).type}`);
    onTestFinished(neighbour.watch(note, (error) => ladder.push(error.message)));

    const { client } = inspect(serving);
    const relay = await relayTo(serving.api, async () => {
      // A round trip through the node gives a release that was not held the time to show itself.
      await client.run(releaseUe, { ue: 'nobody' });
      ladder.push(PATH_SWITCH);
    });
    const server = launch(program, relay);
    await server.firstLine;
    expect(server.output).toEqual({ stdout: 'attached\n', stderr: '' });

    const [own, other] = [starting.config, serving.config];
    const starter = launch(program, starting.api, ownCellName(own, 1), ownNodeName(other), ownCellName(other, 1));
    expect(await starter.ended).toEqual({ status: 0, stdout: OUTPUT, stderr: '' });
    await expect.poll(() => ladder, SOON).toEqual(LADDER);
    // The UE of the conditional handover stays at the one node, and the retrieved UE at the other.
    for (const check of checks) await check();
    expect(server.output.stderr).toBe('');
  }

  for (const { name, runnable, prepare } of EXAMPLES)
    describe.runIf(runnable)(name, () => {
      const folder = scratchFolder();
      let program: Program;
      beforeAll(() => {
        program = prepare(folder);
      });
      it.each(roles)('%s handover, conditional handover with its own path switch, retrieval and addition', (role) =>
        role === 'starts' ? play(program, subject(), neighbour) : play(program, neighbour, subject()),
      );
    });
}
