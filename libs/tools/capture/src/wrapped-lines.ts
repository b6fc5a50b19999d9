import { pduLength } from './binary-pdus.ts';
import type { IsPdu } from './findings.ts';

/** Of one PDU, so that an endless run of short lines is not held. */
export const MAX_LINES = 2 ** 17;

/**
 * Tells a PDU that is wrapped over lines (`xxd -p`) from a PDU that is cut short, which must not swallow the next.
 * Lines are joined only if all but the last have one width, no earlier PDU had a longer line, none is a PDU alone,
 * and together they are exactly one.
 */
export class WrappedLines {
  private readonly isPdu: IsPdu;
  private readonly emit: (line: number, bytes: Buffer) => void;
  private held: { line: number; bytes: Buffer }[] = [];
  private size = 0;
  private needed = 0;
  private longest = 0;

  constructor(isPdu: IsPdu, emit: (line: number, bytes: Buffer) => void) {
    this.isPdu = isPdu;
    this.emit = emit;
  }

  get firstLine(): number | undefined {
    return this.held[0]?.line;
  }

  /** About how much the held lines take. */
  get memory(): number {
    return this.size + this.held.length * 64;
  }

  add(line: number, bytes: Buffer): void {
    const length = pduLength(bytes) ?? 0;
    const width = this.held[0]?.bytes.length ?? 0;
    if (bytes.length > width || (length === bytes.length && this.isPdu(bytes))) this.flush();
    if (this.held.length === 0) {
      if (length === bytes.length) this.longest = Math.max(this.longest, length);
      if (length <= bytes.length || bytes.length < this.longest) {
        this.emit(line, bytes);
        return;
      }
      this.needed = length;
    }
    this.held.push({ line, bytes });
    this.size += bytes.length;
    if (this.size >= this.needed) this.join();
    if (this.size >= this.needed || bytes.length < width || this.held.length >= MAX_LINES) this.flush();
  }

  /** What is held turns out to be one bad PDU a line. */
  flush(): void {
    for (const { line, bytes } of this.held) this.emit(line, bytes);
    this.held = [];
    this.size = 0;
  }

  private join(): void {
    const bytes = Buffer.concat(this.held.map((piece) => piece.bytes));
    this.needed = pduLength(bytes) ?? 0;
    if (this.needed === bytes.length && this.isPdu(bytes)) this.held = [{ line: this.held[0]?.line ?? 0, bytes }];
  }
}
