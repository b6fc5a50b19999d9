export { type Addressed, Application, type Definition } from './application.ts';
export * from './definitions.ts';
export * from './envelopes.ts';
export * from './errors/index.ts';
export { converted, ngapIes, octets, xnapIes, xnapValue } from './host-values.ts';
export * from './journal.ts';
export { type OperationalLink, operationalLinks } from './links.ts';
export {
  type Answered,
  type Ending,
  end,
  type Handlers,
  type Instance,
  ignore,
  type Machine,
  machine,
  type Next,
  NO_LINK,
  placeOf,
  type Ref,
  type Scope,
  type State,
} from './machine.ts';
export { LocalEngine, type OutwardEffect } from './memory/local-engine.ts';
export { MemoryJournal } from './memory/memory-journal.ts';
export { MemoryStore } from './memory/memory-store.ts';
export * from './observer.ts';
export * from './places.ts';
export * from './ports.ts';
export { fromNgapBitmap, toNgapBitmap } from './profiles/security-bitmaps.ts';
export type { NgapMessages } from './routing/protocols.ts';
export { type Routed, route } from './routing/router.ts';
export { ASSOCIATIONS } from './runtime/instances.ts';
export { Shedder } from './runtime/overload.ts';
export { Fenced, Partition, type PartitionOptions } from './runtime/partition.ts';
export type { Self, Step } from './step.ts';
export * from './tables.ts';
