import { type ChunkReader, type Report, Unreadable } from './findings.ts';

export const LARGEST_PDU = 2 ** 24;
/** The header, and a message of at least one byte. */
const SMALLEST_PDU = 5;

/**
 * The length of the PDU that the bytes begin with, or a lower bound beyond them if they stop short of saying.
 * XnAP and NGAP share the header: the type of message, the procedure, its criticality, and a length (X.691 11.9).
 */
export function pduLength(bytes: Uint8Array): number | undefined {
  if (![0x00, 0x20, 0x40].includes(bytes[0] ?? 0) || ![0x00, 0x40, 0x80].includes(bytes[2] ?? 0)) return undefined;
  for (let at = 3; at < LARGEST_PDU; ) {
    const first = bytes[at];
    if (first === undefined) return at + 1;
    if (first < 0x80) return at + 1 + first;
    if (first < 0xc0) return at + 2 + ((first & 0x3f) << 8) + (bytes[at + 1] ?? 0);
    if (first < 0xc1 || first > 0xc4) return undefined;
    at += 1 + (first & 7) * 16_384;
  }
  return undefined;
}

/** A stricter test than `pduLength`, for hex among other text: the message must begin with a count of a few IEs. */
export function beginsLikePdu(bytes: Uint8Array): boolean {
  const at = (bytes[3] ?? 0) >> 6 === 2 ? 5 : 4;
  return (pduLength(bytes) ?? 0) >= at + 3 && bytes[at] === 0 && bytes[at + 1] === 0;
}

/** The whole PDUs that stand back to back at the start of the bytes, and what follows them. */
export function splitPdus(bytes: Buffer): { pdus: Buffer[]; rest: Buffer } {
  const pdus: Buffer[] = [];
  let rest = bytes;
  for (
    let length = pduLength(rest) ?? 0;
    length >= SMALLEST_PDU && length <= rest.length;
    length = pduLength(rest) ?? 0
  ) {
    pdus.push(rest.subarray(0, length));
    rest = rest.subarray(length);
  }
  return { pdus, rest };
}

/** Raw PDUs, back to back. */
export class BinaryPdus implements ChunkReader {
  private readonly report: Report;
  private rest: Buffer = Buffer.alloc(0);
  private offset = 0;

  constructor(report: Report) {
    this.report = report;
  }

  push(chunk: Buffer): void {
    const { pdus, rest } = splitPdus(Buffer.concat([this.rest, chunk]));
    for (const bytes of pdus) {
      this.report({ kind: 'pdu', place: `byte ${this.offset}`, bytes });
      this.offset += bytes.length;
    }
    this.rest = rest;
    // A run of zeros would otherwise read as empty PDUs of four bytes.
    if ((pduLength(rest) ?? 0) <= rest.length && !this.atLineEnd())
      throw new Unreadable('no PDU starts here, so the rest is not read', `byte ${this.offset}`);
  }

  end(): void {
    if (!this.atLineEnd())
      throw new Unreadable(`the file is cut off, ${this.rest.length} bytes into a PDU`, `byte ${this.offset}`);
  }

  /** `echo` and editors add one. */
  private atLineEnd(): boolean {
    return this.rest.length <= 2 && /^\r?\n?$/.test(this.rest.toString('latin1'));
  }
}
