/** Kafka loses data, freezes, or holds topics that are not as they should be. */
import { readEnvironment } from '@xnplane/config';
import { KafkaBus } from '@xnplane/kafka';
import { registerUe } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { createLogger } from '@xnplane/telemetry';
import kafkajs from 'kafkajs';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type KafkaCluster, type LocalBroker, localKafkaCluster } from '../../tools/cluster/kafka.ts';
import { until } from '../../tools/cluster/processes.ts';
import { localRedis } from '../../tools/cluster/redis.ts';
import { scratchFolder } from '../cli.ts';
import { BusRig, MOBILITY, NAMESPACE, patient, withAdmin } from './bus-rig.ts';

const folder = scratchFolder();

/** Gives a rig on this many brokers to the tests of a `describe`. */
function onBrokers(brokers: number): { rig: BusRig; broker(id: number): LocalBroker } {
  const rig = new BusRig();
  let kafka: KafkaCluster;
  beforeAll(async () => {
    kafka = await localKafkaCluster({ brokers });
    const redis = await localRedis();
    const destroy = async (): Promise<void> => void (await Promise.all([kafka.destroy(), redis.destroy()]));
    const variables = { XNPLANE_KAFKA_BROKERS: kafka.address, XNPLANE_REDIS: redis.address };
    rig.parts = { kafka, redis, inContainers: false, variables, destroy };
    await Promise.all([kafka.start(), redis.start()]);
    await rig.start(folder, { replicas: 1, edit: patient, parts: rig.parts });
  }, 400_000);
  afterAll(() => rig.stop());
  afterEach(({ task }) => rig.endTest(task.result?.state === 'fail'));
  return { rig, broker: (id) => kafka.brokers[id - 1] as LocalBroker };
}

function openBus(rig: BusRig, namespace: string): { bus: KafkaBus; errors: string[] } {
  const errors: string[] = [];
  const logger = Object.assign(Object.create(createLogger('test', 'silent')), {
    error: (_: object, message: string) => errors.push(message),
  });
  const { kafka: settings } = readEnvironment(rig.parts.variables);
  const bus = new KafkaBus({ settings, namespace, partitions: 1, service: 'test', logger });
  onTestFinished(() => bus.close());
  return { bus, errors };
}

async function settingsOf(rig: BusRig, name: string): Promise<Record<string, string>> {
  const resources = [{ type: kafkajs.ConfigResourceTypes.TOPIC, name }];
  const described = await rig.admin((admin) => admin.describeConfigs({ resources, includeSynonyms: false }));
  return Object.fromEntries(
    described.resources[0]?.configEntries.map((one) => [one.configName, one.configValue]) ?? [],
  );
}

describe('on one broker', () => {
  const { rig, broker } = onBrokers(1);

  /** Leaves handovers half done, loses input, and expects that all but the host's own UEs are let go. */
  async function expectResetAfter(lose: () => Promise<unknown>): Promise<void> {
    const { ues } = await rig.host.totals();
    rig.neighbour.completes = false;
    await rig.neighbour.under(async () => {});
    await lose();
    await rig.neighbour.next('XnSetupRequest');
    expect(await rig.neighbour.next('ResetRequest')).toMatchObject({ resetRequestTypeInfo: { fullReset: {} } });
    await rig.nothingUnderWay();
    expect((await rig.host.totals()).ues).toBe(ues);
    rig.neighbour.completes = true;
    expect(rig.said('input was lost')).toBeGreaterThan(0);
    expect((await rig.probe('mobility', '/metrics')).text).toMatch(
      /^xnplane_input_losses_total\{family="mobility"\} [1-9]/m,
    );
    await rig.expectAtWork();
  }

  async function whileMobilityIsDown(act: () => Promise<unknown>): Promise<void> {
    await rig.supervisor.scale('mobility', 0);
    await act();
    await rig.supervisor.scale('mobility', 1);
  }

  const ends = async (): Promise<number[]> =>
    (await rig.admin((admin) => admin.fetchTopicOffsets(MOBILITY))).map(({ high }) => Number(high));

  const removeAllRecords = (): Promise<void> =>
    rig.admin(async (admin) => {
      const partitions = (await admin.fetchTopicOffsets(MOBILITY)).map(({ partition, high }) => ({
        partition,
        offset: high,
      }));
      await admin.deleteTopicRecords({ topic: MOBILITY, partitions });
    });

  it('Kafka comes back empty: no service is ready meanwhile, all stay alive, and the UEs of the host are kept', async () => {
    await rig.host.run(registerUe, sampleUe(rig.config, 'kept'));
    await expectResetAfter(async () => {
      await broker(1).wipe();
      for (const service of ['codec', 'api', 'mobility', 'dual-connectivity', 'global'] as const) {
        await until(`${service} is not ready`, async () => !(await rig.probe(service, '/readyz')).ok, 5000);
        expect((await rig.probe(service, '/livez')).ok).toBe(true);
      }
      await broker(1).start();
      const startedAt = performance.now();
      await until('Xn Setup runs again', () => rig.neighbour.others.length > 0);
      console.log(`Xn Setup came ${Math.round(performance.now() - startedAt)} ms after the empty broker listened`);
    });
  });

  it('a topic is made anew, and grows past the stored offsets before it is read', () =>
    expectResetAfter(() =>
      whileMobilityIsDown(async () => {
        const before = Math.max(...(await ends()));
        await rig.admin((admin) => admin.deleteTopics({ topics: [MOBILITY] }));
        await until('the topic is back', async () => (await ends().catch(() => [1])).every((end) => end === 0));
        await until('it has grown', async () => {
          for (let count = 0; count < 30; count++) rig.neighbour.handOver();
          return Math.min(...(await ends())) > before;
        });
      }),
    ).then(() => expect(rig.said('"resumeAt":0')).toBeGreaterThan(0)));

  it('records pass their retention unread, and a command among them still runs', async () => {
    let outcome: Promise<unknown> | undefined;
    await expectResetAfter(() =>
      whileMobilityIsDown(async () => {
        const sum = async (): Promise<number> => (await ends()).reduce((a, b) => a + b);
        const before = await sum();
        rig.neighbour.handOver();
        outcome = rig.host.run(registerUe, sampleUe(rig.config, 'kept'));
        await until('Kafka has both', async () => (await sum()) >= before + 2);
        await removeAllRecords();
      }),
    );
    expect(await outcome).toHaveProperty('result');
  });

  it('retention that passes records which were all read is no loss', async () => {
    await whileMobilityIsDown(removeAllRecords);
    await rig.expectAtWork();
    expect([rig.said('input was lost'), rig.neighbour.others]).toEqual([0, []]);
  });

  it('records that were compressed with lz4 meanwhile are a loss, and block nothing', () =>
    expectResetAfter(async () => {
      const compress = (value: string) =>
        rig.admin((admin) =>
          admin.alterConfigs({
            validateOnly: false,
            resources: [
              {
                type: kafkajs.ConfigResourceTypes.TOPIC,
                name: MOBILITY,
                configEntries: [{ name: 'compression.type', value }],
              },
            ],
          }),
        );
      await compress('lz4');
      await until('the setting holds', async () => (await settingsOf(rig, MOBILITY))['compression.type'] === 'lz4');
      rig.neighbour.handOver();
      await until('it is noticed', () => rig.said('input was lost') > 0);
      await compress('producer');
    }));

  it("a topic with the broker's defaults is named, and a record of 1.1 MB blocks nothing", async () => {
    await rig.admin((admin) => admin.createTopics({ topics: [{ topic: 'plain.global', numPartitions: 1 }] }));
    const { bus, errors } = openBus(rig, 'plain');
    const input = (bytes: number) => ({
      task: { kind: 'note', name: '', payload: new Uint8Array(bytes) } as const,
      at: 0,
    });
    await bus.publish(
      1,
      [10, 1_100_000, 10].map((bytes) => ({ partition: 'global.0', input: input(bytes) })),
    );
    expect(await rig.admin((admin) => admin.fetchTopicOffsets('plain.global'))).toMatchObject([{ high: '2' }]);
    expect(errors).toEqual([
      expect.stringMatching(/plain.global has max.message.bytes=1048588.*8388608/),
      'set an input aside',
    ]);
  });

  it('a topic with compression.type=lz4 is named, and not used', async () => {
    const configEntries = [{ name: 'compression.type', value: 'lz4' }];
    await rig.admin((admin) =>
      admin.createTopics({ topics: [{ topic: 'lz4.global', numPartitions: 1, configEntries }] }),
    );
    const { bus, errors } = openBus(rig, 'lz4');
    await until('it says why', () =>
      errors.some((error) => /lz4.global has compression.type=lz4.*=producer/.test(error)),
    );
    expect(bus.ready).toBe(false);
  });
});

describe('on three brokers', () => {
  const { rig, broker } = onBrokers(3);

  it('the topics keep records for less than an hour, on two replicas at least', async () => {
    await rig.expectAtWork();
    expect(await settingsOf(rig, MOBILITY)).toMatchObject({
      'min.insync.replicas': '2',
      'retention.ms': '2700000',
      'segment.ms': '600000',
    });
  });

  it('one broker freezes: work goes on within 10 s of Kafka moving its leaders, and nothing is lost', async () => {
    const leaders = async (): Promise<number[]> => {
      const { topics } = await withAdmin(broker(1).address, (admin) =>
        admin.fetchTopicMetadata({ topics: [MOBILITY, `${NAMESPACE}.global`] }),
      );
      return topics.flatMap(({ partitions }) => partitions.map(({ leader }) => leader));
    };
    expect(await leaders()).toContain(2);
    let movedMs = 0;
    const attempts = await rig.neighbour.under(async () => {
      const frozenAt = performance.now();
      broker(2).child?.kill('SIGSTOP');
      await until('mobility is not ready', async () => !(await rig.probe('mobility', '/readyz')).ok, 10_000);
      await until('Kafka has moved the leaders', async () => !(await leaders().catch(() => [2])).includes(2));
      movedMs = performance.now() - frozenAt;
      await rig.supervisor.ready();
    });
    // What waited is let in all at once, and may be more than the node takes. That must be refused, once.
    const served = attempts.filter(({ answers }) => answers.join() !== 'refused control-processing-overload');
    console.log(`Kafka moved the leaders in ${Math.round(movedMs)} ms`);
    expect(await rig.expectAllCompleted(served)).toBeLessThan(movedMs + 10_000);
    await rig.expectAllCompleted(await rig.neighbour.under(async () => void broker(2).child?.kill('SIGCONT')));
    expect([rig.said('input was lost'), rig.neighbour.others]).toEqual([0, []]);
  });

  it("someone else's topic without a leader does not stop a service from starting", async () => {
    const topics = [{ topic: 'foreign', replicaAssignment: [{ partition: 0, replicas: [3] }] }];
    await until('all replicas are in step', async () => {
      const found = await rig.admin((admin) => admin.fetchTopicMetadata());
      return found.topics.every(({ partitions }) => partitions.every(({ isr }) => isr.length === 3));
    });
    await rig.admin((admin) => admin.createTopics({ topics }));
    await broker(3).stop();
    await expect(withAdmin(broker(1).address, (admin) => admin.listTopics())).rejects.toThrow();
    await rig.kill('mobility');
    await rig.expectAtWork();
  });
});
