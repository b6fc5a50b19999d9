import type { Writable } from 'node:stream';
import type { Backend } from '@xnplane/host';
import { ownNodeName } from '@xnplane/ran';
import { decoded } from './decoding.ts';
import { HttpError } from './http-error.ts';
import type { Selection } from './selection.ts';
import type { Decoded, Rung, Tick } from './views.ts';
import { Watch } from './watch.ts';

/** The watch outlasts its last browser by this long, so that a reload loses no messages and no rates. */
const LINGER_MS = 10_000;

/** Streams the messages to the browsers. While there is none, it holds nothing and watches nothing. */
export class Feed {
  private readonly backend: Backend;
  private readonly started = Date.now();
  /** Each with the number of messages that it has missed by reading too slowly. */
  private readonly viewers = new Map<Writable, number>();
  private watch: Watch | undefined;
  private lingering: NodeJS.Timeout | undefined;

  constructor(backend: Backend) {
    this.backend = backend;
  }

  get isStalled(): boolean {
    return this.watch?.traffic.isStalled(performance.now()) ?? false;
  }

  attach(viewer: Writable): void {
    clearTimeout(this.lingering);
    this.viewers.set(viewer, 0);
    viewer.once('close', () => {
      if (this.viewers.delete(viewer) && this.viewers.size === 0)
        this.lingering = setTimeout(() => this.end(), LINGER_MS);
    });
    this.watch ??= new Watch(
      this.backend,
      (tick) => this.broadcast(tick),
      () => this.end(),
    );
    const { config, hasReplicas = false } = this.backend;
    const greeting = { node: ownNodeName(config), started: this.started, now: Date.now(), isReplica: hasReplicas };
    this.send(viewer, { rungs: [], skipped: 0, greeting });
  }

  /** Ends the watch and the streams. A browser that comes again begins a new one. */
  end(): void {
    clearTimeout(this.lingering);
    this.watch?.stop();
    this.watch = undefined;
    const viewers = [...this.viewers.keys()];
    this.viewers.clear();
    for (const viewer of viewers) viewer.destroy();
  }

  /** The latest messages that fit, whether or not the stream has shown them. The oldest is first. */
  select(selection: Selection): Rung[] {
    return this.watch?.select(selection) ?? [];
  }

  decoded(id: string): Decoded {
    const pdu = this.watch?.shown.get(id)?.pdu;
    if (pdu === undefined) throw new HttpError(404, 'That message is no longer kept.');
    return decoded(pdu.protocol, pdu.aper);
  }

  private broadcast(tick: Tick): void {
    for (const [viewer, missed] of this.viewers) {
      const skipped = missed + tick.skipped;
      const behind = viewer.writableNeedDrain;
      this.viewers.set(viewer, behind ? skipped + tick.rungs.length : 0);
      if (!behind) this.send(viewer, { ...tick, skipped });
    }
  }

  private send(viewer: Writable, tick: Tick): void {
    viewer.write(`${JSON.stringify(tick)}\n`);
  }
}
