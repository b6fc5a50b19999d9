import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { Endpoint, openStack, type Transport } from '@xnplane/sctp';
import { expect, it, onTestFinished } from 'vitest';

const transport = process.env.XNPLANE_TEST_TRANSPORT as Transport;

it(`${transport}: a multi-homed association outlives the loss of its primary path`, async () => {
  const stack = await openStack(transport, 0);
  const common = { streams: 2, accept: ['127.0.0.0/8'] };
  const addresses = ['127.0.0.2', '127.0.0.3'];
  const listener = new Endpoint(stack, { ...common, addresses, port: 38422, peers: [] });
  const dialler = new Endpoint(stack, {
    ...common,
    addresses: ['127.0.0.1', '127.0.0.4'],
    port: 38423,
    peers: [{ addresses, port: 38422, udpPort: 0 }],
  });
  const [[server], [client]] = await Promise.all([once(listener, 'association'), once(dialler, 'association')]);
  client.send(Uint8Array.of(1), 0, 61);
  await once(server, 'message');

  const route = ['blackhole', `${client.peer.address}/32`, 'table', 'local'];
  execFileSync('ip', ['route', 'replace', ...route]);
  onTestFinished(async () => {
    execFileSync('ip', ['route', 'del', ...route]);
    await Promise.all([dialler.close(), listener.close()]);
  });
  expect(() => execFileSync('ip', ['route', 'get', client.peer.address], { stdio: 'ignore' })).toThrow();
  client.send(Uint8Array.of(2), 0, 61);
  expect((await once(server, 'message'))[0]).toEqual(Buffer.of(2));
  expect(client.closed).toBe(false);
});
