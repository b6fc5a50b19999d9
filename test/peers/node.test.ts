import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { freeUdpPort } from '@xnplane/sctp';
import { afterAll, beforeAll, describe, vi } from 'vitest';
import { freePort } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { type Started, start } from '../running-node.ts';
import { changesAtRunTime, SOON, withNg } from './suite.ts';

const file = join(scratchFolder(), 'node.yaml');
const api = `127.0.0.1:${await freePort()}`;
const lines: string[] = [];
let node: Started;

beforeAll(async () => {
  const lab = readFileSync(new URL('../lab/node-b.yaml', import.meta.url), 'utf8');
  writeFileSync(file, withNg(lab.replace('19899', `${await freeUdpPort()}`)));
  node = start(['node', '--config', file], { XNPLANE_API_LISTEN: api, XNPLANE_CONSOLE_LISTEN: 'off' });
  createInterface({ input: node.child.stdout as NodeJS.ReadableStream }).on('line', (line) => lines.push(line));
  await vi.waitUntil(() => lines.some((line) => line.includes('"ready"')), SOON);
});

afterAll(async () => {
  node.child.kill('SIGTERM');
  await node.ended;
});

describe('xnplane node', () => {
  changesAtRunTime({ file, api, logLines: () => lines, hangUp: () => node.child.kill('SIGHUP') });
});
