/** The journal keeps an event for as long as it has room, and the UE's keys in it only for a short time. */
import type { HostEvent } from './envelopes.ts';

/** How long an event keeps its keys. A journal may need as long again to be rid of their bytes. */
export const KEYS_KEPT_MS = 50_000;
/** How long the outcome of a repeatable command is kept. One with keys must be gone well within two minutes. */
export const OUTCOME_KEPT_MS = { plain: 120_000, withKeys: 100_000 } as const;

/** Every key of TS 33.501 that crosses Xn or NG has 256 bits. A container of that length has another name. */
const KEY_BYTES = 32;
const KEY_NAME = /[kK]ey|^nh$|NH$/;

/** The value without its keys. It is the same value if it has none. */
export function withoutKeys<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) {
    let copy: unknown[] | undefined;
    for (let index = 0; index < value.length; index++) {
      const item = withoutKeys(value[index]);
      if (item === value[index]) continue;
      copy ??= [...value];
      copy[index] = item;
    }
    return (copy ?? value) as Value;
  }
  let copy: Value | undefined;
  for (const name in value) {
    const member = value[name];
    const isKey = member instanceof Uint8Array && member.length === KEY_BYTES && KEY_NAME.test(name);
    const kept = withoutKeys(member);
    if (!isKey && Object.is(kept, member)) continue;
    copy ??= { ...value };
    if (isKey) delete copy[name];
    else copy[name] = kept;
  }
  return copy ?? value;
}

/** The event without its keys, and marked so. It is the same event if it has none. */
export function withKeysWithheld(event: HostEvent): HostEvent {
  const bare = withoutKeys(event);
  return bare === event ? event : { ...bare, keysWithheld: true };
}
