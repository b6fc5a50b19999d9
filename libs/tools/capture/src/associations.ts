/** Tells which PDUs of a capture belong to one SCTP association, over whichever of its paths they came. */
import type { Endpoint, FoundPdu } from './findings.ts';

/** Beyond so many paths, the PDUs of new ones belong to no association. */
const MAX_PATHS = 65_536;

function text({ address, port }: Endpoint): string {
  return `${address.includes(':') ? `[${address}]` : address}:${port}`;
}

/** Over UDP, two nodes may have the same address and SCTP port. */
function keyOf(end: Endpoint): string {
  return end.udpPort ? `${text(end)}/${end.udpPort}` : text(end);
}

/** One end of an association. */
export class End {
  readonly other: End;
  /** As it first appears. */
  readonly first: Endpoint;
  readonly addresses = new Map<string, Endpoint>();
  hasSent = false;

  constructor(first: Endpoint, other: End | Endpoint) {
    this.first = first;
    this.other = other instanceof End ? other : new End(other, this);
  }

  /** `address:port`, and then `/port` of UDP where only that tells the ends apart. */
  get label(): string {
    return text(this.first) === text(this.other.first) ? keyOf(this.first) : text(this.first);
  }

  isAt(place: string): boolean {
    return [...this.addresses.values()].some((end) => [end.address, text(end), keyOf(end)].includes(place));
  }
}

export class Associations {
  private readonly byPath = new Map<string, End>();
  /** The ports and the verification tag are the same on every path of one direction (RFC 9260 8.5). */
  private readonly byTag = new Map<string, End>();

  /**
   * Nothing, for a PDU without addresses. The first PDU of a direction may come on a path that nothing ties to the other
   * direction, so `guess` may name its sender by what the PDU says.
   */
  senderOf({ path, tag }: FoundPdu, guess?: () => End | undefined): End | undefined {
    if (path === undefined) return undefined;
    const [from, to] = [keyOf(path.from), keyOf(path.to)];
    const direction = tag ? `${path.from.port} ${path.to.port} ${tag}` : undefined;
    let sender = this.byPath.get(`${from} ${to}`);
    if (sender === undefined) {
      if (this.byPath.size >= 2 * MAX_PATHS) return undefined;
      const tagged = direction === undefined ? undefined : this.byTag.get(direction);
      // A tool that makes up its framing may give every packet one tag.
      const isPlausible = tagged && !tagged.addresses.has(to) && !tagged.other.addresses.has(from);
      sender = (isPlausible ? tagged : guess?.()) ?? new End(path.from, path.to);
      sender.addresses.set(from, path.from);
      sender.other.addresses.set(to, path.to);
      this.byPath.set(`${to} ${from}`, sender.other).set(`${from} ${to}`, sender);
    }
    if (direction !== undefined && this.byTag.size < 2 * MAX_PATHS) this.byTag.set(direction, sender);
    sender.hasSent = true;
    return sender;
  }
}
