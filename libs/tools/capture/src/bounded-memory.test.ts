import { expect, it } from 'vitest';
import { SeenChunks } from './seen-chunks.ts';
import { Unfinished } from './unfinished.ts';

it('remembers the last 262,144 chunks, and forgets much older ones', () => {
  const seen = new SeenChunks();
  const add = (tsn: number): boolean => seen.add(tsn, 0x1234);
  const range = (from: number, length: number): number[] => Array.from({ length }, (_, index) => from + index);
  expect(range(0, 600_000).every(add)).toBe(true);
  expect(range(600_000 - 262_144, 262_144).some(add)).toBe(false);
  expect(add(0)).toBe(true);
});

it('gives up the oldest fragments beyond its budget, and each whole only once', () => {
  const lost: number[] = [];
  const unfinished = new Unfinished<{ bytes: Buffer }, number>(({ whole }) => lost.push(whole));
  for (let whole = 0; whole < 1000; whole++) unfinished.add(`${whole}`, whole, 0, { bytes: Buffer.alloc(60_000) });
  expect(lost.length).toBeGreaterThan(700);
  unfinished.end();
  expect(lost).toEqual(Array.from({ length: 1000 }, (_, whole) => whole));
});
