const EVERY_MS = 250;
const ERASE_LINE = '\r\x1b[K';

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);

/** One line on a terminal that says how much is read. A file that is quickly read never shows it. */
export class Progress {
  private readonly terminal: { write(text: string): unknown };
  private readonly total: number | undefined;
  private read = 0;
  private due = performance.now() + EVERY_MS;
  private showing = false;

  constructor(terminal: { write(text: string): unknown }, total: number | undefined) {
    this.terminal = terminal;
    this.total = total;
  }

  advance(bytes: number): void {
    this.read += bytes;
    if (performance.now() < this.due) return;
    this.due = performance.now() + EVERY_MS;
    const share = this.total
      ? ` of ${megabytes(this.total)} MB (${Math.floor((100 * this.read) / this.total)}%)`
      : ' MB';
    this.terminal.write(`${ERASE_LINE}Read ${megabytes(this.read)}${share}`);
    this.showing = true;
  }

  clear(): void {
    if (this.showing) this.terminal.write(ERASE_LINE);
    this.showing = false;
  }
}
