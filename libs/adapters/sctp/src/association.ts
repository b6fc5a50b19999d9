import { EventEmitter } from 'node:events';
import Denque from 'denque';
import { MAX_MESSAGE, type Socket, type SocketAddress } from './socket.ts';
import { associationChange } from './structs.ts';

/** Above this many bytes waiting for the socket, `send` says to slow down. */
const HIGH_WATER = 2 * MAX_MESSAGE;
/** A peer that lets this much pile up, or takes nothing for `STALL_MS`, is aborted. */
const MAX_QUEUED = 16 * MAX_MESSAGE;
const STALL_MS = 30_000;
const SHUTDOWN_MS = 2000;
/** Messages given out in one turn of the event loop, so that one busy peer cannot starve the others. */
const MESSAGES_PER_TURN = 64;
const BYTES_PER_TURN = 128 * 1024;
/** Reading runs ahead of that, up to this many bytes, so that the time that a message waits is known. */
const MAX_UNHANDLED = 4 * 1024 * 1024;
const READS_PER_TURN = 512;
const BYTES_PER_MESSAGE = 128;

export const scratch = Buffer.allocUnsafeSlow(64 * 1024);

export type CloseReason = 'shut-down' | 'lost' | 'restarted' | 'aborted' | 'stalled' | 'message-too-large';

interface Queued {
  readonly bytes: Uint8Array;
  readonly stream: number;
  readonly ppid: number;
}

interface Events {
  message: [bytes: Uint8Array, stream: number, ppid: number];
  /** The queue is empty again, after `send` gave false. */
  drain: [];
  /** A message was dropped, because it is above 4 MiB or larger than the socket's send buffer. */
  oversize: [length: number];
  close: [reason: CloseReason];
}

/** One SCTP association, on a socket of its own. Pausing it closes its receive window, and no other. */
export class Association extends EventEmitter<Events> {
  readonly peer: SocketAddress;
  /** Outbound. */
  readonly streams: number;
  /** When the message that is being emitted was read. */
  arrivedAt = 0;
  private readonly socket: Socket;
  /** An array's `shift` would copy the whole backlog for each message. */
  private readonly inbox = new Denque<Queued & { readonly at: number }>();
  private inboxBytes = 0;
  private readonly onRestart: (streams: number) => void;
  private queue: Queued[] = [];
  private queuedBytes = 0;
  private parts: Uint8Array[] = [];
  private partBytes = 0;
  private paused = false;
  private needsDrain = false;
  private state: 'up' | 'flushing' | 'shutting-down' | 'closed' = 'up';
  private interest = '';
  private turn: NodeJS.Immediate | undefined;
  private deadline: NodeJS.Timeout | undefined;

  /** A peer that restarts keeps the socket, but is a new association to its user: `onRestart` takes the socket over. */
  constructor(socket: Socket, peer: SocketAddress, streams: number, onRestart: (streams: number) => void) {
    super();
    this.socket = socket;
    this.peer = peer;
    this.streams = streams;
    this.onRestart = onRestart;
    this.schedule();
  }

  get closed(): boolean {
    return this.state === 'closed';
  }

  /** The peer's, under SCTP over UDP. */
  get udpPort(): number | undefined {
    return this.closed ? undefined : this.socket.remoteUdpPort?.();
  }

  /** Gives false once much is waiting: the message is kept, and the caller should wait for `drain`. */
  send(bytes: Uint8Array, stream: number, ppid: number): boolean {
    if (this.state !== 'up') return true;
    if (bytes.length > MAX_MESSAGE) this.emit('oversize', bytes.length);
    else {
      // What is sent in one go shares packets, and a packet costs more than the procedure behind a message.
      if (this.queue.push({ bytes, stream, ppid }) === 1) process.nextTick(this.sendQueued);
      this.queuedBytes += bytes.length;
    }
    if (this.queuedBytes > MAX_QUEUED) this.abort('stalled');
    this.needsDrain ||= this.queuedBytes > HIGH_WATER;
    return !this.needsDrain;
  }

  pause(): void {
    this.paused = true;
  }

  resume(): void {
    if (!this.paused) return;
    this.paused = false;
    this.schedule();
  }

  /** Delivers what is queued, then ends the association in order. After two seconds it is aborted instead. */
  async close(): Promise<void> {
    if (this.state === 'closed') return;
    const closed = new Promise((resolve) => this.once('close', resolve));
    if (this.state === 'up') {
      this.state = 'flushing';
      this.expireIn(SHUTDOWN_MS, 'aborted');
      this.schedule();
    }
    await closed;
  }

  abort(reason: CloseReason = 'aborted'): void {
    if (this.state === 'closed') return;
    this.socket.close();
    this.finish(reason);
  }

  private finish(reason: CloseReason): void {
    this.state = 'closed';
    // SCTP has acknowledged these, so the peer counts them as delivered.
    while (this.giveOut());
    this.queue = [];
    this.parts = [];
    clearTimeout(this.deadline);
    clearImmediate(this.turn);
    this.emit('close', reason);
  }

  private expireIn(ms: number, reason: CloseReason): void {
    clearTimeout(this.deadline);
    this.deadline = setTimeout(() => this.abort(reason), ms);
  }

  private forgetDeadline(): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
  }

  private schedule(): void {
    if (this.state !== 'closed') this.turn ??= setImmediate(this.work);
  }

  private get reading(): boolean {
    return this.state !== 'closed' && (!this.paused || this.state !== 'up');
  }

  private readonly work = (): void => {
    clearImmediate(this.turn);
    this.turn = undefined;
    if (this.state !== 'closed') this.flush();
    let reads = 0;
    while (this.reading && this.inboxBytes < MAX_UNHANDLED && reads < READS_PER_TURN && this.read()) reads++;
    const stoppedEarly = reads === READS_PER_TURN || this.inboxBytes >= MAX_UNHANDLED;
    const enough = this.inboxBytes - BYTES_PER_TURN;
    for (
      let given = 0;
      this.reading && given < MESSAGES_PER_TURN && this.inboxBytes > enough && this.giveOut();
      given++
    );
    if (this.state === 'closed') return;
    if (this.reading && (stoppedEarly || this.inbox.length > 0)) this.schedule();
    const interest = { readable: this.reading, writable: this.queue.length > 0 };
    const summary = `${interest.readable} ${interest.writable}`;
    if (summary !== this.interest) this.socket.watch(this.work, interest);
    this.interest = summary;
  };

  private readonly sendQueued = (): void => {
    if (this.state === 'closed') return;
    this.flush();
    if (this.queue.length > 0) this.schedule();
  };

  private flush(): void {
    const sent = this.writeQueued();
    for (const { bytes } of this.queue.splice(0, sent)) this.queuedBytes -= bytes.length;
    if (this.state === 'up') {
      if (this.queue.length === 0) this.forgetDeadline();
      else if (sent > 0 || this.deadline === undefined) this.expireIn(STALL_MS, 'stalled');
    }
    if (this.queue.length > 0) return;
    if (this.state === 'flushing') {
      this.state = 'shutting-down';
      this.socket.shutDown();
    } else if (this.needsDrain) {
      this.needsDrain = false;
      this.emit('drain');
    }
  }

  /** Gives the number of messages that are done with. Only the last one makes the stack send a packet that is not full. */
  private writeQueued(): number {
    const { queue, socket } = this;
    const last = queue.length - 1;
    let sent = 0;
    if (last > 0) {
      socket.bundle(true);
      while (sent < last && this.write(queue[sent] as Queued)) sent++;
      socket.bundle(false);
    }
    return sent === last && this.write(queue[last] as Queued) ? sent + 1 : sent;
  }

  /** Says whether the message is done with. On a closed socket it is; reading finds out why. */
  private write({ bytes, stream, ppid }: Queued): boolean {
    const result = this.socket.send(bytes, stream, ppid);
    if (result === 'too-large') this.emit('oversize', bytes.length);
    return result !== 'full';
  }

  private read(): boolean {
    const chunk = this.socket.receive(scratch);
    if (chunk === 'empty') return false;
    if (chunk === 'closed') this.abort(this.state === 'up' ? 'lost' : 'shut-down');
    else if (chunk.notification) this.notice();
    else {
      this.parts.push(Buffer.from(scratch.subarray(0, chunk.length)));
      this.partBytes += chunk.length;
      if (this.partBytes > MAX_MESSAGE) this.abort('message-too-large');
      else if (chunk.complete) {
        const bytes = this.parts.length === 1 ? (this.parts[0] as Uint8Array) : Buffer.concat(this.parts);
        this.parts = [];
        this.partBytes = 0;
        this.inbox.push({ bytes, stream: chunk.stream, ppid: chunk.ppid, at: Date.now() });
        this.inboxBytes += bytes.length + BYTES_PER_MESSAGE;
      }
    }
    return true;
  }

  private giveOut(): boolean {
    const message = this.inbox.shift();
    if (message === undefined) return false;
    this.inboxBytes -= message.bytes.length + BYTES_PER_MESSAGE;
    this.arrivedAt = message.at;
    this.emit('message', message.bytes, message.stream, message.ppid);
    return true;
  }

  private notice(): void {
    const { state, streams } = associationChange(scratch);
    if (state === 'lost' || state === 'shut-down') this.abort(state);
    else if (state === 'restarted' && this.state !== 'up') this.abort(state);
    else if (state === 'restarted') {
      this.finish(state);
      this.onRestart(streams);
    }
  }
}
