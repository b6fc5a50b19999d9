import { TextDecoder } from 'node:util';

/** How much of a file `encodingOf` needs. */
export const HEAD_BYTES = 16;

/** By the byte-order mark. UTF-16 without one shows as ASCII with a zero beside each character. */
export function encodingOf(head: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const start = [...head.subarray(0, HEAD_BYTES)];
  const asciiAt = (parity: number): boolean =>
    start.length >= 4 && start.every((byte, index) => (index % 2 === parity ? byte >= 9 && byte < 127 : byte === 0));
  if ((head[0] === 0xff && head[1] === 0xfe) || asciiAt(0)) return 'utf-16le';
  return (head[0] === 0xfe && head[1] === 0xff) || asciiAt(1) ? 'utf-16be' : 'utf-8';
}

/** Undoes what editors and web pages add unseen: marks, zero-width and no-break spaces, and the DOS end of file. */
function plain(text: string): string {
  return text
    .replace(/[\ufeff\u200b\u200e\u200f\u2060]/g, '')
    .replaceAll('\x1a', '')
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .replace(/\r+\n?/g, (run) => (run.endsWith('\n') ? '\n' : '\n'.repeat(run.length)));
}

/** A whole file as text, with `\n` at the end of each line. */
export function decodeText(bytes: Uint8Array): string {
  return plain(new TextDecoder(encodingOf(bytes)).decode(bytes));
}

export interface Line {
  readonly number: number;
  /** Absent where the line is too long to hold. */
  readonly text: string | undefined;
}

const LONGEST_LINE = 2 ** 25;

/** `decodeText` for a stream. The first chunk must hold `HEAD_BYTES`, or else the whole file. */
export class LineSplitter {
  /** How many characters have come since the last line end. */
  unendedLength = 0;
  private decoder: TextDecoder | undefined;
  private partial: string | undefined = '';
  private afterReturn = false;
  private number = 0;

  push(chunk: Uint8Array): Line[] {
    this.decoder ??= new TextDecoder(encodingOf(chunk));
    const text = this.decoder.decode(chunk, { stream: true });
    if (text === '') return [];
    const pieces = plain(this.afterReturn ? text.replace(/^\r*\n/, '') : text).split('\n');
    this.afterReturn = text.endsWith('\r');
    return pieces.flatMap((piece, index) => {
      const ended = index > 0 ? [this.take()] : [];
      this.unendedLength += piece.length;
      if (this.partial !== undefined)
        this.partial = this.partial.length + piece.length > LONGEST_LINE ? undefined : this.partial + piece;
      return ended;
    });
  }

  end(): Line[] {
    return this.partial === '' ? [] : [this.take()];
  }

  private take(): Line {
    const line = { number: ++this.number, text: this.partial };
    this.partial = '';
    this.unendedLength = 0;
    return line;
  }
}
