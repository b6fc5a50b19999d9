import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { CodecError } from '@xnplane/aper';
import { fileError } from './usage-error.ts';

/** Prints what each line of a file converts to. A bad line is reported with its place, and the rest still convert. */
export async function convertLines(file: string, convert: (line: string) => string): Promise<void> {
  const input = file === '-' ? process.stdin : createReadStream(file);
  let number = 0;
  try {
    for await (const line of createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY })) {
      number++;
      try {
        if (line.trim() !== '' && !process.stdout.write(`${convert(line.trim())}\n`))
          await once(process.stdout, 'drain');
      } catch (error) {
        if (!(error instanceof CodecError)) throw error;
        console.error(`${file === '-' ? 'standard input' : file}: line ${number}: ${error.message}`);
        process.exitCode = 1;
      }
    }
  } catch (error) {
    throw error instanceof Error && 'syscall' in error ? fileError(file, 'read', error) : error;
  }
}
