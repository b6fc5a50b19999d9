/** Packets that text2pcap cannot make. The tests have tshark confirm them. */
const u16 = (value: number): Buffer => Buffer.of(value >> 8, value);
export const u32 = (value: number): Buffer => Buffer.of(value >>> 24, value >> 16, value >> 8, value);
export const join = (...parts: (Buffer | string)[]): Buffer =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)));

export function chunk(type: number, flags: number, body: Buffer): Buffer {
  return join(Buffer.of(type, flags), u16(4 + body.length), body, Buffer.alloc(-body.length & 3));
}

export const [MIDDLE, LAST, FIRST, WHOLE] = [0, 1, 2, 3];
export const SACK = chunk(3, 0, join(u32(1), u32(65536), u32(0)));

export function data(tsn: number, bytes: Buffer, flags = WHOLE, ppid = 61): Buffer {
  return chunk(0, flags, join(u32(tsn), u16(1), u16(0), u32(ppid), bytes));
}

export function iData(tsn: number, message: number, fragment: number, bytes: Buffer, flags: number): Buffer {
  return chunk(64, flags, join(u32(tsn), u16(1), u16(0), u32(message), u32(flags & FIRST ? 61 : fragment), bytes));
}

export function sctp(chunks: Buffer[], { tag = 7, port = 38422 } = {}): Buffer {
  return join(u16(port), u16(port), u32(tag), u32(0), ...chunks);
}

export function ipv4(payload: Buffer, { offset = 0, more = false, host = 1, id = 9 } = {}): Buffer {
  const fragment = u16(offset / 8 + (more ? 0x2000 : 0));
  return join(
    '4500',
    u16(20 + payload.length),
    u16(id),
    fragment,
    '40840000',
    Buffer.of(10, 0, 0, host),
    '0a000063',
    payload,
  );
}

/** With hop-by-hop options before its fragment header. */
export function ipv6(payload: Buffer, { offset = 0, more = false } = {}): Buffer {
  const addresses = ['1', '2'].map((host) => `20010db8${host.padStart(24, '0')}`);
  const headers = join('2c00010400000000', '8400', u16(offset + Number(more)), u32(9));
  return join('60000000', u16(headers.length + payload.length), '0040', ...addresses, headers, payload);
}

export function bigEndianPcap(packet: Buffer): Buffer {
  const record = join(u32(1_700_000_000), u32(250_000_000), u32(packet.length), u32(packet.length), packet);
  return join('a1b23c4d00020004', u32(0), u32(0), u32(65535), u32(101), record);
}

/** Its clock ticks 1024 times a second, from an offset. It holds one enhanced and one simple packet block. */
export function bigEndianPcapng(first: Buffer, second: Buffer): Buffer {
  const block = (type: number, body: Buffer): Buffer => {
    const length = u32(12 + body.length + (-body.length & 3));
    return join(u32(type), length, body, Buffer.alloc(-body.length & 3), length);
  };
  return join(
    block(0x0a0d0d0a, join('1a2b3c4d00010000ffffffffffffffff')),
    block(1, join(u16(101), u16(0), u32(0), '000900018a000000', '000e0008', u32(0), u32(1_700_000_000), u32(0))),
    block(6, join(u32(0), u32(0), u32(256), u32(first.length), u32(first.length), first)),
    block(3, join(u32(second.length), second)),
  );
}
