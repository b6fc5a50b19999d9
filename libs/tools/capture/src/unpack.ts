import { createGunzip } from 'node:zlib';
import { HEAD_BYTES } from '@xnplane/text';
import { Unreadable } from './findings.ts';
import type { JunkLimit } from './junk-limit.ts';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const GZIP = '1f8b';
const OTHER_PACKINGS = { zip: '504b0304', zstd: '28b52ffd', xz: 'fd377a585a00', bzip2: '425a68', lz4: '04224d18' };
/** Deflate expands a thousandfold at most, so this bounds what one step holds. */
const GZIP_STEP = 8192;

/** A file's content, gunzipped if need be. Its first chunk is long enough to tell its form. */
export async function* unpack(chunks: Chunks, limit: JunkLimit): AsyncGenerator<Buffer> {
  const file = withHead(chunks);
  const { value: head } = await file.next();
  if (!head) return;
  const magic = head.toString('hex', 0, 6);
  async function* whole(): AsyncGenerator<Buffer> {
    yield head as Buffer;
    yield* file;
  }
  try {
    refusePacked(head, OTHER_PACKINGS);
    if (!magic.startsWith(GZIP)) return yield* whole();
    let isFirst = true;
    for await (const chunk of withHead(gunzip(whole(), limit))) {
      // Each further layer could multiply the size by a thousand.
      if (isFirst) refusePacked(chunk, { ...OTHER_PACKINGS, 'gzip more than once': GZIP });
      isFirst = false;
      yield chunk;
    }
  } finally {
    await file.return();
  }
}

function refusePacked(head: Buffer, packings: Readonly<Record<string, string>>): void {
  for (const [name, magic] of Object.entries(packings))
    if (head.toString('hex', 0, 6).startsWith(magic)) throw new Unreadable(`is packed with ${name}; unpack it first`);
}

async function* withHead(chunks: Chunks): AsyncGenerator<Buffer, void> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (head === undefined) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    else head = Buffer.concat([head, chunk]);
    if (head && head.length >= HEAD_BYTES) {
      yield head;
      head = undefined;
    }
  }
  if (head?.length) yield head;
}

/** Steps zlib by hand, because a pipeline drops what it has buffered when a cut-off file fails it. */
async function* gunzip(chunks: AsyncIterable<Buffer>, limit: JunkLimit): AsyncGenerator<Buffer> {
  const zlib = createGunzip({ chunkSize: 65_536 });
  const output: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => {};
  let offset = 0;
  zlib.on('data', (chunk: Buffer) => output.push(chunk));
  zlib.on('error', (error) => {
    failure = error;
  });
  zlib.on('close', () => wake());
  async function* step(packed: number, start: (done: () => void) => void): AsyncGenerator<Buffer> {
    await new Promise<void>((resolve) => {
      wake = resolve;
      if (zlib.closed) resolve();
      else start(resolve);
    });
    if (packed > 0) limit.expansion = output.reduce((sum, chunk) => sum + chunk.length, 0) / packed;
    yield* output.splice(0);
    if (failure?.code === 'Z_BUF_ERROR') throw new Unreadable(`the gzip data is cut off after ${offset} bytes`);
    if (failure) throw new Unreadable(`the gzip data is damaged within its first ${offset} bytes`);
  }
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += GZIP_STEP) {
        const slice = chunk.subarray(at, at + GZIP_STEP);
        offset += slice.length;
        yield* step(slice.length, (done) => zlib.write(slice, done));
      }
    }
    yield* step(0, () => zlib.end());
  } finally {
    zlib.destroy();
  }
}
