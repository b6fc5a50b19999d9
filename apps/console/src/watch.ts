import { randomBytes } from 'node:crypto';
import { CodecError } from '@xnplane/aper';
import { messageTitle, summarise, ueIds } from '@xnplane/display';
import type { Backend } from '@xnplane/host';
import { formatAddress } from '@xnplane/settings';
import { inspected, protocolNamed } from './decoding.ts';
import { familyOf } from './families.ts';
import { Kept, type Seen } from './kept.ts';
import { LinkNames } from './link-names.ts';
import type { Selection } from './selection.ts';
import { isFailure, linkOf, messageOf, type Passing, Traffic } from './traffic.ts';
import type { Rung, Tick } from './views.ts';

const TICKS_A_SECOND = 4;
/** Nobody reads faster. The rest are counted, and a filter finds them. */
const MAX_RUNGS_A_TICK = 25;
const MAX_SELECTED = 200;

/** One unbroken watch of the node's messages. */
export class Watch {
  /** Those that a browser has as rungs. They outlast a flood, so that a click still finds them. */
  readonly shown = new Kept();
  readonly traffic = new Traffic();
  readonly stop: () => void;
  private readonly recent = new Kept();
  private readonly names: LinkNames;
  /** Keeps the ids of another watch, or of another replica, from naming a message of this one. */
  private readonly prefix = randomBytes(4).toString('hex');
  private fresh: Seen[] = [];
  private count = 0;
  private countAtTick = 0;
  private ticks = 0;

  constructor(backend: Backend, onTick: (tick: Tick) => void, onEnd: () => void) {
    this.names = new LinkNames(backend.store);
    let stopped = false;
    const unwatch = backend.watch(
      (pdu) => this.take(pdu),
      // To stop a watch ends it with an error too, by when another may have begun.
      () => stopped || onEnd(),
    );
    const timer = setInterval(() => {
      const tick = this.tick();
      if (tick.families || tick.named || tick.rungs.length > 0) onTick(tick);
    }, 1000 / TICKS_A_SECOND);
    this.stop = () => {
      stopped = true;
      clearInterval(timer);
      unwatch();
    };
  }

  select(selection: Selection): Rung[] {
    const found: Seen[] = [];
    for (const seen of this.recent.latestFirst())
      if (selection(seen, this.names.of(seen.pdu)) && found.push(seen) === MAX_SELECTED) break;
    return found.reverse().map((seen) => this.show(seen));
  }

  private take(passing: Passing): void {
    // A copy, because the bytes may be a view of a much larger buffer.
    const pdu = { ...passing, aper: new Uint8Array(passing.aper) };
    const seen = { id: `${this.prefix}-${++this.count}`, time: Date.now(), pdu };
    this.traffic.count(pdu, performance.now());
    this.names.note(pdu);
    this.recent.add(seen);
    if (this.fresh.push(seen) > MAX_RUNGS_A_TICK) this.fresh.shift();
  }

  private tick(): Tick {
    const rungs = this.fresh.map((seen) => this.show(seen));
    const skipped = this.count - this.countAtTick - rungs.length;
    this.fresh = [];
    this.countAtTick = this.count;
    const families = ++this.ticks % TICKS_A_SECOND === 0 ? this.traffic.turn(performance.now()) : undefined;
    return { rungs, skipped, families, named: this.names.turn() };
  }

  private show(seen: Seen): Rung {
    this.shown.add(seen);
    seen.rung ??= rungOf(seen);
    return { ...seen.rung, neighbour: this.names.of(seen.pdu) };
  }
}

function rungOf({ id, time, pdu: passing }: Seen): Rung {
  const { aper, sent, peerAddress, peerPort } = passing;
  const protocol = protocolNamed(passing.protocol);
  const message = messageOf(passing);
  const pdu = inspected(protocol, aper);
  const broken = pdu instanceof CodecError;
  return {
    id,
    time,
    peer: formatAddress({ host: peerAddress, port: peerPort }),
    link: linkOf(passing),
    ids: broken ? [] : ueIds(protocol, pdu, 1),
    sent,
    family: familyOf(passing.protocol, message?.procedure.code ?? -1),
    title: messageTitle(message?.name ?? 'UnknownMessage'),
    detail: broken ? `${aper.length} bytes, undecodable` : summarise(protocol, pdu, aper.length),
    failure: broken || isFailure(message),
  };
}
