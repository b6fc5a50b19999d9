/** A host of handlers and methods on version 2's stream. The package's entry point gives it its types. */
import { randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { Client, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { called, connect } from '@xnplane/grpc';
import { pascalCase } from '@xnplane/protobuf';
import type { GrpcSettings } from '@xnplane/settings';
import type { Share } from '../selection.ts';
import { contract } from '../v2/contract.ts';
import { HostError } from './host-error.ts';
import { asIs, LastingStream, RETRY_MS, SERVICE } from './lasting-stream.ts';
import { decode, encode, errorOf, type Fields, type StreamEvent } from './messages.ts';
import { REPEAT_MS } from './outbox.ts';

type Handler = (payload: unknown, context: object) => unknown;

export interface AttachOptions extends Pick<GrpcSettings, 'token' | 'tls'> {
  readonly api: string;
  readonly handlers: Readonly<Record<string, Handler | undefined>>;
  readonly share?: Share | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onLost?: ((host: object) => unknown) | undefined;
  readonly onError?: ((error: Error) => void) | undefined;
}

const KINDS = new Map(contract.definitions.map(({ name, kind }) => [name, kind]));
const EVENTS = [...KINDS].flatMap(([name, kind]) => (kind === 'question' || kind === 'indication' ? name : []));

/** Throws for a name that would never be called. An instance of a class may have other members beside its handlers. */
export function handledNames(handlers: AttachOptions['handlers']): string[] {
  const isPlain = Object.getPrototypeOf(handlers) === Object.prototype;
  const names = (isPlain ? Object.keys(handlers) : EVENTS).filter((name) => handlers[name] !== undefined);
  for (const name of names) {
    if (!EVENTS.includes(name))
      throw new HostError('INVALID_ARGUMENT', `handlers: there is no question or indication ${JSON.stringify(name)}`);
    if (typeof handlers[name] !== 'function')
      throw new HostError('INVALID_ARGUMENT', `handlers.${name}: must be a function`);
  }
  return names;
}

export function isQuestion(name: string): boolean {
  return KINDS.get(name) === 'question';
}

export class AttachedHost {
  /** What the program holds: a method for each command and listing, and `close`. */
  readonly methods: Record<string, unknown> = { close: () => this.close() };
  private readonly options: AttachOptions;
  private readonly client: Client;
  private readonly stream: LastingStream;
  /** The questions that a handler has, or whose answer has no verdict yet. A new stream brings them again. */
  private open = new Set<string>();
  private attaching: { resolve(): void; reject(error: unknown): void } | undefined;
  private closed = false;

  constructor(options: AttachOptions) {
    this.options = options;
    const subscription = { names: handledNames(options.handlers), share: options.share };
    this.client = connect(Client, `dns:${options.api}`, options);
    this.stream = new LastingStream(this.client, subscription, {
      onEvent: (event) => this.dispatch(event),
      onAttached: (lost) => this.onAttached(lost),
      onBroken: (error, passing) => this.onBroken(error, passing),
    });
    for (const [name, kind] of KINDS) {
      if (kind === 'command')
        this.methods[name] = (request: Fields = {}, { traceparent }: Fields = {}) =>
          this.run(name, request, traceparent);
      if (kind === 'listing') this.methods[name] = (request: Fields = {}) => this.list(name, request);
    }
  }

  /** Waits for a node that is not there yet, and fails if the node refuses. */
  async attach(): Promise<void> {
    const { signal } = this.options;
    const giveUp = (): void => this.attaching?.reject(signal?.reason);
    signal?.addEventListener('abort', giveUp);
    try {
      signal?.throwIfAborted();
      await new Promise<void>((resolve, reject) => {
        this.attaching = { resolve, reject };
        this.stream.open();
      });
    } catch (error) {
      this.close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', giveUp);
    }
  }

  close(): void {
    this.closed = true;
    this.stream.close();
    this.client.close();
  }

  private onAttached(lost: boolean): void {
    this.attaching?.resolve();
    this.attaching = undefined;
    if (lost) void this.guarded('onLost', async () => this.options.onLost?.(this.methods));
  }

  private onBroken(error: HostError, passing: boolean): void {
    // A node that has lost its state may give a new question the id of an old one.
    if (error.code === 'OUT_OF_RANGE') this.open = new Set();
    if (this.attaching && !passing) this.attaching.reject(error);
    else this.report(new HostError(error.code, `not attached to ${this.options.api}: ${error.message}`));
  }

  private async run(name: string, { requestId, ...request }: Fields, traceparent: unknown): Promise<unknown> {
    const id = String(requestId || randomUUID());
    const finished = (await this.stream.command(id, { traceparent, [name]: request })) as Fields;
    const { outcome, omitted } = finished[name] as { outcome: unknown; omitted: string[] };
    this.reportOmitted(omitted);
    return outcome;
  }

  /** A listing changes nothing, so it can always be repeated. */
  private async list(name: string, request: Fields): Promise<unknown> {
    const [path, bytes] = [`${SERVICE}/${pascalCase(name)}`, encode(`${name}Request`, request)];
    const deadline = Date.now() + REPEAT_MS;
    while (!this.closed) {
      try {
        const response = await called<Buffer>((done) =>
          this.client.makeUnaryRequest(path, asIs, asIs, bytes, new Metadata(), { deadline }, (error, value) =>
            done(error, value as Buffer),
          ),
        );
        const { omitted, ...listing } = decode<{ omitted: string[] }>(`${name}Response`, response);
        this.reportOmitted(omitted);
        return listing;
      } catch (error) {
        const { code = status.UNKNOWN, details, message } = error as Partial<ServiceError> & Error;
        if (code !== status.UNAVAILABLE || Date.now() + RETRY_MS >= deadline)
          throw errorOf({ code, message: details ?? message });
      }
      await delay(RETRY_MS);
    }
    throw new HostError('CANCELLED', 'the host is closed');
  }

  private dispatch({ question, indication, traceparent, omitted, keysWithheld = false }: StreamEvent): void {
    this.reportOmitted(omitted);
    const { id, deadlineUnixMs, ...asked } = question ?? {};
    const [name = '', payload] = Object.entries(indication ?? asked)[0] ?? [];
    const handler = this.options.handlers[name]?.bind(this.options.handlers);
    if (handler === undefined) return;
    const context = { host: this.methods, traceparent, keysWithheld };
    if (id === undefined) void this.guarded(name, async () => handler(payload, context));
    else if (!this.open.has(id))
      void this.answer(id, name, traceparent, (onVerdict) =>
        handler(payload, { ...context, deadlineUnixMs, onVerdict }),
      );
  }

  private async answer(
    id: string,
    name: string,
    traceparent: string | undefined,
    decide: (onVerdict: (listener: (verdict: unknown) => unknown) => void) => unknown,
  ): Promise<void> {
    const { open } = this;
    const listeners: ((verdict: unknown) => unknown)[] = [];
    let verdict: unknown = 'failed';
    open.add(id);
    await this.guarded(name, async () => {
      const answer = await decide((listener) => listeners.push(listener));
      if (answer === undefined) throw new HostError('INVALID_ARGUMENT', 'the handler gave no answer');
      verdict = open === this.open ? await this.stream.answer(id, { traceparent, [name]: answer }) : 'late';
    });
    open.delete(id);
    for (const listener of listeners) void this.guarded(name, async () => listener(verdict));
  }

  /** What goes wrong in one handler is reported, and does not stop the others. */
  private async guarded(name: string, work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (cause) {
      const message = `${name}: ${cause instanceof Error ? cause.message : 'the handler failed'}`;
      this.report(cause instanceof HostError ? new HostError(cause.code, message) : new Error(message, { cause }));
    }
  }

  private reportOmitted(omitted: readonly string[]): void {
    if (omitted.length > 0) this.report(new HostError('DATA_LOSS', `the node left out ${omitted.join(', ')}`));
  }

  private report(error: Error): void {
    if (this.closed) return;
    if (this.options.onError) this.options.onError(error);
    else console.error(`xnplane: ${error.message}`);
  }
}
