import { pduLength } from './binary-pdus.ts';
import type { IsPdu } from './findings.ts';
import { GrowingBytes } from './growing-bytes.ts';

/** Of one PDU, so that an endless run of short lines is not held. At 16 bytes each, they hold a node's largest message. */
const MAX_LINES = 2 ** 18;

/**
 * Tells a PDU that is wrapped over lines (`xxd -p`) from a PDU that is cut short, which must not swallow the next.
 * Lines are joined only if all but the last have one width, no earlier PDU had a longer line, none is a PDU alone,
 * and together they are exactly one.
 */
export class WrappedLines {
  private readonly isPdu: IsPdu;
  private readonly emit: (line: number, bytes: Buffer) => void;
  private held = new GrowingBytes();
  private lines: number[] = [];
  /** The bytes of each held line but the last. */
  private width = 0;
  private needed = 0;
  private longest = 0;

  constructor(isPdu: IsPdu, emit: (line: number, bytes: Buffer) => void) {
    this.isPdu = isPdu;
    this.emit = emit;
  }

  get firstLine(): number | undefined {
    return this.lines[0];
  }

  /** About how much the held lines take. */
  get memory(): number {
    return this.held.length + this.lines.length * 8;
  }

  add(line: number, bytes: Buffer): void {
    const length = pduLength(bytes) ?? 0;
    if (bytes.length > this.width || (length === bytes.length && this.isPdu(bytes))) this.flush();
    if (this.lines.length === 0) {
      if (length === bytes.length) this.longest = Math.max(this.longest, length);
      if (length <= bytes.length || bytes.length < this.longest) {
        this.emit(line, bytes);
        return;
      }
      this.needed = length;
      this.width = bytes.length;
    }
    this.lines.push(line);
    this.held.add(bytes);
    if (this.held.length >= this.needed) this.join();
    if (this.held.length >= this.needed || bytes.length < this.width || this.lines.length >= MAX_LINES) this.flush();
  }

  /** What is held turns out to be one bad PDU a line. */
  flush(): void {
    const { held, lines, width } = this;
    if (lines.length === 0) return;
    for (const [index, line] of lines.entries())
      this.emit(line, held.bytes.subarray(index * width, (index + 1) * width));
    this.held = new GrowingBytes();
    this.lines = [];
  }

  private join(): void {
    const { bytes } = this.held;
    this.needed = pduLength(bytes) ?? 0;
    if (this.needed !== bytes.length || !this.isPdu(bytes)) return;
    this.lines.length = 1;
    this.width = bytes.length;
  }
}
