import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addSecondary, releaseSecondary, secondaryEnded } from '@xnplane/dual-connectivity';
import { neighbourDown, neighbourUp, resetReceived } from '@xnplane/global';
import { createSctpNode } from '@xnplane/node';
import { Actor } from '@xnplane/scenarios';
import { freeUdpPort, openStack } from '@xnplane/sctp';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { expect, it, onTestFinished } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { scratchFolder, startXnplane } from '../cli.ts';

const folder = scratchFolder();

it('a UE in dual connectivity outlives its SCTP association, and is reset by a secondary that has restarted', async () => {
  const udpPort = await freeUdpPort();
  const file = join(folder, 'b.yaml');
  const lab = readFileSync(new URL('../lab/node-b.yaml', import.meta.url), 'utf8');
  writeFileSync(file, lab.replace('19899', `${udpPort}`));
  const start = async () => {
    const started = startXnplane(['node', '--config', file]);
    await started.until(/\bready\b/);
    return started.child;
  };
  const secondary = await start();
  const peers = [{ address: '127.0.0.1', udpPort }];
  const xn = { transport: 'udp' as const, udpPort: (await openStack('udp', 0)).udpPort, peers };
  const config = sampleConfig(1, { xn, ueRetentionMs: 120_000 });
  const running = await createSctpNode(config, ({ error }) => expect.unreachable(error));
  onTestFinished(running.stop);
  const master = new Actor(running.node);
  const ended: unknown[] = [];
  const resets: unknown[] = [];
  running.node.listen((event) => {
    if (event.kind === 'indication' && event.name === secondaryEnded.name) ended.push(event.payload);
    if (event.kind === 'indication' && event.name === resetReceived.name) resets.push(event.payload);
  });
  running.start();
  const { neighbour } = await master.hear(neighbourUp);
  const ues = [await master.addUe('ue1'), await master.addUe('ue2')] as const;
  for (const ue of ues)
    expect(await master.run(addSecondary, { ue, neighbour, sessions: [{ session: 1 }] })).toMatchObject({
      result: 'added',
    });

  for (const link of running.gateway.linkIds) running.gateway.disconnect(link);
  await master.hear(neighbourDown);
  await master.hear(neighbourUp);
  expect(await master.run(releaseSecondary, { ue: ues[0] })).toMatchObject({ result: 'released' });
  expect(ended).toMatchObject([{ ue: 'ue1', outcome: { result: 'released' } }]);

  secondary.kill('SIGTERM');
  await once(secondary, 'exit');
  await start();
  await until('the secondary has reset', () => resets.length > 0 && ended.length > 1, 60_000);
  // On a busy machine, the probe of the UE can be answered before the Reset comes.
  expect(ended[1]).toMatchObject({ ue: 'ue2', outcome: { reason: expect.stringMatching(/^(reset|id-error)$/) } });
  expect(resets).toMatchObject([{ cause: { misc: 'hardware-failure' } }]);
});
