import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Endpoint, openStack } from '@xnplane/sctp';
import { expect, it, onTestFinished } from 'vitest';

const KERNEL_UDP_PORT = 9899;

it("usrsctp and the kernel's stack understand each other, over RFC 6951", async () => {
  const setKernelPort = (port: number): void => writeFileSync('/proc/sys/net/sctp/udp_port', `${port}`);
  setKernelPort(KERNEL_UDP_PORT);
  onTestFinished(() => setKernelPort(0));
  const common = { addresses: ['127.0.0.1'], streams: 4, accept: ['127.0.0.1'] };
  const kernel = new Endpoint(await openStack('auto', 0), { ...common, port: 38422, peers: [] });
  const peers = [{ addresses: ['127.0.0.1'], port: 38422, udpPort: KERNEL_UDP_PORT }];
  const user = new Endpoint(await openStack('udp', 0), { ...common, port: 38423, peers });
  const [[server], [client]] = await Promise.all([once(kernel, 'association'), once(user, 'association')]);
  server.on('message', (bytes: Uint8Array, stream: number, ppid: number) => server.send(bytes, stream, ppid));
  const message = Buffer.alloc(100_000, 'xn');
  client.send(message, 3, 61);
  expect(await once(client, 'message')).toEqual([message, 3, 61]);
  await Promise.all([user.close(), kernel.close()]);
});
