import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Client, type ClientDuplexStream, type ServiceError } from '@grpc/grpc-js';
import type { Outcome, Rejected, RejectionCode } from '@xnplane/engine';
import { connect } from '@xnplane/grpc';
import type { Config, GrpcSettings } from '@xnplane/settings';
import { joinParts } from '../client/messages.ts';
import { STATUS_OF_REJECTION } from '../commands.ts';
import type { HostListener, HostPort } from '../host-port.ts';
import { callByName, pathOf } from './calls.ts';
import { hostConverter, messageName, readingConverter } from './contract.ts';
import type { Listings } from './listings.ts';
import { storedOutcome } from './stored-outcomes.ts';
import { requestOf } from './whole-context.ts';

interface Event {
  readonly question?: { readonly id: string; readonly deadlineUnixMs?: number };
  readonly indication?: object;
  readonly omitted: readonly string[];
  readonly partsLeft?: number;
}

/** A node through version 2 of the host API alone, in the node's own values. A value that the version cannot carry is a fault. */
export class Version2Port implements HostPort {
  readonly config: Config;
  private readonly client: Client;
  private readonly fault: (message: string) => void;
  private readonly listeners = new Set<HostListener>();
  private stream: ClientDuplexStream<object, { events: Event[] }> | undefined;
  private parts: Event | undefined;
  private closed = false;

  constructor(
    target: string,
    config: Config,
    fault: (message: string) => void,
    { token, tls }: Partial<Pick<GrpcSettings, 'token' | 'tls'>> = {},
  ) {
    this.client = connect(Client, target, { token, tls });
    this.config = config;
    this.fault = fault;
  }

  /** Settles once listeners will hear all that happens, or the events that are named. */
  async attach(names?: readonly string[]): Promise<void> {
    const stream = this.client.makeBidiStreamRequest(
      pathOf('attach'),
      (request: object) => hostConverter().encode(messageName('AttachRequest'), request),
      (bytes) => readingConverter().decode(messageName('AttachResponse'), bytes) as { events: Event[] },
    );
    this.stream = stream;
    stream.on('data', ({ events }: { events: Event[] }) => {
      for (const event of events) this.hear(event);
    });
    stream.write({ subscription: { names } });
    await once(stream, 'data');
    stream.on('error', (error) => this.closed || this.fault(`Attach ended: ${error.message}`));
  }

  listen(listener: HostListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async run<Result extends Outcome>({ name }: { readonly name: string }, input: unknown): Promise<Result | Rejected> {
    try {
      const request = Object.assign({ requestId: randomUUID() }, requestOf(name, input as object));
      const { outcome, omitted } = await callByName<{ outcome: Result }>(this.client, name, request);
      this.checkWhole(name, omitted);
      return storedOutcome(name, input as object, outcome) as Result;
    } catch (error) {
      const { code: grpcCode, details } = error as ServiceError;
      const [code] = Object.entries(STATUS_OF_REJECTION).find(([, one]) => one === grpcCode) ?? [];
      if (code === undefined) throw error;
      return { result: 'rejected', code: code as RejectionCode, reason: details };
    }
  }

  async decide(questionId: string, answer: unknown): Promise<void> {
    const [name = ''] = questionId.split('#');
    await callByName(this.client, 'decide', { answer: { questionId, [name]: answer } });
  }

  lookUp<Name extends keyof Listings>(
    name: Name,
    request: Parameters<Listings[Name]>[0],
  ): Promise<Awaited<ReturnType<Listings[Name]>>> {
    return callByName<Awaited<ReturnType<Listings[Name]>>>(this.client, name, request);
  }

  async totals(): Promise<Record<string, number>> {
    return (await this.lookUp('getStatus', {})).counters;
  }

  close(): void {
    this.closed = true;
    this.stream?.cancel();
    this.client.close();
  }

  private hear(part: Event): void {
    const event = this.parts ? joinParts(this.parts, part) : part;
    this.parts = part.partsLeft ? event : undefined;
    if (part.partsLeft) return;
    const { question, indication, omitted } = event;
    const { id, deadlineUnixMs, ...asked } = question ?? {};
    const [name = '', payload] = Object.entries(indication ?? asked)[0] ?? [];
    this.checkWhole(name, omitted);
    for (const listener of this.listeners)
      listener(id ? { kind: 'question', question: id, name, payload } : { kind: 'indication', name, payload });
  }

  private checkWhole(name: string, omitted: readonly string[]): void {
    if (omitted.length > 0) this.fault(`${name} came without ${omitted.join(', ')}`);
  }
}
