import { CodecError, type UnknownPdu } from '@xnplane/aper';
import { courtesyTo, type ProbeSettings, setupRequest } from '@xnplane/probe';
import { type Association, Endpoint } from '@xnplane/sctp';
import { type Pdu, xnap } from '@xnplane/xnap';
import { causeName, type Dialogue, dialogueFor, type LoadProcedure, type Turn } from './dialogues.ts';
import type { Tally } from './tally.ts';

const XNAP_PPID = 61;

export class LoadError extends Error {
  override readonly name = 'LoadError';
}

interface Open {
  readonly since: number;
  answered: boolean;
}

/** One neighbour that the generator plays, with the procedures that it has under way. */
export class Caller {
  /** Called when a procedure ends. */
  onEnd: () => void = () => {};
  /** Oldest first. */
  readonly open = new Map<number, Open>();
  private readonly settings: ProbeSettings;
  private readonly procedure: LoadProcedure;
  private readonly endpoint: Endpoint;
  private association: Association | undefined;
  private dialogue: Dialogue | undefined;
  private tally: Tally | undefined;
  private congested = false;
  private lastId = 0;

  constructor(settings: ProbeSettings, procedure: LoadProcedure) {
    const { stack, local, node } = settings;
    this.settings = settings;
    this.procedure = procedure;
    const peers = [{ addresses: [node.address], port: node.port, udpPort: node.udpPort }];
    this.endpoint = new Endpoint(stack, {
      addresses: [local.address],
      port: local.port,
      streams: 8,
      accept: [],
      peers,
    });
  }

  /** Settles once Xn is set up. If the association is lost later, it is set up again. */
  setUp(patienceMs: number): Promise<void> {
    return new Promise<void>((resolve, reject) => {
      const timer = setTimeout(
        () =>
          reject(new LoadError(this.association ? 'the node did not answer Xn Setup' : 'no SCTP association came up')),
        patienceMs,
      );
      const hearSetup = (pdu: Pdu | UnknownPdu): void => {
        if (pdu.type !== 'XnSetupFailure' && pdu.type !== 'XnSetupResponse') return;
        clearTimeout(timer);
        try {
          if (pdu.type === 'XnSetupFailure') throw new Error(`the node refused Xn Setup: ${causeName(pdu.ies.cause)}`);
          this.dialogue = dialogueFor(this.procedure, { settings: this.settings, node: pdu.ies });
          resolve();
        } catch (error) {
          reject(new LoadError((error as Error).message));
        }
      };
      this.endpoint.on('association', (association) => {
        this.association = association;
        this.congested = false;
        association.on('message', (bytes) => this.hear(bytes, hearSetup));
        association.on('drain', () => {
          this.congested = false;
        });
        association.once('close', () => {
          this.dialogue = undefined;
          for (const id of [...this.open.keys()]) this.end(id, 'association lost');
        });
        this.send(setupRequest(this.settings.identity), undefined);
      });
    });
  }

  /** Says whether the request went out. One that cannot is counted as failed. */
  offer(tally: Tally): boolean {
    this.tally = tally;
    tally.offered++;
    if (this.dialogue === undefined || this.congested) {
      tally.ended(this.dialogue ? 'not sent: back-pressure' : 'not sent: Xn is down');
      return false;
    }
    const id = ++this.lastId;
    this.open.set(id, { since: performance.now(), answered: false });
    this.send(this.dialogue.request(id), id);
    return true;
  }

  expire(now: number): void {
    for (const [id, { since }] of this.open) {
      if (now - since < this.settings.timeoutMs) return;
      if (this.dialogue) this.send(this.dialogue.abandon(id), id);
      this.end(id, 'timed out');
    }
  }

  close(): Promise<void> {
    return this.endpoint.close();
  }

  private send(pdu: Pdu, id: number | undefined): void {
    const streams = this.association?.streams ?? 1;
    const stream = id === undefined || streams < 2 ? 0 : 1 + (id % (streams - 1));
    if (this.association?.send(xnap.encode(pdu), stream, XNAP_PPID) === false) this.congested = true;
  }

  private hear(bytes: Uint8Array, hearSetup: (pdu: Pdu | UnknownPdu) => void): void {
    let pdu: Pdu | UnknownPdu;
    try {
      pdu = xnap.decode(bytes);
    } catch (error) {
      // Its procedure then times out, and is counted so.
      if (error instanceof CodecError) return;
      throw error;
    }
    const turn = pdu.type === 'Unknown' ? undefined : this.dialogue?.hear(pdu);
    if (turn) this.take(turn);
    else if (pdu.type === 'ErrorIndication') {
      const { oldNGRANnodeUEXnAPID, newNGRANnodeUEXnAPID, cause } = pdu.ies;
      // The master's id is the New one (9.1.3.12).
      const id = this.dialogue?.request(0).type === 'HandoverRequest' ? oldNGRANnodeUEXnAPID : newNGRANnodeUEXnAPID;
      this.take({ id, failure: `error indication: ${causeName(cause)}` });
    } else if (xnap.message(pdu.type)?.kind === 'initiatingMessage') {
      const courtesy = courtesyTo(pdu, this.settings);
      if (courtesy) this.send(courtesy, undefined);
    } else hearSetup(pdu);
  }

  private take({ id, replies = [], failure }: Turn): void {
    const open = id === undefined ? undefined : this.open.get(id);
    if (id === undefined || open === undefined) return;
    if (!open.answered) this.tally?.answered(performance.now() - open.since);
    open.answered = true;
    for (const reply of replies) this.send(reply, id);
    if (failure !== undefined) this.end(id, failure);
  }

  private end(id: number, failure: string | null): void {
    this.open.delete(id);
    this.tally?.ended(failure);
    this.onEnd();
  }
}
