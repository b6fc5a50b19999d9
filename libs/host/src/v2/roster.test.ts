import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { BEAT_MS, Roster } from './roster.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

async function join(roster: Roster, index: number, count = 3) {
  const stream = new AbortController();
  const standIn = await roster.join({ index, count }, stream.signal);
  return { others: () => [...(standIn?.indexes ?? [])].sort(), leave: () => stream.abort() };
}

function replicas(): [Roster, Roster] {
  const claims = new Map<string, string>();
  const claim = async (key: string, holder: string): Promise<string> => {
    claims.set(key, claims.get(key) ?? holder);
    return claims.get(key) ?? holder;
  };
  return [new Roster({ claim }), new Roster({ claim })];
}

it('in one process, the next instance has the shares of the absent ones at once', async () => {
  const roster = new Roster();
  const first = await join(roster, 0);
  expect(first.others()).toEqual([1, 2]);
  const [second, third] = [await join(roster, 1), await join(roster, 2)];
  expect([first, second, third].map(({ others }) => others())).toEqual([[], [], []]);
  second.leave();
  expect([first.others(), third.others()]).toEqual([[], [1]]);
});

it('replicas agree on who is there, and take over and give back within two and a half beats', async () => {
  const [here, there] = replicas();
  const [first, second] = [await join(here, 0, 2), await join(there, 1, 2)];
  await vi.advanceTimersByTimeAsync(2.5 * BEAT_MS);
  for (let step = 0; step < 30; step++) {
    expect([first.others(), second.others()]).toEqual([[], []]);
    await vi.advanceTimersByTimeAsync(BEAT_MS / 10);
  }
  second.leave();
  await vi.advanceTimersByTimeAsync(2.5 * BEAT_MS);
  expect(first.others()).toEqual([1]);
  await join(there, 1, 2);
  await vi.advanceTimersByTimeAsync(2.5 * BEAT_MS);
  expect(first.others()).toEqual([]);
});
