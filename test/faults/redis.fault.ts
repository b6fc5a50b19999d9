/** The six services on Kafka and on Redis with Sentinel, judged by what a neighbour sees. */
import { registerUe, releaseUe } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { startParts } from '../../tools/cluster/parts.ts';
import { terminate, until } from '../../tools/cluster/processes.ts';
import type { LocalRedis, SentinelRedis } from '../../tools/cluster/redis.ts';
import { scratchFolder } from '../cli.ts';
import type { Attempt } from '../cluster/neighbour.ts';
import { Rig } from '../cluster/rig.ts';

const folder = scratchFolder();
const rig = new Rig();
let redis: SentinelRedis;

beforeAll(async () => {
  const parts = await startParts({ sentinel: true });
  redis = parts.redis as SentinelRedis;
  // A target must outwait the longest outage here, or it would rightly give a UE up.
  await rig.start(folder, {
    replicas: 1,
    parts,
    edit: (text) => text.replace('relocOverall: 10000', 'relocOverall: 120000'),
  });
});
afterAll(() => rig.stop());
afterEach(async ({ task }) => {
  const lines = rig.lines.map(({ text }) => text).filter((text) => !text.includes('procedure ended'));
  if (task.result?.state === 'fail') console.log(lines.join('\n'));
  rig.lines.length = 0;
  rig.neighbour.others.length = 0;
  await redis.start();
  await rig.supervisor.ready();
});

const ues = async (): Promise<number> => (await rig.host.totals()).ues ?? 0;
const said = (text: string): boolean => rig.lines.some((line) => line.text.includes(text));

/** Each request is answered once. A backlog may be refused as overload. Gives how many UEs came. */
async function expectAnswered(attempts: readonly Attempt[]): Promise<number> {
  await rig.nothingUnderWay();
  const answers = attempts.map((attempt) => attempt.answers.join());
  const taken = answers.filter((answer) => answer !== 'refused control-processing-overload');
  expect(new Set(taken)).toEqual(new Set(['HandoverRequestAcknowledge,UEContextRelease']));
  return taken.length;
}

describe('under handover load, a failover keeps every UE and resets no one', () => {
  it.each<[string, (primary: LocalRedis) => unknown]>([
    ['is killed', (primary) => primary.kill()],
    ['is frozen, and wakes', (primary) => primary.freeze()],
    ['is replaced by an operator', () => redis.failOver()],
  ])('when the primary %s', async (what, fault) => {
    const before = await ues();
    const old = await redis.primary();
    const attempts = await rig.neighbour.under(async () => {
      await fault(old);
      await until('there is another primary', async () => (await redis.primary()) !== old);
      old.thaw();
    });
    const added = await expectAnswered(attempts);
    expect([await ues(), rig.neighbour.others, said('lost data')]).toEqual([before + added, [], false]);
    const longest = Math.round(Math.max(...attempts.map(({ longestWaitMs }) => longestWaitMs)));
    console.log(`the primary ${what}: ${before + added} UEs kept, ${attempts.length - added} refused, ${longest} ms`);
  });
});

it('at maxmemory the services stay ready, refuse new UEs and release old ones', async () => {
  const primary = await redis.primary();
  await rig.host.run(registerUe, sampleUe(rig.config, 'leaving'));
  await primary.call('CONFIG', 'SET', 'maxmemory', 1);
  try {
    await until('the four services on the store know', () => {
      return rig.lines.filter(({ text }) => text.includes('is at its maxmemory')).length >= 4;
    });
    await rig.kill('mobility');
    const attempts = await rig.neighbour.under(async () => {});
    expect(attempts.filter(({ answers }) => !/^refused \w+$/.test(answers.join()))).toEqual([]);
    expect(await rig.host.run(registerUe, sampleUe(rig.config, 'more'))).toMatchObject({ code: 'exhausted' });
    expect(await rig.host.run(releaseUe, { ue: 'leaving' })).toEqual({ result: 'done' });
  } finally {
    await primary.call('CONFIG', 'SET', 'maxmemory', 0);
  }
  await until('all have room', () => rig.lines.filter(({ text }) => text.includes('has room again')).length >= 4);
  await expectAnswered(await rig.neighbour.under(async () => {}));
});

it('a rollback is noticed though every service on the store restarts with it, and answers then arrive', async () => {
  await Promise.all(redis.servers.map((server) => server.snapshot()));
  await expectAnswered(await rig.neighbour.under(async () => {}));
  await Promise.all(redis.servers.map((server) => server.rollBack()));
  const onStore = (['mobility', 'dual-connectivity', 'global', 'api'] as const).flatMap((name) =>
    rig.supervisor.of(name),
  );
  await Promise.all(onStore.map(({ child }) => terminate(child, 'SIGKILL')));
  await redis.start();

  await rig.neighbour.next('XnSetupRequest');
  expect(await rig.neighbour.next('ResetRequest')).toMatchObject({ resetRequestTypeInfo: { fullReset: {} } });
  expect(said('the store has lost data')).toBe(true);
  await rig.supervisor.ready();
  const added = await expectAnswered(await rig.neighbour.under(async () => {}));
  expect(await ues()).toBe(added);
});
