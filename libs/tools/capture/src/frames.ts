import type { Frame, FrameReader } from './capture-file.ts';
import type { IsPdu, Report } from './findings.ts';
import { IP_PROTOCOL, type IpPacket, IpPackets } from './ip-packets.ts';
import { LINK_LAYERS } from './link-layers.ts';
import { looksLikeSctp, SctpMessages, type SctpPacket } from './sctp-messages.ts';

const UDP_HEADER = 8;
const SCTP_OVER_UDP_PORT = 9899;

/** Finds the XnAP and NGAP PDUs in frames, and passes over the rest. */
export class Frames implements FrameReader {
  private readonly report: Report;
  private readonly isClaimed: IsPdu | undefined;
  private readonly ip = new IpPackets();
  private readonly sctp: SctpMessages;
  private readonly strangeLinks = new Set<number>();
  private readonly foreign = new Map<string, number>();
  private count = 0;
  private cut = 0;
  private found = false;

  constructor(report: Report, isClaimed?: IsPdu) {
    this.isClaimed = isClaimed;
    this.report = (finding) => {
      this.found = true;
      report(finding);
    };
    this.sctp = new SctpMessages(this.report);
  }

  frame(frame: Frame): void {
    const { place, time, linkType } = frame;
    this.count++;
    const link = LINK_LAYERS.get(linkType);
    if (link === undefined && !this.strangeLinks.has(linkType)) {
      this.strangeLinks.add(linkType);
      this.report({ kind: 'problem', place, message: `frames of link type ${linkType} cannot be read` });
    }
    const { layer, bytes, protocol, likely, name = '', isPresumed } = link?.(frame.bytes) ?? {};
    if (bytes === undefined) return;
    if (layer === 'pdu' || (isPresumed && this.isClaimed?.(bytes)))
      this.report({ kind: 'pdu', place, time, protocol, likely, bytes });
    else if (layer === 'foreign') this.foreign.set(name, (this.foreign.get(name) ?? 0) + 1);
    else if (layer === 'sctp') this.sctp.read({ bytes, cut: false }, frame);
    else {
      const ip = this.ip.read(bytes, time ?? 0);
      if (ip?.cut && ip.protocol === IP_PROTOCOL.sctp) this.cut++;
      const packet = ip && sctpIn(ip);
      if (packet) this.sctp.read(packet, frame);
    }
  }

  end(): void {
    this.ip.end();
    this.sctp.end();
    const notes: [count: number, what: string][] = [
      ...[...this.foreign].map(([name, count]): [number, string] => [count, `frames passed over, of ${name}`]),
      [this.found ? 0 : this.count, 'frames, none with XnAP or NGAP'],
      [this.cut, 'SCTP packets cut short by the snapshot length'],
      [this.ip.incomplete, 'SCTP packets that lack an IP fragment'],
    ];
    for (const [count, what] of notes) if (count > 0) this.report({ kind: 'note', message: `${what}: ${count}` });
  }
}

/** SCTP over UDP (RFC 6951) is often on other ports than its own, where it is known by its shape. */
function sctpIn(ip: IpPacket): SctpPacket | undefined {
  if (ip.protocol === IP_PROTOCOL.sctp) return ip;
  if (ip.protocol !== IP_PROTOCOL.udp || ip.bytes.length < UDP_HEADER) return undefined;
  const udpPorts = [ip.bytes.readUInt16BE(0), ip.bytes.readUInt16BE(2)] as const;
  const bytes = ip.bytes.subarray(UDP_HEADER);
  const isSctp = ip.cut || udpPorts.includes(SCTP_OVER_UDP_PORT) || looksLikeSctp(bytes);
  return isSctp ? { bytes, cut: ip.cut, addresses: ip.addresses, udpPorts } : undefined;
}
