import type { UnknownPdu } from '@xnplane/aper';
import { type Cause, type Pdu, xnap } from '@xnplane/xnap';
import type { LinkId, PduTask } from '../envelopes.ts';
import { idsOf, type UeRoute } from '../routing/routes.ts';
import type { Step } from '../step.ts';

export function reportUndecodable(step: Step, link: LinkId): void {
  step.sendOn(link, 'ErrorIndication', { cause: { protocol: 'transfer-syntax-error' } });
}

/** Refuses an unknown procedure, or a message without an IE that its type promises. Says whether it did. */
export function reportMalformed(step: Step, { link, bytes, copy }: PduTask, pdu: Pdu | UnknownPdu): boolean {
  if (pdu.type !== 'Unknown' && isWhole(bytes)) return false;
  if (!copy && pdu.type !== 'ErrorIndication' && pdu.criticality !== 'ignore') {
    step.sendOn(link, 'ErrorIndication', { cause: { protocol: 'abstract-syntax-error-reject' } });
  }
  return true;
}

function isWhole(bytes: Uint8Array): boolean {
  try {
    xnap.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** 10.4: a message that is understood, and wrong for the state. */
export function reportLogicalError(step: Step, link: LinkId, pdu: Pdu): void {
  const cause: Cause = { protocol: 'message-not-compatible-with-receiver-state' };
  if (pdu.type === 'HandoverRequest') {
    const id = pdu.ies.sourceNGRANnodeUEXnAPID;
    step.sendOn(link, 'HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID: id, cause }, id);
  } else if (pdu.type !== 'ErrorIndication' && xnap.message(pdu.type)?.kind === 'initiatingMessage') {
    step.sendOn(link, 'ErrorIndication', { cause });
  }
}

/** 10.6: ids that name no association. */
export function reportWrongId(step: Step, link: LinkId, pdu: Pdu, route: UeRoute): void {
  if (route.unknown === 'ignore') return;
  const { ours, theirs } = idsOf(pdu, route);
  const ref = `${step.place}/${link}/${ours}`;
  const known = step.instance(ref) !== undefined;
  if (known) step.abort(ref, 'id-error');
  if (route.unknown === 'last') return;
  const cause: Cause = {
    radioNetwork: known ? 'inconsistent-remote-NG-RAN-node-UE-XnAP-ID' : 'unknown-local-NG-RAN-node-UE-XnAP-ID',
  };
  step.sendOn(link, 'ErrorIndication', { oldNGRANnodeUEXnAPID: ours, newNGRANnodeUEXnAPID: theirs, cause }, ours);
}
