import { describe, expect, it, vi } from 'vitest';
import { NeighbourCounters } from '../engine/neighbour-counters.ts';
import type { Verdict } from '../engine/verdicts.ts';
import { createLogger } from '../logger.ts';
import { Metrics } from '../metrics.ts';
import { ThrottledLog } from '../throttled-log.ts';
import { MemoryHistory } from './memory-history.ts';
import { HistoryReader } from './reader.ts';
import type { Row } from './rows.ts';
import { MAX_CAUSES, MAX_SERIES, MAX_SHELF_BYTES } from './store.ts';
import { HistoryWriter } from './writer.ts';

const PREPARATION = { stage: 'preparation', kind: 'immediate' } as const;

function aRow(n: number): Row {
  return [n, 'handover', 'source', null, 'gnb', 'done', null, null, `ue${n}`, n, null, [], [['x'.repeat(400), 1, 0]]];
}

function aHistory() {
  const store = new MemoryHistory();
  const writer = new HistoryWriter(store, new ThrottledLog(createLogger('test', 'silent')));
  const metrics = new Metrics();
  const reader = new HistoryReader(store, () => writer.flush());
  return { store, writer, metrics, reader, counters: new NeighbourCounters(metrics, writer) };
}

describe('the history', () => {
  it('drops its oldest successes at its bound in bytes, and keeps its failures and its totals', async () => {
    const { store, writer, reader } = aHistory();
    writer.add('failures', aRow(0));
    for (let n = 1; n <= 25_000; n++) {
      writer.add('successes', aRow(n));
      if (n % 1000 === 0) await writer.flush();
    }
    const { length } = (await store.chunks('successes')).join('');
    expect(length).toBeLessThanOrEqual(MAX_SHELF_BYTES.successes);
    expect(length).toBeGreaterThan(MAX_SHELF_BYTES.successes * 0.99);
    expect(await reader.stories({ ue: 'ue1' })).toEqual([]);
    expect((await reader.list({ limit: 2 })).map(({ ue }) => ue)).toEqual(['ue25000', 'ue24999']);
    expect(await reader.list({ failuresOnly: true, limit: 9 })).toMatchObject([{ ue: 'ue0', failed: true }]);
    expect(await reader.totals()).toMatchObject({ since: 0, procedures: 25_001, failures: 1 });
  });

  it('is written within 200 ms, in one batch, though nobody reads it', async () => {
    vi.useFakeTimers();
    const { store, writer } = aHistory();
    const append = vi.spyOn(store, 'append');
    for (const n of [1, 2, 3]) writer.add('successes', aRow(n));
    await vi.advanceTimersByTimeAsync(200);
    expect(append).toHaveBeenCalledOnce();
    await vi.advanceTimersByTimeAsync(2000);
    vi.useRealTimers();
    expect(append).toHaveBeenCalledOnce();
  });

  it('keeps every count and its latest entries while the store takes nothing', async () => {
    const { store, writer, reader, counters } = aHistory();
    const append = vi.spyOn(store, 'append').mockResolvedValue(false);
    for (let n = 1; n <= 5000; n++) {
      writer.add('failures', aRow(n));
      counters.requested(PREPARATION, 'gnb');
      if (n % 100 === 0) await writer.flush();
    }
    append.mockRestore();
    expect(await reader.totals()).toMatchObject({ failures: 5000, counters: [{ requested: 5000 }] });
    expect((await store.chunks('failures')).join('').length).toBeLessThanOrEqual(1 << 20);
    expect(await reader.list({ limit: 1 })).toMatchObject([{ ue: 'ue5000' }]);
  });

  it('does not repeat a batch whose fate is unknown, and goes on', async () => {
    const { store, writer, reader } = aHistory();
    vi.spyOn(store, 'append').mockRejectedValueOnce(new Error('timed out'));
    writer.add('failures', aRow(1));
    await writer.flush();
    writer.add('failures', aRow(2));
    expect(await reader.list({ limit: 9 })).toMatchObject([{ ue: 'ue2' }]);
  });
});

describe('the counters by neighbour', () => {
  it('stay bounded, and add up, against a neighbour that changes its id and tries every cause', async () => {
    const { metrics, reader, counters } = aHistory();
    for (let id = 0; id < 2000; id++)
      for (let value = 0; value < 30; value++) {
        const refusal: Verdict = { result: 'refused', cause: { misc: `cause${value}` } };
        counters.requested(PREPARATION, `gnb:${id}`);
        counters.failed(PREPARATION, `gnb:${id}`, refusal);
      }
    const { counters: rows } = await reader.totals();
    expect(rows).toHaveLength(MAX_SERIES + 1);
    expect(rows.filter(({ requested, failed }) => requested !== failed)).toEqual([]);
    expect(rows.at(-1)).toMatchObject({ neighbour: 'other', requested: (2000 - MAX_SERIES) * 30 });
    expect(rows[0]?.failures[0]).toEqual({ result: 'other', cause: 'other', count: 6 });
    const points = await metrics.points('handoverFailures');
    expect(points.length).toBeLessThanOrEqual(MAX_SERIES + 1 + MAX_CAUSES);
    expect(points.filter(({ labels }) => labels.stage !== 'preparation')).toEqual([]);
    expect(points.reduce((sum, { value }) => sum + value, 0)).toBe(60_000);
  });

  it('take all causes of a later release as one', async () => {
    const { reader, counters } = aHistory();
    for (const value of [70, 71]) {
      const refusal: Verdict = { result: 'refused', cause: { misc: `unknown-${value}` } };
      counters.failed(PREPARATION, 'gnb', refusal);
    }
    expect((await reader.totals()).counters[0]?.failures).toEqual([{ result: 'refused', cause: 'unknown', count: 2 }]);
  });
});
