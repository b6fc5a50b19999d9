import { setTimeout as pause } from 'node:timers/promises';
import type { Generator, Percentiles } from '@xnplane/load';
import { LocalPart } from '../../tools/cluster/part.ts';
import { type Parts, startParts } from '../../tools/cluster/parts.ts';
import type { Supervisor } from '../../tools/cluster/supervisor.ts';
import { kafkaHop, redisCommit } from './bare-parts.ts';
import { cpuMs, inTurn, median, ms, percent, percentile, perSecond, residentMb, show, whole } from './measures.ts';
import { cluster, generator } from './targets.ts';

export type Cluster = Awaited<ReturnType<typeof cluster>>;

export async function withCluster(
  replicas: number,
  run: (node: Cluster, load: Generator, parts: Parts) => Promise<void>,
): Promise<void> {
  const parts = await startParts();
  try {
    const node = await cluster(parts, replicas);
    const load = await generator(node);
    await run(node, load, parts).finally(() => load.close().then(node.stop));
  } finally {
    await parts.destroy();
  }
}

/** Gives Kafka's JVM and the services' compilers their hot paths. */
export const warmUp = (load: Generator): Promise<unknown> => load.offer({ inFlight: 4, seconds: 25 });

export async function latencyAt100(load: Generator, seconds: number): Promise<Percentiles> {
  return whole(await load.offer({ rate: 100, seconds })).latencyMs as Percentiles;
}

function processesOf(supervisor: Supervisor, parts: Parts): [string, number | undefined][] {
  return [
    ...[...supervisor.replicas].map(({ service, child }): [string, number | undefined] => [service, child?.pid]),
    ...[parts.kafka, parts.redis].flatMap((part): [string, number | undefined][] =>
      part instanceof LocalPart ? [[part.name, part.child?.pid]] : [],
    ),
    ['the generator', process.pid],
  ];
}

export function latency(): Promise<void> {
  return withCluster(1, async (_, load, parts) => {
    const [hop, commit] = [await kafkaHop(parts), await redisCommit(parts)];
    await warmUp(load);
    const bare = async (samples: Promise<number[]>): Promise<{ p50: number; p99: number }> => ({
      p50: median(await samples),
      p99: percentile(await samples, 99),
    });
    const sides = {
      'request to acknowledge, at 100/s': () => latencyAt100(load, 5),
      'one bare Kafka hop': () => bare(hop.sample()),
      'one bare Redis commit': () => bare(commit.sample()),
    };
    const tails = Object.keys(sides).map((): number[] => []);
    const medians = await inTurn(
      5,
      Object.values(sides).map((side, index) => async () => {
        const { p50, p99 } = await side();
        tails[index]?.push(p99);
        return p50;
      }),
    );
    for (const [index, label] of Object.keys(sides).entries())
      show(label, `median ${ms(medians[index])}`, `p99 ${ms(median(tails[index]?.slice(1) ?? []))}`);
    await Promise.all([hop.close(), commit.close()]);
  });
}

export function sustained(): Promise<void> {
  return withCluster(1, async ({ supervisor, host }, load, parts) => {
    await warmUp(load);
    const processes = processesOf(supervisor, parts);
    for (const offer of [
      { rate: 1000, seconds: 30 },
      { inFlight: 256, seconds: 15 },
    ]) {
      const { ues: stored = 0 } = await host.totals();
      const before = processes.map(([, pid]) => cpuMs(pid));
      const report = await load.offer(offer);
      if ((await host.totals()).ues !== stored + report.completed)
        throw new Error('the store does not hold the UEs that arrived');
      show(
        offer.rate ? 'offered 1000/s' : 'peak',
        `completed ${perSecond(report.rate)}`,
        `failed ${JSON.stringify(report.failures)}`,
        `median ${ms(report.latencyMs?.p50)}`,
        `p99 ${ms(report.latencyMs?.p99)}`,
      );
      for (const [index, [name, pid]] of processes.entries()) {
        show(
          `  CPU for a handover: ${name}`,
          `${(((cpuMs(pid) - (before[index] ?? 0)) * 1000) / report.completed).toFixed(0)} µs`,
        );
      }
    }
  });
}

export function spread(): Promise<void> {
  return withCluster(1, async ({ supervisor }, load) => {
    await supervisor.scale('mobility', 3);
    await supervisor.ready();
    await load.offer({ rate: 300, seconds: 15 });
    const pids = supervisor.of('mobility').map(({ child }) => child?.pid);
    const before = pids.map(cpuMs);
    whole(await load.offer({ rate: 300, seconds: 15 }));
    const used = pids.map((pid, index) => cpuMs(pid) - (before[index] ?? 0));
    show(
      'shares of CPU of three mobility replicas',
      ...used.map((one) => percent(one / used.reduce((sum, other) => sum + other))),
    );
  });
}

export function idleServices(): Promise<void> {
  return withCluster(1, async ({ supervisor }) => {
    await pause(45_000);
    const replicas = [...supervisor.replicas];
    const before = replicas.map(({ child }) => cpuMs(child?.pid));
    await pause(15_000);
    for (const [index, { service, child }] of replicas.entries()) {
      show(
        service,
        `${percent((cpuMs(child?.pid) - (before[index] ?? 0)) / 15_000)} of a core`,
        `${residentMb(child?.pid).toFixed(0)} MB`,
      );
    }
  });
}
