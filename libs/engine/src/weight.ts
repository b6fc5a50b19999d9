/** For a field or an item. */
const SLOT_BYTES = 16;

/** About how much memory plain data takes. */
export function weightOf(value: unknown): number {
  if (typeof value === 'string') return SLOT_BYTES + value.length;
  if (typeof value !== 'object' || value === null) return SLOT_BYTES;
  if (value instanceof Uint8Array) return 8 * SLOT_BYTES + value.length;
  let bytes = 3 * SLOT_BYTES;
  if (Array.isArray(value)) for (const item of value) bytes += weightOf(item);
  else for (const key in value) bytes += weightOf((value as Record<string, unknown>)[key]);
  return bytes;
}
