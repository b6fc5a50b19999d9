import { bus, encodeEnvelope } from '@xnplane/contracts';
import { topicOf } from '@xnplane/kafka';
import { handOver, handoverEnded } from '@xnplane/mobility';
import { registerUe } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { Redis } from 'ioredis';
import kafkajs from 'kafkajs';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { terminate, until } from '../../tools/cluster/processes.ts';
import type { Replica } from '../../tools/cluster/supervisor.ts';
import { scratchFolder } from '../cli.ts';
import { type Attempt, NEIGHBOUR_CELL } from './neighbour.ts';
import { Rig } from './rig.ts';

const NAMESPACE = 'xnplane-gnb-001-01-2';
const folder = scratchFolder();
const rig = new Rig();

// A target must outwait the longest outage here, or it would rightly give a UE up.
beforeAll(() =>
  rig.start(folder, { replicas: 2, edit: (text) => text.replace('relocOverall: 10000', 'relocOverall: 120000') }),
);
afterAll(() => rig.stop());
afterEach(async ({ task }) => {
  if (task.result?.state === 'fail') console.log(rig.lines.map(({ text }) => text).join('\n'));
  rig.lines.length = 0;
  rig.neighbour.others.length = 0;
  rig.neighbour.completes = true;
});

/** Each request is answered exactly once, and in order for its UE. Gives the longest wait. */
async function expectAllCompleted(attempts: readonly Attempt[]): Promise<number> {
  await rig.nothingUnderWay();
  expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
    new Set(['HandoverRequestAcknowledge,UEContextRelease']),
  );
  const longest = Math.round(Math.max(...attempts.map(({ longestWaitMs }) => longestWaitMs)));
  console.log(`${expect.getState().currentTestName}: ${attempts.length} handovers, longest wait ${longest} ms`);
  return longest;
}

function redis(): Redis {
  const client = new Redis(`redis://${rig.parts.redis.address}`);
  onTestFinished(() => client.disconnect());
  return client;
}

/** Sends large requests until SCTP takes no more, which it does only if the gateway has stopped reading. */
async function floodUntilPushedBack(): Promise<void> {
  let sent = 0;
  await until('back-pressure reaches the neighbour', () => {
    for (let i = 0; i < 4; i++, sent++) if (!rig.neighbour.handOver(60_000)) return true;
    return false;
  });
  // The neighbour's own buffers hold 12.5 MiB, which is 220 of these.
  expect(sent).toBeLessThan(450);
}

describe('under handover load', { timeout: 180_000 }, () => {
  it.each(['mobility', 'global', 'codec'] as const)('SIGKILL of %s', async (service) => {
    const before = (await rig.host.totals()).ues ?? 0;
    const attempts = await rig.neighbour.under(() => rig.kill(service));
    expect(await expectAllCompleted(attempts)).toBeLessThan(3000);
    expect(await rig.host.totals()).toMatchObject({ ues: before + attempts.length });
    expect(rig.neighbour.others).toEqual([]);
  });

  it('SIGKILL of api: the host misses no indication, and its command runs once', async () => {
    const ended: string[] = [];
    onTestFinished(
      rig.host.listen(({ name, payload }) => name === handoverEnded.name && ended.push((payload as { ue: string }).ue)),
    );
    await rig.host.run(registerUe, sampleUe(rig.config, 'leaving'));
    let outcome: Promise<unknown> | undefined;
    const attempts = await rig.neighbour.under(async () => {
      outcome = rig.host.run(handOver, { ue: 'leaving', cell: NEIGHBOUR_CELL });
      await rig.neighbour.next('HandoverRequest');
      await rig.kill('api');
    });
    expect(await expectAllCompleted(attempts)).toBeLessThan(3000);
    expect(await outcome).toMatchObject({ result: 'timed-out' });
    expect(rig.neighbour.others.map(({ type }) => type)).toEqual(['HandoverCancel']);
    await until('the host has heard all', () => ended.length > attempts.length);
    expect([ended.length, new Set(ended).size]).toEqual([attempts.length + 1, attempts.length + 1]);
  });

  it('a timer that a killed process started still fires, once', async () => {
    await rig.host.run(registerUe, sampleUe(rig.config, 'timed'));
    const outcome = rig.host.run(handOver, { ue: 'timed', cell: NEIGHBOUR_CELL });
    const { sourceNGRANnodeUEXnAPID } = await rig.neighbour.next('HandoverRequest');
    await Promise.all(rig.supervisor.of('mobility').map(({ child }) => terminate(child, 'SIGKILL')));
    expect(await rig.neighbour.next('HandoverCancel')).toEqual({
      sourceNGRANnodeUEXnAPID,
      cause: { radioNetwork: 'tXnRELOCprep-expiry' },
    });
    expect(await outcome).toMatchObject({ result: 'timed-out' });
    await rig.supervisor.ready();
    expect(rig.neighbour.others).toEqual([]);
  });

  it('a replica that is frozen, and resumed after the takeover, commits nothing', async () => {
    const [frozen, other] = rig.supervisor.of('mobility') as [Replica, Replica];
    const said = (replica: Replica, text: string): boolean =>
      rig.lines.some((line) => line.pid === replica.child?.pid && line.text.includes(text));
    // Timers that fall due in the frozen replica make it try to commit as soon as it wakes.
    const leaving = Array.from({ length: 12 }, (_, index) => `frozen${index}`);
    for (const ue of leaving) await rig.host.run(registerUe, sampleUe(rig.config, ue));
    const attempts = await rig.neighbour.under(async () => {
      const outcomes = leaving.map((ue) => rig.host.run(handOver, { ue, cell: NEIGHBOUR_CELL }));
      for (const _ of leaving) await rig.neighbour.next('HandoverRequest');
      frozen.child?.kill('SIGSTOP');
      await until('the other replica has every partition', () => said(other, '"partitions":[0,1,2,3,4,5]'));
      await Promise.all(outcomes);
      frozen.child?.kill('SIGCONT');
      await until('the frozen replica is fenced', () => said(frozen, 'fenced by a newer owner'), 20_000);
      await rig.supervisor.ready();
    });
    await expectAllCompleted(attempts);
    expect(rig.neighbour.others.map(({ type }) => type)).toEqual(leaving.map(() => 'HandoverCancel'));
  });

  it('scaling mobility 1 → 3 → 1 keeps every answer within a 1 s timer', async () => {
    const scale = async (count: number): Promise<void> => {
      await rig.supervisor.scale('mobility', count);
      await rig.supervisor.ready();
    };
    await scale(1);
    const attempts = await rig.neighbour.under(() => scale(3).then(() => scale(1)));
    expect(await expectAllCompleted(attempts)).toBeLessThan(1000);
  });

  it.each(['kafka', 'redis'] as const)('%s restarts: back-pressure reaches SCTP, and work resumes', async (name) => {
    const attempts = await rig.neighbour.under(async () => {
      await rig.parts[name].stop();
      await floodUntilPushedBack();
      await rig.parts[name].start();
      await rig.supervisor.ready();
    });
    // The flood, let in all at once, can be more than the node takes. What it does not take, it must refuse, once.
    await expectAllCompleted(
      attempts.filter(({ answers }) => answers.join() !== 'refused control-processing-overload'),
    );
    await expectAllCompleted(await rig.neighbour.under(async () => {}));
    expect(rig.neighbour.others).toEqual([]);
  });

  it('a record that makes a handler throw, and one that is no envelope, are set aside and block nothing', async () => {
    const kafka = new kafkajs.Kafka({ brokers: [rig.parts.kafka.address], logLevel: kafkajs.logLevel.NOTHING });
    const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    const consumer = kafka.consumer({ groupId: 'test', maxWaitTimeInMs: 100 });
    onTestFinished(async () => void (await Promise.all([producer.disconnect(), consumer.disconnect()])));
    await Promise.all([producer.connect(), consumer.connect()]);
    const generation = Number(await redis().hget(`${NAMESPACE}:meta`, 'generation'));
    const poison = Buffer.from(
      encodeEnvelope({
        generation,
        input: { task: { kind: 'command', name: 'handOver', input: null }, at: Date.now() },
      }),
    );
    const messages = [0, 1, 2, 3, 4, 5].flatMap((partition) =>
      [poison, Buffer.from('junk')].map((value) => ({ partition, value })),
    );

    await expectAllCompleted(
      await rig.neighbour.under(() => producer.send({ topic: topicOf(NAMESPACE, 'mobility'), messages })),
    );

    const kept: bus.DeadLetter[] = [];
    await consumer.subscribe({ topics: [topicOf(NAMESPACE, 'set-aside')], fromBeginning: true });
    await consumer.run({
      eachMessage: async ({ message }) => void kept.push(bus.SetAside.decode(message.value as Buffer)),
    });
    await until('all twelve are set aside', () => kept.length === 12, 20_000);
    expect(kept.filter(({ error }) => error.startsWith('TypeError'))).toHaveLength(6);
    expect(kept.filter(({ record }) => String(record) === 'junk')).toHaveLength(6);
    expect(rig.lines.filter(({ text }) => text.includes('set an input aside'))).toHaveLength(12);
  });

  it('the gateway dies: the association comes back, the UEs are kept, and no context leaks', async () => {
    const { ues } = await rig.host.totals();
    const { neighbour } = rig;
    neighbour.completes = false;
    const prepared = await neighbour.under(async () => {});
    expect(await rig.host.totals()).toMatchObject({ associations: prepared.length });
    const { setups } = neighbour;
    await rig.kill('sctp-gateway');
    await until('Xn is set up again', () => neighbour.setups > setups);
    expect(await rig.host.totals()).toMatchObject({ associations: prepared.length });
    neighbour.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } }, 0);
    await rig.nothingUnderWay();
    expect(await rig.host.totals()).toMatchObject({ ues });
    const { neighbours } = await rig.host.call<{ neighbours: unknown[] }>((done) =>
      rig.host.grpc.listNeighbours({ pageSize: 0, pageToken: '' }, done),
    );
    expect(neighbours).toMatchObject([{ links: 1 }]);
    neighbour.completes = true;
    await expectAllCompleted(await neighbour.under(async () => {}));
  });

  it.each([
    ['empty', 'flushall'],
    ['with less than was committed', 'none'],
  ])('Redis comes back %s: Xn Setup and Reset follow', async (_, command) => {
    const client = redis().on('error', () => {});
    await client.save();
    await expectAllCompleted(await rig.neighbour.under(async () => {}));
    await client.config('SET', 'save', '');
    if (command === 'flushall')
      await client
        .multi()
        .flushall()
        .exec()
        .then(() => client.save());
    await rig.parts.redis.stop();
    await rig.parts.redis.start();

    await rig.neighbour.next('XnSetupRequest');
    expect(await rig.neighbour.next('ResetRequest')).toMatchObject({ resetRequestTypeInfo: { fullReset: {} } });
    await rig.supervisor.ready();
    const attempts = await rig.neighbour.under(async () => {});
    await expectAllCompleted(attempts);
    expect(await rig.host.totals()).toMatchObject({ ues: attempts.length });
  });
});
