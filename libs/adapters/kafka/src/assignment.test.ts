import type { Member } from '@xnplane/contracts';
import { describe, expect, it } from 'vitest';
import { assign, candidatesOf } from './assignment.ts';

const holding = (letters: string): Map<number, string> =>
  new Map([...letters].flatMap((id, index) => (id === '-' ? [] : [[index, id] as const])));
const planOf = (letters: string, candidates: string): string => {
  const plan = assign(letters.length, holding(letters), [...candidates]);
  return [...letters].map((_, index) => plan.get(index) ?? '-').join('');
};

describe('the assignment of partitions', () => {
  it.each([
    ['shares free partitions evenly', '------', 'ab', 'aaabbb'],
    ['gives a newcomer the surplus of the others, and moves nothing else', 'aaabbb', 'abc', 'aacbbc'],
    ['moves only the partitions of a member that has gone', 'aacbbc', 'ac', 'aacacc'],
    ['leaves an odd partition where it is', 'bbbbaaa', 'ab', 'bbbbaaa'],
    ['leaves a member without a partition when there are too few', 'cb', 'abc', 'cb'],
    ['moves nothing when no member can take it', 'ab-', '', 'ab-'],
  ])('%s', (_, before, candidates, after) => expect(planOf(before, candidates)).toBe(after));

  it('never moves a partition twice, in whatever order the members carry a plan out', () => {
    let seed = 1;
    const random = (below: number): number => {
      seed = (seed * 48_271) % 2_147_483_647;
      return seed % below;
    };
    for (let round = 0; round < 500; round++) {
      const candidates = [...'abcde'].slice(0, 1 + random(5));
      const count = 1 + random(12);
      const holders = holding(Array.from({ length: count }, () => 'abcdex-'[random(7)]).join(''));
      const claimed = new Set<number>();
      for (;;) {
        const due = [...assign(count, holders, candidates)].filter(([index, id]) => holders.get(index) !== id);
        const [index, id] = due[random(due.length)] ?? [];
        if (index === undefined || id === undefined) break;
        expect(claimed).not.toContain(index);
        if (holders.delete(index)) continue;
        holders.set(index, id);
        claimed.add(index);
      }
      const shares = candidates.map((id) => [...holders.values()].filter((holder) => holder === id).length);
      expect(Math.max(...shares) - Math.min(...shares)).toBeLessThanOrEqual(1);
      expect(holders.size).toBe(count);
    }
  });

  it('uses a member on probation only when no other is ready', () => {
    const members = (...statuses: Member['status'][]) =>
      new Map(statuses.map((status, index) => [`m${index}`, { status, beatAt: 0 }]));
    expect(candidatesOf(members('probation', 'ready', 'unable'))).toEqual(['m1']);
    expect(candidatesOf(members('probation', 'unable'))).toEqual(['m0']);
  });
});
