/**
 * What the procedures know of the node's gateways, and how they ask one to dial.
 *
 * Under SCTP over UDP, gateways that share an address differ in their UDP port, which the lists of 8.4.2 cannot carry.
 * So a gateway that has a `udpPort` is not offered to a neighbour to dial. The node that has it dials the additional
 * association itself, with a request that names that gateway, and has the address and port of the other end of `via`.
 * Each gateway dials from an SCTP port of its own, so the neighbour can tell the associations apart. Two nodes with
 * two gateways each thus get an association from every gateway to the gateway of the other node that has `via`.
 */
import {
  type InternalMessageId,
  type ProtocolName,
  type Step,
  type Store,
  sharedTable,
  type TnlAssociationId,
} from '@xnplane/engine';

/** A gateway that listens and dials. A standby is not among them. */
export interface LiveGateway {
  /** It stays when the gateway starts again, and when its standby takes over. */
  readonly name: string;
  /** Begins the ids of its TNL associations. Another epoch under the same name has none of the earlier associations. */
  readonly epoch: string;
  /** Those that a neighbour can reach. It is empty for a gateway that listens on every address and advertises none. */
  readonly addresses: readonly string[];
  /** The SCTP port that it listens on and dials from. No two gateways have the same address and port. */
  readonly xnPort: number;
  readonly ngPort?: number | undefined;
  /** Only under SCTP over UDP. */
  readonly udpPort?: number | undefined;
}

const ALL = 'all';
const gateways = sharedTable<readonly LiveGateway[]>('gateways');

/** In the order of their names. It is empty until the first gateway is known. */
export function liveGateways(step: Pick<Step, 'get'>): readonly LiveGateway[] {
  return step.get(gateways, ALL) ?? [];
}

/** Goes to every global partition when `liveGateways` has changed. It is passed over where nothing defines it. */
export const GATEWAYS_CHANGED: InternalMessageId<Record<string, never>> = { name: 'gateways-changed', optional: true };

export function setLiveGateways(step: Step, live: readonly LiveGateway[]): void {
  if (JSON.stringify(live) === JSON.stringify(liveGateways(step))) return;
  step.put(gateways, ALL, live);
  for (const partition of step.topology.all('global')) step.post(GATEWAYS_CHANGED, partition, {});
}

/**
 * An association that the procedures want besides those of `xn.peers` and `ng.amfs`. A gateway dials it, and dials
 * again whenever it is lost, for as long as the request exists. Its `LinkUp` has `dialled`, and the id as `dialRequest`.
 */
export interface DialRequest {
  readonly id: string;
  readonly protocol: ProtocolName;
  readonly addresses: readonly string[];
  readonly port: number;
  /** The name of the gateway that is to dial. While it is not live, none does. Without a name, any gateway dials. */
  readonly gateway?: string | undefined;
  /** An association with the same peer, which gives the UDP port and the profile. It may end once they are taken. */
  readonly via: TnlAssociationId;
}

/** By id. Change it with `requestDial` and `withdrawDial` only, which keep its index. */
export const dialRequests = sharedTable<DialRequest>('dial-request');
const requestIds = sharedTable<readonly string[]>('dial-request-ids');
/** Counts the changes, so that whoever follows the requests reads one small record until there is one. */
const requestRevision = sharedTable<number>('dial-request-revision');

/** Adds a request, or replaces the one of its id. A change of `via` alone leaves the association as it is. */
export function requestDial(step: Step, request: DialRequest): void {
  const before = step.get(dialRequests, request.id);
  if (JSON.stringify(before) === JSON.stringify(request)) return;
  if (before === undefined) step.put(requestIds, ALL, [...(step.get(requestIds, ALL) ?? []), request.id]);
  step.put(dialRequests, request.id, request);
  countChange(step);
}

/** The request's association is shut down, unless an entry of `xn.peers` or `ng.amfs` wants it too. */
export function withdrawDial(step: Step, id: string): void {
  if (step.get(dialRequests, id) === undefined) return;
  const others = (step.get(requestIds, ALL) ?? []).filter((other) => other !== id);
  if (others.length > 0) step.put(requestIds, ALL, others);
  else step.remove(requestIds, ALL);
  step.remove(dialRequests, id);
  countChange(step);
}

function countChange(step: Step): void {
  step.put(requestRevision, ALL, (step.get(requestRevision, ALL) ?? 0) + 1);
}

/** For those outside a step. */
export async function readLiveGateways(store: Pick<Store, 'read'>): Promise<readonly LiveGateway[]> {
  return ((await store.read([gateways.keyOf(ALL)]))[0] as readonly LiveGateway[] | undefined) ?? [];
}

export async function readDialRevision(store: Pick<Store, 'read'>): Promise<number> {
  return ((await store.read([requestRevision.keyOf(ALL)]))[0] as number | undefined) ?? 0;
}

export async function readDialRequests(store: Pick<Store, 'read'>): Promise<DialRequest[]> {
  const [ids] = (await store.read([requestIds.keyOf(ALL)])) as [readonly string[] | undefined];
  const requests = ids?.length ? await store.read(ids.map(dialRequests.keyOf)) : [];
  return requests.filter((request) => request !== undefined) as DialRequest[];
}
