import { toHex } from '@xnplane/aper';

const KEY_BYTES = 32;

/** A decoded value, indented. What has the size of a key is masked. */
export function tree(label: string, value: unknown, indent = ''): string {
  if (value instanceof Uint8Array)
    return `${indent}${label}: ${value.length === KEY_BYTES ? '(masked)' : toHex(value)}`;
  if (typeof value !== 'object' || value === null)
    return `${indent}${label}: ${typeof value === 'string' ? JSON.stringify(value) : value}`;
  const members = Object.entries(value).map(([key, member]) =>
    tree(Array.isArray(value) ? `[${key}]` : key, member, `${indent}  `),
  );
  return [indent + label, ...members].join('\n');
}
