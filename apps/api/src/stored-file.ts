import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '@xnplane/engine';
import type { FilePart } from '@xnplane/node/api';
import type { Config } from '@xnplane/settings';

/** Where the digest of a part is, as it was last taken. The peers need none: their command knows the last file. */
const DIGEST_KEYS: Readonly<Partial<Record<FilePart['name'], string>>> = {
  cells: 'file',
  neighbours: 'file-neighbours',
};
/** Longer than a command may take. */
const TURN_MS = 35_000;
const TURN_POLL_MS = 100;

/** The file as one replica read it. */
export interface Reading {
  readonly config: Config;
  readonly at: number;
}

/** Plain keys of the store's present generation. */
export interface Marks {
  get(key: string): Promise<string | null>;
  set(key: string, value: string): Promise<unknown>;
  /** Sets a key for a time, unless it exists. */
  claim(key: string, value: string, ms: number): Promise<boolean>;
  remove(key: string): Promise<unknown>;
}

export interface StoredFilePorts {
  readonly store: Pick<Store, 'read'>;
  marks(): Marks;
  /** Runs the part's command, with `extra` added to its input. */
  run(part: FilePart, config: Config, extra?: object): Promise<void>;
}

/**
 * Decides whether a part of the file goes into the store. During a rolling upgrade the replicas have different files,
 * so all of them must go by the store, and the store by the file that was read last.
 */
export class StoredFile {
  private readonly ports: StoredFilePorts;

  constructor(ports: StoredFilePorts) {
    this.ports = ports;
  }

  /** What the host has set stays, unless that part of the file has changed since it was last taken. */
  takeIfChanged(part: FilePart, reading: Reading): Promise<void> {
    return this.inTurn(part, async (marks) => {
      const latest = Number(await marks.get(`file-read-at:${part.name}`));
      // A time that is still to come is from before the clock was set back.
      if (latest > reading.at && latest <= Date.now()) return;
      const key = DIGEST_KEYS[part.name];
      const last = key ? await marks.get(key) : null;
      const isCurrent = last === digestOf(part, reading.config) && (await part.isIn(this.ports.store, reading.config));
      if (!isCurrent) await this.store(part, reading, marks, last === null ? part.atFirst : undefined);
      await marks.set(`file-read-at:${part.name}`, String(reading.at));
    });
  }

  take(part: FilePart, reading: Reading): Promise<void> {
    return this.inTurn(part, async (marks) => {
      await this.store(part, reading, marks);
      await marks.set(`file-read-at:${part.name}`, String(reading.at));
    });
  }

  private async store(part: FilePart, { config }: Reading, marks: Marks, extra?: object): Promise<void> {
    await this.ports.run(part, config, extra);
    // A replica of an earlier release stores nothing that equals its own file.
    if (!(await part.isIn(this.ports.store, config))) throw new Error(`the ${part.name} are not in the store yet`);
    const key = DIGEST_KEYS[part.name];
    if (key) await marks.set(key, digestOf(part, config));
  }

  /** One replica at a time, so that an earlier file cannot overtake a later one. */
  private async inTurn(part: FilePart, work: (marks: Marks) => Promise<void>): Promise<void> {
    const marks = this.ports.marks();
    const [key, turn] = [`file-turn:${part.name}`, randomUUID()];
    while (!(await marks.claim(key, turn, TURN_MS))) await sleep(TURN_POLL_MS, undefined, { ref: false });
    try {
      await work(marks);
    } finally {
      if ((await marks.get(key)) === turn) await marks.remove(key);
    }
  }
}

function digestOf(part: FilePart, config: Config): string {
  return createHash('sha256')
    .update(JSON.stringify(part.inputOf(config)))
    .digest('hex');
}
