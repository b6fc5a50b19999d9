import { closeSync, fchmodSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import crc32c from 'crc-32/crc32c.js';
import ipaddr from 'ipaddr.js';

export interface Place {
  readonly address: string;
  readonly port: number;
}

export interface SctpMessage {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly from: Place;
  readonly to: Place;
  readonly stream: number;
  readonly ppid: number;
  readonly bytes: Uint8Array;
}

const LINKTYPE_RAW = 101;
const IPPROTO_SCTP = 132;
/** What fits in one IP packet, in whole words. */
const FRAGMENT = 65_000;

interface Direction {
  readonly tag: number;
  tsn: number;
  readonly streamSeqs: Map<number, number>;
}

/**
 * Writes messages as a pcap of IP packets with SCTP DATA chunks. The PDUs, addresses, streams and PPIDs are the real
 * ones. The framing around them is made up, so there are no handshakes, acknowledgements or retransmissions.
 */
export class PcapWriter {
  private readonly fd: number;
  private readonly directions = new Map<string, Direction>();

  constructor(path: string) {
    // The PDUs hold keys, so only the owner may read the file, even one that was there before.
    this.fd = openSync(path, 'w', 0o600);
    if (fstatSync(this.fd).isFile()) fchmodSync(this.fd, 0o600);
    writeFileSync(this.fd, Uint32Array.of(0xa1b2c3d4, 0x00040002, 0, 0, 262_144, LINKTYPE_RAW));
  }

  write(message: SctpMessage): void {
    const { time, from, to, stream, bytes } = message;
    const key = `${from.address} ${from.port} ${to.address} ${to.port}`;
    const direction = this.directions.get(key) ?? { tag: this.directions.size + 1, tsn: 0, streamSeqs: new Map() };
    this.directions.set(key, direction);
    const streamSeq = direction.streamSeqs.get(stream) ?? 0;
    direction.streamSeqs.set(stream, (streamSeq + 1) & 0xffff);
    for (let offset = 0; offset < bytes.length; offset += FRAGMENT) {
      const sctp = sctpPacket(message, direction, streamSeq, offset);
      const ip = ipHeader(from.address, to.address, sctp.length);
      const length = ip.length + sctp.length;
      const record = Uint32Array.of(Math.floor(time / 1000), Math.floor((time % 1000) * 1000), length, length);
      writeFileSync(this.fd, Buffer.concat([new Uint8Array(record.buffer), ip, sctp]));
    }
  }

  close(): void {
    closeSync(this.fd);
  }
}

function sctpPacket(
  { from, to, stream, ppid, bytes }: SctpMessage,
  direction: Direction,
  streamSeq: number,
  offset: number,
): Buffer {
  const data = bytes.subarray(offset, offset + FRAGMENT);
  const packet = Buffer.alloc(28 + ((data.length + 3) & ~3));
  packet.writeUInt16BE(from.port, 0);
  packet.writeUInt16BE(to.port, 2);
  packet.writeUInt32BE(direction.tag, 4);
  packet[13] = (offset === 0 ? 2 : 0) | (offset + data.length === bytes.length ? 1 : 0);
  packet.writeUInt16BE(16 + data.length, 14);
  packet.writeUInt32BE(direction.tsn++ >>> 0, 16);
  packet.writeUInt16BE(stream, 20);
  packet.writeUInt16BE(streamSeq, 22);
  packet.writeUInt32BE(ppid, 24);
  packet.set(data, 28);
  packet.writeInt32LE(crc32c.buf(packet), 8);
  return packet;
}

function ipHeader(from: string, to: string, payload: number): Buffer {
  const ends = [from, to].map((address) => ipaddr.parse(address));
  if (ends.some((end) => end instanceof ipaddr.IPv6)) {
    const addresses = ends.flatMap((end) =>
      (end instanceof ipaddr.IPv4 ? end.toIPv4MappedAddress() : end).toByteArray(),
    );
    return Buffer.of(0x60, 0, 0, 0, payload >> 8, payload, IPPROTO_SCTP, 64, ...addresses);
  }
  const total = 20 + payload;
  const header = Buffer.of(
    0x45,
    0,
    total >> 8,
    total,
    0,
    0,
    0x40,
    0,
    64,
    IPPROTO_SCTP,
    0,
    0,
    ...ends.flatMap((end) => end.toByteArray()),
  );
  let sum = 0;
  for (let i = 0; i < 20; i += 2) sum += header.readUInt16BE(i);
  header.writeUInt16BE(0xffff - (sum % 0xffff || 0xffff), 10);
  return header;
}
