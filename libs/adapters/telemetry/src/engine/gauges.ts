import { ASSOCIATIONS, familyOf, type Partition, partitionNumber, type Store } from '@xnplane/engine';
import type { Metrics } from '../metrics.ts';

export function watchTotals(metrics: Metrics, store: Pick<Store, 'totals'>): void {
  metrics.watch('ueContexts', async () => (await store.totals()).ues ?? 0);
  metrics.watch('ueAssociations', async () => (await store.totals())[ASSOCIATIONS] ?? 0);
}

export function watchLags(metrics: Metrics, lags: () => ReadonlyMap<Partition, number>): void {
  metrics.watch('lag', () =>
    [...lags()].map(([partition, lag]) => [[familyOf(partition), `${partitionNumber(partition)}`], lag] as const),
  );
}
