import { randomBytes } from 'node:crypto';
import type { Writable } from 'node:stream';
import { CodecError } from '@xnplane/aper';
import { type AnyPdu, messageTitle, summarise } from '@xnplane/display';
import type { Backend } from '@xnplane/host';
import { cellName, nodeName } from '@xnplane/ran';
import { formatAddress } from '@xnplane/settings';
import type { Pdu } from '@xnplane/xnap';
import { decoded, inspected, protocolNamed } from './decoding.ts';
import { familyOf } from './families.ts';
import { HttpError } from './http-error.ts';
import { isFailure, messageOf, type Passing, Traffic } from './traffic.ts';
import type { Decoded, Rung, Tick } from './views.ts';

const TICKS_A_SECOND = 4;
/** Nobody reads faster. The rest are only counted. */
const MAX_RUNGS_A_TICK = 25;
/** What is kept for a click: at least three minutes of rungs, unless they are large. */
const MAX_KEPT = 20_000;
const MAX_KEPT_BYTES = 32 * 1024 * 1024;

type NodeOfCell = (cell: string) => string | undefined;

/** Streams the messages to the browsers. While there is none, it holds nothing and watches nothing. */
export class Feed {
  private readonly backend: Backend;
  private readonly nodeOf: NodeOfCell;
  /** Each with the number of messages that it has missed by reading too slowly. */
  private readonly viewers = new Map<Writable, number>();
  private watch: Watch | undefined;

  constructor(backend: Backend, nodeOf: NodeOfCell) {
    this.backend = backend;
    this.nodeOf = nodeOf;
  }

  attach(viewer: Writable): void {
    this.viewers.set(viewer, 0);
    viewer.once('close', () => {
      this.viewers.delete(viewer);
      if (this.viewers.size > 0) return;
      this.watch?.stop();
      this.watch = undefined;
    });
    this.watch ??= new Watch(
      this.backend,
      this.nodeOf,
      (tick) => this.broadcast(tick),
      () => this.viewers.forEach((_, one) => void one.destroy()),
    );
    this.send(viewer, { rungs: [], skipped: 0 });
  }

  decoded(id: string): Decoded {
    const pdu = this.watch?.kept.get(id);
    if (pdu === undefined) throw new HttpError(404, 'That message is no longer kept.');
    return decoded(pdu.protocol, pdu.aper);
  }

  private broadcast(tick: Tick): void {
    for (const [viewer, missed] of this.viewers) {
      const skipped = missed + tick.skipped;
      const behind = viewer.writableNeedDrain;
      this.viewers.set(viewer, behind ? skipped + tick.rungs.length : 0);
      if (!behind) this.send(viewer, { ...tick, skipped });
    }
  }

  private send(viewer: Writable, tick: Tick): void {
    viewer.write(`${JSON.stringify(tick)}\n`);
  }
}

/** One unbroken watch of the node's messages. */
class Watch {
  readonly kept = new Map<string, Passing>();
  readonly stop: () => void;
  private readonly nodeOf: NodeOfCell;
  private readonly traffic = new Traffic();
  /** Keeps the ids of another watch, or of another replica, from naming a message of this one. */
  private readonly prefix = randomBytes(4).toString('hex');
  private fresh: { readonly pdu: Passing; readonly time: number }[] = [];
  private seen = 0;
  private shown = 0;
  private keptBytes = 0;
  private ticks = 0;

  constructor(backend: Backend, nodeOf: NodeOfCell, onTick: (tick: Tick) => void, onEnd: () => void) {
    this.nodeOf = nodeOf;
    let stopped = false;
    const unwatch = backend.watch(
      (pdu) => this.take(pdu),
      // To stop a watch ends it with an error too, by when another may have begun.
      () => stopped || onEnd(),
    );
    const timer = setInterval(() => {
      const tick = this.tick();
      if (tick.families || tick.rungs.length > 0) onTick(tick);
    }, 1000 / TICKS_A_SECOND);
    this.stop = () => {
      stopped = true;
      clearInterval(timer);
      unwatch();
    };
  }

  private take(pdu: Passing): void {
    this.traffic.count(pdu, performance.now());
    this.seen++;
    if (this.fresh.push({ pdu, time: Date.now() }) > MAX_RUNGS_A_TICK) this.fresh.shift();
  }

  private tick(): Tick {
    const rungs = this.fresh.map(({ pdu, time }) => this.rung(pdu, time));
    const skipped = this.seen - rungs.length;
    this.fresh = [];
    this.seen = 0;
    const families = ++this.ticks % TICKS_A_SECOND === 0 ? this.traffic.turn(performance.now()) : undefined;
    return { rungs, skipped, families };
  }

  private rung(passing: Passing, time: number): Rung {
    const { aper, sent, peerAddress, peerPort } = passing;
    const protocol = protocolNamed(passing.protocol);
    const message = messageOf(passing);
    const pdu = inspected(protocol, aper);
    const broken = pdu instanceof CodecError;
    return {
      id: this.keep(passing),
      time,
      peer: formatAddress({ host: peerAddress, port: peerPort }),
      neighbour: passing.protocol === 'ngap' ? 'AMF' : broken ? undefined : this.neighbourIn(pdu, sent),
      sent,
      family: familyOf(passing.protocol, message?.procedure.code ?? -1),
      title: messageTitle(message?.name ?? 'UnknownMessage'),
      detail: broken ? `${aper.length} bytes, undecodable` : summarise(protocol, pdu, aper.length),
      failure: broken || isFailure(message),
    };
  }

  /** A watched message has only addresses, so a peer's name is known once a message gives it away. */
  private neighbourIn(any: AnyPdu, sent: boolean): string | undefined {
    const pdu = any as Pdu;
    if (sent) {
      const cell = pdu.type === 'HandoverRequest' && pdu.ies.targetCellGlobalID;
      return cell ? this.nodeOf(cellName(cell)) : undefined;
    }
    const id = (pdu.type === 'XnSetupRequest' || pdu.type === 'XnSetupResponse') && pdu.ies.globalNGRANNodeID;
    return id ? nodeName(id) : undefined;
  }

  private keep(pdu: Passing): string {
    const id = `${this.prefix}-${++this.shown}`;
    // A copy, because the bytes may be a view of a much larger buffer.
    this.kept.set(id, { ...pdu, aper: new Uint8Array(pdu.aper) });
    this.keptBytes += pdu.aper.length;
    for (const [oldest, { aper }] of this.kept) {
      if (this.kept.size <= MAX_KEPT && this.keptBytes <= MAX_KEPT_BYTES) break;
      this.kept.delete(oldest);
      this.keptBytes -= aper.length;
    }
    return id;
  }
}
