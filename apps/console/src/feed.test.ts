import { once } from 'node:events';
import { Writable } from 'node:stream';
import { fromHex } from '@xnplane/aper';
import type { Backend } from '@xnplane/host';
import { xnap } from '@xnplane/xnap';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Feed } from './feed.ts';
import { selectionOf } from './selection.ts';
import type { Passing } from './traffic.ts';
import type { EntryView, Tick } from './views.ts';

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

const RECORDS: Readonly<Record<string, unknown>> = {
  'link/first': { neighbour: 'gnb:001-01:3:22' },
  'association-of/second': { link: 'first' },
  'link/other': { neighbour: 'gnb:001-01:4:22' },
};
const read: Backend['store']['read'] = async (keys) => keys.map((key) => RECORDS[key]);
const list: Backend['store']['list'] = async () => ({
  values: [{ name: 'gnb:001-01:5:22', associations: [{ address: '127.0.0.1', port: 2 }] }],
});

function release(link: string | undefined, source: number, target: number): Passing {
  const ies = { sourceNGRANnodeUEXnAPID: source, targetNGRANnodeUEXnAPID: target };
  return { ...RELEASE, link, aper: xnap.encode({ type: 'UEContextRelease', ies }) };
}

function setUp() {
  const watchers = new Set<Parameters<Backend['watch']>>();
  const watch: Backend['watch'] = (...watcher) => {
    watchers.add(watcher);
    return () => watchers.delete(watcher);
  };
  const feed = new Feed({
    watch,
    config: { node: { type: 'gnb', plmn: '001-01', id: 1, idBits: 22 } },
    store: { read, list },
  } as Backend);
  const pass = (count: number, pdu = RELEASE): void => {
    for (const [onPdu] of watchers) for (let n = 0; n < count; n++) onPdu(pdu);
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
  it('has one watch for all browsers, which bridges a reload, and no watch, timer or message without one', async () => {
    const { feed, watchers, pass, view } = setUp();
    expect([watchers.size, vi.getTimerCount()]).toEqual([0, 0]);
    const both = [view(), view()];
    pass(1);
    expect(watchers.size).toBe(1);
    const id = both[0]?.ticks[1]?.rungs[0]?.id ?? '';
    expect(feed.decoded(id)).toMatchObject({ heading: 'UE CONTEXT RELEASE · XnAP · 19 bytes' });
    for (const { viewer } of both) await once(viewer.destroy(), 'close');
    vi.advanceTimersByTime(9000);
    const { viewer } = view();
    vi.advanceTimersByTime(9000);
    expect(feed.decoded(id)).toHaveProperty('tree');
    await once(viewer.destroy(), 'close');
    vi.advanceTimersByTime(10_000);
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

  it('names every TNL association after its neighbour, whatever its address', async () => {
    const { pass, view } = setUp();
    const { ticks } = view();
    for (const link of ['first', 'second', 'other', undefined, 'stranger']) {
      pass(1, release(link, 1, 2));
      await vi.advanceTimersByTimeAsync(500);
    }
    expect(Object.assign({}, ...ticks.map(({ named }) => named))).toEqual({
      first: 'gnb:001-01:3:22',
      second: 'gnb:001-01:3:22',
      other: 'gnb:001-01:4:22',
      '127.0.0.1 2': 'gnb:001-01:5:22',
    });
  });

  it("finds a UE's messages that a flood kept from the stream, and not those of another UE with one of its ids", async () => {
    const { feed, pass, view } = setUp();
    view();
    const cancel = (sent: boolean): Passing => {
      const ies = { sourceNGRANnodeUEXnAPID: 300, cause: { misc: 'unspecified' } } as const;
      return { ...RELEASE, sent, link: 'first', aper: xnap.encode({ type: 'HandoverCancel', ies }) };
    };
    const entry = {
      at: Date.now(),
      neighbour: 'gnb:001-01:3:22',
      localId: 300,
      peerId: 7,
      messages: [],
    } as unknown as EntryView;
    for (const pdu of [release('second', 300, 7), release('other', 300, 7), release('first', 301, 7)]) pass(1, pdu);
    for (const sent of [true, false]) pass(1, cancel(sent));
    pass(10_000, release('first', 1, 2));
    await vi.advanceTimersByTimeAsync(500);
    const found = feed.select(
      selectionOf({ ue: 'ue1', neighbour: '', procedure: '' }, [{ sessions: [], entries: [entry] }]),
    );
    expect(found).toMatchObject([
      { link: 'second', ids: [300, 7] },
      { title: 'HANDOVER CANCEL', sent: true },
    ]);
    pass(30_000);
    expect(feed.decoded(found[1]?.id ?? '')).toHaveProperty('tree');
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
