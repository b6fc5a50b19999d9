import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { attachHost } from '../../libs/exports/src/host.ts';
import { type NodeOptions, type RunningNode, startNode } from '../../libs/exports/src/node.ts';
import { scratchFolder } from '../cli.ts';
import { aUe, cellOf, configuration, gate, QUIET } from './nodes.ts';

const scratch = scratchFolder();

async function started(options: NodeOptions): Promise<RunningNode> {
  const node = await startNode({ variables: QUIET, ...options });
  onTestFinished(() => node.stop());
  return node;
}

it('two nodes, from an object and a file, hand a UE over with the simulated host', async () => {
  const config = await configuration(1);
  const file = join(scratch, 'node.yaml');
  writeFileSync(file, JSON.stringify(await configuration(2, config)));
  const [up, ended] = [gate(), gate<string>()];
  const source = await started({ config, handlers: { neighbourUp: () => up.open() } });
  await started({ config: file, handlers: { handoverEnded: ({ role }) => ended.open(role) } });
  await up.opened;
  await source.host.registerUe(aUe('ue1', 1));
  expect(await source.host.handOver({ ue: 'ue1', cell: cellOf(2) })).toMatchObject({ result: 'completed' });
  expect([await ended.opened, source.api]).toEqual(['target', undefined]);
});

it('registerUe takes the context that getUe gave as it is', async () => {
  const { host } = await started({ config: await configuration(1) });
  await host.registerUe(aUe('ue1', 1));
  const { context = expect.unreachable() } = await host.getUe({ ue: 'ue1' });
  await host.releaseUe({ ue: 'ue1' });
  await host.registerUe({ context });
  expect((await host.getUe({ ue: 'ue1' })).context).toEqual(context);
});

it('stop gives a command under way its outcome, and frees the ports for another node', async () => {
  const config = await configuration(1);
  const [up, asked] = [gate(), gate()];
  const variables = { ...QUIET, XNPLANE_API_LISTEN: '127.0.0.1:0' };
  const source = await started({ config, variables, handlers: { neighbourUp: () => up.open() } });
  const admitHandover = (): Promise<never> => new Promise(() => asked.open());
  await started({ config: await configuration(2, config), handlers: { admitHandover } });
  await up.opened;
  await source.host.registerUe(aUe('ue1', 1));
  const outcome = source.host.handOver({ ue: 'ue1', cell: cellOf(2) });
  await asked.opened;
  await source.stop();
  expect(await outcome).toMatchObject({ result: 'aborted', reason: 'link-lost' });
  const again = await started({ config, variables: { ...QUIET, XNPLANE_API_LISTEN: source.api } });
  const outside = await attachHost({ api: `${again.api}` });
  onTestFinished(() => outside.close());
  expect(await outside.getStatus()).toMatchObject({ node: 'gnb:001-01:1:22' });
});

it('a mistake in the configuration, or a port that is taken, is an error that leaves nothing running', async () => {
  const config = await configuration(1);
  await expect(started({ config: { ...config, partitions: 0 } })).rejects.toThrow(/partitions/);
  const { api } = await started({
    config: await configuration(2),
    variables: { ...QUIET, XNPLANE_API_LISTEN: '127.0.0.1:0' },
  });
  await expect(started({ config, variables: { ...QUIET, XNPLANE_API_LISTEN: api } })).rejects.toThrow(/cannot listen/);
  expect(await (await started({ config })).host.listUes()).toMatchObject({ ues: [] });
});
