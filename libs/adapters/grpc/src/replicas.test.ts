import { type Client, connectivityState } from '@grpc/grpc-js';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Replicas } from './replicas.ts';
import { parseTargets, serversAt } from './targets.ts';

const opened: string[] = [];
const reachable = new Set<string>();

/** A client that connects only where the test says so. It opens no socket. */
function FakeClient(target: string): unknown {
  opened.push(target);
  const getConnectivityState = () => (reachable.has(target) ? connectivityState.READY : connectivityState.CONNECTING);
  return { getChannel: () => ({ getConnectivityState }), close() {} };
}

function follow(list: string, resolver: () => Promise<string[]>): Replicas<Client> {
  const replicas = new Replicas(
    FakeClient as unknown as typeof Client,
    list,
    { token: undefined, tls: undefined },
    resolver,
  );
  onTestFinished(() => replicas.close());
  return replicas;
}

beforeEach(() => {
  vi.useFakeTimers();
  opened.length = 0;
  reachable.clear();
});
afterEach(() => void vi.useRealTimers());

describe('the replicas of a service', () => {
  it('are named by the targets of gRPC, in a list', () => {
    const name = { host: 'codec.test', port: 1 };
    expect(parseTargets('dns:///codec.test:1, codec.test:1,ipv4:127.0.0.1:2,127.0.0.2:2,[::1]:3,unix:/run/x')).toEqual([
      name,
      name,
      '127.0.0.1:2',
      '127.0.0.2:2',
      '[::1]:3',
      'unix:/run/x',
    ]);
    expect(serversAt(['::1', '127.0.0.1'], 1)).toEqual([['127.0.0.1:1', '[::1]:1']]);
    expect(serversAt(['::1', '127.0.0.1', '127.0.0.2'], 1)).toEqual([['127.0.0.1:1'], ['127.0.0.2:1']]);
  });

  it('follow a name within a second, also after a failure, and keep a server for as long as it answers', async () => {
    let addresses: string[] = [];
    const replicas = follow('codec.test:1', () =>
      addresses.length > 0 ? Promise.resolve(addresses) : Promise.reject({ code: 'ENOTFOUND' }),
    );
    const unresolved = vi.fn();
    replicas.on('unresolved', unresolved);
    const after = async (...next: string[]): Promise<string[]> => {
      addresses = next;
      await vi.advanceTimersByTimeAsync(1300);
      return replicas.all.map(({ target }) => target);
    };
    reachable.add('127.0.0.1:1');
    expect(await after()).toEqual([]);
    expect(unresolved).toHaveBeenCalledOnce();
    expect(await after('127.0.0.1')).toEqual(['127.0.0.1:1']);
    expect(await after('127.0.0.2')).toEqual(['127.0.0.1:1', '127.0.0.2:1']);
    reachable.clear();
    expect(await after()).toEqual(['127.0.0.2:1']);
  });

  it('give a connection attempt up after about a second', () => {
    follow('127.0.0.1:1', async () => []);
    vi.advanceTimersByTime(1250);
    expect(opened).toHaveLength(2);
    reachable.add('127.0.0.1:1');
    vi.advanceTimersByTime(10_000);
    expect(opened).toHaveLength(2);
  });
});
