import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Generator } from '@xnplane/load';
import { type Association, Endpoint, freeUdpPort, openStack } from '@xnplane/sctp';
import { terminate } from '../../tools/cluster/processes.ts';
import { cpuMs, inTurn, percent, perSecond, residentMb, show, whole } from './measures.ts';
import { generator, launch, oneProcess } from './targets.ts';

const IN_FLIGHT = 64;
const SECONDS = 2;
const ROUNDS = 5;
/** Of the generator's four messages, in order. */
const SIZES = [160, 46, 34, 21] as const;

const peak = async (load: Generator): Promise<number> =>
  whole(await load.offer({ inFlight: IN_FLIGHT, seconds: SECONDS })).rate;

/** Exchanges of four messages a second, with no codec and no procedure at either end. */
async function bareExchanges(association: Association): Promise<number> {
  const [request, status] = [new Uint8Array(SIZES[0]), new Uint8Array(SIZES[2]).fill(1)];
  const start = performance.now();
  let done = 0;
  await new Promise<void>((resolve) => {
    let open = IN_FLIGHT;
    association.on('message', (bytes, stream) => {
      if (bytes[0] === 2) done++;
      if (bytes[0] === 1) association.send(status, stream, 61);
      else if (performance.now() - start < SECONDS * 1000) association.send(request, stream, 61);
      else if (--open === 0) resolve();
    });
    for (let i = 0; i < IN_FLIGHT; i++) association.send(request, 1 + (i % 7), 61);
  });
  association.removeAllListeners('message');
  return done / ((performance.now() - start) / 1000);
}

export async function throughput(): Promise<void> {
  const udpPort = await freeUdpPort();
  const peer = await launch([
    '--import',
    'tsx',
    fileURLToPath(new URL('bare-peer.ts', import.meta.url)),
    `${udpPort}`,
    `${SIZES[1]}`,
    `${SIZES[3]}`,
  ]);
  const peers = [{ addresses: ['127.0.0.1'], port: 38422, udpPort }];
  const endpoint = new Endpoint(await openStack('udp', 0), {
    addresses: ['127.0.0.1'],
    port: 999,
    streams: 8,
    accept: [],
    peers,
  });
  const [association] = await once(endpoint, 'association');
  const node = await oneProcess();
  const [handovers, additions] = [await generator(node), await generator(node, 's-node-addition')];
  const [bare = 0, ours = 0, added = 0] = await inTurn(ROUNDS, [
    () => bareExchanges(association),
    () => peak(handovers),
    () => peak(additions),
  ]);
  show('bare SCTP binding, four messages', perSecond(bare));
  show('complete handovers', perSecond(ours), `${percent(ours / bare)} of the binding`);
  show('S-node additions, with their release', perSecond(added));
  console.log(`ratio to the bare binding: ${(ours / bare).toFixed(2)}`);
  await Promise.all([handovers.close(), additions.close(), endpoint.close()]);
  await Promise.all([node.stop(), terminate(peer)]);
}

export async function tracing(): Promise<void> {
  let exported = 0;
  const collector = createServer((request, response) => {
    if (request.url === '/v1/traces') exported++;
    request.resume().on('end', () => response.end());
  });
  await once(collector.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${(collector.address() as AddressInfo).port}`;
  const nodes = [await oneProcess(), await oneProcess({ OTEL_EXPORTER_OTLP_ENDPOINT: endpoint })];
  const loads = await Promise.all(nodes.map((node) => generator(node)));
  const [off = 0, on = 0] = await inTurn(
    2 * ROUNDS - 1,
    loads.map((load) => () => peak(load)),
  );
  if (exported === 0) throw new Error('the node exported no span');
  show('handovers without export', perSecond(off));
  show('with OTLP, at the default sampling', perSecond(on), `costs ${percent(1 - on / off)}`);
  await Promise.all(loads.map((load) => load.close()));
  await Promise.all(nodes.map((node) => node.stop()));
  collector.close();
}

export async function neighbours(): Promise<void> {
  const counts = [1, 100, 1000];
  const sides = [];
  for (const count of counts) {
    const node = await oneProcess();
    sides.push({ node, load: await generator(node, 'handover', count) });
  }
  const costs = await inTurn(
    ROUNDS,
    sides.map(({ node, load }) => async () => {
      const before = cpuMs(node.pid);
      const { completed } = whole(await load.offer({ rate: 1000, seconds: SECONDS }));
      return ((cpuMs(node.pid) - before) * 1000) / (completed * 4);
    }),
  );
  for (const [index, count] of counts.entries())
    show(`CPU for a message, with ${count} neighbours`, `${costs[index]?.toFixed(0)} µs`);
  for (const { node, load } of sides) await load.close().then(node.stop);
}

export async function idleNode(): Promise<void> {
  const [readyMs] = await inTurn(ROUNDS, [() => oneProcess().then((node) => node.stop().then(() => node.readyMs))]);
  const node = await oneProcess();
  const load = await generator(node);
  await pause(15_000);
  const before = cpuMs(node.pid);
  await pause(10_000);
  show(
    'xnplane node',
    `${percent((cpuMs(node.pid) - before) / 10_000)} of a core`,
    `${residentMb(node.pid).toFixed(0)} MB`,
    `ready in ${readyMs?.toFixed(0)} ms`,
  );
  await load.close().then(node.stop);
}
