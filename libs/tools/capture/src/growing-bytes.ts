/** Gathers short pieces in one buffer, because a buffer for each would take several times the memory. */
export class GrowingBytes {
  length = 0;
  private room = Buffer.alloc(0);

  /** A view, which later pieces leave as it is. */
  get bytes(): Buffer {
    return this.room.subarray(0, this.length);
  }

  add(piece: Buffer): void {
    const length = this.length + piece.length;
    if (length > this.room.length) this.room = Buffer.concat([this.bytes], length + this.length);
    this.room.set(piece, this.length);
    this.length = length;
  }
}
