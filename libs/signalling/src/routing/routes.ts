import type { Partition, Topology } from '@xnplane/engine';
import type { ErrorIndication, MessageName } from '@xnplane/xnap';
import { DUAL_CONNECTIVITY_ROUTES } from './dual-connectivity-routes.ts';
import { MOBILITY_ROUTES } from './mobility-routes.ts';
import { ngapRouteOf } from './ngap-routes.ts';
import { type AnyMessageName, plainName, protocolOf } from './protocols.ts';
import type { UeRoute, UeRoutes } from './route.ts';

export { idsOf, type UeRoute } from './route.ts';

/** A message that is not here names no UE, and goes to the global partition of its TNL association. */
export const UE_ROUTES = { ...MOBILITY_ROUTES, ...DUAL_CONNECTIVITY_ROUTES } as UeRoutes as Readonly<
  Partial<Record<MessageName, UeRoute>>
>;

export function routeOf(type: AnyMessageName): UeRoute | undefined {
  return protocolOf(type) === 'xnap' ? UE_ROUTES[type as MessageName] : ngapRouteOf(type, plainName(type));
}

/** A Reset goes to every UE partition too, so that it keeps its order with the UE messages around it. */
export const COPIED_TO_ALL: ReadonlySet<AnyMessageName> = new Set(['ResetRequest', 'ngap:NGReset']);

/** Either id of an ERROR INDICATION may be ours. */
export function partitionsOfIndication(topology: Topology, ies: ErrorIndication): Partition[] {
  const ids = [ies.oldNGRANnodeUEXnAPID, ies.newNGRANnodeUEXnAPID].filter((id) => id !== undefined);
  return [...new Set(ids.map((id) => topology.ownerOf(id)))];
}

/** The only messages that a TNL association takes before its setup has succeeded. */
export const SETUP_MESSAGES: ReadonlySet<AnyMessageName> = new Set([
  'XnSetupRequest',
  'XnSetupResponse',
  'XnSetupFailure',
  'ngap:NGSetupResponse',
  'ngap:NGSetupFailure',
]);
