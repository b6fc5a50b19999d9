import { type HostEvent, type JournalEntry, OUTCOME_NOT_KEPT, type Outcome } from '@xnplane/engine';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { MemoryJournal } from './memory-journal.ts';

const [KEY, NH, RRC] = [Buffer.alloc(32, 1), Buffer.alloc(32, 2), Buffer.alloc(32, 3)];
const told = (payload: unknown): HostEvent => ({ kind: 'indication', name: 'told', payload });
const ended = (id: number, fields: object): HostEvent => ({
  kind: 'outcome',
  command: `request:${id}`,
  outcome: { result: 'done', ...fields } as Outcome,
});

async function after(journal: MemoryJournal, number: number): Promise<JournalEntry[] | undefined> {
  return journal.read({ ...(await journal.head()), number });
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('the journal of one process', () => {
  it('drops its oldest events beyond its bytes, and says so to a reader that wants them', async () => {
    const journal = new MemoryJournal(1000, 100_000);
    for (let i = 0; i < 50; i++) journal.append(told('x'.repeat(10_000)));
    expect(await after(journal, 40)).toBeUndefined();
    expect(await after(journal, 41)).toHaveLength(9);
  });

  it('keeps the latest event whatever its size', async () => {
    const journal = new MemoryJournal(1000, 100);
    for (const letter of 'ab') journal.append(told(letter.repeat(1000)));
    expect([await after(journal, 0), (await after(journal, 1))?.[0]?.events]).toEqual([
      undefined,
      [told('b'.repeat(1000))],
    ]);
  });

  it('keeps long lists in little room, and gives them back whole, about 4 MiB at a time', async () => {
    const journal = new MemoryJournal(1000, 1024 * 1024);
    const event = told(Array.from({ length: 1000 }, (_, cell) => ({ cell, text: 'x'.repeat(1000), bytes: RRC })));
    for (let i = 0; i < 20; i++) journal.append(event);
    const page = await after(journal, 0);
    expect([page?.length, page?.[0]?.events]).toEqual([4, [event]]);
  });

  it('withholds keys after 50 s although nothing happens, and keeps all else in order', async () => {
    const journal = new MemoryJournal();
    const security = { key: KEY, ncc: 1, nextHop: { nh: NH } };
    const padding = 'x'.repeat(100_000);
    const events = [
      told({ ue: 'a', security, rrc: RRC }),
      told({ ue: 'a' }),
      told({
        padding,
        list: [{ sNgRANnodeSecurityKey: KEY }, { keyNGRANStar: KEY }, { nextHopNH: NH, securityKey: KEY }],
      }),
    ];
    for (const event of events) journal.append(event);
    const kept = async () => (await after(journal, 0))?.flatMap((entry) => entry.events);
    vi.advanceTimersByTime(49_000);
    expect(await kept()).toEqual(events);
    vi.setSystemTime(Date.now() - 3_600_000);
    vi.advanceTimersByTime(3000);
    expect(await kept()).toEqual([
      { ...told({ ue: 'a', security: { ncc: 1, nextHop: {} }, rrc: RRC }), keysWithheld: true },
      told({ ue: 'a' }),
      { ...told({ padding, list: [{}, {}, {}] }), keysWithheld: true },
    ]);
    expect([security.key, vi.getTimerCount()]).toEqual([KEY, 0]);
  });

  it('forgets an outcome with keys after 100 s, and any other outcome and the ids after two minutes', async () => {
    const journal = new MemoryJournal();
    await journal.claim('request:1', 'first');
    journal.append(ended(1, { key: KEY }));
    journal.append(ended(2, {}));
    const known = async () => [
      (await journal.outcomeOf('request:1'))?.result,
      (await journal.outcomeOf('request:2'))?.result,
      await journal.claim('request:1', 'second'),
    ];
    vi.advanceTimersByTime(98_000);
    expect(await known()).toEqual(['done', 'done', 'first']);
    vi.advanceTimersByTime(4000);
    expect(await known()).toEqual([undefined, 'done', 'first']);
    vi.advanceTimersByTime(20_000);
    expect(await known()).toEqual([undefined, undefined, 'second']);
  });

  it('keeps 64 MiB of large outcomes, and of the others only that they have run', async () => {
    const journal = new MemoryJournal();
    const text = 'x'.repeat(60_000);
    for (let id = 0; id < 1200; id++) journal.append(ended(id, { text }));
    journal.append(ended(1200, {}));
    const outcomes = await Promise.all([1100, 1199, 1200].map((id) => journal.outcomeOf(`request:${id}`)));
    expect(outcomes).toEqual([{ result: 'done', text }, OUTCOME_NOT_KEPT, { result: 'done' }]);
  });
});
