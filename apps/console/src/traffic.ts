import { CodecError, MESSAGE_KINDS, type MessageInfo } from '@xnplane/aper';
import { ueIds } from '@xnplane/display';
import type { Backend } from '@xnplane/host';
import { inspected, protocolNamed } from './decoding.ts';
import { familyOf } from './families.ts';
import { FAMILIES, type Family, type FamilyView, type Latency } from './views.ts';

export type Passing = Parameters<Parameters<Backend['watch']>[0]>[0];

const WINDOW_SECONDS = 60;
/** Of each family, each second. To time a request costs decoding it, and the answers until its own has come. */
const MAX_TIMED = 100;
const GIVE_UP_MS = 10_000;
/** With a request waiting this long, and nothing of its family sent meanwhile, the node has stalled. */
const STALLED_MS = 5000;
/** Longer messages are of the interface, and have no UE id to decode them for. */
const LONGEST_OF_UE = 16_384;

interface Second {
  messages: number;
  failures: number;
  timed: number;
  readonly ours: number[];
  readonly theirs: number[];
}

const newSecond = (): Second => ({ messages: 0, failures: 0, timed: 0, ours: [], theirs: [] });

/** The first two bytes of a PDU say what it is, in XnAP and NGAP alike. */
export function messageOf({ protocol, aper }: Passing): MessageInfo | undefined {
  const kind = MESSAGE_KINDS[(aper[0] ?? 0xff) >> 5];
  return kind && protocolNamed(protocol).messageByCode(kind, aper[1] ?? 0xff);
}

/** A gateway of an earlier release gives no id, and then the addresses must do. */
export function linkOf({ link, peerAddress, peerPort }: Passing): string {
  return link || `${peerAddress} ${peerPort}`;
}

export function isFailure(message: MessageInfo | undefined): boolean {
  return message === undefined || message.kind === 'unsuccessfulOutcome' || message.name === 'ErrorIndication';
}

/** Rates and latency over the last minute, from the messages alone. */
export class Traffic {
  /** The latest is last, and is not whole yet. */
  private readonly seconds = new Map(FAMILIES.map((family) => [family, [newSecond()]]));
  /** By link, direction and procedure, and then by the request's first UE id: when each was seen. */
  private readonly requests = new Map<string, Map<number | undefined, number>>();
  /** When the first and the last request came that no message of their family has followed. */
  private readonly owed = new Map<Family, { readonly first: number; readonly last: number }>();

  /** `now` is in milliseconds, from any origin. */
  count(pdu: Passing, now: number): void {
    const message = messageOf(pdu);
    const family = familyOf(pdu.protocol, message?.procedure.code ?? -1);
    const second = this.seconds.get(family)?.at(-1) as Second;
    second.messages++;
    if (isFailure(message)) second.failures++;
    if (pdu.sent) this.owed.delete(family);
    // It may be the answer to a request of any family.
    if (pdu.sent && message?.name === 'ErrorIndication') this.owed.clear();
    if (message?.procedure.successfulOutcome === undefined) return;
    const asks = message.kind === 'initiatingMessage';
    if (asks && !pdu.sent) this.owed.set(family, { first: this.owed.get(family)?.first ?? now, last: now });
    if (asks && second.timed++ >= MAX_TIMED) return;
    const key = `${linkOf(pdu)} ${pdu.protocol} ${message.procedure.code} ${asks === pdu.sent}`;
    const open = this.requests.get(key);
    if (asks) this.requests.set(key, (open ?? new Map()).set(idsIn(pdu)[0], now));
    else if (open) {
      const id = idsIn(pdu).find((one) => open.has(one));
      const since = open.get(id);
      if (since !== undefined) second[pdu.sent ? 'ours' : 'theirs'].push(now - since);
      if (open.delete(id) && open.size === 0) this.requests.delete(key);
    }
  }

  /** Whether a family has let a request of the last minute wait, and has sent nothing since. */
  isStalled(now: number): boolean {
    return [...this.owed.values()].some(
      ({ first, last }) => now - first > STALLED_MS && now - last < WINDOW_SECONDS * 1000,
    );
  }

  /** Ends the current second. */
  turn(now: number): Record<Family, FamilyView> {
    for (const [key, open] of this.requests) {
      for (const [id, since] of open) if (now - since > GIVE_UP_MS) open.delete(id);
      if (open.size === 0) this.requests.delete(key);
    }
    const views = [...this.seconds].map(([family, seconds]): [Family, FamilyView] => {
      const view = {
        rates: seconds.map(({ messages }) => messages),
        failures: seconds.reduce((sum, { failures }) => sum + failures, 0),
        ours: latencyOf(seconds.flatMap(({ ours }) => ours)),
        theirs: latencyOf(seconds.flatMap(({ theirs }) => theirs)),
      };
      if (seconds.push(newSecond()) > WINDOW_SECONDS) seconds.shift();
      return [family, view];
    });
    return Object.fromEntries(views) as Record<Family, FamilyView>;
  }
}

export function idsIn({ protocol: name, aper }: Passing): number[] {
  if (aper.length > LONGEST_OF_UE) return [];
  const protocol = protocolNamed(name);
  const pdu = inspected(protocol, aper);
  return pdu instanceof CodecError ? [] : ueIds(protocol, pdu, 1);
}

function latencyOf(samples: readonly number[]): Latency | undefined {
  const sorted = Float64Array.from(samples).sort();
  const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1] as number;
  return sorted.length === 0 ? undefined : { median: at(0.5), p99: at(0.99) };
}
