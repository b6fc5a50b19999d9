import { Unreadable } from './findings.ts';

/** Captures and logs pack some tens to one. Only a pattern that repeats packs better than this. */
const MAX_EXPANSION = 100;
/** How much may pass without a good PDU in gzip data that expands more than that. */
const WHEN_EXPANDED = { bad: 1000, lines: 2 ** 18, bytes: 2 ** 24 };
const MAX_BAD_IN_A_ROW = 100_000;

/**
 * Ends the reading of a file that costs much and gives nothing, such as gzipped zeros. It counts from the last good
 * PDU, so a file that keeps giving PDUs may have any size.
 */
export class JunkLimit {
  /** How many times the latest piece of gzip data expanded. */
  expansion = 1;
  private readonly maxBad: number;
  private bad = 0;
  private lines = 0;
  private bytes = 0;

  constructor(maxBad = MAX_BAD_IN_A_ROW) {
    this.maxBad = maxBad;
  }

  count(isGood: boolean): void {
    if (isGood) [this.bad, this.lines, this.bytes] = [0, 0, 0];
    else this.bad++;
  }

  read(bytes: number, lines: number): void {
    this.bytes += bytes;
    this.lines += lines;
  }

  /** Throws if the reading should end here. */
  check(): void {
    const isBarren =
      this.bad >= WHEN_EXPANDED.bad || this.lines > WHEN_EXPANDED.lines || this.bytes > WHEN_EXPANDED.bytes;
    if (isBarren && this.expansion > MAX_EXPANSION)
      throw new Unreadable(
        `the gzip data expands over ${MAX_EXPANSION} times and gives no PDU, so the rest is not read; unpack it first to read it all`,
      );
    if (this.bad >= this.maxBad) throw new Unreadable(`${this.bad} PDUs in a row are bad, so the rest is not read`);
  }
}
