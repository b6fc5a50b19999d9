/** Keeps each message within gRPC's default limit, by sending a large value in parts. */
import { toJson } from './json.ts';

/** Of JSON, which is longer than the same value as protobuf. The rest of 4 MiB is for ids, names and the cursor. */
export const MAX_BYTES = 4 * 1024 * 1024 - 4096;
/** JSON is at most this many times its estimate: a character can become an escape of six. */
const MAX_ERROR = 6;

type Fields = Readonly<Record<string, unknown>>;
type List = readonly unknown[];

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);

/** About the length of a value's JSON, at far less cost than writing it. */
export function estimateOf(value: unknown): number {
  if (typeof value === 'string') return value.length + 3;
  if (typeof value !== 'object' || value === null) return 8;
  if (value instanceof Uint8Array) return 2 * value.length + 3;
  let bytes = 3;
  if (Array.isArray(value)) for (const item of value) bytes += estimateOf(item);
  else for (const key in value) bytes += key.length + 3 + estimateOf((value as Fields)[key]);
  return bytes;
}

export function bytesOf(value: unknown): number {
  return Buffer.byteLength(toJson(value));
}

/** Changes each list that is not within another list. `index` counts them, in the same order every time. */
function withLists(value: unknown, change: (list: List, index: number) => List): unknown {
  let index = 0;
  const visit = (member: unknown): unknown => {
    if (Array.isArray(member)) return change(member, index++);
    return isFields(member)
      ? Object.fromEntries(Object.entries(member).map(([key, one]) => [key, visit(one)]))
      : member;
  };
  return visit(value);
}

function listsOf(value: unknown): List[] {
  if (Array.isArray(value)) return [value];
  return isFields(value) ? Object.values(value).flatMap(listsOf) : [];
}

/**
 * The value alone if it fits. Otherwise values of the same shape, each with all the single fields and the next items
 * of the lists. An item is never cut, so one that is too large by itself makes its part too large.
 */
export function partsOf<Value>(value: Value, estimate: number): Value[] {
  if (estimate * MAX_ERROR <= MAX_BYTES || bytesOf(value) <= MAX_BYTES) return [value];
  const room = MAX_BYTES - bytesOf(withLists(value, () => []));
  if (room <= 0) return [value];
  const lists = listsOf(value);
  const parts: unknown[][][] = [];
  let left = 0;
  for (const [index, list] of lists.entries()) {
    for (const item of list) {
      const bytes = bytesOf([item]) - 1;
      if (bytes > left) {
        parts.push(lists.map(() => []));
        left = room;
      }
      parts.at(-1)?.[index]?.push(item);
      left -= bytes;
    }
  }
  return parts.map((part) => withLists(value, (_, index) => part[index] ?? []) as Value);
}

/** The inverse of `partsOf`. */
export function joined(parts: readonly unknown[]): unknown {
  if (parts.length === 1) return parts[0];
  const lists = parts.map(listsOf);
  return withLists(parts[0], (_, index) => lists.flatMap((ofPart) => ofPart[index] ?? []));
}
