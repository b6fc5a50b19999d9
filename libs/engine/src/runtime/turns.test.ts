import { FakeClock } from '@xnplane/lab';
import { MemoryStore } from '@xnplane/memory';
import { createApplication } from '@xnplane/node';
import { signallingDefinitions } from '@xnplane/signalling';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import {
  end,
  indication,
  internalMessage,
  machine,
  NO_LINK,
  type OwnerOptions,
  PartitionOwner,
  Topology,
} from '../index.ts';

/** A partition in which each timer and each input takes 5 ms. */
async function slowPartition(options: Partial<OwnerOptions> = {}) {
  const clock = new FakeClock();
  const ran = indication<string>('ran');
  const alarm = machine<{ name: 'set'; key: string }, { ring: string }>({
    name: 'alarm',
    states: {
      set: {
        ring({ key }, _, self) {
          clock.spend(5);
          self.tell(ran, `timer ${key}`);
          return end('rang');
        },
      },
    },
  });
  const set = internalMessage<string>('set', (key, step) => {
    step.spawn(alarm, { link: NO_LINK }, key, (self) => {
      self.start('ring', 1000);
      return { name: 'set' as const, key };
    });
  });
  const work = internalMessage<string>('work', (key, step) => {
    clock.spend(5);
    step.tell(ran, `input ${key}`);
    step.post(work, 'mobility.0', key);
  });
  const log: unknown[] = [];
  const owner = await PartitionOwner.acquire({
    application: createApplication([...signallingDefinitions, alarm, set, work, ran]),
    config: sampleConfig(1),
    topology: new Topology(1),
    partition: 'global.0',
    store: new MemoryStore(),
    clock,
    outlet: (_, { effects }) =>
      void log.push(...effects.flatMap((one) => (one.kind === 'indication' ? [one.payload] : []))),
    onLost: (error) => expect.unreachable(String(error)),
    ...options,
  });
  owner.setCaughtUp(true);
  const post = (name: string, count: number, padding = ''): void => {
    for (let key = 0; key < count; key++)
      owner.push({ task: { kind: 'note', name, payload: key + padding }, at: clock.now() }, `${name} ${key}`);
  };
  /** The time between rounds of the event loop, until the partition is idle. */
  const rounds = async (): Promise<number[]> => {
    const lengths: number[] = [];
    while (owner.busy) {
      const before = clock.now();
      await new Promise(setImmediate);
      lengths.push(clock.now() - before);
    }
    return lengths;
  };
  return { clock, owner, log, post, rounds };
}

describe('a partition with a long run of work', () => {
  it('yields to the event loop every 20 ms, and commits each input once, in order, with its position', async () => {
    const { owner, log, post, rounds } = await slowPartition();
    post('work', 300);
    await new Promise(setImmediate);
    expect(owner.position).toBe(`work ${log.length - 1}`);
    expect(Math.max(...(await rounds()))).toBeLessThanOrEqual(40);
    expect(log).toEqual(Array.from({ length: 300 }, (_, key) => `input ${key}`));
    expect(owner.backlogBytes).toBe(0);
  });

  it('lets an input pass 900 overdue timers, and still fires each of them once', async () => {
    const { clock, owner, log, post, rounds } = await slowPartition();
    post('set', 900);
    await owner.idle();
    clock.tick(clock.now() + 1000);
    await new Promise(setImmediate);
    post('work', 1);
    expect(Math.max(...(await rounds()))).toBeLessThanOrEqual(40);
    expect(log.indexOf('input 0')).toBeLessThanOrEqual(20);
    expect([log.length, new Set(log).size]).toEqual([901, 901]);
  });

  it('does not let inputs starve the timers either', async () => {
    const { clock, owner, log, post } = await slowPartition();
    post('set', 64);
    await owner.idle();
    clock.spend(2000);
    post('work', 200);
    await owner.idle();
    expect(log.findLastIndex((line) => String(line).startsWith('timer'))).toBeLessThan(100);
  });

  it.each([
    ['64 inputs', 300, '', 64],
    ['256 KiB', 30, ' '.repeat(100_000), 2],
  ])('takes no more from the event loop that feeds it while over %s wait', async (_, count, padding, most) => {
    const { owner, post } = await slowPartition({ fedByEventLoop: true });
    post('work', count, padding);
    await new Promise(setImmediate);
    expect(owner.backlog).toBeLessThanOrEqual(most);
    await owner.idle();
  });

  it('waits while 8 MiB of its effects have not left', async () => {
    let release = (): void => {};
    const left = new Promise<void>((resolve) => {
      release = resolve;
    });
    const { owner, post } = await slowPartition({ outlet: () => left });
    post('work', 40, ' '.repeat(1024 * 1024));
    for (let round = 0; round < 50; round++) await new Promise(setImmediate);
    expect(owner.backlog).toBeGreaterThanOrEqual(28);
    release();
    await owner.idle();
    expect(owner.backlog).toBe(0);
  });
});
