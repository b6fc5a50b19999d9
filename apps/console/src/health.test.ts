import type { Backend } from '@xnplane/host';
import { describe, expect, it } from 'vitest';
import { Health } from './health.ts';

function troublesAt(now: number): Promise<string[]> {
  const due: Backend['store']['due'] = async (partition, until) =>
    partition === 'global.1' && until >= 1000 ? ['ref'] : [];
  const peers: Backend['peers'] = async () => [];
  return new Health({ config: { partitions: 2 }, store: { due }, now: async () => now, peers } as Backend).troubles();
}

describe("the node's health", () => {
  it("has a trouble once any partition's timer is five seconds overdue by the node's time", async () => {
    expect(await troublesAt(5999)).toEqual([]);
    expect(await troublesAt(6000)).toEqual(['timers-overdue']);
  });
});
