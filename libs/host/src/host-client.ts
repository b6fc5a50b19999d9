import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { type ClientReadableStream, type ServiceError, status } from '@grpc/grpc-js';
import { host } from '@xnplane/contracts';
import type { Outcome, Rejected, RejectionCode } from '@xnplane/engine';
import { called, connect } from '@xnplane/grpc';
import type { GrpcSettings } from '@xnplane/settings';
import { STATUS_OF_REJECTION } from './commands.ts';
import type { HostListener } from './host-port.ts';
import { toJson } from './json.ts';
import { joined } from './parts.ts';

const RETRY_MS = 50;

export interface HostClientOptions extends Partial<Pick<GrpcSettings, 'token' | 'tls'>> {
  /** How long a call is repeated while the server is unavailable. */
  readonly patienceMs?: number;
}

/** A host's side of the API. It repeats commands safely, and resumes its stream, when the server goes away. */
export class HostClient {
  readonly grpc: host.HostServiceClient;
  private readonly patienceMs: number;
  private readonly listeners = new Set<HostListener>();
  private stream: ClientReadableStream<host.AttachResponse> | undefined;
  private cursor = '';
  /** Of the event that is coming in. */
  private parts: unknown[] = [];
  private closed = false;

  constructor(target: string, { token, tls, patienceMs = 15_000 }: HostClientOptions = {}) {
    this.grpc = connect(host.HostServiceClient, target, { token, tls });
    this.patienceMs = patienceMs;
  }

  /** Settles once listeners will hear all that happens. `onGap` says that events were lost, as with the node's store. */
  attach(onGap: () => void = () => {}): Promise<void> {
    const deadline = performance.now() + this.patienceMs;
    return new Promise((resolve, reject) => {
      let attached = false;
      const open = (): void => {
        if (this.closed) return;
        this.parts = [];
        this.stream = this.grpc.attach({ cursor: this.cursor });
        this.stream.on('data', (response: host.AttachResponse) => {
          attached = true;
          resolve();
          this.hear(response);
        });
        this.stream.on('error', (error: ServiceError) => {
          if (error.code === status.OUT_OF_RANGE) {
            this.cursor = '';
            onGap();
          }
          if (!attached && (error.code !== status.UNAVAILABLE || performance.now() > deadline)) reject(error);
          else if (!this.closed) setTimeout(open, RETRY_MS);
        });
      };
      open();
    });
  }

  listen(listener: HostListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async run<Result extends Outcome>({ name }: { readonly name: string }, input: unknown): Promise<Result | Rejected> {
    const request = { command: name, json: toJson(input), requestId: randomUUID() };
    try {
      return JSON.parse(
        (await this.call<host.RunResponse>((done) => this.grpc.run(request, done))).outcome?.json ?? '{}',
      );
    } catch (error) {
      const { code: grpcCode, details } = error as ServiceError;
      const [code] = Object.entries(STATUS_OF_REJECTION).find(([, one]) => one === grpcCode) ?? [];
      if (code === undefined) throw error;
      return { result: 'rejected', code: code as RejectionCode, reason: details };
    }
  }

  async decide(questionId: string, answer: unknown): Promise<void> {
    await this.call((done) => this.grpc.decide({ questionId, json: toJson(answer) }, done));
  }

  async totals(): Promise<Record<string, number>> {
    return (await this.call<host.GetStatusResponse>((done) => this.grpc.getStatus({}, done))).counters;
  }

  /** Makes a call, again and again while the server is unavailable. */
  async call<Response>(start: Parameters<typeof called<Response>>[0]): Promise<Response> {
    for (const deadline = performance.now() + this.patienceMs; ; await pause(RETRY_MS)) {
      try {
        return await called(start);
      } catch (error) {
        if ((error as ServiceError).code !== status.UNAVAILABLE || this.closed || performance.now() > deadline)
          throw error;
      }
    }
  }

  close(): void {
    this.closed = true;
    this.stream?.cancel();
    this.grpc.close();
  }

  private hear({ cursor, indication, question, partsLeft }: host.AttachResponse): void {
    this.cursor = cursor;
    const told = indication ?? question;
    if (told === undefined || (this.listeners.size === 0 && partsLeft === undefined)) return;
    this.parts.push(JSON.parse(told.json));
    if (partsLeft) return;
    const event = { name: told.name, payload: joined(this.parts.splice(0)) };
    for (const listener of this.listeners)
      listener(question ? { kind: 'question', question: question.id, ...event } : { kind: 'indication', ...event });
  }
}
