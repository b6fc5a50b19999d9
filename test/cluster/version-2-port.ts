import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Client, type ClientDuplexStream, type ServiceError } from '@grpc/grpc-js';
import type { Outcome, Rejected, RejectionCode } from '@xnplane/engine';
import { connect } from '@xnplane/grpc';
import { type HostListener, type HostPort, STATUS_OF_REJECTION } from '@xnplane/host';
import { callByName, pathOf } from '@xnplane/host/calls';
import { hostConverter, messageName } from '@xnplane/host/contract';
import type { Config } from '@xnplane/settings';
import { RESULT_SYNONYMS } from '../../tools/host-api/vocabulary.ts';

interface Event {
  readonly question?: { readonly id: string; readonly deadlineUnixMs?: number };
  readonly indication?: object;
  readonly omitted: readonly string[];
  readonly partsLeft?: number;
}

/** A node through version 2 of the host API alone. A value that the version cannot carry is a fault. */
export class Version2Port implements HostPort {
  readonly config: Config;
  readonly resultNames: Readonly<Record<string, string>> = Object.fromEntries(
    Object.entries(RESULT_SYNONYMS).flatMap(([name, synonyms]) => synonyms.map((synonym) => [synonym, name])),
  );
  private readonly client: Client;
  private readonly fault: (message: string) => void;
  private readonly listeners = new Set<HostListener>();
  private stream: ClientDuplexStream<object, { events: Event[] }> | undefined;
  private closed = false;

  constructor(target: string, config: Config, fault: (message: string) => void) {
    this.client = connect(Client, target, {});
    this.config = config;
    this.fault = fault;
  }

  /** Settles once listeners will hear all that happens. */
  async attach(): Promise<void> {
    const stream = this.client.makeBidiStreamRequest(
      pathOf('attach'),
      (request: object) => hostConverter().encode(messageName('AttachRequest'), request),
      (bytes) => hostConverter().decode(messageName('AttachResponse'), bytes) as { events: Event[] },
    );
    this.stream = stream;
    stream.on('data', ({ events }: { events: Event[] }) => {
      for (const event of events) this.hear(event);
    });
    stream.on('error', (error) => this.closed || this.fault(`Attach ended: ${error.message}`));
    stream.write({});
    await once(stream, 'data');
  }

  listen(listener: HostListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async run<Result extends Outcome>({ name }: { readonly name: string }, input: unknown): Promise<Result | Rejected> {
    try {
      const request = Object.assign({ requestId: randomUUID() }, input);
      const { outcome, omitted } = await callByName<{ outcome: Result }>(this.client, name, request);
      this.checkWhole(name, omitted);
      return outcome;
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

  async totals(): Promise<Record<string, number>> {
    return (await callByName<{ counters: Record<string, number> }>(this.client, 'getStatus', {})).counters;
  }

  close(): void {
    this.closed = true;
    this.stream?.cancel();
    this.client.close();
  }

  private hear({ question, indication, omitted, partsLeft }: Event): void {
    const { id, deadlineUnixMs, ...asked } = question ?? {};
    const [name = '', payload] = Object.entries(indication ?? asked)[0] ?? [];
    this.checkWhole(name, omitted);
    if (partsLeft) this.fault(`${name} came in parts, which this port does not join`);
    for (const listener of this.listeners)
      listener(id ? { kind: 'question', question: id, name, payload } : { kind: 'indication', name, payload });
  }

  private checkWhole(name: string, omitted: readonly string[]): void {
    if (omitted.length > 0) this.fault(`${name} came without ${omitted.join(', ')}`);
  }
}
