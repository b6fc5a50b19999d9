import { ASSOCIATIONS, familyOf, type Place, partitionOf, type Store } from '@xnplane/engine';
import type { Metrics } from '../metrics.ts';

export function watchTotals(metrics: Metrics, store: Pick<Store, 'totals'>): void {
  metrics.watch('ueContexts', async () => (await store.totals()).ues ?? 0);
  metrics.watch('ueAssociations', async () => (await store.totals())[ASSOCIATIONS] ?? 0);
}

export function watchLags(metrics: Metrics, lags: () => ReadonlyMap<Place, number>): void {
  metrics.watch('lag', () =>
    [...lags()].map(([place, lag]) => [[familyOf(place), `${partitionOf(place)}`], lag] as const),
  );
}
