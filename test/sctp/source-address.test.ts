import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { freeUdpPort } from '@xnplane/sctp';
import { describe, expect, it, onTestFinished } from 'vitest';

const PROGRAM = [process.execPath, '--import', 'tsx', fileURLToPath(new URL('lone-endpoint.ts', import.meta.url))];

/** usrsctp has one UDP socket in a process, so each end needs its own. The result gives its next line. */
function endpoint(options: object, inside: readonly string[] = []): () => Promise<string> {
  const [command = '', ...args] = [...inside, ...PROGRAM, JSON.stringify({ accept: [], peers: [], ...options })];
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill());
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return async () => (await lines.next()).value;
}

/** What each end prints once `from` has dialled the first of `to`. */
async function dial(from: string[], to: string[], inside?: readonly string[]): Promise<string[]> {
  const udpPort = await freeUdpPort();
  const listener = endpoint({ addresses: to, udpPort, accept: from }, inside);
  expect(await listener()).toBe('listening');
  const peers = [{ addresses: to.slice(0, 1), port: 38422, udpPort }];
  const dialler = endpoint({ addresses: from, port: 38423, udpPort: await freeUdpPort(), peers }, inside);
  expect(await dialler()).toBe('listening');
  const first = await dialler();
  return first.startsWith('heard') ? [first, await listener()] : [first];
}

/**
 * A network of the test's own, with these addresses. The result runs a command there. Its only interface is renamed,
 * because usrsctp takes every address of one named `lo` for a loopback address.
 */
async function privateNetwork(...addresses: string[]): Promise<string[]> {
  const setUp = [
    'ip link set lo name xn0 up',
    ...addresses.map((one) => `ip address add ${one} dev xn0`),
    'echo',
    'exec cat',
  ];
  const holder = spawn('unshare', ['-rn', 'sh', '-ec', setUp.join(';')]);
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  return ['nsenter', '-t', `${holder.pid}`, '-U', '-n', '--preserve-credentials'];
}

describe.runIf(process.platform === 'linux')('SCTP over UDP', () => {
  it.each([
    ['127.0.0.1', '127.0.0.2'],
    ['127.0.0.3', '127.0.0.2'],
  ])('comes up from %s to %s, which no interface lists', async (from, to) => {
    expect(await dial([from], [to])).toEqual([`heard ${to}`, `heard ${from}`]);
  });

  it('refuses several addresses when packets would leave from none of them', async () => {
    expect(await endpoint({ addresses: ['127.0.0.2', '127.0.0.3'], udpPort: 0 })()).toMatch(
      /^cannot listen on 127.0.0.2 and 127.0.0.3 with the transport udp: packets would leave from 127.0.0.1\./,
    );
  });

  describe.runIf(spawnSync('unshare', ['-rn', 'ip', 'link']).status === 0)('on a host with several addresses', () => {
    it.each([
      ['127.0.0.1', '127.0.0.2', ['127.0.0.2/8']],
      ['10.1.0.2', '10.1.0.3', ['10.1.0.1/24', '10.1.0.2/24', '10.1.0.3/24']],
      ['fd01::2', 'fd01::3', ['fd01::2/128 nodad', 'fd01::3/128 nodad']],
    ])('comes up from %s to %s', async (from, to, all) => {
      expect(await dial([from], [to], await privateNetwork(...all))).toEqual([`heard ${to}`, `heard ${from}`]);
    });

    it('names the source address, when a multi-homed node would dial from another', async () => {
      const inside = await privateNetwork('10.1.0.1/32', '10.2.0.1/32', '10.3.0.1/32');
      expect(await dial(['10.1.0.1', '10.2.0.1'], ['10.3.0.1'], inside)).toEqual([
        'wrong-source: packets to 10.3.0.1 leave from 10.3.0.1, where we do not listen',
      ]);
    });
  });
});
