import { FakeClock } from '@xnplane/lab';
import { MemoryStore } from '@xnplane/memory';
import { createApplication, procedures } from '@xnplane/node';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { PartitionOwner, type Task, Topology } from '../index.ts';

async function aPartition() {
  const store = new MemoryStore();
  const owner = await PartitionOwner.acquire({
    application: createApplication(procedures),
    config: sampleConfig(1),
    topology: new Topology(1),
    partition: 'mobility.0',
    store,
    clock: new FakeClock(),
    outlet: () => {},
    onLost: (error) => expect.unreachable(String(error)),
  });
  const links = new Set<string>();
  const run = (task: Task): void => owner.push({ task, at: 0 });
  return {
    begin: (epoch: string) => run({ kind: 'gateway-up', epoch }),
    end: (...payload: string[]) => run({ kind: 'optional-note', name: 'gateway-epochs-ended', payload }),
    hear(...names: string[]): void {
      for (const name of names) {
        links.add(name);
        owner.push({ task: { kind: 'optional-note', name: 'unknown', payload: {} }, at: 0, origin: { name, seq: 1 } });
      }
    },
    async known(): Promise<string[]> {
      await owner.idle();
      const seen = await store.readOwned(
        'mobility.0',
        [...links].map((link) => `seen/${link}`),
      );
      return [...links].filter((_, index) => seen[index] !== undefined);
    },
  };
}

describe("a gateway's new epoch", () => {
  it('ends the earlier ones of its name, whose late inputs are dropped, and no other', async () => {
    const { begin, hear, known } = await aPartition();
    begin('a_1');
    hear('a_1-1', 'b_1-1', 'a_2-1');
    begin('b_1');
    begin('a_2');
    hear('a_1-2', 'b_1-2');
    expect(await known()).toEqual(['b_1-1', 'a_2-1', 'b_1-2']);
  });

  it('ends that of a gateway of the last release, and is ended by one', async () => {
    const { begin, hear, known } = await aPartition();
    begin('old');
    hear('old-1', 'a_1-1');
    begin('a_1');
    expect(await known()).toEqual(['a_1-1']);
    begin('again');
    expect(await known()).toEqual([]);
  });

  it('ends nothing if it comes late, from a gateway that was declared dead', async () => {
    const { begin, end, hear, known } = await aPartition();
    hear('a_1-1', 'b_1-1');
    end('a_1');
    begin('a_2');
    hear('a_2-1', 'a_1-2');
    begin('a_1');
    expect(await known()).toEqual(['b_1-1', 'a_2-1']);
  });
});
