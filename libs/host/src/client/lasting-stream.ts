/** Version 2's `Attach`, opened again whenever it breaks. */
import { type Client, type ClientDuplexStream, status } from '@grpc/grpc-js';
import { messageName } from '../v2/contract.ts';
import { HostError } from './host-error.ts';
import {
  type AttachResponse,
  decode,
  encode,
  errorOf,
  type Finished,
  joinParts,
  type Status,
  type StreamEvent,
} from './messages.ts';
import { Outbox } from './outbox.ts';

export const SERVICE = `/${messageName('HostService')}`;
export const RETRY_MS = 100;
/** After a refusal that only an operator can mend, such as that of the token. */
const SLOW_RETRY_MS = 1000;
const MAX_BATCH_BYTES = 1024 * 1024;
const PASSING: readonly status[] = [status.UNAVAILABLE, status.CANCELLED, status.INTERNAL, status.OUT_OF_RANGE];

export const asIs = (bytes: Buffer): Buffer => bytes;

export interface StreamListener {
  onEvent(event: StreamEvent): void;
  /** `lost` says that events were missed since the last stream. */
  onAttached(lost: boolean): void;
  /** Called once for each reason in a row. `passing` says that trying again may be enough. */
  onBroken(error: HostError, passing: boolean): void;
}

export class LastingStream {
  private readonly client: Client;
  private readonly subscription: object;
  private readonly listener: StreamListener;
  private readonly outbox = new Outbox();
  private call: ClientDuplexStream<Buffer, Buffer> | undefined;
  private streamCount = 0;
  /** Of the present stream. */
  private responseCount = 0;
  private cursor: string | undefined;
  private parts: StreamEvent | undefined;
  private outcomeParts: Finished | undefined;
  private lost = false;
  private lastCode: number | undefined;
  private retry: NodeJS.Timeout | undefined;
  private flushing: NodeJS.Immediate | undefined;
  private closed = false;

  constructor(client: Client, subscription: object, listener: StreamListener) {
    this.client = client;
    this.subscription = subscription;
    this.listener = listener;
  }

  open(): void {
    const first = encode('AttachRequest', { subscription: { ...this.subscription, cursor: this.cursor } });
    const call = this.client.makeBidiStreamRequest(`${SERVICE}/Attach`, asIs, asIs);
    this.call = call;
    this.streamCount++;
    call.on('data', (bytes: Buffer) => this.call === call && this.receive(bytes));
    // The status follows every error, and says the same.
    call.on('error', () => {});
    call.on('status', ({ code, details }) => this.call === call && this.reopen({ code, message: details }));
    call.write(first);
  }

  /** Gives the command's `Finished`. */
  command(requestId: string, command: object): Promise<unknown> {
    return this.send(`command ${requestId}`, { commands: [{ ...command, requestId }] });
  }

  /** Gives the verdict. */
  answer(questionId: string, answer: object): Promise<unknown> {
    return this.send(`answer ${questionId}`, { answers: [{ ...answer, questionId }] });
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.retry);
    this.drop();
    this.outbox.failAll();
  }

  private async send(id: string, request: object): Promise<unknown> {
    if (this.closed) throw new HostError('CANCELLED', 'the host is closed; the request was not sent');
    const reply = this.outbox.add(id, encode('AttachRequest', request));
    this.flushing ??= setImmediate(() => {
      this.flushing = undefined;
      this.flush(false);
    });
    return reply;
  }

  private flush(waited: boolean): void {
    if (this.call === undefined || this.responseCount === 0) return;
    let batch: Buffer[] = [];
    let size = 0;
    for (const bytes of this.outbox.takeUnsent(this.streamCount, waited)) {
      batch.push(bytes);
      size += bytes.length;
      if (size < MAX_BATCH_BYTES) continue;
      this.call.write(Buffer.concat(batch));
      [batch, size] = [[], 0];
    }
    if (size > 0) this.call.write(Buffer.concat(batch));
  }

  private receive(bytes: Buffer): void {
    let response: AttachResponse;
    try {
      response = decode('AttachResponse', bytes);
    } catch (error) {
      this.reopen({ code: status.DATA_LOSS, message: `a response cannot be read: ${(error as Error).message}` });
      return;
    }
    this.cursor = response.cursor || this.cursor;
    if (++this.responseCount === 1) this.begin();
    for (const event of response.events) this.take(event);
    for (const { questionId, verdict, error } of response.verdicts) this.settle(`answer ${questionId}`, verdict, error);
    for (const part of response.finished) {
      // The parts of an outcome follow each other.
      const finished = this.outcomeParts ? joinParts(this.outcomeParts, part) : part;
      this.outcomeParts = part.partsLeft ? finished : undefined;
      if (!part.partsLeft) this.settle(`command ${finished.requestId}`, finished, finished.error);
    }
  }

  private begin(): void {
    const { lost } = this;
    this.lost = false;
    this.lastCode = undefined;
    this.outbox.repeatAll();
    this.flush(true);
    this.listener.onAttached(lost);
  }

  private take(part: StreamEvent): void {
    const event = this.parts ? joinParts(this.parts, part) : part;
    this.parts = part.partsLeft ? event : undefined;
    if (!part.partsLeft && !this.closed) this.listener.onEvent(event);
  }

  private settle(id: string, reply: unknown, error: Status | undefined): void {
    if (error?.code !== status.UNAVAILABLE) {
      this.outbox.settle(id, error ? errorOf(error) : reply);
      return;
    }
    // The API is there, and the store or the bus behind it is not. A new stream repeats everything by itself.
    const { call } = this;
    setTimeout(() => {
      if (this.call !== call) return;
      this.outbox.repeat(id);
      this.flush(false);
    }, RETRY_MS).unref();
  }

  private drop(): void {
    const { call } = this;
    this.call = undefined;
    this.parts = undefined;
    this.outcomeParts = undefined;
    this.responseCount = 0;
    call?.cancel();
  }

  private reopen(ending: Status): void {
    const { code } = ending;
    if (code === status.OUT_OF_RANGE) {
      this.outbox.failSent(this.responseCount <= 1 ? this.streamCount : undefined);
      this.cursor = undefined;
      this.lost = true;
    }
    this.drop();
    this.outbox.repeatAll();
    const passing = PASSING.includes(code);
    this.retry = setTimeout(() => this.open(), code === status.OUT_OF_RANGE ? 0 : passing ? RETRY_MS : SLOW_RETRY_MS);
    if (code === this.lastCode) return;
    this.lastCode = code;
    this.listener.onBroken(errorOf(ending), passing);
  }
}
