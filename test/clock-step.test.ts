import { join } from 'node:path';
import { loadConfig } from '@xnplane/config';
import { HostClient } from '@xnplane/host';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from './cli.ts';
import { Neighbour } from './cluster/neighbour.ts';
import { startLabNode } from './running-node.ts';
import { steppingClock } from './stepping-clock.ts';

const HOUR = 3_600_000;
const folder = scratchFolder();

it("goes on reporting, and keeps a prepared handover, when a running node's wall clock steps forward and back", async () => {
  const clock = steppingClock(folder);
  const node = await startLabNode(folder, clock.variables);
  onTestFinished(async () => void (await node.stop()));
  const neighbour = await Neighbour.dial(loadConfig(join(folder, `${node.udpPort}.yaml`)));
  const host = new HostClient(node.ready.api as string);
  onTestFinished(() => neighbour.close().then(() => host.close()));
  neighbour.completes = false;
  neighbour.handOver();
  await neighbour.answered();
  neighbour.send(
    'ResourceStatusRequest',
    {
      ngranNode1MeasurementID: 1,
      registrationRequest: 'start',
      reportCharacteristics: 0x1000_0000,
      reportingPeriodicity: 'half-thousand-ms',
    },
    0,
  );
  await neighbour.next('ResourceStatusResponse');

  for (const ms of [HOUR, -HOUR]) {
    clock.setAhead(ms);
    for (const _ of [1, 2]) await neighbour.next('ResourceStatusUpdate');
    expect(await host.totals()).toMatchObject({ ues: 1, associations: 1 });
  }
});
