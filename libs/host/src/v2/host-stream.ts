/** Version 2's `Attach`: events, verdicts and outcomes out, and answers and commands in. */
import { once, setMaxListeners } from 'node:events';
import { type ServerDuplexStream, status } from '@grpc/grpc-js';
import type { HostEvent } from '@xnplane/engine';
import { RpcError, statusOf } from '@xnplane/grpc';
import { parseTraceparent } from '@xnplane/telemetry';
import type { Backend } from '../backend.ts';
import type { Commands } from '../commands.ts';
import { checkedShare } from '../selection.ts';
import { subscribe } from '../subscription.ts';
import { contract, messageName } from './contract.ts';
import { type AnswerEnvelope, type AttachRequest, type CommandEnvelope, envelopes } from './envelopes.ts';
import { decodeRequest } from './methods.ts';
import { judgeAnswer, onlyMember, runCommand } from './operations.ts';
import { encodeWithOmitted } from './responses.ts';
import type { Roster } from './roster.ts';

/** A batch stays far below the 4 MiB that a client takes by default, unless one item is larger. */
const MAX_BATCH_BYTES = 1024 * 1024;
const MAX_OPEN_COMMANDS = 10_000;
const [REQUEST, RESPONSE, EVENT] = [messageName('AttachRequest'), messageName('AttachResponse'), messageName('Event')];
const EVERY_EVENT = contract.definitions
  .filter(({ kind }) => kind === 'question' || kind === 'indication')
  .map(({ name }) => name);

function encodeEvent(event: Exclude<HostEvent, { kind: 'outcome' }>, partsLeft: number | undefined): Buffer {
  const { name, payload, traceparent, keysWithheld } = event;
  if (event.kind === 'indication')
    return encodeWithOmitted(EVENT, { indication: { [name]: payload }, traceparent, partsLeft, keysWithheld });
  const question = { id: event.question, deadlineUnixMs: event.deadline, [name]: payload };
  return encodeWithOmitted(EVENT, { question, traceparent, partsLeft, keysWithheld });
}

function failure(error: unknown): { error: { code: number; message: string } } {
  const { code, details } = statusOf(error);
  return { error: { code, message: details } };
}

export class HostStream {
  private readonly backend: Backend;
  private readonly commands: Commands;
  private readonly roster: Roster;
  private readonly call: ServerDuplexStream<Buffer, Buffer>;
  private readonly signal: AbortSignal;
  /** One for each batch that is being worked on, because a signal with thousands of listeners is slow. */
  private readonly batches = new Set<AbortController>();
  /** Responses of one item each. Protobuf reads them, joined, as one response with all the items. */
  private replies: Buffer[] = [];
  private replyBytes = 0;
  private openCommands = 0;

  constructor(
    backend: Backend,
    commands: Commands,
    roster: Roster,
    call: ServerDuplexStream<Buffer, Buffer>,
    signal: AbortSignal,
  ) {
    this.backend = backend;
    this.commands = commands;
    this.roster = roster;
    this.call = call;
    this.signal = signal;
  }

  /** Serves until the signal fires, or rejects with what is wrong. A host that has ended its side still hears events. */
  serve(): Promise<void> {
    return new Promise<void>((resolve, reject) => {
      let begun = false;
      const take = async (bytes: Buffer): Promise<void> => {
        const request = decodeRequest<AttachRequest>(envelopes, REQUEST, bytes);
        if (begun && request.subscription)
          throw new RpcError(status.INVALID_ARGUMENT, 'subscription: may be in the first request only');
        if (!begun) {
          begun = true;
          // Nothing starts until the stream has its place, or the host could miss what its first commands cause.
          this.call.pause();
          await new Promise<void>((placed) => this.sendEvents(request.subscription, placed).then(resolve, reject));
          this.call.on('drain', () => this.call.resume()).resume();
        }
        await this.start(request);
      };
      this.call.on('data', (bytes: Buffer) => take(bytes).catch(reject));
      this.call.once('end', () => begun || take(Buffer.alloc(0)).catch(reject));
      this.signal.addEventListener('abort', () => resolve());
    }).finally(() => {
      this.call.removeAllListeners('data');
      this.flush();
      for (const batch of this.batches) batch.abort();
    });
  }

  private async sendEvents(
    { cursor, names = EVERY_EVENT, share }: AttachRequest['subscription'] = {},
    onPlaced: () => void,
  ): Promise<void> {
    const own = share && checkedShare({ index: 0, count: 0, ...share });
    const standIn = own && (await this.roster.join(own, this.signal));
    const subscription = { cursor, names, share: own, standIn, openQuestions: true };
    for await (const deliveries of subscribe(this.backend, subscription, this.signal)) {
      let events: Buffer[] = [];
      let size = 0;
      let reached = '';
      const send = async (): Promise<void> => {
        if (!this.call.write(envelopes.encode(RESPONSE, { cursor: reached, events })))
          await once(this.call, 'drain', { signal: this.signal });
        [events, size] = [[], 0];
      };
      for (const { cursor: after, event, partsLeft } of deliveries) {
        if (event && event.kind !== 'outcome') {
          const bytes = encodeEvent(event, partsLeft);
          if (size > 0 && size + bytes.length > MAX_BATCH_BYTES) await send();
          events.push(bytes);
          size += bytes.length;
        }
        reached = after;
      }
      await send();
      onPlaced();
    }
  }

  private async start({ answers, commands }: AttachRequest): Promise<void> {
    const batch = new AbortController();
    setMaxListeners(0, batch.signal);
    this.batches.add(batch);
    await Promise.all([
      ...answers.map((answer) => this.answer(answer, batch.signal)),
      ...commands.map((command) => this.command(command, batch.signal)),
    ]);
    this.batches.delete(batch);
  }

  private async answer({ questionId = '', traceparent, ...chosen }: AnswerEnvelope, gone: AbortSignal): Promise<void> {
    const judged = judgeAnswer(this.commands, questionId, chosen, gone, parseTraceparent(traceparent));
    const result = await judged.then((verdict) => ({ verdict }), failure);
    if (!gone.aborted) this.reply({ verdicts: [{ questionId, ...result }] });
  }

  private async command({ requestId = '', traceparent, ...chosen }: CommandEnvelope, gone: AbortSignal): Promise<void> {
    let results: object[];
    this.openCommands++;
    try {
      if (requestId === '') throw new RpcError(status.INVALID_ARGUMENT, 'request_id: is needed on the stream');
      if (this.openCommands > MAX_OPEN_COMMANDS)
        throw new RpcError(status.RESOURCE_EXHAUSTED, `a stream may have ${MAX_OPEN_COMMANDS} commands under way`);
      const [name, request] = onlyMember(chosen, 'command');
      const parts = await runCommand(this.commands, name, request, gone, parseTraceparent(traceparent), requestId);
      results = parts.map((part, index) => ({
        [name]: part,
        partsLeft: parts.length > 1 ? parts.length - 1 - index : undefined,
      }));
    } catch (error) {
      results = [failure(error)];
    }
    this.openCommands--;
    if (!gone.aborted) for (const result of results) this.reply({ finished: [{ requestId, ...result }] });
  }

  private reply(response: object): void {
    const bytes = envelopes.encode(RESPONSE, response);
    if (this.replyBytes + bytes.length > MAX_BATCH_BYTES) this.flush();
    this.replyBytes += bytes.length;
    if (this.replies.push(bytes) === 1) setImmediate(() => this.flush());
  }

  /** A host that does not read its replies is not read from, and so costs no memory. */
  private flush(): void {
    if (this.replies.length > 0 && this.call.writable && !this.call.write(Buffer.concat(this.replies)))
      this.call.pause();
    this.replies = [];
    this.replyBytes = 0;
  }
}
