export { Connection, StoreUnavailable } from './connection.ts';
export { keepSweeping, sweepJournal } from './journal-sweeper.ts';
export { RedisHistory } from './redis-history.ts';
export { RedisJournal } from './redis-journal.ts';
export { RedisStore } from './redis-store.ts';
export { SharedClock } from './shared-clock.ts';
export { SoleUser } from './sole-user.ts';
export { watchStore } from './store-metrics.ts';
export type { Witness } from './witnesses.ts';
