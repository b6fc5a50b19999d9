import { Packr } from 'msgpackr';

const FORMAT = 1;

// Plain MessagePack maps, which any tool can read. A 64-bit integer is a bigint, and a large number is a float.
const packr = new Packr({
  useRecords: false,
  mapsAsObjects: true,
  int64AsType: 'bigint',
  copyBuffers: true,
  variableMapSize: true,
});

export class FormatError extends Error {
  override readonly name = 'FormatError';
}

/** The stored form of plain data: a format byte, then MessagePack. */
export function pack(value: unknown): Buffer {
  const body = packr.pack(value);
  const packed = Buffer.allocUnsafe(body.length + 1);
  packed[0] = FORMAT;
  packed.set(body, 1);
  return packed;
}

export function unpack(packed: Uint8Array): unknown {
  if (packed[0] !== FORMAT)
    throw new FormatError(`a record has format ${packed[0]}, and this release reads format ${FORMAT}`);
  return packr.unpack(packed.subarray(1));
}
