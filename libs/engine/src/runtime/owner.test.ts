import { FakeClock } from '@xnplane/lab';
import { MemoryStore } from '@xnplane/memory';
import { createApplication } from '@xnplane/node';
import { signallingDefinitions } from '@xnplane/signalling';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it, vi } from 'vitest';
import {
  type Effect,
  end,
  Fenced,
  indication,
  internalMessage,
  machine,
  NO_LINK,
  PartitionOwner,
  sharedTable,
  Topology,
} from '../index.ts';

const rang = indication<string>('rang');
const things = sharedTable<number>('thing');

const alarm = machine<{ name: 'set' }, { ring: string; snooze: null; explode: string }>({
  name: 'alarm',
  states: {
    set: {
      ring(_, __, self) {
        self.tell(rang, 'rang');
        return end('rang');
      },
      snooze: () => end('snoozed'),
      explode: () => expect.unreachable('a defect'),
    },
  },
});
const set = internalMessage<string>('set', (timer, step) => {
  step.spawn(alarm, { link: NO_LINK }, '', (self) => {
    self.start(timer, 1000);
    return { name: 'set' as const };
  });
});
const snooze = internalMessage<null>('snooze', (_, step) =>
  step.signal(alarm.refAt(step, NO_LINK, ''), 'snooze', null),
);
const write = internalMessage<{ key: string; fail?: boolean }>('write', ({ key, fail }, step) => {
  step.put(things, key, 1);
  step.tell(rang, key);
  if (fail) throw new Error('a defect');
});

const count = internalMessage<string>('count', (key, step) => {
  step.tell(rang, `before ${key}`);
  step.put(things, key, (step.get(things, key) ?? 0) + 1);
});

function world() {
  const store = new MemoryStore();
  const clock = new FakeClock();
  const effects: Effect[] = [];
  const losses: unknown[] = [];
  const own = async () => {
    const owner = await PartitionOwner.acquire({
      application: createApplication([...signallingDefinitions, alarm, set, snooze, write, count, rang]),
      config: sampleConfig(1),
      topology: new Topology(1),
      partition: 'global.0',
      store,
      clock,
      outlet: (_, outgoing) => void effects.push(...outgoing.effects),
      onLost: (error) => losses.push(error),
    });
    const post = (name: string, payload: unknown, at = clock.now()): void =>
      owner.push({ task: { kind: 'note', name, payload }, at });
    return { owner, post };
  };
  return { store, clock, effects, losses, own };
}

describe('a partition', () => {
  it.each([
    [999, []],
    [1001, [{ kind: 'indication', name: 'rang', payload: 'rang' }]],
  ])('after a takeover, puts an input from %i ms in its place beside a timer of 1000 ms', async (arrival, expected) => {
    const { clock, effects, own } = world();
    const start = clock.now();
    const first = await own();
    first.post('set', 'ring');
    await first.owner.idle();
    clock.tick(start + 5000);
    const second = await own();
    second.post('snooze', null, start + arrival);
    second.owner.setCaughtUp(true);
    await second.owner.idle();
    expect(effects).toEqual(expected);
  });

  it('commits nothing once it has a successor', async () => {
    const { store, effects, losses, own } = world();
    const first = await own();
    await own();
    first.post('write', { key: 'a' });
    await first.owner.idle();
    expect({ losses, effects, records: store.dump().size }).toEqual({
      losses: [expect.any(Fenced)],
      effects: [],
      records: 0,
    });
  });

  it('undoes an input whose handler throws, and keeps the others of its batch', async () => {
    const { store, effects, own } = world();
    const { owner, post } = await own();
    for (const key of ['a', 'b', 'c']) post('write', { key, fail: key === 'b' });
    await owner.idle();
    expect([...store.dump().keys()]).toEqual(['thing/a', 'thing/c']);
    expect(effects).toMatchObject([
      { payload: 'a' },
      { kind: 'set-aside', error: expect.stringContaining('a defect') },
      { payload: 'c' },
    ]);
  });

  it('reads the records of a large batch in a few round trips, and still runs each input once and in order', async () => {
    const { store, effects, own } = world();
    const lease = await store.acquire('global.0');
    let trips = 0;
    let trip: Promise<void> | undefined;
    const load = async (keys: readonly string[]) => {
      trip ??= Promise.resolve().then(() => {
        trips++;
        trip = undefined;
      });
      await trip;
      return lease.load(keys);
    };
    vi.spyOn(store, 'acquire').mockResolvedValue({ ...lease, peek: () => undefined, load });
    const { owner, post } = await own();
    const keys = Array.from({ length: 200 }, (_, index) => `k${index % 100}`);
    for (const key of keys) post('count', key);
    await owner.idle();
    expect(trips).toBe(5);
    expect([...store.dump().values()]).toEqual(Array(100).fill(2));
    expect(effects).toMatchObject(keys.map((key) => ({ payload: `before ${key}` })));
  });

  it('ends a machine whose timer throws, so that nothing is left waiting', async () => {
    const { store, clock, effects, own } = world();
    const { owner, post } = await own();
    owner.setCaughtUp(true);
    post('set', 'explode');
    await owner.idle();
    clock.tick(clock.now() + 1000);
    await owner.idle();
    expect(effects).toMatchObject([{ kind: 'set-aside', task: { kind: 'timer' } }]);
    expect(store.dump().size).toBe(0);
  });
});
