import type { Telemetry } from '@xnplane/telemetry';
import type { Connection } from './connection.ts';

export function watchStore(metrics: Telemetry['metrics'], connection: Connection): void {
  const { memory, replicas } = connection;
  metrics.watch('storeLosses', () => connection.losses);
  metrics.watch('storeFull', () => Number(memory.full));
  metrics.watch('storeUnreplicated', () => Number(replicas?.count === 0));
}
