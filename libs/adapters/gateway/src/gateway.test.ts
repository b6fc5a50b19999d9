import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import type { LinkEvent } from '@xnplane/engine';
import { type Association, Endpoint, openStack } from '@xnplane/sctp';
import type { Config, ConfigInput } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Gateway } from './gateway.ts';
import { identityOf } from './identity.ts';

const stack = await openStack('udp', 0);
const { udpPort } = stack;
let lastPort = randomInt(30_000, 31_000);

function configWith(xn: NonNullable<ConfigInput['xn']>): Config {
  return sampleConfig(1, { xn: { transport: 'udp', ...xn } });
}

async function aGateway(xn: NonNullable<ConfigInput['xn']> = {}) {
  const port = ++lastPort;
  const gateway = await Gateway.create(configWith({ port, udpPort, accept: ['127.0.0.1'], ...xn }));
  const events: LinkEvent[] = [];
  gateway.on('event', (event) => events.push(event));
  onTestFinished(() => gateway.stop());
  const heard = async (count: number): Promise<LinkEvent[]> => {
    await vi.waitUntil(() => events.length >= count, { timeout: 10_000, interval: 5 });
    return events;
  };
  return { gateway, port, heard };
}

function aRemote(dialled?: number) {
  const port = ++lastPort;
  const peers = dialled ? [{ addresses: ['127.0.0.1'], port: dialled, udpPort }] : [];
  const endpoint = new Endpoint(stack, { addresses: ['127.0.0.1'], port, streams: 2, accept: ['127.0.0.1'], peers });
  onTestFinished(() => endpoint.close());
  const association = once(endpoint, 'association').then(([one]) => one as Association);
  const request = { id: 'r', protocol: 'xnap', addresses: ['127.0.0.1'], port, udpPort } as const;
  return { association, request, entry: { address: '127.0.0.1', port, udpPort }, key: `xnap 127.0.0.1:${port}` };
}

describe('a gateway', () => {
  it('dials only its share of the entries, and keeps an association that leaves its share', async () => {
    const [one, other] = [aRemote(), aRemote()];
    const { gateway, heard } = await aGateway({ peers: [one.entry, other.entry] });
    gateway.setShare([other.key]);
    gateway.start();
    expect(await heard(1)).toMatchObject([{ port: other.entry.port }]);
    gateway.setShare([one.key]);
    expect(await heard(2)).toMatchObject([{}, { kind: 'link-up', port: one.entry.port, dialled: true }]);
    expect([gateway.dialling, gateway.connected]).toEqual([[one.key], [other.key]]);
  });

  it('dials a request while it exists', async () => {
    const { gateway, port, heard } = await aGateway();
    gateway.start();
    gateway.setRequests([aRemote().request]);
    expect(await heard(1)).toMatchObject([{ dialled: true, dialRequest: 'r', gateway: `127.0.0.1:${port}` }]);
    gateway.setRequests([]);
    expect(await heard(2)).toMatchObject([{}, { kind: 'link-down' }]);
  });

  it("shares a request's association with an entry of the same peer, which keeps it", async () => {
    const remote = aRemote();
    const { gateway, heard } = await aGateway({ peers: [remote.entry] });
    gateway.setRequests([remote.request]);
    gateway.start();
    const [up] = await heard(1);
    expect([up, gateway.dialStatus()]).toMatchObject([{ dialRequest: 'r' }, [{ link: up?.link, failures: 0 }]]);
    gateway.setRequests([]);
    (await remote.association).send(Uint8Array.of(1), 0, 61);
    expect(await heard(2)).toMatchObject([{}, { kind: 'pdu' }]);
    expect(gateway.dialStatus()).toMatchObject([{ link: up?.link }]);
  });

  it('knows the UDP port of a peer that has dialled it', async () => {
    const { gateway, port, heard } = await aGateway();
    gateway.start();
    aRemote(port);
    expect(gateway.transportOf((await heard(1))[0]?.link ?? '')).toEqual({ udpPort });
  });

  it.each(['maxAssociations', 'maxAssociationsPerAddress'])('aborts an association beyond xn.%s', async (limit) => {
    const { gateway, port, heard } = await aGateway({ [limit]: 1 });
    gateway.start();
    aRemote(port);
    await heard(1);
    aRemote(port);
    expect(await once(gateway, 'notice')).toMatchObject([
      'warn',
      'refused an association beyond a limit',
      { limit: `xn.${limit}` },
    ]);
    expect(gateway.linkIds).toHaveLength(1);
  });

  it('aborts its associations when it stands down, and can start again', async () => {
    const remote = aRemote();
    const { gateway, heard } = await aGateway({ peers: [remote.entry] });
    gateway.start();
    const closed = once(await remote.association, 'close');
    await heard(1);
    gateway.abort();
    expect(await closed).toEqual(['lost']);
    await vi.waitFor(() => gateway.start(), 10_000);
    expect((await heard(3)).map(({ kind }) => kind)).toEqual(['link-up', 'link-down', 'link-up']);
  });

  it('has ports of its own by its index, and advertises no wildcard', () => {
    const config = configWith({ udpPort: 9899, listen: ['0.0.0.0'] });
    expect(identityOf(config, 'udp', {})).toMatchObject({ name: '0.0.0.0:38422', addresses: [], udpPort: 9899 });
    expect(identityOf(config, 'udp', { index: 1 })).toMatchObject({ udpPort: 9900, xnPort: 9900, sharedXnPort: 38422 });
    expect(identityOf(config, 'kernel', { index: 1, advertise: ['127.0.0.2'] })).toMatchObject({
      name: '127.0.0.2:38424',
      udpPort: undefined,
    });
  });
});
