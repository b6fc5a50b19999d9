/**
 * Error Indication (TS 38.423 8.4.5).
 *
 *   ERROR INDICATION ──▶        with a cause of 10.6, both ends release the association that it names
 *
 * Which of Old and New is ours depends on our role, which the message does not give. So the message goes to the
 * partition of each id, and it concerns the UE association that has both ids.
 */

import type { Ref, Step, TnlAssociationId } from '@xnplane/engine';
import { asPeerId, internalMessage, type PeerId } from '@xnplane/engine';
import type { ErrorIndication } from '@xnplane/xnap';
import { operationalLinks } from '../links.ts';
import { partitionsOfIndication } from '../routing/routes.ts';
import { mayReport } from './allowance.ts';
import { errorIndicated } from './reports.ts';
import { associationWith, INCONSISTENT_REMOTE_ID, releasePeerId, UNKNOWN_LOCAL_ID } from './wrong-ids.ts';

function isIdError({ cause }: ErrorIndication): boolean {
  return cause?.radioNetwork === UNKNOWN_LOCAL_ID || cause?.radioNetwork === INCONSISTENT_REMOTE_ID;
}

/** This partition's UE associations that an ERROR INDICATION names, each with the peer's id. */
function named(step: Step, link: TnlAssociationId, ies: ErrorIndication): { ref: Ref; peerId: PeerId | undefined }[] {
  const { oldNGRANnodeUEXnAPID: old, newNGRANnodeUEXnAPID: fresh } = ies;
  const readings =
    old === fresh
      ? [[old, fresh]]
      : [
          [old, fresh],
          [fresh, old],
        ];
  return readings.flatMap(([localId, otherId]) => {
    const peerId = asPeerId(otherId);
    const ref = associationWith(step, link, localId);
    if (ref === undefined) return [];
    const peerIds = step.instance(ref)?.peerIds ?? [];
    // Before the first answer we have no id of the peer to compare, and the peer has none of ours to call wrong.
    const unanswered = peerIds.length === 0 && !isIdError(ies);
    const meant = unanswered || (peerId === undefined ? isIdError(ies) : peerIds.includes(peerId));
    return meant ? [{ ref, peerId }] : [];
  });
}

function release(step: Step, link: TnlAssociationId, ies: ErrorIndication, aloneIsOurs: boolean): void {
  for (const { ref, peerId } of named(step, link, ies)) {
    // The candidates of a conditional preparation share the peer's id, and its partition.
    const refs = peerId === undefined ? (aloneIsOurs ? [ref] : []) : step.refs(link, peerId);
    for (const one of refs) step.abort(one, 'id-error');
  }
}

/** Handles a neighbour's ERROR INDICATION, and gives the associations that it names and that go on. */
export function takeErrorIndication(step: Step, link: TnlAssociationId, ies: ErrorIndication, copy: boolean): Ref[] {
  const reported = !copy && mayReport(step, link);
  if (reported) step.tell(errorIndicated, { neighbour: step.get(operationalLinks, link)?.neighbour, ies });
  if (!isIdError(ies)) return named(step, link, ies).map(({ ref }) => ref);
  // A single id is the sender's own if the cause is an unknown local id. Otherwise it is ours.
  const sendersOwn = ies.cause?.radioNetwork === UNKNOWN_LOCAL_ID;
  release(step, link, ies, !sendersOwn);
  const [id, another] = [ies.oldNGRANnodeUEXnAPID, ies.newNGRANnodeUEXnAPID].filter((one) => one !== undefined);
  if (reported && sendersOwn && id !== undefined && another === undefined) releasePeerId(step, link, asPeerId(id));
  return [];
}

export const idErrorSent = internalMessage<{ readonly link: TnlAssociationId; readonly ies: ErrorIndication }>(
  'id-error-sent',
  ({ link, ies }, step) => release(step, link, ies, ies.cause?.radioNetwork === UNKNOWN_LOCAL_ID),
);

/** Sends an ERROR INDICATION that the host or a procedure asked for. The allowance of error reports does not apply. */
export function sendErrorIndication(step: Step, link: TnlAssociationId, ies: ErrorIndication): void {
  const interfaceInstanceIndication = ies.interfaceInstanceIndication ?? step.get(operationalLinks, link)?.instance;
  step.sendOn(
    link,
    'ErrorIndication',
    { ...ies, interfaceInstanceIndication },
    ies.oldNGRANnodeUEXnAPID ?? ies.newNGRANnodeUEXnAPID,
  );
  if (isIdError(ies))
    for (const partition of partitionsOfIndication(step.topology, ies))
      step.post(idErrorSent, partition, { link, ies });
}
