/** What the generator says for each kind of procedure, from the first request to the end. */
import { type Acquaintance, additionRequest, handoverCancel, handoverRequest, statusTransfer } from '@xnplane/probe';
import type { Cause, Pdu } from '@xnplane/xnap';

export const PROCEDURES = ['handover', 'handover-cancel', 's-node-addition'] as const;
export type LoadProcedure = (typeof PROCEDURES)[number];

/** The generator's reaction to a message of the node. */
export interface Turn {
  /** The generator's own id of the UE. */
  readonly id: number | undefined;
  readonly replies?: readonly Pdu[];
  /** Set where the procedure ends: null for success. */
  readonly failure?: string | null;
}

export interface Dialogue {
  request(id: number): Pdu;
  /** Nothing, if the message is not of this procedure. */
  hear(pdu: Pdu): Turn | undefined;
  /** Frees what the node may hold for a procedure that has timed out. */
  abandon(id: number): Pdu;
}

export function causeName(cause: Cause | undefined): string {
  return cause?.radioNetwork ?? cause?.transport ?? cause?.protocol ?? cause?.misc ?? 'no cause';
}

function handover(known: Acquaintance, completes: boolean): Dialogue {
  const { ies } = handoverRequest({ ...known, newUeId: () => 0 });
  const context = ies.ueContextInfoHORequest;
  return {
    request: (id) => ({
      type: 'HandoverRequest',
      ies: {
        ...ies,
        sourceNGRANnodeUEXnAPID: id,
        ueContextInfoHORequest: { ...context, ngCUEReference: context.ngCUEReference + id },
      },
    }),
    hear(pdu) {
      if (pdu.type === 'UEContextRelease') return { id: pdu.ies.sourceNGRANnodeUEXnAPID, failure: null };
      if (pdu.type === 'HandoverPreparationFailure')
        return { id: pdu.ies.sourceNGRANnodeUEXnAPID, failure: causeName(pdu.ies.cause) };
      if (pdu.type !== 'HandoverRequestAcknowledge') return undefined;
      const { sourceNGRANnodeUEXnAPID: id = 0, targetNGRANnodeUEXnAPID = 0 } = pdu.ies;
      const ids = { sourceNGRANnodeUEXnAPID: id, targetNGRANnodeUEXnAPID };
      return completes ? { id, replies: [statusTransfer(ids)] } : { id, replies: [handoverCancel(ids)], failure: null };
    },
    abandon: (id) => handoverCancel({ sourceNGRANnodeUEXnAPID: id }),
  };
}

function addition(known: Acquaintance): Dialogue {
  const { type, ies } = additionRequest(known);
  const release = (mNGRANnodeUEXnAPID: number, sNGRANnodeUEXnAPID?: number): Pdu => ({
    type: 'SNodeReleaseRequest',
    ies: { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID, cause: { radioNetwork: 'procedure-cancelled' } },
  });
  return {
    request: (id) => ({ type, ies: { ...ies, mNGRANnodeUEXnAPID: id } }),
    hear(pdu) {
      if (pdu.type === 'SNodeAdditionRequestReject' || pdu.type === 'SNodeReleaseReject') {
        return { id: pdu.ies.mNGRANnodeUEXnAPID, failure: causeName(pdu.ies.cause) };
      }
      if (pdu.type !== 'SNodeAdditionRequestAcknowledge' && pdu.type !== 'SNodeReleaseRequestAcknowledge')
        return undefined;
      const { mNGRANnodeUEXnAPID: id, sNGRANnodeUEXnAPID } = pdu.ies;
      if (sNGRANnodeUEXnAPID === undefined) return { id, failure: null };
      if (pdu.type === 'SNodeReleaseRequestAcknowledge') {
        const ies = { sourceNGRANnodeUEXnAPID: sNGRANnodeUEXnAPID, targetNGRANnodeUEXnAPID: id };
        return { id, replies: [{ type: 'UEContextRelease', ies }], failure: null };
      }
      const responseInfoReconfCompl = { responseTypeReconfComplete: { configurationSuccessfullyApplied: {} } };
      const complete: Pdu = {
        type: 'SNodeReconfigurationComplete',
        ies: { mNGRANnodeUEXnAPID: id, sNGRANnodeUEXnAPID, responseInfoReconfCompl },
      };
      return { id, replies: [complete, release(id, sNGRANnodeUEXnAPID)] };
    },
    abandon: release,
  };
}

export function dialogueFor(procedure: LoadProcedure, known: Acquaintance): Dialogue {
  return procedure === 's-node-addition' ? addition(known) : handover(known, procedure === 'handover');
}
