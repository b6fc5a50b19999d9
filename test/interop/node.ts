/** `xnplane node` with the lab file, as a process of its own, driven over gRPC. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { loadConfig } from '@xnplane/config';
import { HostClient, type HostPort } from '@xnplane/host';
import { Actor } from '@xnplane/scenarios';
import { freeUdpPort } from '@xnplane/sctp';
import type { ConfigInput } from '@xnplane/settings';
import { onTestFinished, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { start } from '../running-node.ts';

type LogLine = Readonly<Record<string, unknown>>;

export interface NodeUnderTest {
  readonly udpPort: number;
  readonly actor: Actor;
  readonly client: HostClient;
  readonly log: readonly LogLine[];
}

export async function startNode(folder: string, changes: Partial<ConfigInput>): Promise<NodeUnderTest> {
  const udpPort = await freeUdpPort();
  const lab: ConfigInput = parse(readFileSync(new URL('../lab/node-b.yaml', import.meta.url), 'utf8'));
  const file = join(folder, `${udpPort}.yaml`);
  // A busy machine must not run our timers out.
  const timersMs = { host: 20_000, relocPrep: 30_000, relocOverall: 30_000 };
  writeFileSync(file, stringify({ ...lab, timersMs, ...changes, xn: { ...lab.xn, udpPort, ...changes.xn } }));

  const { child, ended } = start(['node', '--config', file], {
    XNPLANE_API_LISTEN: '127.0.0.1:0',
    XNPLANE_CONSOLE_LISTEN: 'off',
  });
  onTestFinished(async () => {
    child.kill('SIGTERM');
    await ended;
  });
  const log: LogLine[] = [];
  createInterface({ input: child.stdout as NodeJS.ReadableStream }).on('line', (line) => log.push(JSON.parse(line)));
  const ready = await Promise.race([
    vi.waitUntil(() => log.find(({ api }) => api), 40_000),
    ended.then(({ stderr }) => Promise.reject(new Error(stderr))),
  ]);

  const client = new HostClient(String(ready.api));
  onTestFinished(() => client.close());
  const port: HostPort = {
    config: loadConfig(file),
    run: (command, input) => client.run(command, input),
    listen: (listener) => client.listen(listener),
    decide: (question, answer) => client.decide(question, answer),
    totals: () => client.totals(),
  };
  const actor = new Actor(port);
  await client.attach();
  return { udpPort, actor, client, log };
}
