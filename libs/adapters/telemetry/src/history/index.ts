export { MemoryHistory } from './memory-history.ts';
export { HistoryReader } from './reader.ts';
export * from './store.ts';
