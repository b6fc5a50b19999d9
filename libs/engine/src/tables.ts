import { keyMaker } from './runtime/record-keys.ts';

/** A kind of record. Values are plain data and are never changed in place: put a new one. */
export interface Table<Value> {
  readonly name: string;
  readonly owned: boolean;
  /** A record's key in the store. */
  readonly keyOf: (key: string) => string;
  /** Carries the type only. */
  readonly value?: Value;
}

/** Records that every partition can read and write. A commit fails, and its batch runs again, if what it read has changed. */
export function sharedTable<Value>(name: string): Table<Value> {
  return { name, owned: false, keyOf: keyMaker((key) => `${name}/${key}`) };
}

/** Records that each partition has for itself. Their keys are in memory, so listing them, or missing one, costs no I/O. */
export function ownedTable<Value>(name: string): Table<Value> {
  return { name, owned: true, keyOf: keyMaker((key) => `${name}/${key}`) };
}
