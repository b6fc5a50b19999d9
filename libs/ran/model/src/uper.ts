/** A value and its width in bits. */
export type Field = readonly [value: number, bits: number];

/** Packs the fields of a small RRC message, which is unaligned PER, and pads it to whole octets. */
export function packBits(...fields: readonly Field[]): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(fields.reduce((sum, [, bits]) => sum + bits, 0) / 8));
  let position = 0;
  for (const [value, bits] of fields) {
    position += bits;
    for (let rest = value, at = position - 1; rest > 0 && at >= position - bits; rest = Math.floor(rest / 2), at--)
      if (rest % 2 === 1) (bytes[at >> 3] as number) |= 0x80 >> (at & 7);
  }
  return bytes;
}

/** The number in `bits` bits from `offset` on, if the bytes reach that far. */
export function readBits(bytes: Uint8Array, offset: number, bits: number): number | undefined {
  if (offset + bits > bytes.length * 8) return undefined;
  let value = 0;
  for (let position = offset; position < offset + bits; position++) {
    value = value * 2 + (((bytes[position >> 3] as number) >> (7 - (position & 7))) & 1);
  }
  return value;
}
