import { createHash, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { type Association, Endpoint, type EndpointOptions, MAX_MESSAGE, openStack, type Transport } from './index.ts';

// test/guest/run.sh runs this suite on the other transports.
const stack = await openStack((process.env.XNPLANE_TEST_TRANSPORT as Transport | undefined) ?? 'udp', 0);
const endpoints: Endpoint[] = [];
let lastPort = randomInt(20000, 30000);

function open(options: Partial<EndpointOptions> & { port: number }): Endpoint {
  const endpoint = new Endpoint(stack, {
    addresses: ['127.0.0.1'],
    streams: 4,
    accept: ['127.0.0.0/8'],
    peers: [],
    ...options,
  });
  endpoints.push(endpoint);
  return endpoint;
}

const peerAt = (port: number, addresses = ['127.0.0.1']) => ({ addresses, port, udpPort: stack.udpPort });
const next = async (endpoint: Endpoint): Promise<Association> => (await once(endpoint, 'association'))[0];
const digest = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

async function pair(addresses = ['127.0.0.1']) {
  const [port, clientPort] = [++lastPort, ++lastPort];
  const listener = open({ port, addresses, accept: addresses });
  const dialler = open({ port: clientPort, addresses, peers: [peerAt(port, addresses)] });
  const [server, client] = await Promise.all([next(listener), next(dialler)]);
  return { listener, dialler, server, client, port, clientPort };
}

afterEach(() => Promise.all(endpoints.splice(0).map((endpoint) => endpoint.close())));

describe(`an SCTP endpoint on the transport ${stack.transport}`, () => {
  it('dials from its listening port, and carries stream and PPID', async () => {
    const { server, client, clientPort } = await pair();
    expect(server.peer).toEqual({ address: '127.0.0.1', port: clientPort });
    expect(client.streams).toBe(4);
    client.send(Uint8Array.of(1, 2, 3), 3, 61);
    expect(await once(server, 'message')).toEqual([Buffer.of(1, 2, 3), 3, 61]);
  });

  it('carries a message of 4 MiB whole, and reports one that is larger', async () => {
    const { server, client } = await pair();
    const large = Uint8Array.from({ length: MAX_MESSAGE }, (_, i) => i % 251);
    const oversize = once(client, 'oversize');
    client.send(new Uint8Array(MAX_MESSAGE + 1), 0, 61);
    client.send(large, 0, 61);
    expect(await oversize).toEqual([MAX_MESSAGE + 1]);
    expect(digest((await once(server, 'message'))[0])).toBe(digest(large));
  });

  it('pushes back on a sender while the receiver is paused, and then delivers all in order', async () => {
    const { server, client } = await pair();
    server.pause();
    const received: number[] = [];
    server.on('message', (bytes) => received.push(Buffer.from(bytes).readUInt32BE(0)));
    let sent = 0;
    for (let more = true; more; sent++) {
      const message = Buffer.alloc(32 * 1024);
      message.writeUInt32BE(sent);
      more = client.send(message, 1, 61);
    }
    expect(received).toEqual([]);
    server.resume();
    await once(client, 'drain');
    while (received.length < sent) await once(server, 'message');
    expect(received).toEqual(Array.from({ length: sent }, (_, i) => i));
  });

  it('delivers what is queued before a clean shutdown', async () => {
    const { server, client } = await pair();
    let received = 0;
    server.on('message', () => received++);
    for (let i = 0; i < 500; i++) client.send(new Uint8Array(300), 1, 61);
    const reasons = Promise.all([once(server, 'close'), once(client, 'close')]);
    await client.close();
    expect(await reasons).toEqual([['shut-down'], ['shut-down']]);
    expect(received).toBe(500);
  });

  it('dials again after it loses the association', async () => {
    const { listener, dialler, server, client } = await pair();
    const lost = once(client, 'close');
    const again = Promise.all([next(listener), next(dialler)]);
    server.abort();
    expect(await lost).toEqual(['lost']);
    expect((await again).map((association) => association.closed)).toEqual([false, false]);
  });

  it('reaches a peer that starts to listen later', async () => {
    const port = ++lastPort;
    const dialler = open({ port: ++lastPort, peers: [peerAt(port)] });
    await pair();
    open({ port });
    expect(await once(dialler, 'association')).toEqual([
      expect.objectContaining({ peer: { address: '127.0.0.1', port } }),
      true,
    ]);
  });

  it('ends up with one association when both sides dial', async () => {
    const [a, b] = [++lastPort, ++lastPort];
    const [one, other] = await Promise.all([
      next(open({ port: a, peers: [peerAt(b)] })),
      next(open({ port: b, peers: [peerAt(a)] })),
    ]);
    one.send(Uint8Array.of(7), 0, 61);
    expect((await once(other, 'message'))[0]).toEqual(Buffer.of(7));
  });

  it('aborts a peer that is not on the accept list', async () => {
    const port = ++lastPort;
    const listener = open({ port, accept: ['127.9.0.0/16'] });
    const accepted = vi.fn();
    listener.on('association', accepted);
    open({ port: ++lastPort, peers: [peerAt(port)] });
    expect(await once(listener, 'refused')).toEqual([{ address: '127.0.0.1', port: lastPort }]);
    expect(accepted).not.toHaveBeenCalled();
  });

  const hasIpv6 = Object.values(networkInterfaces()).some((list) => list?.some(({ address }) => address === '::1'));
  it.runIf(hasIpv6)('joins two endpoints that each have an IPv4 and an IPv6 address', async () => {
    const { server, client } = await pair(['127.0.0.1', '::1']);
    client.send(Uint8Array.of(9), 0, 61);
    expect((await once(server, 'message'))[0]).toEqual(Buffer.of(9));
  });

  it('says why it cannot listen', () => {
    open({ port: ++lastPort });
    expect(() => open({ port: lastPort })).toThrow(
      `cannot listen on 127.0.0.1 port ${lastPort}: address already in use`,
    );
  });
});
