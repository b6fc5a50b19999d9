import { Unfinished } from './unfinished.ts';

export const IP_PROTOCOL = { udp: 17, fragment: 44, authentication: 51, sctp: 132 };
/** Hop-by-hop options, routing and destination options. */
const IPV6_EXTENSIONS = [0, 43, 60];
/** After this a fragment is of an earlier packet with the same id (RFC 8200 4.5). */
const FRAGMENT_LIFE_MS = 60_000;

export interface IpPacket {
  /** The source, and then the destination. */
  readonly addresses: Buffer;
  readonly protocol: number;
  readonly bytes: Buffer;
  /** Whether the capture kept only the start of it. */
  readonly cut: boolean;
}

interface Fragment {
  readonly bytes: Buffer;
  readonly last: boolean;
}

/** Reads IPv4 and IPv6, and joins the fragments of what may be SCTP. */
export class IpPackets {
  /** SCTP packets of which a fragment never came. */
  incomplete = 0;
  private readonly unfinished = new Unfinished<Fragment, { protocol: number; time: number }>(({ whole }) => {
    if (whole.protocol === IP_PROTOCOL.sctp) this.incomplete++;
  });

  read(ip: Buffer, time: number): IpPacket | undefined {
    const version = (ip[0] ?? 0) >> 4;
    if (version === 4 && ip.length >= 20) return this.version4(ip, time);
    return version === 6 && ip.length >= 40 ? this.version6(ip, time) : undefined;
  }

  end(): void {
    this.unfinished.end();
  }

  private version4(ip: Buffer, time: number): IpPacket | undefined {
    const protocol = ip.readUInt8(9);
    if (!mayCarrySctp(protocol)) return undefined;
    // Segmentation offload leaves the length zero.
    const length = ip.readUInt16BE(2) || ip.length;
    const bytes = ip.subarray((ip.readUInt8(0) & 15) * 4, length);
    const packet = { addresses: ip.subarray(12, 20), protocol, bytes, cut: length > ip.length };
    const flags = ip.readUInt16BE(6);
    const whole = this.join(packet, ip.readUInt16BE(4), (flags & 0x1fff) * 8, (flags & 0x2000) === 0, time);
    return whole && afterExtensions(whole);
  }

  private version6(ip: Buffer, time: number): IpPacket | undefined {
    const length = 40 + (ip.readUInt16BE(4) || ip.length - 40);
    const packet = afterExtensions({
      addresses: ip.subarray(8, 40),
      protocol: ip.readUInt8(6),
      bytes: ip.subarray(40, length),
      cut: length > ip.length,
    });
    if (packet.protocol !== IP_PROTOCOL.fragment) return packet;
    const header = packet.bytes;
    if (header.length < 8 || !mayCarrySctp(header.readUInt8(0))) return undefined;
    const fragment = { ...packet, protocol: header.readUInt8(0), bytes: header.subarray(8) };
    const flags = header.readUInt16BE(2);
    const whole = this.join(fragment, header.readUInt32BE(4), flags & 0xfff8, (flags & 1) === 0, time);
    return whole && afterExtensions(whole);
  }

  private join(packet: IpPacket, id: number, offset: number, last: boolean, time: number): IpPacket | undefined {
    if (offset === 0 && (last || packet.cut)) return packet;
    if (packet.cut) return undefined;
    const { addresses, protocol, bytes } = packet;
    const key = `${addresses.toString('latin1')} ${protocol} ${id}`;
    const earlier = this.unfinished.get(key);
    const differs = earlier?.pieces.get(offset)?.bytes.equals(bytes) === false;
    if (earlier && (differs || time - earlier.whole.time > FRAGMENT_LIFE_MS)) {
      if (protocol === IP_PROTOCOL.sctp) this.incomplete++;
      this.unfinished.remove(key);
    }
    const { pieces } = this.unfinished.add(key, { protocol, time }, offset, { bytes, last });
    if (!pieces.has(0)) return undefined;
    const parts: Buffer[] = [];
    let reached = 0;
    for (const [start, piece] of [...pieces].sort(([a], [b]) => a - b)) {
      if (start > reached) break;
      parts.push(piece.bytes.subarray(reached - start));
      reached = Math.max(reached, start + piece.bytes.length);
      if (!piece.last) continue;
      this.unfinished.remove(key);
      return { ...packet, bytes: Buffer.concat(parts) };
    }
    return undefined;
  }
}

function isExtension(protocol: number): boolean {
  return protocol === IP_PROTOCOL.authentication || IPV6_EXTENSIONS.includes(protocol);
}

function mayCarrySctp(protocol: number): boolean {
  return protocol === IP_PROTOCOL.sctp || protocol === IP_PROTOCOL.udp || isExtension(protocol);
}

function afterExtensions(packet: IpPacket): IpPacket {
  let { protocol, bytes } = packet;
  while (isExtension(protocol) && bytes.length >= 8) {
    const size = bytes.readUInt8(1);
    const length = protocol === IP_PROTOCOL.authentication ? (size + 2) * 4 : (size + 1) * 8;
    protocol = bytes.readUInt8(0);
    bytes = bytes.subarray(length);
  }
  return bytes === packet.bytes ? packet : { ...packet, protocol, bytes };
}
