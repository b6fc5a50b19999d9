import type { PduOf } from '@xnplane/aper';
import type { Input, LinkEvent, Partition, TnlAssociationId, Topology } from '@xnplane/engine';
import { peerFound } from '../profiles/peer-profiles.ts';
import { type AnyMessages, inspect } from './protocols.ts';
import { COPIED_TO_ALL, idsOf, partitionsOfIndication, routeOf } from './routes.ts';

export interface Routed {
  readonly partition: Partition;
  readonly input: Input;
}

/**
 * The partitions that must see an event of a TNL association. It needs no state, so any codec replica can do it.
 * Whoever carries the result keeps the order of an association's events within each partition, and puts an event for the
 * global partition on the bus before any later one for a UE partition.
 */
export function route(topology: Topology, event: LinkEvent): Routed[] {
  const { at, ...task } = event;
  const origin = { name: event.link, seq: event.seq };
  if (task.kind === 'link-down')
    return everywhere(topology, task.link).map((partition) => ({ partition, input: { task, at, origin } }));
  if (task.kind === 'link-up') {
    const partition = topology.byKey('global', task.link);
    // The profile must be known before our first message. An association's events count from 1, which leaves 0 for this.
    const found: Input = {
      task: { kind: 'note', name: peerFound.name, payload: task },
      at,
      origin: { ...origin, seq: 0 },
    };
    return [found, { task, at, origin }].map((input) => ({ partition, input }));
  }
  const inspected = inspect(task.protocol, task.bytes);
  const pdu = inspected?.pdu.type === 'Unknown' ? undefined : inspected?.pdu;
  return partitionsOf(topology, task.link, pdu).map((partition, index) => ({
    partition,
    input: {
      task: Object.assign({}, task, index === 0 ? { inspected } : ({ inspected, copy: true } as const)),
      at,
      origin,
    },
  }));
}

function everywhere(topology: Topology, link: TnlAssociationId): Partition[] {
  return [topology.byKey('global', link), ...topology.all('mobility', 'dual-connectivity')];
}

function partitionsOf(topology: Topology, link: TnlAssociationId, pdu: PduOf<AnyMessages> | undefined): Partition[] {
  if (pdu && COPIED_TO_ALL.has(pdu.type)) return everywhere(topology, link);
  if (pdu?.type === 'ErrorIndication') {
    const partitions = partitionsOfIndication(topology, pdu.ies);
    if (partitions.length > 0) return partitions;
  }
  if (pdu?.type === 'ngap:ErrorIndication' && pdu.ies.ranUENGAPID !== undefined)
    return [topology.ownerOf(pdu.ies.ranUENGAPID)];
  const ueRoute = pdu && routeOf(pdu.type);
  if (pdu && ueRoute) {
    const { ours, theirs } = idsOf(pdu, ueRoute);
    if (ours !== undefined && !ueRoute.bothWays) return [topology.ownerOf(ours)];
    const family = typeof ueRoute.family === 'string' ? ueRoute.family : ueRoute.family({ ...pdu.ies });
    const id = ours ?? theirs;
    if (id !== undefined) return [topology.byId(family, id)];
  }
  return [topology.byKey('global', link)];
}
