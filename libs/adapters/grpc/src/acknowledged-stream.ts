import type { ClientDuplexStream } from '@grpc/grpc-js';

const RETRY_MS = 50;
/** An idle stream is opened anew after this long, so that streams spread over replicas that came later. */
const RECYCLE_MS = 60_000;
const MAX_REQUEST_BYTES = 1024 * 1024;

export interface StreamOptions<Item, Request> {
  open(): ClientDuplexStream<Request, unknown>;
  request(items: Item[]): Request;
  sizeOf(item: Item): number;
  /** Whether an empty request opens each stream. */
  readonly greets: boolean;
  onAcknowledged(items: readonly Item[]): void;
  /** Called when the server is first heard, and when it is lost, with the reason. */
  onChange(connected: boolean, reason?: string): void;
}

/**
 * Sends items in order, at least once, over a call that answers each request. What is not answered when the call
 * breaks goes again on a new one, so the receiver must drop repeats.
 */
export class AcknowledgedStream<Item, Request> {
  connected = false;
  private readonly options: StreamOptions<Item, Request>;
  private call: ClientDuplexStream<Request, unknown> | undefined;
  private openedAt = 0;
  private unsent: Item[] = [];
  private unanswered: Item[][] = [];
  private flushing: NodeJS.Immediate | undefined;
  private retry: NodeJS.Timeout | undefined;
  private lastReason: string | undefined;
  private closed = false;

  constructor(options: StreamOptions<Item, Request>) {
    this.options = options;
    if (options.greets) this.greet();
  }

  get idle(): boolean {
    return this.unsent.length === 0 && this.unanswered.length === 0;
  }

  push(item: Item): void {
    this.unsent.push(item);
    this.flushing ??= setImmediate(() => this.flush());
  }

  /** Sends a request without items, for what the request itself says. */
  greet(): void {
    if (!this.closed && !this.retry) this.write([]);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.retry);
    this.drop();
  }

  private flush(): void {
    this.flushing = undefined;
    if (this.closed || this.retry) return;
    if (!this.options.greets && this.unanswered.length === 0 && Date.now() - this.openedAt > RECYCLE_MS) this.drop();
    let items: Item[] = [];
    let bytes = 0;
    for (const item of this.unsent.splice(0)) {
      items.push(item);
      bytes += this.options.sizeOf(item);
      if (bytes < MAX_REQUEST_BYTES) continue;
      this.write(items);
      items = [];
      bytes = 0;
    }
    if (items.length > 0) this.write(items);
  }

  private write(items: Item[]): void {
    this.call ??= this.open();
    this.unanswered.push(items);
    this.call.write(this.options.request(items));
  }

  private open(): ClientDuplexStream<Request, unknown> {
    const call = this.options.open();
    this.openedAt = Date.now();
    call.on('data', () => {
      if (this.call !== call) return;
      if (!this.connected) this.options.onChange(true);
      this.connected = true;
      this.options.onAcknowledged(this.unanswered.shift() ?? []);
    });
    // The status follows every error, and says the same.
    call.on('error', () => {});
    call.on('status', ({ code, details }) => this.call === call && this.reopen(`${code}`, details));
    return call;
  }

  private drop(): void {
    const { call } = this;
    this.call = undefined;
    call?.cancel();
  }

  private reopen(code: string, details: string): void {
    this.drop();
    if (this.connected || code !== this.lastReason) this.options.onChange(false, details);
    this.connected = false;
    this.lastReason = code;
    this.unsent = [...this.unanswered.flat(), ...this.unsent];
    this.unanswered = [];
    this.retry = setTimeout(() => {
      this.retry = undefined;
      if (this.options.greets) this.greet();
      this.flush();
    }, RETRY_MS);
  }
}
