import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { host } from '@xnplane/contracts';
import { aHandoverRequest } from '@xnplane/lab';
import { ownCellName } from '@xnplane/ran';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import type { LocalRedis } from '../../tools/cluster/redis.ts';
import { scratchFolder } from '../cli.ts';
import { Rig } from '../cluster/rig.ts';
import { steppingClock } from '../stepping-clock.ts';

/** Kafka refuses a record that is stamped an hour ahead of its own clock. */
const STEP_MS = 1_800_000;
const folder = scratchFolder();
const clock = steppingClock(folder);
const rig = new Rig();

beforeAll(async () => {
  const edit = (text: string): string =>
    text.replace('relocOverall: 10000', 'relocOverall: 600000\n  host: 10000').replace('host: simulated', 'host: grpc');
  await rig.start(folder, { replicas: 1, variables: clock.variables, edit });
});
afterAll(() => rig.stop());

async function attach(
  cursor: string,
  wanted: (response: host.AttachResponse) => unknown,
): Promise<host.AttachResponse> {
  const stream = rig.host.grpc.attach({ cursor }).on('error', () => {});
  try {
    for await (const response of stream.iterator({ destroyOnReturn: false })) if (wanted(response)) return response;
    return expect.unreachable();
  } finally {
    stream.cancel();
  }
}

it("has no byte of a UE's key in Redis two minutes after its end, and keeps time through steps and a takeover", async () => {
  const { neighbour, config } = rig;
  const redis = rig.parts.redis as LocalRedis;
  const key = randomBytes(32);
  const redisHasKey = async (): Promise<boolean> => {
    await redis.call('CONFIG', 'SET', 'rdbcompression', 'no');
    await redis.call('SAVE');
    return readFileSync(join(redis.folder, 'dump.rdb')).includes(key);
  };
  const { cursor } = await attach('', () => true);
  const isAdmission = ({ question }: host.AttachResponse): boolean => question?.name === 'admitHandover';
  const request = aHandoverRequest(
    { config, cell: () => ownCellName(config, 1) },
    { sourceNGRANnodeUEXnAPID: 77 },
    { securityInformation: { keyNGRANStar: key, ncc: 1 } },
  );
  neighbour.send('HandoverRequest', request);
  const asked = await attach(cursor, isAdmission);
  const askedAt = performance.now();
  expect([asked.question?.json.includes(key.toString('hex')), await redisHasKey()]).toEqual([true, true]);

  // The host never answers, so the preparation fails after its 10 s, whatever the wall clock does.
  clock.setAhead(STEP_MS);
  await neighbour.next('HandoverPreparationFailure');
  const endedAt = performance.now();
  expect(endedAt - askedAt).toBeGreaterThan(7000);

  const reported = attach('', ({ question }) => question?.name === 'admitResourceStatus');
  await attach('', () => true);
  neighbour.send(
    'ResourceStatusRequest',
    {
      ngranNode1MeasurementID: 1,
      registrationRequest: 'start',
      reportCharacteristics: 0x1000_0000,
      reportingPeriodicity: 'one-thousand-ms',
    },
    0,
  );
  const { question } = await reported;
  expect(Math.abs((question?.deadlineUnixMs ?? 0) - Date.now() - STEP_MS)).toBeLessThan(11_000);
  await rig.host.decide(question?.id ?? '', { admit: true });
  await neighbour.next('ResourceStatusUpdate');
  clock.setAhead(-STEP_MS);
  await rig.kill('global');
  neighbour.others.length = 0;
  for (const _ of [1, 2, 3]) await neighbour.next('ResourceStatusUpdate');

  await until('the key is gone', async () => !(await redisHasKey()), endedAt + 120_000 - performance.now());
  const again = await attach(cursor, isAdmission);
  expect([again.keysWithheld, again.question?.json.includes(key.toString('hex'))]).toEqual([true, false]);
});
