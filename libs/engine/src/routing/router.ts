import type { Pdu } from '@xnplane/xnap';
import type { Input, LinkEvent, LinkId } from '../envelopes.ts';
import type { Place, Topology } from '../places.ts';
import { inspect } from '../runtime/pdus.ts';
import { COPIED_TO_ALL, idsOf, UE_ROUTES } from './routes.ts';

export interface Routed {
  readonly place: Place;
  readonly input: Input;
}

/**
 * The places that must see a link's event. It needs no state, so any codec replica can do it.
 * Whoever carries the result keeps the order of a link's events within each place, and puts an event for the
 * global partition on the bus before any later one for a UE partition.
 */
export function route(topology: Topology, event: LinkEvent): Routed[] {
  const { at, ...task } = event;
  const origin = { name: event.link, seq: event.seq };
  if (task.kind !== 'pdu') {
    const places = task.kind === 'link-up' ? [topology.byKey('global', task.link)] : everywhere(topology, task.link);
    return places.map((place) => ({ place, input: { task, at, origin } }));
  }
  const inspected = inspect(task.bytes);
  const pdu = inspected?.pdu.type === 'Unknown' ? undefined : inspected?.pdu;
  return placesOf(topology, task.link, pdu).map((place, index) => ({
    place,
    input: { task: index === 0 ? { ...task, inspected } : { ...task, inspected, copy: true }, at, origin },
  }));
}

function everywhere(topology: Topology, link: LinkId): Place[] {
  return [topology.byKey('global', link), ...topology.all('mobility', 'dual-connectivity')];
}

function placesOf(topology: Topology, link: LinkId, pdu: Pdu | undefined): Place[] {
  if (pdu && COPIED_TO_ALL.has(pdu.type)) return everywhere(topology, link);
  const ueRoute = pdu && UE_ROUTES[pdu.type];
  if (pdu && ueRoute) {
    const { ours, theirs } = idsOf(pdu, ueRoute);
    if (ours !== undefined && !ueRoute.bothWays) return [topology.ownerOf(ours)];
    const family = typeof ueRoute.family === 'string' ? ueRoute.family : ueRoute.family({ ...pdu.ies });
    const id = ours ?? theirs;
    if (id !== undefined) return [topology.byId(family, id)];
  }
  return [topology.byKey('global', link)];
}
