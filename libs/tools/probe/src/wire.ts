import { once } from 'node:events';
import { type Association, Endpoint } from '@xnplane/sctp';
import type { ProbeSettings } from './settings.ts';

export const XNAP_PPID = 61;
/** A node that says more than this unasked is not listened to further. */
const MAX_UNREAD = 1024;

export interface Arrival {
  readonly bytes: Uint8Array;
  readonly ppid: number;
}

/** One association with the node, read message by message. */
export class Wire {
  private readonly settings: ProbeSettings;
  private readonly endpoint: Endpoint;
  private readonly association: Association;
  private readonly unread: Arrival[] = [];
  private wake: () => void = () => {};

  /** Gives nothing if the node does not take the association in time. */
  static async dial(settings: ProbeSettings): Promise<Wire | undefined> {
    const { stack, local, node, timeoutMs } = settings;
    const endpoint = new Endpoint(stack, {
      addresses: [local.address],
      port: local.port,
      streams: 2,
      accept: [],
      peers: [{ addresses: [node.address], port: node.port, udpPort: node.udpPort }],
    });
    let wire: Wire | undefined;
    // The node may speak first, so the listeners cannot wait for the promise.
    endpoint.once('association', (association) => {
      wire = new Wire(settings, endpoint, association);
    });
    await once(endpoint, 'association', { signal: AbortSignal.timeout(timeoutMs) }).catch(() => endpoint.close());
    return wire;
  }

  private constructor(settings: ProbeSettings, endpoint: Endpoint, association: Association) {
    this.settings = settings;
    this.endpoint = endpoint;
    this.association = association;
    association.on('message', (bytes, stream, ppid) => {
      settings.onMessage?.({ time: now(), from: association.peer, to: settings.local, stream, ppid, bytes });
      if (this.unread.length < MAX_UNREAD) this.unread.push({ bytes, ppid });
      this.wake();
    });
    association.once('close', () => this.wake());
  }

  send(bytes: Uint8Array, ofUe: boolean): void {
    const { association, settings } = this;
    if (association.closed) return;
    const stream = ofUe && association.streams > 1 ? 1 : 0;
    settings.onMessage?.({ time: now(), from: settings.local, to: association.peer, stream, ppid: XNAP_PPID, bytes });
    association.send(bytes, stream, XNAP_PPID);
  }

  /** `deadline` is on the scale of `performance.now()`. */
  async receive(deadline: number): Promise<Arrival | 'silence' | 'closed'> {
    if (this.unread.length === 0 && !this.association.closed) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, Math.max(0, deadline - performance.now()));
      });
      clearTimeout(timer);
    }
    return this.unread.shift() ?? (this.association.closed ? 'closed' : 'silence');
  }

  close(): Promise<void> {
    return this.endpoint.close();
  }
}

function now(): number {
  return performance.timeOrigin + performance.now();
}
