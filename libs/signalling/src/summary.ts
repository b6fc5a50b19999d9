import type { MessageSummary } from '@xnplane/engine';
import { type AnyMessageName, infoOf, protocolOf } from './routing/protocols.ts';
import { idsOf, routeOf } from './routing/routes.ts';

/** What the observer is told of a message. */
export function summarise(link: string, type: AnyMessageName | undefined, ies: object): MessageSummary {
  const route = type && routeOf(type);
  const { ours, theirs } = route ? idsOf({ ies }, route) : { ours: undefined, theirs: undefined };
  const info = type && infoOf(type);
  const { cause, ranUENGAPID, amfUENGAPID } = ies as { cause?: unknown; ranUENGAPID?: number; amfUENGAPID?: number };
  if (route?.bothWays)
    return { link, type, info, cause, receiverId: undefined, senderId: undefined, requesterId: ours };
  // Every NGAP request has the AMF's id, but a path switch may change it.
  const overNg = info?.procedure.name === 'pathSwitchRequest' ? ranUENGAPID : (amfUENGAPID ?? theirs);
  const overXn = info?.kind === 'initiatingMessage' ? theirs : ours;
  const requesterId = type && protocolOf(type) === 'ngap' ? overNg : overXn;
  return { link, type, info, cause, receiverId: ours, senderId: theirs, requesterId };
}
