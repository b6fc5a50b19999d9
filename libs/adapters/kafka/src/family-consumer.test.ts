import { type Beat, encodeEnvelope, type LeaseTable, type Member, type Roster } from '@xnplane/contracts';
import { type Partition, partitionNumber } from '@xnplane/engine';
import { createLogger } from '@xnplane/telemetry';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { FakeKafka } from './fake-kafka.ts';
import { FamilyConsumer } from './family-consumer.ts';
import type { StoreNote } from './group.ts';
import { KafkaBus } from './kafka-bus.ts';
import type { Owner } from './slot.ts';

const TOPIC = 'node.mobility';
const PARTITIONS = 4;
const WITNESS = { commit: 7, token: 'life' };
const pass = (ms: number): Promise<unknown> => vi.advanceTimersByTimeAsync(ms);

/** The replicas of one family, on a store in memory. */
class Family {
  readonly kafka = new FakeKafka();
  readonly positions = new Map<Partition, string | undefined>();
  /** What the store was asked, in order. */
  readonly calls: string[] = [];
  /** For each partition, the longest that a record has waited. */
  readonly waits = Array<number>(PARTITIONS).fill(0);
  taken = 0;
  private readonly members = new Map<string, Member>();
  private readonly holders = new Map<number, string>();

  add(): { consumer: FamilyConsumer; kill(): void } {
    const { connect } = this.kafka;
    const settings = { brokers: ['broker:1'], tls: undefined, sasl: undefined, sessionTimeoutMs: 0, replication: 1 };
    const logger = createLogger('test', 'silent');
    const bus = new KafkaBus({
      settings,
      namespace: 'node',
      partitions: PARTITIONS,
      service: 'mobility',
      logger,
      connect,
    });
    let dead = false;
    const leases: LeaseTable = {
      beat: (beat) => (dead ? new Promise(() => {}) : Promise.resolve(this.beat(beat))),
      markOf: async () => undefined,
      reportLoss: async () => void this.calls.push('loss'),
    };
    const consumer = new FamilyConsumer(bus, 'mobility', {
      leases,
      state: () => ({ generation: 2, witness: WITNESS, available: true }),
      acquire: async (partition) => ({ owner: this.owner(partition, () => dead), generation: 2 }),
      refresh: async () => {},
      hear: async ({ witness }: StoreNote) => void this.calls.push(`hear ${witness?.commit}`),
      onLoss() {},
      onLosses() {},
    });
    consumer.start();
    return {
      consumer,
      kill() {
        dead = true;
        consumer.slots.clear();
      },
    };
  }

  append(index: number, generation = 2): void {
    const input = { task: { kind: 'note', name: '', payload: null }, at: Date.now() } as const;
    this.kafka.log(TOPIC, index).append(encodeEnvelope({ generation, input }));
  }

  /** Offers each partition a record every 50 ms for three seconds, and expects each to be taken once. */
  async under(disturb: () => unknown): Promise<number[]> {
    this.waits.fill(0);
    this.taken = 0;
    disturb();
    for (let round = 0; round < 60; round++) {
      for (let index = 0; index < PARTITIONS; index++) this.append(index);
      await pass(50);
    }
    expect(this.taken).toBe(60 * PARTITIONS);
    return this.waits.toSorted((a, b) => a - b);
  }

  private owner(partition: Partition, isDead: () => boolean): Owner {
    this.calls.push('acquire');
    const index = partitionNumber(partition);
    const owner: Owner = {
      position: this.positions.get(partition),
      backlog: 0,
      busy: false,
      push: ({ task, at }, position) => {
        if (isDead()) return;
        owner.position = position;
        this.positions.set(partition, position);
        this.taken += Number(task.kind === 'note');
        this.waits[index] = Math.max(this.waits[index] ?? 0, Date.now() - at);
      },
      setCaughtUp() {},
      idle: async () => {},
      stop: async () => {},
    };
    return owner;
  }

  private beat({ member, status, expired, releases, claims }: Beat): Roster {
    const { members, holders } = this;
    const joined = !members.has(member);
    if (status === 'gone') members.delete(member);
    else members.set(member, { beatAt: Date.now(), status });
    for (const id of expired.keys()) members.delete(id);
    for (const [index, id] of holders)
      if (!members.has(id) || (id === member && releases.includes(index))) holders.delete(index);
    for (const index of claims) if (!holders.has(index)) holders.set(index, member);
    return { now: Date.now(), joined, members: new Map(members), holders: new Map(holders), losses: 0 };
  }
}

let family: Family;
beforeEach(() => {
  vi.useFakeTimers();
  family = new Family();
});
afterEach(() => void vi.useRealTimers());

async function started(count: number): Promise<ReturnType<Family['add']>[]> {
  const replicas = Array.from({ length: count }, () => family.add());
  await pass(2000);
  expect(replicas.map(({ consumer }) => consumer.ready)).toEqual(replicas.map(() => true));
  return replicas;
}

/** Of four partitions, two never paused, and the two that moved waited less than this. */
function expectTwoToWait(waits: readonly number[], ms: number): void {
  expect(waits[1]).toBeLessThanOrEqual(10);
  expect(waits[3]).toBeLessThan(ms);
}

describe('the replicas of a family', () => {
  it("take a dead one's partitions within 650 ms, and the others do not pause", async () => {
    const [first] = await started(2);
    expectTwoToWait(await family.under(() => first?.kill()), 650);
  });

  it('hand partitions to a new one within 150 ms', async () => {
    await started(1);
    expectTwoToWait(await family.under(() => family.add()), 150);
    expect(family.calls.filter((call) => call === 'acquire')).toHaveLength(6);
  });

  it('take the partitions of one that stops within 150 ms', async () => {
    const [first] = await started(2);
    expectTwoToWait(await family.under(() => first?.consumer.stop()), 150);
  });

  it('are ready without a partition', async () => {
    const replicas = await started(5);
    expect(replicas.map(({ consumer }) => consumer.slots.size).sort()).toEqual([0, 1, 1, 1, 1]);
  });

  it("stand by, ready, while the last release is in the group, and disregard anyone else's consumer", async () => {
    family.kafka.members.set(TOPIC, [TOPIC]);
    const [{ consumer }] = (await started(1)) as [ReturnType<Family['add']>];
    expect([family.calls, consumer.olderReplicas]).toEqual([[], true]);
    const waits = await family.under(() => family.kafka.members.set(TOPIC, ['console-consumer']));
    expect(waits[3]).toBeLessThan(350);
    expect(consumer.olderReplicas).toBe(false);
  });

  it('keep the offsets of the group true, with the generation and its witness', async () => {
    await started(1);
    await family.under(() => {});
    await pass(400);
    const metadata = JSON.stringify({ generation: 2, witness: WITNESS });
    expect([...family.kafka.offsets.values()]).toEqual(Array(PARTITIONS).fill({ offset: '60', metadata }));
  });

  it("show the store the group's witness first, and skip ahead to its offset only across generations", async () => {
    family.kafka.make(TOPIC, PARTITIONS, {});
    for (const index of [0, 0, 1, 1, 2, 2]) family.append(index);
    const keep = (index: number, generation: number): unknown =>
      family.kafka.offsets.set(index, { offset: '2', metadata: JSON.stringify({ generation, witness: WITNESS }) });
    keep(0, 2);
    keep(1, 2);
    keep(2, 1);
    family.positions.set('mobility.1', '0');
    await started(1);
    expect(family.calls[0]).toBe('hear 7');
    expect(family.taken).toBe(2 + 1 + 0);
  });
});
