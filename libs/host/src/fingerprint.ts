import { createHash } from 'node:crypto';
import { toPlainJson } from '@xnplane/aper';

function inKeyOrder(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The same for the same command with the same checked input, however the host wrote that. It reveals no key. */
export function fingerprintOf(name: string, input: unknown): string {
  return createHash('sha256')
    .update(JSON.stringify([name, toPlainJson(input ?? {})], inKeyOrder))
    .digest('base64url');
}
