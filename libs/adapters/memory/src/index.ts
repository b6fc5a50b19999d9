export { LocalEngine, type LocalEngineOptions, type OutwardEffect } from './local-engine.ts';
export { MemoryJournal } from './memory-journal.ts';
export { MemoryStore } from './memory-store.ts';
