import { withCluster } from './cluster.ts';
import { inTurn, ms, percent, perSecond, residentMb, show, whole } from './measures.ts';
import { generator, oneProcess, type Target } from './targets.ts';

/** Prepared handovers are cancelled here, so that the memory shown is the backlog's and not that of arrived UEs. */
async function overwhelm(
  label: string,
  node: Target,
  inFlight: number,
  pids: readonly (number | undefined)[],
): Promise<void> {
  const load = await generator(node, 'handover-cancel');
  const memory: string[] = [];
  const rests: object[] = [];
  const waits: number[] = [];
  let latest = 0;
  const [peak = 0, kept = 0] = await inTurn(3, [
    async () => {
      latest = whole(await load.offer({ inFlight, seconds: 5 })).rate;
      return latest;
    },
    async () => {
      const { rate, failures, latencyMs } = await load.offer({ rate: 2 * latest, seconds: 15 });
      memory.push(pids.reduce((sum: number, pid) => sum + residentMb(pid), 0).toFixed(0));
      rests.push(failures);
      waits.push(latencyMs?.p50 ?? 0);
      // The backlog must be gone before the next peak is measured.
      await load.offer({ inFlight: 1, seconds: 3 });
      return rate;
    },
  ]);
  show(label, `peak ${perSecond(peak)}`, `at twice that ${perSecond(kept)}`, `${percent(kept / peak)} of the peak`);
  show('  the rest, in each round', JSON.stringify(rests));
  show('  median first answer', ...waits.map(ms));
  show('  memory after each round', `${memory.join(' ')} MB`);
  await load.close();
}

export async function overload(): Promise<void> {
  const node = await oneProcess();
  await overwhelm('one process', node, 64, [node.pid]).finally(node.stop);
  await withCluster(1, async (services, load) => {
    await load.offer({ inFlight: 64, seconds: 15 });
    await overwhelm(
      'cluster',
      services,
      128,
      [...services.supervisor.replicas].map(({ child }) => child?.pid),
    );
  });
}
