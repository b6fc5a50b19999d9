import type { ClientDuplexStream } from '@grpc/grpc-js';

const RETRY_MS = 50;
const MAX_REQUEST_BYTES = 1024 * 1024;

export interface StreamOptions<Item, Request, Response> {
  /** Gives nothing while there is no server to call. */
  open(): ClientDuplexStream<Request, Response> | undefined;
  request(items: Item[]): Request;
  sizeOf(item: Item): number;
  /** Whether an empty request opens each stream. Items then wait for its answer. */
  readonly greets: boolean;
  onAcknowledged(items: readonly Item[], response: Response): void;
  /** Called when the server is first heard, and when it is lost, with the reason. */
  onChange?(connected: boolean, reason?: string): void;
}

/**
 * Sends items in order, at least once, over a call that answers each request. What is not answered when the call
 * breaks goes again on a new one, so the receiver must drop repeats.
 */
export class AcknowledgedStream<Item, Request, Response> {
  connected = false;
  private readonly options: StreamOptions<Item, Request, Response>;
  private call: ClientDuplexStream<Request, Response> | undefined;
  private silentTicks = 0;
  private unsent: Item[] = [];
  private unanswered: Item[][] = [];
  private flushing: NodeJS.Immediate | undefined;
  private retry: NodeJS.Timeout | undefined;
  private lastCode: number | undefined;
  private closed = false;

  constructor(options: StreamOptions<Item, Request, Response>) {
    this.options = options;
    if (options.greets) this.greet();
  }

  get idle(): boolean {
    return this.unsent.length === 0 && this.unanswered.length === 0;
  }

  /** For how many calls of `tick` the server has been absent, or has owed an answer without giving any. */
  get silence(): number {
    return this.silentTicks;
  }

  /** Silence is counted and not timed, so that a pause of this process is not held against the server. */
  tick(): void {
    this.silentTicks = this.connected && this.unanswered.length === 0 ? 0 : this.silentTicks + 1;
  }

  /** Gives the call up, and sends what was not answered on a new one. */
  move(): void {
    this.takeBack();
    this.flush();
  }

  push(item: Item): void {
    this.unsent.push(item);
    this.flushing ??= setImmediate(() => this.flush());
  }

  /** Sends a request without items, for what the request itself says. */
  greet(): void {
    if (this.hasCall()) this.write([]);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.retry);
    this.takeBack();
  }

  private flush(): void {
    this.flushing = undefined;
    if (this.unsent.length === 0 || (this.options.greets && !this.connected) || !this.hasCall()) return;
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
    this.unanswered.push(items);
    this.call?.write(this.options.request(items));
  }

  private hasCall(): boolean {
    if (this.closed || this.retry) return false;
    this.call ??= this.open();
    if (this.call === undefined) this.retryLater();
    return this.call !== undefined;
  }

  private open(): ClientDuplexStream<Request, Response> | undefined {
    const call = this.options.open();
    call?.on('data', (response: Response) => {
      if (this.call !== call) return;
      const isFirst = !this.connected;
      this.connected = true;
      this.silentTicks = 0;
      if (isFirst) this.options.onChange?.(true);
      this.options.onAcknowledged(this.unanswered.shift() ?? [], response);
      if (isFirst) this.flush();
    });
    // The status follows every error, and says the same.
    call?.on('error', () => {});
    call?.on('status', ({ code, details }) => {
      if (this.call !== call) return;
      const isNews = this.connected || code !== this.lastCode;
      this.lastCode = code;
      this.retryLater();
      if (isNews) this.options.onChange?.(false, details);
    });
    return call;
  }

  private takeBack(): void {
    const { call } = this;
    this.call = undefined;
    call?.cancel();
    this.connected = false;
    const unanswered = this.unanswered.splice(0).flat();
    if (unanswered.length > 0) this.unsent = [...unanswered, ...this.unsent];
  }

  private retryLater(): void {
    this.takeBack();
    this.retry = setTimeout(() => {
      this.retry = undefined;
      if (this.options.greets) this.greet();
      this.flush();
    }, RETRY_MS);
  }
}
