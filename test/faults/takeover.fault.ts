/** Takeover by leases, with the default settings of the broker and of the services. */
import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { owned, terminate, until } from '../../tools/cluster/processes.ts';
import type { Replica } from '../../tools/cluster/supervisor.ts';
import { scratchFolder } from '../cli.ts';
import { BusRig, MOBILITY, NAMESPACE, patient } from './bus-rig.ts';
import { lastReleaseServices } from './last-release.ts';

const ALL = '"partitions":[0,1,2,3,4,5]';
const folder = scratchFolder();
const rig = new BusRig();
let redis: Redis;
let lastRelease: string;

beforeAll(async () => {
  lastRelease = lastReleaseServices();
  await rig.start(folder, { replicas: 1, edit: patient });
  redis = new Redis(`redis://${rig.parts.redis.address}`).on('error', () => {});
  await scale(2);
  await rig.expectAtWork();
}, 1_200_000);
afterAll(async () => {
  redis?.disconnect();
  await rig.stop();
});
afterEach(({ task }) => rig.endTest(task.result?.state === 'fail'));

async function scale(count: number): Promise<void> {
  await rig.supervisor.scale('mobility', count);
  await rig.supervisor.ready();
  await until(
    'each replica has its share',
    async () => new Set(await redis.hvals(await key('holders:mobility'))).size === count,
  );
}

async function key(name: string): Promise<string> {
  return `${NAMESPACE}:${Number(await redis.hget(`${NAMESPACE}:meta`, 'generation')).toString(36)}:${name}`;
}

/** How often each partition has been acquired. */
function ownerNumbers(): Promise<number[]> {
  return Promise.all(
    [0, 1, 2, 3, 4, 5].map(async (index) => Number(await redis.hget(await key(`place:mobility.${index}`), 'owner'))),
  );
}

/** One more mobility replica, which the supervisor does not know. */
function another(script: string, config = join(folder, 'node.yaml')): ChildProcess {
  const env = {
    ...process.env,
    ...rig.parts.variables,
    XNPLANE_GATEWAY: `127.0.0.1:${rig.supervisor.ports['sctp-gateway']}`,
  };
  const child = owned(spawn(process.execPath, [script, '--config', config], { env }));
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => rig.lines.push({ pid: child.pid, text: `${text}` }));
  onTestFinished(() => terminate(child));
  return child;
}

describe('no request waits a second when a replica', () => {
  it('is killed', async () => {
    const attempts = await rig.neighbour.under(() => rig.kill('mobility').then(() => scale(2)));
    expect(await rig.expectAllCompleted(attempts)).toBeLessThan(1000);
  });

  it('is frozen, and later wakes', async () => {
    const [frozen, other] = rig.supervisor.of('mobility') as [Replica, Replica];
    const attempts = await rig.neighbour.under(async () => {
      frozen.child?.kill('SIGSTOP');
      await until('the other has every partition', () => rig.said(ALL, other.child?.pid) > 0);
      frozen.child?.kill('SIGCONT');
      await scale(2);
    });
    expect(await rig.expectAllCompleted(attempts)).toBeLessThan(1000);
  });

  it('is added, and only two of six partitions move', async () => {
    const before = await ownerNumbers();
    const attempts = await rig.neighbour.under(() => scale(3));
    expect(await rig.expectAllCompleted(attempts)).toBeLessThan(1000);
    expect((await ownerNumbers()).filter((number, index) => number !== before[index])).toHaveLength(2);
  });

  it('is removed, and only its partitions move', async () => {
    const before = await ownerNumbers();
    const attempts = await rig.neighbour.under(() => scale(2));
    expect(await rig.expectAllCompleted(attempts)).toBeLessThan(1000);
    expect((await ownerNumbers()).filter((number, index) => number !== before[index])).toHaveLength(2);
  });
});

describe('leases', () => {
  it("leave the group's lag true", async () => {
    await rig.expectAtWork();
    await rig.admin((admin) =>
      until(
        'the lag is nil',
        async () => {
          const ends = await admin.fetchTopicOffsets(MOBILITY);
          const [group] = await admin.fetchOffsets({ groupId: MOBILITY, topics: [MOBILITY] });
          return ends.every(({ partition, high }) =>
            group?.partitions.some((one) => one.partition === partition && one.offset === high),
          );
        },
        10_000,
      ),
    );
  });

  it('expire no one when Redis stalls', async () => {
    const before = await ownerNumbers();
    await rig.expectAllCompleted(await rig.neighbour.under(() => redis.client('PAUSE', 1500).then(() => redis.ping())));
    expect(await ownerNumbers()).toEqual(before);
  });

  it('move at maxmemory, under the ACL +@all -@dangerous', async () => {
    await redis.acl('SETUSER', 'operator', 'on', 'nopass', '~*', '+@all');
    await redis.auth('operator', 'none');
    await redis.acl('SETUSER', 'default', '-@dangerous');
    await redis.config('SET', 'maxmemory', 1);
    onTestFinished(async () => {
      await redis.config('SET', 'maxmemory', 0);
      await redis.acl('SETUSER', 'default', '+@all');
      await scale(2);
    });
    const other = rig.supervisor.of('mobility')[1]?.child?.pid;
    await terminate(rig.first('mobility').child, 'SIGKILL');
    await until('the other has every partition', () => rig.said(ALL, other) > 0, 10_000);
  });
});

describe('replicas that differ', () => {
  it('in their configuration warn, and name the sections', async () => {
    const file = join(folder, 'other.yaml');
    writeFileSync(file, readFileSync(join(folder, 'node.yaml'), 'utf8').replace('120000', '123456'));
    const { pid } = another(new URL('../../dist/services/mobility.js', import.meta.url).pathname, file);
    const warning = '"sections":["timersMs"],"message":"another replica has a different configuration"';
    await until(
      'both sides warn',
      () => rig.said(warning, pid) > 0 && rig.said(warning, rig.first('api').child?.pid) > 0,
    );
    expect(rig.said('123456')).toBe(0);
  });

  it("in their release do not fight: today's stand by, and take over when the last old one has gone", async () => {
    await scale(2);
    let numbers: number[] = [];
    const attempts = await rig.neighbour.under(async () => {
      const old = another(join(lastRelease, 'mobility.js'));
      await until("today's replicas stand by", () => rig.said('standing by') === 2);
      await rig.supervisor.ready();
      const position = async () => redis.hget(await key('place:mobility.0'), 'position');
      const advance = async (): Promise<void> => {
        const from = Number(await position());
        await until('the old replica works', async () => Number(await position()) > from + 30);
      };
      await advance();
      numbers = await ownerNumbers();
      await advance();
      expect(await ownerNumbers()).toEqual(numbers);
      await terminate(old);
      await scale(2);
    });
    // The old replica takes every partition while it is still cold, and may refuse what it cannot keep up with.
    await rig.expectAllCompleted(
      attempts.filter(({ answers }) => answers.join() !== 'refused control-processing-overload'),
    );
    expect([rig.said('input was lost'), rig.neighbour.others]).toEqual([0, []]);
  });
});

it('a rollback of Redis is noticed although every service with a store restarted', async () => {
  await redis.save();
  await rig.expectAtWork();
  await rig.admin((admin) =>
    until('the offsets name the last commit', async () => {
      const [group] = await admin.fetchOffsets({ groupId: MOBILITY, topics: [MOBILITY] });
      const ends = await admin.fetchTopicOffsets(MOBILITY);
      return ends.every(({ partition, high }) =>
        group?.partitions.some((one) => one.partition === partition && one.offset === high),
      );
    }),
  );
  const services = ['mobility', 'dual-connectivity', 'global', 'api'] as const;
  await redis.config('SET', 'save', '');
  await Promise.all(services.map((service) => rig.supervisor.scale(service, 0)));
  await rig.parts.redis.stop();
  await rig.parts.redis.start();
  await rig.supervisor.scale('mobility', 1);
  await until('the loss is noticed', () => rig.said('the store has lost data') > 0);
  for (const service of services) await rig.supervisor.scale(service, 1);
  await rig.neighbour.next('ResetRequest');
  await rig.expectAtWork();
});
