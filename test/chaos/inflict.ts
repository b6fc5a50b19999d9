import type { ChildProcess } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { terminate } from '../../tools/cluster/processes.ts';
import type { LocalRedis } from '../../tools/cluster/redis.ts';
import type { Supervisor } from '../../tools/cluster/supervisor.ts';
import type { Fault } from './schedule.ts';
import type { Servers } from './servers.ts';

const nth = <T>(items: readonly T[], index: number): T => items[index % items.length] as T;

function processOf(
  { target, index }: Fault,
  { kafka, redis }: Servers,
  primary: LocalRedis,
  supervisor: Supervisor,
): ChildProcess | undefined {
  if (target === 'broker') return nth(kafka.brokers, index).child;
  if (target === 'sentinel') return nth(redis.sentinels, index).child;
  if (target === 'kafka' || target === 'redis') return undefined;
  if (target !== 'redis-primary' && target !== 'redis-replica') return nth(supervisor.of(target), index).child;
  const replicas = redis.servers.filter((server) => server !== primary);
  return (target === 'redis-primary' ? primary : nth(replicas, index)).child;
}

/** Causes a fault, and settles when its time is over. A server that it has ended is still to be started. */
export async function inflict(fault: Fault, servers: Servers, supervisor: Supervisor): Promise<void> {
  const { action, target, index, afterMs, forMs } = fault;
  const { kafka, redis } = servers;
  await pause(afterMs);
  if (action === 'roll-back') {
    await Promise.all(redis.servers.map((server) => server.snapshot()));
    await pause(1000);
    await Promise.all(redis.servers.map((server) => server.rollBack()));
  } else if (action === 'wipe') {
    const wiped = target === 'redis' ? redis.servers : target === 'kafka' ? kafka.brokers : [nth(kafka.brokers, index)];
    await Promise.all(wiped.map((server) => server.wipe()));
  } else {
    const primary = await redis.primary();
    const child = processOf(fault, servers, primary, supervisor);
    if (action === 'freeze') child?.kill('SIGSTOP');
    else await terminate(child, action === 'kill' ? 'SIGKILL' : 'SIGTERM');
    await pause(forMs);
    // A primary that came back before the Sentinels had replaced it would be a rollback, which is a fault of its own.
    if (action === 'kill' && child === primary.child) await redis.replaced(primary);
    if (action === 'freeze') child?.kill('SIGCONT');
  }
}
