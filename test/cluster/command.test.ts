import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { loadConfig } from '@xnplane/config';
import { expect, it, onTestFinished } from 'vitest';
import { terminate, until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { Neighbour } from './neighbour.ts';
import { labConfigFile } from './rig.ts';

const folder = scratchFolder();

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

it('npm run cluster starts all, restarts what dies, serves a neighbour, and stops all on SIGTERM', {
  timeout: 240_000,
}, async () => {
  const file = await labConfigFile(folder);
  const npm = spawn('npm', ['run', 'cluster', '--', '--config', file, '--replicas', '2', '--gateways', '2'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => terminate(npm));
  const lines: string[] = [];
  createInterface({ input: npm.stdout }).on('line', (line) => lines.push(line));
  const pids = (service = '\\S+'): number[] =>
    lines.flatMap((line) => new RegExp(`^started ${service} pid (\\d+)$`).exec(line)?.slice(1).map(Number) ?? []);
  await until('the cluster is ready', () => lines.includes('cluster ready'), 180_000);
  expect(
    ['sctp-gateway', 'codec', 'mobility', 'dual-connectivity', 'global', 'api'].map((service) => pids(service).length),
  ).toEqual([2, 1, 2, 2, 2, 1]);

  const config = loadConfig(file);
  const { udpPort } = config.xn;
  const serving = lines.filter((line) => line.includes('"message":"serving"')).map((line) => JSON.parse(line));
  expect(pids('sctp-gateway').map((pid) => serving.find((line) => line.pid === pid)?.udpPort)).toEqual([
    udpPort,
    udpPort + 1,
  ]);

  const neighbour = await Neighbour.dial({ ...config, xn: { ...config.xn, udpPort: udpPort + 1 } });
  onTestFinished(() => neighbour.close());
  const attempts = await neighbour.under(async () => {
    for (const service of ['mobility', 'codec']) process.kill(pids(service)[0] as number, 'SIGKILL');
    await until('both are started again', () => pids('mobility').length === 3 && pids('codec').length === 2);
  });
  expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
    new Set(['HandoverRequestAcknowledge,UEContextRelease']),
  );

  writeFileSync(file, readFileSync(file, 'utf8').replace('pci: 3', 'pci: 33'));
  process.kill(pids('api')[0] as number, 'SIGHUP');
  const { configurationUpdateInitiatingNodeChoice } = await neighbour.next('NGRANNodeConfigurationUpdate');
  expect(JSON.stringify(configurationUpdateInitiatingNodeChoice)).toContain('"nrPCI":33');

  npm.kill('SIGTERM');
  await once(npm, 'exit');
  await until('every process has ended', () => !pids().some(isAlive), 30_000);
  expect(lines.filter((line) => line.includes('"message":"stopped"')).length).toBeGreaterThanOrEqual(8);
});
