import type { Passing } from './traffic.ts';
import type { Rung } from './views.ts';

/** A message that has passed. */
export interface Seen {
  readonly id: string;
  readonly time: number;
  readonly pdu: Passing;
  /** These cost a decoding, so each is made once, when it is first needed. */
  ids?: readonly number[];
  rung?: Rung;
}

const MAX_KEPT = 20_000;
const MAX_KEPT_BYTES = 32 * 1024 * 1024;

/** The latest messages, within a bound on their number and one on their bytes. */
export class Kept {
  private readonly byId = new Map<string, Seen>();
  /** It lives as long as the map, since a new one would first walk over all that has been deleted. */
  private readonly oldest = this.byId.values();
  private bytes = 0;

  add(seen: Seen): void {
    if (this.byId.has(seen.id)) return;
    this.byId.set(seen.id, seen);
    this.bytes += seen.pdu.aper.length;
    while (this.byId.size > MAX_KEPT || this.bytes > MAX_KEPT_BYTES) {
      const { id, pdu } = this.oldest.next().value as Seen;
      this.byId.delete(id);
      this.bytes -= pdu.aper.length;
    }
  }

  get(id: string): Seen | undefined {
    return this.byId.get(id);
  }

  latestFirst(): Seen[] {
    return [...this.byId.values()].reverse();
  }
}
