import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { neighbourDown, neighbourUp } from '@xnplane/global';
import { handOver } from '@xnplane/mobility';
import { createSctpNode } from '@xnplane/node';
import { Actor } from '@xnplane/scenarios';
import { freeUdpPort, openStack } from '@xnplane/sctp';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder, startXnplane, xnplane } from './cli.ts';

const folder = scratchFolder();
const LAB = readFileSync(new URL('lab/node-b.yaml', import.meta.url), 'utf8');

function configFile(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

describe('xnplane node', () => {
  it('takes the lab file, serves a neighbour in another process, and stops cleanly on SIGTERM', async () => {
    const udpPort = await freeUdpPort();
    const { child, until } = startXnplane([
      'node',
      '--config',
      configFile('b.yaml', LAB.replace('19899', `${udpPort}`)),
    ]);
    await until(/\bready\b/);

    // Both ends have SCTP port 38422 on one address, and differ in their UDP ports alone.
    const xn = {
      transport: 'udp' as const,
      udpPort: (await openStack('udp', 0)).udpPort,
      peers: [{ address: '127.0.0.1', udpPort }],
    };
    const running = await createSctpNode(sampleConfig(1, { xn }), ({ error }) => expect.unreachable(error));
    onTestFinished(running.stop);
    const notices: unknown[] = [];
    running.gateway.on('notice', (_, __, fields) => notices.push(fields.reason));
    const a = new Actor(running.node);
    running.start();
    expect(await a.hear(neighbourUp)).toMatchObject({ neighbour: 'gnb:001-01:2:22', cells: 2 });
    expect(await a.run(handOver, { ue: await a.addUe('ue1'), cell: 'nr:001-01:32770' })).toEqual({
      result: 'completed',
    });

    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([0, null]);
    await a.hear(neighbourDown);
    expect(notices).toContain('shut-down');
  });

  it('exits 1 with the key and line of a mistake', () => {
    const file = configFile('wrong.yaml', LAB.replace('pci: 3', 'pci: many'));
    expect(xnplane(['node', '--config', file])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`${file}:16: cells[1].pci must be a whole number from 0 to 1007`),
    });
  });

  it('is refused by xnplane check in the words of a start, which passes a good file and its warnings', () => {
    const file = configFile('typo.yaml', LAB.replace('udpPort', 'udpPrt'));
    const { stderr } = xnplane(['node', '--config', file]);
    expect(stderr).toContain('xn.udpPrt');
    expect(xnplane(['check', '--config', file])).toMatchObject({ status: 1, stdout: '', stderr });
    const real = configFile('real.yaml', `${LAB.replace(/^host:.*$/m, '')}\nhost: grpc\n`);
    const { status, stdout } = xnplane(['check', '--config', real]);
    expect(status).toBe(0);
    expect(stdout).toContain(`${real}: is valid, for gnb:001-01:2:22 with 2 cells\n`);
    expect(stdout).toContain('ssbArfcnMissing');
  });

  it('exits 1 when its UDP port is taken', async () => {
    const { udpPort } = await openStack('udp', 0);
    const file = configFile('taken.yaml', LAB.replace('19899', `${udpPort}`));
    expect(xnplane(['node', '--config', file])).toMatchObject({
      status: 1,
      stderr: `cannot use UDP port ${udpPort}: it is in use\n`,
    });
  });
});
