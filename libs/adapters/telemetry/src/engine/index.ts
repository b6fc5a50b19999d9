export { causeName } from './facets.ts';
export { watchLags, watchTotals } from './gauges.ts';
export { EngineObserver } from './observer.ts';
