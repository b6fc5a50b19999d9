/** Makes the next plan of the gateways from the last, and from what the coordinator sees. It changes as little as it can. */
import { epochOf } from '@xnplane/engine';
import type { PeerTransport } from '@xnplane/gateway';
import type { DialRequest } from '@xnplane/ran';
import type { GatewayPlan, NamedGateway, PlannedDial } from './gateway-plan.ts';
import { isSame } from './stored-lists.ts';

/** A gateway that has been frozen for this many others' deaths is not told of its own. */
const MAX_DISMISSED = 64;

/** What a gateway that answers has last said. */
export interface GatewayReport extends NamedGateway {
  readonly standby: boolean;
  readonly leaving: boolean;
  /** The entries that it dials, which it is asked while the plan does not have it. */
  readonly dialling: readonly string[];
}

export interface Observed {
  readonly reports: readonly GatewayReport[];
  /** The terms of the gateways that have been silent for too long. */
  readonly silent: ReadonlySet<string>;
  /** At the start, while some gateways may be yet to answer. */
  readonly expectsMore: boolean;
  /** The keys of the entries of the peers and AMFs. */
  readonly entries: readonly string[];
  readonly requests: readonly DialRequest[];
  /** Of the TNL associations that the requests name. */
  readonly transports: ReadonlyMap<string, PeerTransport>;
}

/** Gives `plan` itself if nothing changes. */
export function nextPlan(plan: GatewayPlan, observed: Observed): GatewayPlan {
  const { gateways, dismissed } = nextGateways(plan, observed);
  const kept = gateways.filter(({ term }) => plan.gateways.some((before) => before.term === term));
  const shares = new Shares(
    gateways.filter(({ serving }) => serving),
    kept,
  );
  const entries = nextEntries(plan, observed, shares, gateways);
  const next = { ...plan, gateways, dismissed, entries, dials: nextDials(plan, observed, shares) };
  return isSame(plan, next) ? plan : { ...next, revision: plan.revision + 1 };
}

function nextGateways(
  plan: GatewayPlan,
  { reports, silent, expectsMore }: Observed,
): Pick<GatewayPlan, 'gateways' | 'dismissed'> {
  const holders = new Map<string, NamedGateway>();
  const dismissed = [...plan.dismissed];
  const dismiss = ({ term, epoch }: NamedGateway): void => void dismissed.unshift({ term, epoch });
  const reportOf = ({ term }: NamedGateway): GatewayReport | undefined =>
    reports.find((report) => report.term === term);
  const staying = reports.filter(({ leaving }) => !leaving);
  for (const holder of plan.gateways) {
    const report = reportOf(holder);
    // Where no gateway answers, none could take over, and the fault may as well be the coordinator's.
    if (report ? report.leaving : silent.has(holder.term) && staying.length > 0) dismiss(report ?? holder);
    else holders.set(holder.name, report ? named(report) : holder);
  }
  const isKnown = ({ term }: NamedGateway): boolean =>
    [...plan.gateways, ...dismissed].some((one) => one.term === term);
  const rank = ({ serving, standby }: GatewayReport): number => (serving ? 0 : standby ? 2 : 1);
  for (const candidate of [...staying].sort((one, other) => rank(one) - rank(other))) {
    if (isKnown(candidate)) continue;
    const holder = holders.get(candidate.name);
    if (holder?.term === candidate.term) continue;
    if (holder === undefined) {
      const waits = rank(candidate) === 2 && expectsMore && !plan.gateways.some(({ name }) => name === candidate.name);
      if (!waits) holders.set(candidate.name, named(candidate));
    } else if (candidate.serving) {
      // It has begun by itself, and its epoch has replaced the holder's. If both live, either epoch may have ended.
      dismiss(holder);
      holders.delete(holder.name);
      if (reportOf(holder)?.serving) dismiss(candidate);
      else holders.set(candidate.name, named(candidate));
    }
  }
  const gateways = [...holders.values()].sort((one, other) => (one.name < other.name ? -1 : 1));
  return { gateways, dismissed: dismissed.slice(0, MAX_DISMISSED) };
}

function named({ name, term, epoch, serving, addresses, xnPort, ngPort, udpPort }: GatewayReport): NamedGateway {
  return { name, term, epoch, serving, addresses, xnPort, ngPort, udpPort };
}

/** How much each gateway that serves has to dial. */
class Shares {
  private readonly counts: Map<string, number>;
  private readonly serving: readonly NamedGateway[];
  private readonly kept: ReadonlySet<string>;

  constructor(serving: readonly NamedGateway[], kept: readonly NamedGateway[]) {
    this.counts = new Map(serving.map(({ name }) => [name, 0]));
    this.serving = serving;
    this.kept = new Set(kept.map(({ name }) => name));
  }

  /** Whether a name is still with the gateway that had it in the last plan. */
  stays(name: string | undefined): name is string {
    return name !== undefined && this.kept.has(name);
  }

  give(name: string): string {
    const count = this.counts.get(name);
    if (count !== undefined) this.counts.set(name, count + 1);
    return name;
  }

  /** To the gateway with the least. The one of the epoch `last` is the last resort. */
  giveAny(last?: string): string | undefined {
    const weight = ({ name, epoch }: NamedGateway): number =>
      epoch === last ? Number.MAX_VALUE : (this.counts.get(name) ?? 0);
    const [least] = [...this.serving].sort((one, other) => weight(one) - weight(other));
    return least && this.give(least.name);
  }
}

function nextEntries(
  plan: GatewayPlan,
  observed: Observed,
  shares: Shares,
  gateways: readonly NamedGateway[],
): GatewayPlan['entries'] {
  const before = new Map(plan.entries);
  // A gateway that the plan learns of, as in a new generation of the store, goes on with what it dials.
  const dialled = new Map(
    observed.reports
      .filter(({ term, serving }) => serving && gateways.some((holder) => holder.term === term))
      .flatMap(({ name, dialling }) => dialling.map((key) => [key, name] as const)),
  );
  const given = [...new Set(observed.entries)].map((key) => {
    const name = shares.stays(before.get(key)) ? before.get(key) : dialled.get(key);
    return [key, name && shares.give(name)] as const;
  });
  // The first gateway to serve would otherwise get them all.
  const waits = observed.expectsMore && plan.dismissed.length === 0;
  return given.flatMap(([key, name]) => {
    const gateway = name ?? (waits && !before.has(key) ? undefined : shares.giveAny());
    return gateway === undefined ? [] : [[key, gateway] as const];
  });
}

function nextDials(plan: GatewayPlan, { requests, transports }: Observed, shares: Shares): PlannedDial[] {
  const planned = new Map(plan.dials.map((dial) => [dial.request.id, dial]));
  return requests.flatMap((request) => {
    const before = planned.get(request.id);
    const transport =
      (before && leadsToSame(before.request, request) ? before.transport : undefined) ?? transports.get(request.via);
    if (transport === undefined) return [];
    const fixed = request.gateway ?? (shares.stays(before?.gateway) ? before.gateway : undefined);
    const gateway =
      fixed === undefined ? (shares.giveAny(epochOf(request.via)) ?? before?.gateway) : shares.give(fixed);
    return gateway === undefined ? [] : [{ request, gateway, transport }];
  });
}

export function leadsToSame(one: DialRequest, other: DialRequest): boolean {
  return one.port === other.port && `${one.addresses}` === `${other.addresses}`;
}
