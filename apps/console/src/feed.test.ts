import { once } from 'node:events';
import { Writable } from 'node:stream';
import { fromHex } from '@xnplane/aper';
import type { Backend } from '@xnplane/host';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Feed } from './feed.ts';
import type { Passing } from './traffic.ts';
import type { Tick } from './views.ts';

const RELEASE: Passing = {
  protocol: 'xnap',
  sent: true,
  localAddress: '127.0.0.1',
  localPort: 1,
  peerAddress: '127.0.0.1',
  peerPort: 2,
  stream: 1,
  ppid: 61,
  aper: fromHex('0006400f000002004900020064004f000200c9'),
};

function setUp() {
  const watchers = new Set<Parameters<Backend['watch']>>();
  const watch: Backend['watch'] = (...watcher) => {
    watchers.add(watcher);
    return () => watchers.delete(watcher);
  };
  const feed = new Feed({ watch } as Backend, () => undefined);
  const pass = (count: number): void => {
    for (const [onPdu] of watchers) for (let n = 0; n < count; n++) onPdu(RELEASE);
    vi.advanceTimersByTime(250);
  };
  const view = (reads = true): { viewer: Writable; ticks: Tick[] } => {
    const ticks: Tick[] = [];
    const write = (line: Buffer, _: unknown, done: () => void): void => {
      ticks.push(JSON.parse(String(line)));
      if (reads) done();
    };
    const viewer = new Writable({ write, highWaterMark: reads ? 2 ** 30 : 16_384 });
    feed.attach(viewer);
    return { viewer, ticks };
  };
  return { feed, watchers, pass, view };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('the live feed', () => {
  it('has one watch for all browsers, and no watch, timer or message without one', async () => {
    const { feed, watchers, pass, view } = setUp();
    expect([watchers.size, vi.getTimerCount()]).toEqual([0, 0]);
    const both = [view(), view()];
    pass(1);
    expect(watchers.size).toBe(1);
    const id = both[0]?.ticks[1]?.rungs[0]?.id ?? '';
    expect(feed.decoded(id)).toMatchObject({ heading: 'UE CONTEXT RELEASE · XnAP · 19 bytes' });
    for (const { viewer } of both) await once(viewer.destroy(), 'close');
    expect([watchers.size, vi.getTimerCount()]).toEqual([0, 0]);
    expect(() => feed.decoded(id)).toThrow('no longer kept');
  });

  it('shows the latest of a flood, and counts all of it', () => {
    const { pass, view } = setUp();
    const { ticks } = view();
    for (let tick = 0; tick < 4; tick++) pass(10_000);
    expect(ticks.at(-1)).toMatchObject({
      rungs: { length: 25 },
      skipped: 9975,
      families: { mobility: { rates: [40_000] } },
    });
  });

  it('piles nothing up for a browser that does not read', () => {
    const { pass, view } = setUp();
    const { viewer } = view(false);
    for (let tick = 0; tick < 100; tick++) pass(25);
    expect(viewer.writableLength).toBeLessThan(32_768);
  });

  it('ends its streams when the watch is lost, so that the browsers come again', () => {
    const { watchers, view } = setUp();
    const { viewer } = view();
    for (const [, onEnd] of watchers) onEnd(new Error('the gateway is gone'));
    expect(viewer.destroyed).toBe(true);
  });
});
