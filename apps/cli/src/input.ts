import { once } from 'node:events';
import { createReadStream, fstatSync, openSync } from 'node:fs';
import { Progress } from './output/progress.ts';
import { fileError } from './usage-error.ts';

/** A file on its way through a command: its chunks, the lines that they become, and what is wrong with it. */
export class Input {
  private readonly file: string;
  private readonly name: string;
  private progress: Progress | undefined;
  private output = '';

  constructor(file: string) {
    this.file = file;
    this.name = file === '-' ? 'standard input' : file;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    try {
      const fd = this.file === '-' ? 0 : openSync(this.file, 'r');
      const stats = fstatSync(fd);
      // Someone who types or pastes needs no count of it.
      if (process.stderr.isTTY && !stats.isCharacterDevice())
        this.progress = new Progress(process.stderr, stats.isFile() ? stats.size : undefined);
      let empty = true;
      for await (const chunk of this.file === '-' ? process.stdin : createReadStream('', { fd })) {
        this.progress?.advance(chunk.length);
        empty = false;
        yield chunk;
      }
      if (empty) this.note('is empty');
    } catch (error) {
      throw fileError(this.name, 'read', error);
    } finally {
      this.progress?.clear();
    }
  }

  print(line: string): void {
    this.output += `${line}\n`;
  }

  /** Writes what was printed, and waits for a slow reader. */
  async flush(): Promise<void> {
    this.write();
    for (const stream of [process.stdout, process.stderr]) if (stream.writableNeedDrain) await once(stream, 'drain');
  }

  note(message: string, place?: string): void {
    this.write();
    this.progress?.clear();
    console.error([this.name, place, message].filter(Boolean).join(': '));
  }

  /** The command goes on, and exits with 1. */
  problem(message: string, place?: string): void {
    this.note(message, place);
    process.exitCode = 1;
  }

  private write(): void {
    if (this.output === '') return;
    if (process.stdout.isTTY) this.progress?.clear();
    process.stdout.write(this.output);
    this.output = '';
  }
}
