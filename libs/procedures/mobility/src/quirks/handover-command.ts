/**
 * The NR HandoverCommand (TS 38.331 11.2.2) in unaligned PER: three zero bits that choose its only alternative, one bit
 * for an extension that has no fields, and an octet string with the RRCReconfiguration.
 */
import { readBits } from '@xnplane/ran';

const HEADER_BITS = 4;
/** X.691 11.9.3.8: a longer string goes in fragments of one to four times this size, and a shorter rest. */
const FRAGMENT = 16384;

export function handoverCommandAround(reconfiguration: Uint8Array): Uint8Array {
  const parts: Iterable<number>[] = [];
  let rest = reconfiguration;
  while (rest.length >= FRAGMENT) {
    const multiple = Math.min(4, Math.floor(rest.length / FRAGMENT));
    parts.push([0xc0 | multiple], rest.subarray(0, multiple * FRAGMENT));
    rest = rest.subarray(multiple * FRAGMENT);
  }
  parts.push(rest.length < 0x80 ? [rest.length] : [0x80 | (rest.length >> 8), rest.length & 0xff], rest);
  const octets = parts.flatMap((part) => [...part]);
  // The header shifts every octet by half, and padding fills the last one.
  return Uint8Array.from([...octets, 0], (octet, index) => ((octets[index - 1] ?? 0) << 4) | (octet >> 4));
}

/** The RRCReconfiguration, unless `command` is no HandoverCommand, is cut short or has octets to spare. */
export function reconfigurationIn(command: Uint8Array): Uint8Array | undefined {
  if (readBits(command, 0, HEADER_BITS - 1) !== 0) return undefined;
  let rest = command.subarray(1).map((octet, index) => ((command[index] ?? 0) << 4) | (octet >> 4));
  const parts: Uint8Array[] = [];
  for (;;) {
    const [first, second = 0] = rest;
    if (first === undefined) return undefined;
    const isFragment = first >= 0xc0;
    const start = first >= 0x80 && !isFragment ? 2 : 1;
    const length = isFragment ? (first & 0x3f) * FRAGMENT : start === 2 ? ((first & 0x3f) << 8) | second : first;
    parts.push(rest.subarray(start, start + length));
    if (!isFragment) return rest.length === start + length ? new Uint8Array(Buffer.concat(parts)) : undefined;
    rest = rest.subarray(start + length);
  }
}

/**
 * Whether these are exactly the octets that `handoverCommandAround` makes. An RRCReconfiguration with a
 * radioBearerConfig never is, since that field's presence bit is the fourth.
 */
export function isHandoverCommand(container: Uint8Array): boolean {
  const reconfiguration = reconfigurationIn(container);
  return reconfiguration !== undefined && Buffer.compare(handoverCommandAround(reconfiguration), container) === 0;
}
