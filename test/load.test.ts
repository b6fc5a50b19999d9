import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HostClient } from '@xnplane/host';
import { freeUdpPort } from '@xnplane/sctp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder, startXnplane, xnplane } from './cli.ts';

const folder = scratchFolder();

async function node(capacity: number) {
  const udpPort = await freeUdpPort();
  const file = join(folder, `${udpPort}.yaml`);
  const lab = readFileSync(new URL('lab/node-b.yaml', import.meta.url), 'utf8');
  writeFileSync(file, lab.replace('19899', `${udpPort}`).replace('ues: 100000', `ues: ${capacity}`));
  const host = new HostClient(JSON.parse(await startXnplane(['node', '--config', file]).until(/\bready\b/)).api);
  onTestFinished(() => host.close());
  const load = (...args: string[]) =>
    xnplane(['load', '127.0.0.1', '--udp-port', `${udpPort}`, '--seconds', '1', '--rate', '40', ...args]);
  return { host, load };
}

describe('xnplane load', () => {
  it('completes each kind of procedure, from several neighbours, and only arrived UEs stay', async () => {
    const { host, load } = await node(1000);
    const reports = ['handover', 'handover-cancel', 's-node-addition'].map((procedure) => {
      const { status, stdout, stderr } = load('--procedure', procedure, '--neighbours', '3', '--json');
      expect(status, stderr + stdout).toBe(0);
      return JSON.parse(stdout);
    });
    for (const report of reports)
      expect(report).toMatchObject({ completed: report.offered, failures: {}, latencyMs: { p50: expect.any(Number) } });
    const { ues, associations, secondaryUes } = await host.totals();
    expect({ ues, associations, secondaryUes }).toEqual({ ues: reports[0].completed });
  });

  it('counts failures by cause, and exits 1', async () => {
    const { status, stdout } = (await node(1)).load();
    expect(stdout).toMatch(/, 1 completed .*\n {2}\d+ no-radio-resources-available-in-target-cell\n/);
    expect(status).toBe(1);
  });
});
