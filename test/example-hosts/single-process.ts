import { readEnvironment } from '@xnplane/config';
import { type Backend, HostApi } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import { createSctpNode } from '@xnplane/node';
import { localBackend } from '@xnplane/node/api';
import { openStack } from '@xnplane/sctp';
import { type Config, formatAddress } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { expect } from 'vitest';
import { freePort } from '../../tools/cluster/processes.ts';

/** So long that no timer runs out on a busy machine. */
export const PATIENT_TIMERS = { relocPrep: 60_000, relocOverall: 60_000, dcPrep: 60_000, dcOverall: 60_000 };

export interface ServedNode {
  /** With `host: grpc` and `PATIENT_TIMERS`. */
  readonly config: Config;
  readonly api: string;
}

export interface SingleProcess extends ServedNode {
  readonly watch: Backend['watch'];
  stop(): Promise<void>;
}

/** A node in this process that waits for an outside host, and dials `peer`. */
export async function startSingleProcess(id: number, peer?: Config): Promise<SingleProcess> {
  const { udpPort } = await openStack('udp', 0);
  const peers = peer ? [{ address: '127.0.0.1', port: peer.xn.port, udpPort: peer.xn.udpPort }] : [];
  const config = sampleConfig(id, {
    host: 'grpc',
    timersMs: { ...PATIENT_TIMERS, host: 20_000, response: 60_000 },
    xn: { transport: 'udp', udpPort, port: await freePort(), accept: ['127.0.0.1'], peers },
  });
  const journal = new MemoryJournal();
  const running = await createSctpNode(
    config,
    ({ error }) => expect.unreachable(error),
    (event) => journal.append(event),
  );
  const backend = localBackend(running, journal);
  const server = new HostApi(backend, readEnvironment({}).api);
  const api = formatAddress(await server.listen(0));
  running.start();
  return { config, api, watch: backend.watch, stop: () => running.stop().then(() => server.close()) };
}
