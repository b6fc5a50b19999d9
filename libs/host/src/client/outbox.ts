import { HostError } from './host-error.ts';

/** The node promises for a minute that a repeated command does not run twice. This leaves a margin. */
export const REPEAT_MS = 50_000;

interface Item {
  /** An `AttachRequest` with this item alone. Protobuf reads several, joined, as one. */
  readonly bytes: Buffer;
  readonly since: number;
  resolve(reply: unknown): void;
  reject(error: HostError): void;
  /** The stream on which it was first sent, and whether it had waited for that stream. */
  first?: { readonly stream: number; readonly waited: boolean };
}

/** The commands and answers that have no reply yet. Each is sent until it has one. */
export class Outbox {
  private readonly items = new Map<string, Item>();
  private readonly unsent = new Set<Item>();

  add(id: string, bytes: Buffer): Promise<unknown> {
    if (this.items.has(id)) throw new HostError('INVALID_ARGUMENT', 'request_id: is that of a command under way');
    return new Promise((resolve, reject) => {
      const item = { bytes, since: performance.now(), resolve, reject };
      this.items.set(id, item);
      this.unsent.add(item);
    });
  }

  settle(id: string, reply: unknown): void {
    const item = this.items.get(id);
    if (item === undefined) return;
    this.items.delete(id);
    this.unsent.delete(item);
    if (reply instanceof HostError) item.reject(reply);
    else item.resolve(reply);
  }

  /** Marks an item to be sent again, or fails it if that could run it twice. */
  repeat(id: string): void {
    const item = this.items.get(id);
    if (item && performance.now() - item.since < REPEAT_MS) this.unsent.add(item);
    else if (item) this.fail(id, item, 'UNAVAILABLE', 'the node has not answered');
  }

  repeatAll(): void {
    this.unsent.clear();
    for (const id of this.items.keys()) this.repeat(id);
  }

  takeUnsent(stream: number, waited: boolean): Buffer[] {
    const items = [...this.unsent];
    this.unsent.clear();
    for (const item of items) item.first ??= { stream, waited };
    return items.map(({ bytes }) => bytes);
  }

  /**
   * A node that has lost its state has lost the request ids too, so what it was sent before must not go again. What
   * waited for the stream that was `refused` at once has only ever reached the node as it is now.
   */
  failSent(refused: number | undefined): void {
    for (const [id, item] of this.items)
      if (item.first && !(item.first.waited && item.first.stream === refused))
        this.fail(id, item, 'OUT_OF_RANGE', 'the node has lost its state or its events');
  }

  failAll(): void {
    for (const [id, item] of this.items) this.fail(id, item, 'CANCELLED', 'the host is closed');
  }

  private fail(id: string, { first }: Item, code: HostError['code'], reason: string): void {
    this.settle(id, new HostError(code, `${reason}; the request ${first ? 'may have run' : 'was not sent'}`));
  }
}
