import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { Packr } from 'msgpackr';

const FORMAT = 1;
/** Set in the format byte where the rest is deflated (RFC 1951). */
const DEFLATED = 0x80;
/** Up to this size a record takes less than 2 KiB in Redis as it is, key and index included. */
const MAX_PLAIN = 1500;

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
  return behind(FORMAT, packr.pack(value));
}

/** For what is kept long. Names are most of a large record, and repeat for each session, flow or cell. */
export function packSmall(value: unknown): Buffer {
  const body = packr.pack(value);
  return body.length <= MAX_PLAIN
    ? behind(FORMAT, body)
    : behind(FORMAT | DEFLATED, deflateRawSync(body, { level: 1 }));
}

function behind(format: number, body: Uint8Array): Buffer {
  const packed = Buffer.allocUnsafe(body.length + 1);
  packed[0] = format;
  packed.set(body, 1);
  return packed;
}

export function unpack(packed: Uint8Array): unknown {
  const [first = 0] = packed;
  const format = first & ~DEFLATED;
  if (format !== FORMAT)
    throw new FormatError(`a record has format ${format}, and this release reads format ${FORMAT}`);
  const body = packed.subarray(1);
  return packr.unpack(first & DEFLATED ? inflateRawSync(body) : body);
}
