/** 10.6: a message whose UE XnAP IDs, or UE NGAP IDs, name no association. */

import type { Ref, Step, TnlAssociationId } from '@xnplane/engine';
import { asLocalId, asPeerId, associationRef, internalMessage, type PeerId } from '@xnplane/engine';
import { type AnyMessageName, type AnyMessages, protocolOf } from '../routing/protocols.ts';
import { idsOf, routeOf, type UeRoute } from '../routing/routes.ts';
import { dialectOf } from './dialects.ts';
import { type Judged, streamKeyOf } from './reactions.ts';
import { report } from './reports.ts';
import type { Fields } from './shapes.ts';

export const UNKNOWN_LOCAL_ID = 'unknown-local-NG-RAN-node-UE-XnAP-ID';
export const INCONSISTENT_REMOTE_ID = 'inconsistent-remote-NG-RAN-node-UE-XnAP-ID';

/** Ends the UE associations with a peer's id. One that began after the error has been given the id again, and stays. */
export const peerIdReleased = internalMessage<{
  readonly link: TnlAssociationId;
  readonly peerId: PeerId;
  readonly at: number;
}>('peer-id-released', ({ link, peerId, at }, step) => {
  for (const ref of step.refs(link, peerId)) {
    const instance = step.instance(ref);
    if (instance && instance.since <= at) step.abort(ref, 'id-error');
  }
});

/** An association that we began lives in the partition of our id, so the peer's id may be in any. */
export function releasePeerId(step: Step, link: TnlAssociationId, peerId: PeerId): void {
  for (const partition of step.topology.all('mobility', 'dual-connectivity'))
    step.post(peerIdReleased, partition, { link, peerId, at: step.now });
}

export function associationWith(step: Step, link: TnlAssociationId, localId: number | undefined): Ref | undefined {
  if (localId === undefined) return undefined;
  const ref = associationRef(step.partition, link, asLocalId(localId));
  return step.instance(ref) ? ref : undefined;
}

export function reportWrongId(step: Step, link: TnlAssociationId, message: Judged, route: UeRoute): void {
  if (route.unknown === 'ignore') return;
  const ids = idsOf(message, route);
  const swapped = route.bothWays && !associationWith(step, link, ids.ours) && associationWith(step, link, ids.theirs);
  const [ours, theirs] = swapped ? [asLocalId(ids.theirs), asPeerId(ids.ours)] : [ids.ours, ids.theirs];
  const known = associationWith(step, link, ours);
  const dialect = dialectOf(message.type);
  const cause = known || ours === undefined ? dialect.inconsistentRemoteId : dialect.unknownLocalId;
  const reportedIn = route.unknown === 'last' ? 'nothing' : 'error-indication';
  const identifiers = dialect.idsToIndicate(message.ies);
  const reported = report(
    step,
    link,
    protocolOf(message.type),
    { message: message.type, cause, reportedIn },
    identifiers,
    streamKeyOf(message),
  );
  if (known) step.abort(known, 'id-error');
  // An unknown id of ours casts no doubt on the peer's, unless that came with it in the first answer.
  // The allowance bounds that case, which would otherwise let one PDU cost a message to every partition.
  const firstAnswer = route.introduces && route.unknown !== 'last';
  if (theirs !== undefined && (known || (firstAnswer && reported))) releasePeerId(step, link, theirs);
}

/** For a receiver that was given a UE's message, and finds no association for it either. */
export function reportUnclaimed<Name extends AnyMessageName>(
  step: Step,
  link: TnlAssociationId,
  type: Name,
  given: AnyMessages[Name],
): void {
  const [route, ies] = [routeOf(type), given as Fields];
  if (route) reportWrongId(step, link, { type, ies, received: ies, faults: [] }, route);
}
