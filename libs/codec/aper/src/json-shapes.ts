import { CodecError, expected, within } from './codec-error.ts';

export type JsonObject = Record<string, unknown>;

export function asObject(json: unknown): JsonObject {
  if (typeof json !== 'object' || json === null || Array.isArray(json) || json instanceof Uint8Array) {
    throw expected('an object', json);
  }
  return json as JsonObject;
}

export function asList(json: unknown): readonly unknown[] {
  if (!Array.isArray(json)) throw expected('a list', json);
  return json;
}

/** An object with none but these keys: a misspelt one would otherwise be lost without a word. */
export function withKeys(json: unknown, allowed: readonly string[]): JsonObject {
  const object = asObject(json);
  const stray = Object.keys(object).find((key) => !allowed.includes(key));
  if (stray !== undefined) throw strayKey(stray, allowed);
  return object;
}

export function strayKey(key: string, allowed: readonly string[]): unknown {
  return within(new CodecError(`is not one of ${allowed.join(', ')}`), JSON.stringify(key.slice(0, 60)).slice(1, -1));
}
