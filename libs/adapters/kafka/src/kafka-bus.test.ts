import { bus as contract, decodeEnvelope, encodeEnvelope, type Mark } from '@xnplane/contracts';
import type { Input } from '@xnplane/engine';
import { createLogger } from '@xnplane/telemetry';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { FakeKafka } from './fake-kafka.ts';
import { Fetcher } from './fetcher.ts';
import { KafkaBus } from './kafka-bus.ts';
import { type Owner, Slot } from './slot.ts';

const TOPIC = 'node.mobility';
const pass = (ms: number): Promise<unknown> => vi.advanceTimersByTimeAsync(ms);
const note = (name: string, bytes = 0): Input => ({
  task: { kind: 'note', name, payload: new Uint8Array(bytes) },
  at: 0,
});
const nameOf = ({ task }: Input): string[] => (task.kind === 'note' ? [task.name] : []);

let kafka: FakeKafka;
let bus: KafkaBus;
let errors: string[];

async function open(): Promise<void> {
  const logger = Object.assign(Object.create(createLogger('test', 'silent')), {
    error: (_: object, message: string) => errors.push(message),
  });
  const settings = {
    brokers: ['broker:1', 'broker:2'],
    tls: undefined,
    sasl: undefined,
    sessionTimeoutMs: 0,
    replication: 1,
  };
  bus = new KafkaBus({ settings, namespace: 'node', partitions: 2, service: 'test', logger, connect: kafka.connect });
  await pass(1000);
}

const publish = (partition: 0 | 1, name: string, bytes = 0): Promise<void> =>
  bus.publish(1, [{ partition: `mobility.${partition}`, input: note(name, bytes) }]);
const written = (partition: number): string[] =>
  kafka.log(TOPIC, partition).records.flatMap(({ value }) => nameOf(decodeEnvelope(value as Buffer).input));

beforeEach(() => {
  vi.useFakeTimers();
  kafka = new FakeKafka();
  errors = [];
});
afterEach(async () => {
  await bus.close();
  vi.useRealTimers();
});

describe('writing to Kafka', () => {
  it('a frozen leader holds up only its own partitions, which go on in order at their next leader', async () => {
    await open();
    kafka.frozen.add(2);
    void Promise.all([publish(1, 'a'), publish(0, 'b')]);
    await pass(1);
    void Promise.all([publish(1, 'c'), publish(0, 'd')]);
    await pass(1);
    expect([written(0), written(1), bus.backlog]).toEqual([['b', 'd'], [], 2]);
    kafka.log(TOPIC, 1).leader = 1;
    await pass(5500);
    expect([written(1), bus.backlog]).toEqual([['a', 'c'], 0]);
  });

  it('is not ready while a leader is silent, although nothing is written', async () => {
    await open();
    expect(bus.ready).toBe(true);
    kafka.frozen.add(2);
    await pass(4000);
    expect(bus.ready).toBe(false);
    kafka.frozen.clear();
    await pass(4000);
    expect(bus.ready).toBe(true);
  });

  it('makes the topics again when Kafka comes back empty', async () => {
    await open();
    kafka.topics.clear();
    void publish(0, 'a');
    await pass(2000);
    expect([written(0), bus.ready]).toEqual([['a'], true]);
  });

  it('does without a setting that a managed service refuses', async () => {
    kafka.forbidden = 'segment.ms';
    await open();
    expect(bus.ready).toBe(true);
    expect(kafka.topics.get(TOPIC)?.settings).toMatchObject({ 'retention.ms': '2700000', 'min.insync.replicas': '1' });
  });

  it('a record that the topic will never take becomes a dead letter, and blocks nothing', async () => {
    kafka.make(TOPIC, 2, { 'max.message.bytes': '5000' });
    await open();
    const all = Promise.all([publish(0, 'a'), publish(0, 'large', 6000), publish(0, 'b')]);
    await pass(1);
    await all;
    expect(written(0)).toEqual(['a', 'b']);
    expect(
      kafka.log('node.set-aside', 0).records.map(({ value }) => contract.SetAside.decode(value as Buffer)),
    ).toMatchObject([{ place: 'mobility.0', error: expect.stringContaining('too large') }]);
    expect(errors).toEqual([expect.stringContaining('max.message.bytes=5000'), 'set an input aside']);
  });

  it('writes nothing to a topic that it could not read, says why once, and starts when that is mended', async () => {
    const settings = { 'compression.type': 'lz4' };
    kafka.make(TOPIC, 2, settings);
    await open();
    void publish(0, 'a');
    await pass(5000);
    expect([written(0), bus.ready, errors]).toEqual([[], false, [expect.stringContaining('compression.type=lz4')]]);
    settings['compression.type'] = 'producer';
    await pass(2500);
    expect([written(0), bus.ready]).toEqual([['a'], true]);
  });

  it('is full at 32 MiB, until Kafka has taken them', async () => {
    await open();
    kafka.frozen.add(1);
    for (let count = 0; count < 8; count++) {
      expect(bus.full).toBe(false);
      void publish(0, 'large', 4 * 2 ** 20);
    }
    expect(bus.full).toBe(true);
    kafka.frozen.clear();
    await pass(6000);
    expect(bus.full).toBe(false);
  });
});

describe('reading from Kafka', () => {
  /** A reader whose owner commits at once. Its successor carries on from what it left in the store. */
  function read(
    index: 0 | 1,
    store: { position?: string | undefined; mark?: Mark | undefined } = {},
    fetcher = new Fetcher(bus.brokers, TOPIC),
  ) {
    const seen = { taken: [] as string[], losses: [] as string[] };
    let caughtUp = false;
    const owner: Owner = {
      position: store.position,
      backlog: 0,
      busy: false,
      push(input, position) {
        seen.taken.push(...nameOf(input));
        owner.position = position;
      },
      setCaughtUp(value) {
        caughtUp = value;
      },
      idle: async () => {},
      stop: async () => {},
    };
    const slot = new Slot({
      bus,
      partition: `mobility.${index}`,
      owner,
      generation: 1,
      start: store.position === undefined ? undefined : Number(store.position) + 1,
      mark: store.mark,
      wake: () => fetcher.wake(),
      onLaterGeneration: async () => {},
      onFailure: () => {},
      onLoss: async ({ cause }) => void seen.losses.push(cause),
    });
    fetcher.readers.add(slot);
    fetcher.wake();
    const stop = () => {
      fetcher.readers.delete(slot);
      return { position: owner.position, mark: slot.mark };
    };
    return { seen, slot, fetcher, stop, caughtUp: () => caughtUp };
  }

  const append = (names: string, partition = 0, generation = 1): void => {
    for (const name of names) kafka.log(TOPIC, partition).append(encodeEnvelope({ generation, input: note(name) }));
  };

  /** A first owner has read three records, some seconds ago. */
  async function afterThree() {
    await open();
    append('a');
    await pass(2000);
    append('bc');
    const first = read(0);
    await pass(2000);
    expect(first.seen).toEqual({ taken: [...'abc'], losses: [] });
    return first;
  }

  it('a successor reads on from the position in the store', async () => {
    const store = (await afterThree()).stop();
    append('de');
    const { seen } = read(0, store);
    await pass(100);
    expect(seen).toEqual({ taken: [...'de'], losses: [] });
  });

  it.each(['', 'x', 'xyz', 'vwxyz'])(
    'a topic made anew with "%s" is one loss, and is read from its start',
    async (names) => {
      const store = (await afterThree()).stop();
      kafka.make(TOPIC, 2, {});
      append(names);
      const second = read(0, store);
      await pass(100);
      expect(second.seen).toEqual({ taken: [...names], losses: ['replaced'] });
      const third = read(0, second.stop());
      append('n');
      await pass(100);
      expect(third.seen).toEqual({ taken: ['n'], losses: [] });
    },
  );

  it('a running reader notices a topic that was made anew and grew while its broker was silent', async () => {
    const { seen } = await afterThree();
    kafka.frozen.add(1);
    await pass(100);
    kafka.make(TOPIC, 2, {});
    append('vwxyz');
    kafka.frozen.clear();
    await pass(5000);
    expect(seen).toEqual({ taken: [...'abcvwxyz'], losses: ['replaced'] });
  });

  it('a log that was cut short is a loss, and its old records are not run again', async () => {
    const store = (await afterThree()).stop();
    kafka.log(TOPIC, 0).records.length = 1;
    append('xyz');
    const { seen } = read(0, store);
    await pass(100);
    expect(seen).toEqual({ taken: [...'xyz'], losses: ['replaced'] });
  });

  it('retention that passes unread records is a loss', async () => {
    const store = (await afterThree()).stop();
    append('de');
    kafka.log(TOPIC, 0).start = 4;
    const { seen } = read(0, store);
    await pass(100);
    expect(seen).toEqual({ taken: ['e'], losses: ['expired'] });
  });

  it('retention that passes records which were all read, or passed over, is no loss', async () => {
    const first = await afterThree();
    append('de', 0, 0);
    await pass(100);
    const store = first.stop();
    kafka.log(TOPIC, 0).start = 5;
    append('f');
    const { seen } = read(0, store);
    await pass(100);
    expect(seen).toEqual({ taken: ['f'], losses: [] });
  });

  it('stops at a record of a later generation, and holds its timers', async () => {
    const { seen, slot, caughtUp } = await afterThree();
    append('x', 0, 2);
    append('d');
    await pass(500);
    expect([seen.taken, slot.settled, caughtUp()]).toEqual([[...'abc'], 3, false]);
  });

  it('a frozen broker holds up only its own partitions, whose timers wait until their next leader is read', async () => {
    const zero = await afterThree();
    const one = read(1, {}, zero.fetcher);
    await pass(100);
    kafka.frozen.add(2);
    await pass(100);
    append('d');
    append('x', 1);
    await pass(50);
    expect([zero.seen.taken.at(-1), one.seen.taken]).toEqual(['d', []]);
    await pass(4000);
    expect([one.slot.readable, one.caughtUp()]).toEqual([false, false]);
    kafka.log(TOPIC, 1).leader = 1;
    await pass(3500);
    expect([one.seen, one.slot.readable, one.caughtUp()]).toEqual([{ taken: ['x'], losses: [] }, true, true]);
  });
});
