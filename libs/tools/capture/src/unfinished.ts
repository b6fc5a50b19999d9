export interface Pieces<Piece, Whole> {
  readonly whole: Whole;
  readonly pieces: Map<number, Piece>;
}

const BUDGET = 2 ** 24;
/** What a piece costs besides its bytes, so that tiny ones are bounded too. */
const OVERHEAD = 1024;

/** Fragments that wait for the rest of their whole. Beyond a fixed amount of memory, the oldest whole is given up. */
export class Unfinished<Piece extends { readonly bytes: Buffer }, Whole> {
  private readonly waiting = new Map<string, Pieces<Piece, Whole>>();
  private readonly giveUp: (lost: Pieces<Piece, Whole>) => void;
  private used = 0;

  constructor(giveUp: (lost: Pieces<Piece, Whole>) => void) {
    this.giveUp = giveUp;
  }

  get(key: string): Pieces<Piece, Whole> | undefined {
    return this.waiting.get(key);
  }

  add(key: string, whole: Whole, index: number, piece: Piece): Pieces<Piece, Whole> {
    this.remove(key, [index]);
    if (this.used > BUDGET) this.shrinkTo(BUDGET * 0.9);
    const entry = this.waiting.get(key) ?? { whole, pieces: new Map() };
    this.waiting.set(key, entry);
    // A copy, because a view would keep the whole chunk of the file alive.
    const bytes = Buffer.allocUnsafeSlow(piece.bytes.length);
    piece.bytes.copy(bytes);
    entry.pieces.set(index, { ...piece, bytes });
    this.used += bytes.length + OVERHEAD;
    return entry;
  }

  remove(key: string, indexes?: readonly number[]): void {
    const pieces = this.waiting.get(key)?.pieces;
    if (pieces === undefined) return;
    for (const index of indexes ?? [...pieces.keys()]) {
      const piece = pieces.get(index);
      if (piece) this.used -= piece.bytes.length + OVERHEAD;
      pieces.delete(index);
    }
    if (pieces.size === 0) this.waiting.delete(key);
  }

  end(): void {
    this.shrinkTo(0);
  }

  private shrinkTo(size: number): void {
    for (const [key, entry] of this.waiting) {
      if (this.used <= size) return;
      this.giveUp(entry);
      this.remove(key);
    }
  }
}
