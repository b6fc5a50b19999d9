import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { NO_ANSWER } from './dial-failure.ts';
import { Dialler, type Peer } from './dialler.ts';

const PEER = { addresses: ['127.0.0.1'], port: 38422, udpPort: 9899 };

beforeEach(() => {
  vi.useFakeTimers({ now: 0 });
  vi.spyOn(Math, 'random').mockReturnValue(1);
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe('a dialler', () => {
  it('doubles its wait from 200 ms up to 10 s', () => {
    const times: number[] = [];
    new Dialler(PEER, () => void times.push(Date.now())).dial();
    vi.advanceTimersByTime(35_000);
    expect(times).toEqual([0, 200, 600, 1400, 3000, 6200, 12_600, 22_600, 32_600]);
  });

  it("takes a name's records in turn, of our family only, and keeps to the one that worked", async () => {
    const dialled: string[] = [];
    const resolver = async (): Promise<string[]> => ['127.0.0.3', '::1', '127.0.0.2'];
    const connect = ({ addresses }: Peer): number => dialled.push(...addresses);
    const dialler = new Dialler({ ...PEER, addresses: ['gnb.test'] }, connect, { resolver, families: [4] });
    dialler.dial();
    for (const works of [false, true, false]) {
      await dialler.lookup;
      if (works) dialler.connected();
      dialler.failed(works ? undefined : NO_ANSWER);
      await vi.advanceTimersToNextTimerAsync();
    }
    expect(dialled).toEqual(['127.0.0.2', '127.0.0.3', '127.0.0.3', '127.0.0.2']);
  });

  it('dials again when the stack never reports the end of a dial', () => {
    const connect = vi.fn(() => 1);
    const onFailure = vi.fn();
    new Dialler(PEER, connect, { onFailure }).dial();
    vi.advanceTimersByTime(20_200);
    expect(onFailure.mock.calls).toEqual([[NO_ANSWER, PEER.addresses]]);
    expect(connect).toHaveBeenCalledTimes(2);
  });

  it('starts afresh only after an association that lasted', () => {
    const connect = vi.fn(() => 1);
    const dialler = new Dialler(PEER, connect);
    const waitAfter = (upMs: number): number => {
      dialler.connected();
      vi.advanceTimersByTime(upMs);
      dialler.failed();
      const from = Date.now();
      vi.advanceTimersToNextTimer();
      return Date.now() - from;
    };
    expect([1, 1, 1, 11_000].map(waitAfter)).toEqual([200, 400, 800, 200]);
  });
});
