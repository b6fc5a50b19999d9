import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  type Association,
  Endpoint,
  type EndpointOptions,
  freeUdpPort,
  openStack,
  type Peer,
  type Transport,
} from './index.ts';

// test/guest/run.sh runs this suite on the other transports.
const stack = await openStack((process.env.XNPLANE_TEST_TRANSPORT as Transport | undefined) ?? 'udp', 0);
const endpoints: Endpoint[] = [];
let lastPort = randomInt(10000, 19000);

function open(options: Partial<EndpointOptions> = {}): Endpoint {
  const defaults = { addresses: ['127.0.0.1'], port: ++lastPort, streams: 2, accept: [], peers: [] };
  const endpoint = new Endpoint(stack, { ...defaults, ...options });
  endpoints.push(endpoint);
  return endpoint;
}

const peerAt = (port: number, address = '127.0.0.1'): Peer => ({ addresses: [address], port, udpPort: stack.udpPort });
const next = async (endpoint: Endpoint): Promise<Association> => (await once(endpoint, 'association'))[0];
const causeAt = async (endpoint: Endpoint): Promise<string> => (await once(endpoint, 'dial-failed'))[1].cause;

function listener(): Peer {
  open({ accept: ['127.0.0.1'] });
  return peerAt(lastPort);
}

afterEach(() => Promise.all(endpoints.splice(0).map((endpoint) => endpoint.close())));

describe(`changing the peers of an endpoint on the transport ${stack.transport}`, () => {
  it('dials a new peer, ends the association of a removed one in order, and keeps the others', async () => {
    const [kept, removed, added] = [listener(), listener(), listener()];
    const endpoint = open({ peers: [kept] });
    const first = await next(endpoint);
    endpoint.update([kept, removed], []);
    const closed = once(await next(endpoint), 'close');
    endpoint.update([kept, added], []);
    expect(endpoint.peerOf(await next(endpoint))).toBe(added);
    expect(await closed).toEqual(['shut-down']);
    expect(first.closed).toBe(false);
  });

  it('takes the association that a new peer had already set up', async () => {
    const endpoint = open({ accept: ['127.0.0.1'] });
    open({ peers: [peerAt(lastPort)] });
    const association = await next(endpoint);
    const peer = peerAt(lastPort);
    endpoint.update([peer], []);
    expect(await once(endpoint, 'claimed')).toEqual([association, peer]);
  });

  it('ends the association of an address that has left the accept list, and refuses its next', async () => {
    const endpoint = open({ accept: ['127.0.0.1'] });
    open({ peers: [peerAt(lastPort)] });
    const closed = once(await next(endpoint), 'close');
    endpoint.update([], ['127.9.0.0/16']);
    expect(await closed).toEqual(['shut-down']);
    expect(await once(endpoint, 'refused')).toEqual([{ address: '127.0.0.1', port: lastPort }]);
  });

  it.runIf(stack.transport === 'udp')('gives up the dial under way when the peer is corrected', async () => {
    const peer = listener();
    const endpoint = open({ peers: [{ ...peer, udpPort: await freeUdpPort() }] });
    const failed = vi.fn();
    endpoint.on('dial-failed', failed);
    await new Promise(setImmediate);
    endpoint.update([peer], []);
    expect(endpoint.peerOf(await next(endpoint))).toBe(peer);
    expect(failed).not.toHaveBeenCalled();
  });
});

describe(`a peer with a host name on the transport ${stack.transport}`, () => {
  it("is reached through the system's resolver", async () => {
    const { port } = listener();
    expect((await next(open({ peers: [peerAt(port, 'localhost')] }))).peer).toEqual({ address: '127.0.0.1', port });
  });

  it('is looked up at each dial, so it is reached once its name exists', async () => {
    const resolver = vi
      .fn(async () => ['::1', '127.0.0.1'])
      .mockRejectedValueOnce({ code: 'ENOTFOUND' })
      .mockRejectedValueOnce({ code: 'EAI_AGAIN' });
    const endpoint = open({ peers: [peerAt(listener().port, 'gnb.test')], resolver });
    expect([await causeAt(endpoint), await causeAt(endpoint)]).toEqual(['name-not-found', 'name-lookup-failed']);
    expect((await next(endpoint)).peer.address).toBe('127.0.0.1');
  });

  it('may connect to us, even before its name is resolved', async () => {
    const [ours, theirs] = [++lastPort, ++lastPort];
    let resolve: (addresses: string[]) => void = () => {};
    const peer = peerAt(theirs, 'gnb.test');
    const endpoint = open({ port: ours, peers: [peer], resolver: () => new Promise((done) => (resolve = done)) });
    (await next(open({ port: theirs, peers: [peerAt(ours)] }))).send(Uint8Array.of(5), 0, 61);
    resolve(['127.0.0.1']);
    const association = await next(endpoint);
    expect(endpoint.peerOf(association)).toBe(peer);
    expect((await once(association, 'message'))[0]).toEqual(Buffer.of(5));
  });
});

describe(`a dial that fails on the transport ${stack.transport}`, () => {
  it('names a port where nothing listens', async () => {
    // On raw sockets usrsctp must leave the packets of other stacks alone, and so aborts none.
    expect(await causeAt(open({ peers: [peerAt(++lastPort)] }))).toBe(
      stack.transport === 'raw' ? 'no-answer' : 'refused',
    );
  });

  it.runIf(stack.transport === 'udp')('names a peer that does not answer', async () => {
    const peer = { ...peerAt(++lastPort), udpPort: await freeUdpPort() };
    expect(await causeAt(open({ peers: [peer] }))).toBe('no-answer');
  });

  it('names a peer that ends the association at once', async () => {
    open();
    expect(await causeAt(open({ peers: [peerAt(lastPort)] }))).toBe('aborted');
  });

  it('names a peer that has no address of our family', async () => {
    expect(await causeAt(open({ peers: [peerAt(++lastPort, '::1')] }))).toBe('no-route');
  });
});
