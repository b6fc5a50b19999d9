/** 10.6: a message whose UE XnAP IDs name no association. */
import type { Cause } from '@xnplane/xnap';
import { note } from '../definitions.ts';
import type { LinkId } from '../envelopes.ts';
import type { Ref } from '../machine.ts';
import { idsOf, type UeRoute } from '../routing/routes.ts';
import type { Step } from '../step.ts';
import { type Judged, laneOf } from './reactions.ts';
import { report } from './reports.ts';
import { identifiersToIndicate } from './xnap-identifiers.ts';

export const UNKNOWN_LOCAL_ID = 'unknown-local-NG-RAN-node-UE-XnAP-ID';
export const INCONSISTENT_REMOTE_ID = 'inconsistent-remote-NG-RAN-node-UE-XnAP-ID';

/** An association that began after the error has the id anew, and stays. */
export const peerIdReleased = note<{ readonly link: LinkId; readonly peerId: number; readonly at: number }>(
  'peer-id-released',
  ({ link, peerId, at }, step) => {
    for (const ref of step.refs(link, peerId)) {
      const instance = step.instance(ref);
      if (instance && instance.since <= at) step.abort(ref, 'id-error');
    }
  },
);

/** An association that we began lives in the place of our id, so the peer's id may be in any. */
export function releasePeerId(step: Step, link: LinkId, peerId: number): void {
  for (const place of step.topology.all('mobility', 'dual-connectivity'))
    step.post(peerIdReleased, place, { link, peerId, at: step.now });
}

export function associationWith(step: Step, link: LinkId, localId: number | undefined): Ref | undefined {
  const ref = `${step.place}/${link}/${localId}`;
  return step.instance(ref) ? ref : undefined;
}

export function reportWrongId(step: Step, link: LinkId, message: Judged, route: UeRoute): void {
  if (route.unknown === 'ignore') return;
  const ids = idsOf(message, route);
  const swapped = route.bothWays && !associationWith(step, link, ids.ours) && associationWith(step, link, ids.theirs);
  const [ours, theirs] = swapped ? [ids.theirs, ids.ours] : [ids.ours, ids.theirs];
  const known = associationWith(step, link, ours);
  const cause: Cause = { radioNetwork: known || ours === undefined ? INCONSISTENT_REMOTE_ID : UNKNOWN_LOCAL_ID };
  const reportedIn = route.unknown === 'last' ? 'nothing' : 'error-indication';
  const identifiers = identifiersToIndicate(message.ies);
  const reported = report(step, link, { message: message.type, cause, reportedIn }, identifiers, laneOf(message));
  if (known) step.abort(known, 'id-error');
  // An unknown id of ours casts no doubt on the peer's, unless that came with it in the first answer.
  // The allowance bounds that case, which would otherwise let one PDU cost a message to every place.
  const firstAnswer = route.introduces && route.unknown !== 'last';
  if (theirs !== undefined && (known || (firstAnswer && reported))) releasePeerId(step, link, theirs);
}
