/** The way of `npm run cluster` and `npm test` where a container engine answers: testcontainers, here on podman. */
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { owned, terminate, until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { Rig } from '../cluster/rig.ts';
import { podman, standIn } from './podman.ts';

const folder = scratchFolder();
const socket = join(folder, 'podman.sock');
const rig = new Rig();
let service: ReturnType<typeof spawn> | undefined;

beforeAll(async () => {
  Object.assign(process.env, {
    XNPLANE_KAFKA_IMAGE: await standIn('kafka'),
    XNPLANE_REDIS_IMAGE: await standIn('redis'),
    XNPLANE_PARTS: 'containers',
    DOCKER_HOST: `unix://${socket}`,
    // The reaper is an image that would have to be pulled.
    TESTCONTAINERS_RYUK_DISABLED: 'true',
  });
  service = owned(spawn('podman', ['system', 'service', '--time=0', `unix://${socket}`], { stdio: 'ignore' }));
  await until('podman listens', () => existsSync(socket));
  await rig.start(folder, { replicas: 1, edit: (text) => text.replace('relocOverall: 10000', 'relocOverall: 120000') });
});
afterAll(async () => {
  await rig.stop();
  await terminate(service);
});

async function expectCompleted(disturb: () => Promise<void>): Promise<void> {
  const attempts = await rig.neighbour.under(disturb);
  expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
    new Set(['HandoverRequestAcknowledge,UEContextRelease']),
  );
  expect(rig.neighbour.others).toEqual([]);
}

describe('Kafka and Redis in containers', () => {
  it('are published on loopback only', async () => {
    const ports = await podman('ps', '--filter', 'label=org.testcontainers=true', '--format', '{{.Ports}}');
    for (const { address } of [rig.parts.kafka, rig.parts.redis]) expect(ports).toContain(`${address}->`);
  });

  it('carry handovers', () => expectCompleted(async () => {}));

  it.each(['kafka', 'redis'] as const)('keep their address and data when %s is stopped and started', (name) =>
    expectCompleted(async () => {
      await rig.parts[name].stop();
      await rig.parts[name].start();
      await rig.supervisor.ready();
    }),
  );
});
