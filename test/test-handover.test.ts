import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freeUdpPort } from '@xnplane/sctp';
import { asNgEnb, sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { scratchFolder, startXnplane, XNPLANE } from './cli.ts';

const folder = scratchFolder();

/** Starts a node, and gives a function that runs the command against it. */
async function node(id: number, changes: object): Promise<() => Promise<{ stdout: string }>> {
  const file = join(folder, `${id}.yaml`);
  const xn = { transport: 'udp', udpPort: await freeUdpPort(), accept: ['127.0.0.1'] } as const;
  writeFileSync(file, stringify(sampleConfig(id, { xn, ...changes })));
  const { api } = JSON.parse(await startXnplane(['node', '--config', file]).until(/"ready"/));
  return () =>
    promisify(execFile)(process.execPath, [XNPLANE, 'test-handover', '--config', file, '127.0.0.1'], {
      env: { ...process.env, XNPLANE_API: api },
    });
}

describe('xnplane test-handover', () => {
  it('suits itself to an ng-eNB with its own slice and algorithms', async () => {
    const run = await node(2, {
      ...asNgEnb(2),
      trackingAreas: [{ tac: 1, slices: [{ sst: 3, sd: '00ab10' }] }],
      security: { ciphering: ['nea3'], integrity: ['nia3'] },
    });
    expect((await run()).stdout).toMatch(/over to eutra:001-01:\d+\nThe node handed it back/);
  });

  it('takes an id that is free, and fails with the cause where the node refuses', async () => {
    const run = await node(2 ** 22 - 1, { capacity: { ues: 0 } });
    await expect(run()).rejects.toMatchObject({
      code: 1,
      stdout: expect.stringContaining('as gnb:001-01:4194302:22'),
      stderr: expect.stringMatching(/^[^\n]*expected completed, got refused [^\n]*cause[^\n]*\n$/),
    });
  });
});
