import { readEnvironment } from '@xnplane/config';
import { HostApi } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import { createSctpNode } from '@xnplane/node';
import { localBackend } from '@xnplane/node/api';
import { openStack } from '@xnplane/sctp';
import { formatAddress } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { afterAll, describe, expect } from 'vitest';
import { freePort } from '../tools/cluster/processes.ts';
import { Neighbour } from './cluster/neighbour.ts';
import { HOST_MS, servesOutsideHosts } from './host-api-suite.ts';

const { udpPort } = await openStack('udp', 0);
const config = sampleConfig(2, {
  host: 'grpc',
  timersMs: { host: HOST_MS },
  xn: { transport: 'udp', udpPort, port: await freePort(), accept: ['127.0.0.1'] },
});
const journal = new MemoryJournal();
const running = await createSctpNode(
  config,
  ({ error }) => expect.unreachable(error),
  (event) => journal.append(event),
);
const api = new HostApi(localBackend(running, journal), readEnvironment({}).api);
const target = formatAddress(await api.listen(0));
running.start();
const neighbour = await Neighbour.dial(config);

afterAll(async () => {
  await neighbour.close();
  await running.stop();
  await api.close();
});

describe('the single process', () => servesOutsideHosts({ config, apis: [target, target], neighbour }));
