/** The messages in SCTP packets: DATA chunks (RFC 9260 3.3.1) and I-DATA chunks (RFC 8260 2.1). */
import crc32c from 'crc-32/crc32c.js';
import ipaddr from 'ipaddr.js';
import type { Frame } from './capture-file.ts';
import type { CapturedProtocol, Endpoint, FoundPdu, Report } from './findings.ts';
import { SeenChunks } from './seen-chunks.ts';
import { Unfinished } from './unfinished.ts';

export interface SctpPacket {
  readonly bytes: Buffer;
  readonly cut: boolean;
  /** The source, and then the destination. */
  readonly addresses?: Buffer;
  readonly udpPorts?: readonly [number, number];
}

interface Fragment {
  readonly bytes: Buffer;
  readonly first: boolean;
  readonly last: boolean;
  readonly protocol: CapturedProtocol | undefined;
}

const COMMON_HEADER = 12;
const DATA = { type: 0, header: 16 };
const I_DATA = { type: 64, header: 20 };
const FLAG = { last: 1, first: 2, unordered: 4 };
/** With the bytes swapped too, as a sender writes them that forgets `htonl`. */
const PPIDS = new Map<number, CapturedProtocol>([
  [61, 'xnap'],
  [60, 'ngap'],
  [61 << 24, 'xnap'],
  [60 << 24, 'ngap'],
]);
const PORTS = new Map<number, CapturedProtocol>([
  [38422, 'xnap'],
  [38412, 'ngap'],
]);

const padded = (length: number): number => (length + 3) & ~3;

/** Whether the bytes are a common header and then chunks, with nothing left over. */
export function looksLikeSctp(bytes: Buffer): boolean {
  let at = COMMON_HEADER;
  while (at + 4 <= bytes.length && bytes.readUInt16BE(at + 2) >= 4) at += padded(bytes.readUInt16BE(at + 2));
  return at > COMMON_HEADER && at === padded(bytes.length);
}

export class SctpMessages {
  private readonly report: Report;
  private readonly seen = new SeenChunks();
  private readonly unfinished = new Unfinished<Fragment, string>(({ whole: place, pieces }) => {
    const protocol = [...pieces.values()].find((piece) => piece.protocol)?.protocol;
    const message = 'the capture lacks a fragment of this SCTP message';
    if (protocol) this.report({ kind: 'problem', place, protocol, message });
  });

  constructor(report: Report) {
    this.report = report;
  }

  read(packet: SctpPacket, frame: Frame): void {
    const { bytes } = packet;
    for (let at = COMMON_HEADER; at + 4 <= bytes.length; ) {
      const length = bytes.readUInt16BE(at + 2);
      if (length < 4) return;
      if (bytes[at] === DATA.type || bytes[at] === I_DATA.type)
        this.chunk(bytes.subarray(at, at + length), packet, frame);
      at += padded(length);
    }
  }

  end(): void {
    this.unfinished.end();
  }

  private chunk(chunk: Buffer, packet: SctpPacket, { place, time }: Frame): void {
    const interleaved = chunk[0] === I_DATA.type;
    const { header } = interleaved ? I_DATA : DATA;
    if (chunk.length < header) return;
    const flags = chunk.readUInt8(1);
    const first = (flags & FLAG.first) !== 0;
    const last = (flags & FLAG.last) !== 0;
    // A later fragment of I-DATA has its number where the others have the PPID.
    const numbered = interleaved && !first;
    const protocol = numbered ? undefined : protocolOf(chunk.readUInt32BE(header - 4), packet.bytes);
    if (protocol === undefined && !numbered) return;
    if (chunk.length < chunk.readUInt16BE(2)) {
      const message = packet.cut
        ? 'the capture kept only the start of this packet; capture with a larger snapshot length'
        : 'an SCTP chunk is longer than its packet';
      if (protocol) this.report({ kind: 'problem', place, protocol, message });
      return;
    }

    const tsn = chunk.readUInt32BE(4);
    const stream = chunk.readUInt16BE(8);
    const direction = directionOf(packet);
    const bytes = chunk.subarray(header);
    if (!this.seen.add(tsn, crc32c.buf(bytes, crc32c.buf(direction)))) return;
    let whole: Fragment | undefined = { bytes, first, last, protocol };
    if (!first || !last) {
      const unordered = flags & FLAG.unordered;
      const sequence = interleaved ? chunk.readUInt32BE(12) : unordered ? 0 : chunk.readUInt16BE(10);
      const index = interleaved ? (first ? 0 : chunk.readUInt32BE(16)) : tsn;
      whole = this.join(`${direction.toString('latin1')} ${stream} ${unordered} ${sequence}`, index, whole, place);
    }
    if (whole?.protocol === undefined) return;
    this.report({
      kind: 'pdu',
      place,
      time,
      protocol: whole.protocol,
      bytes: whole.bytes,
      path: pathOf(packet, stream),
      tag: packet.bytes.readUInt32BE(4),
    });
  }

  private join(key: string, index: number, fragment: Fragment, place: string): Fragment | undefined {
    const { pieces } = this.unfinished.add(key, place, index, fragment);
    const reach = (step: number, edge: 'first' | 'last'): number[] | undefined => {
      const indexes: number[] = [];
      for (let at = index; pieces.has(at); at = (at + step) >>> 0) {
        indexes.push(at);
        if (pieces.get(at)?.[edge]) return indexes;
      }
      return undefined;
    };
    const onward = reach(1, 'last');
    const back = onward && reach(-1, 'first');
    if (!back) return undefined;
    const indexes = [...back.reverse(), ...onward.slice(1)];
    const parts = indexes.map((at) => pieces.get(at) as Fragment);
    this.unfinished.remove(key, indexes);
    return { ...(parts[0] as Fragment), bytes: Buffer.concat(parts.map((part) => part.bytes)) };
  }
}

/** The port counts only without a PPID, since any client may be given 38422 as its own. */
function protocolOf(ppid: number, packet: Buffer): CapturedProtocol | undefined {
  return ppid === 0 ? (PORTS.get(packet.readUInt16BE(2)) ?? PORTS.get(packet.readUInt16BE(0))) : PPIDS.get(ppid);
}

/**
 * The ports and the verification tag, which stay the same when a chunk is sent again on another path.
 * Only a made-up packet has no tag, and then the addresses must serve.
 */
function directionOf({ bytes, addresses }: SctpPacket): Buffer {
  const portsAndTag = bytes.subarray(0, 8);
  return addresses && bytes.readUInt32BE(4) === 0 ? Buffer.concat([portsAndTag, addresses]) : portsAndTag;
}

function pathOf({ bytes, addresses, udpPorts }: SctpPacket, stream: number): FoundPdu['path'] {
  if (addresses === undefined) return undefined;
  const size = addresses.length / 2;
  const end = (side: 0 | 1): Endpoint => ({
    address: ipaddr.fromByteArray([...addresses.subarray(side * size, (side + 1) * size)]).toString(),
    port: bytes.readUInt16BE(side * 2),
    udpPort: udpPorts?.[side],
  });
  return { from: end(0), to: end(1), stream };
}
