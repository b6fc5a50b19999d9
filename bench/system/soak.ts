import { setTimeout as pause } from 'node:timers/promises';
import { PROCEDURES } from '@xnplane/load';
import { handoverEnded } from '@xnplane/mobility';
import { releaseUe } from '@xnplane/ran';
import { Redis } from 'ioredis';
import { startParts } from '../../tools/cluster/parts.ts';
import { residentMb, show } from './measures.ts';
import { cluster, generator, oneProcess, type Target } from './targets.ts';

const MINUTES = Number(process.env.XNPLANE_SOAK_MINUTES ?? 20);
const RATE = 25;

/** Offers each procedure at once, from neighbours that come and go. A host releases the UEs that arrive. */
async function mix(target: Target): Promise<{ completed: number; failures: object[] }> {
  await target.host.attach();
  target.host.listen(({ name, payload }) => {
    const { ue, role, outcome } = payload as { ue: string; role: string; outcome?: { result: string } };
    if (name === handoverEnded.name && role === 'target' && outcome?.result === 'completed')
      void target.host.run(releaseUe, { ue });
  });
  const total = { completed: 0, failures: [] as object[] };
  for (let minute = 0; minute < MINUTES; minute++) {
    const runs = PROCEDURES.map(async (procedure) => {
      const load = await generator(target, procedure);
      const { completed, offered, failures } = await load.offer({ rate: RATE, seconds: 60 });
      total.completed += completed;
      if (completed < offered) total.failures.push(failures);
      await load.close();
    });
    await Promise.all(runs);
  }
  return total;
}

/** Both ways to run, side by side. */
export async function soak(): Promise<void> {
  const parts = await startParts();
  const [single, services] = [await oneProcess(), await cluster(parts)];
  const pids = new Map([
    ['xnplane node', single.pid],
    ...[...services.supervisor.replicas].map(({ service, child }) => [service, child?.pid] as const),
  ]);
  const memory = new Map([...pids.keys()].map((name): [string, string[]] => [name, []]));
  const sampler = setInterval(
    () => {
      for (const [name, pid] of pids) memory.get(name)?.push(residentMb(pid).toFixed(0));
    },
    (MINUTES * 60_000) / 10,
  );
  const totals = await Promise.all([single, services].map(mix));
  clearInterval(sampler);
  await pause(5000);

  for (const [index, target] of [single, services].entries()) {
    const { completed, failures } = totals[index] ?? {};
    show(
      index === 0 ? 'one process' : 'cluster',
      `${completed} procedures`,
      `failed ${JSON.stringify(failures)}`,
      `counters left ${JSON.stringify(await target.host.totals())}`,
    );
  }
  for (const [name, samples] of memory) show(`MB every ${MINUTES / 10} min: ${name}`, samples.join(' '));
  const redis = new Redis(`redis://${parts.redis.address}`);
  const left = new Map<string, number>();
  for (const key of await redis.keys(`${services.namespace}:*:*`)) {
    const [, , kind = '', rest = ''] = key.split(':');
    const names =
      kind === 'owned'
        ? (await redis.hkeys(key)).map((field) => `owned ${field.split('/')[0]}`)
        : [kind === 'record' ? `record ${rest.split('/')[0]}` : kind];
    for (const name of names) left.set(name, (left.get(name) ?? 0) + 1);
  }
  show('left in Redis', JSON.stringify(Object.fromEntries(left)));
  redis.disconnect();
  await Promise.all([single.stop(), services.stop()]);
  await parts.destroy();
}
