import type { Member } from '@xnplane/contracts';
import { describe, expect, it } from 'vitest';
import { BEAT_MS, type Decision, Membership } from './membership.ts';

/** Two replicas and their table, with four partitions, in the store's time. */
class Family {
  now = 1_000_000;
  /** How often a partition has been taken. */
  moves = 0;
  readonly replicas = { a: new Membership('a', 4), b: new Membership('b', 4) };
  private readonly members = new Map<string, Member>();
  private readonly holders = new Map<number, string>();

  constructor() {
    this.run(1000, 'a', 'b');
    this.moves = 0;
  }

  get shares(): string {
    return [0, 1, 2, 3].map((index) => this.holders.get(index) ?? '-').join('');
  }

  /** Lets time pass, in which only these beat. */
  run(ms: number, ...beating: ('a' | 'b')[]): void {
    for (const end = this.now + ms; this.now < end; this.now += BEAT_MS)
      for (const id of beating) this.carryOut(id, this.beat(id));
  }

  private beat(id: 'a' | 'b'): Decision {
    const { now, members, holders } = this;
    const joined = !members.has(id);
    members.set(id, { beatAt: now, status: this.replicas[id].status });
    return this.replicas[id].read({ now, joined, members, holders, losses: 0 });
  }

  private carryOut(id: 'a' | 'b', { expired, claims, yields }: Decision): void {
    const member = this.members.get(id) as Member;
    this.members.set(id, { ...member, status: this.replicas[id].status });
    for (const gone of expired.keys()) this.members.delete(gone);
    for (const [index, holder] of this.holders)
      if (expired.has(holder) || yields.includes(index)) this.holders.delete(index);
    for (const index of claims) this.holders.set(index, id);
    this.moves += claims.length;
  }
}

describe('leases', () => {
  it('a member that is silent for half a second loses its partitions, and not before', () => {
    const family = new Family();
    family.run(400, 'b');
    expect(family.shares).toBe('aabb');
    family.run(100, 'b');
    expect(family.shares).toBe('bbbb');
  });

  it('a stall of the store or of the whole machine expires no one', () => {
    const family = new Family();
    family.run(30_000);
    family.run(200, 'b');
    family.run(1000, 'a', 'b');
    expect([family.shares, family.moves]).toEqual(['aabb', 0]);
  });

  it('a replica that was frozen gets its share back once it has beaten steadily', () => {
    const family = new Family();
    family.run(2000, 'b');
    family.run(800, 'a', 'b');
    expect(family.shares).toBe('bbbb');
    family.run(700, 'a', 'b');
    expect(family.shares).toBe('bbaa');
  });

  it('a replica that stalls every few seconds soon stays without partitions', () => {
    const family = new Family();
    const stallOften = (): void => {
      for (let stalls = 0; stalls < 100; stalls++) {
        family.run(700, 'b');
        family.run(3000, 'a', 'b');
      }
    };
    stallOften();
    expect(family.moves).toBeLessThanOrEqual(10);
    expect(family.shares).toBe('bbbb');
  });

  it('two replicas that stall in turn soon stop taking from each other', () => {
    const family = new Family();
    const stallInTurn = (rounds: number): void => {
      for (let round = 0; round < rounds; round++)
        for (const id of ['a', 'b'] as const) {
          family.run(800, id);
          family.run(1500, 'a', 'b');
        }
    };
    stallInTurn(5);
    family.moves = 0;
    stallInTurn(100);
    expect(family.moves).toBe(0);
  });

  it('a replica on probation takes over at once when the other dies', () => {
    const family = new Family();
    family.run(2000, 'b');
    family.run(200, 'a', 'b');
    family.run(600, 'a');
    expect(family.shares).toBe('aaaa');
  });
});
