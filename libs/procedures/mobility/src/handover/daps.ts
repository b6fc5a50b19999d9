/** DAPS is asked for and answered for each DRB (8.2.1.2). */
import type {
  DAPSResponseInfoList,
  DRBToQoSFlowMappingItem,
  HandoverRequestAcknowledge,
  PDUSessionResourcesToBeSetupItem,
} from '@xnplane/xnap';
import type { Offer, SessionAdmission } from '../context/sessions.ts';

/** Marks the DRBs in their offers, and proposes downlink forwarding for every flow of a marked one. */
export function withDaps(offers: readonly Offer[], drbs: readonly number[]): Offer[] {
  return offers.map(({ session, offer }) => {
    const mapping = offer.sourceDRBtoQoSFlowMapping?.map(
      (drb): DRBToQoSFlowMappingItem =>
        drbs.includes(drb.drbID) ? { ...drb, dapsRequestInfo: { dapsIndicator: 'daps-HO-required' } } : drb,
    );
    const missing = (mapping ?? [])
      .flatMap((drb) => (drb.dapsRequestInfo ? drb.qosFlowsList : []))
      .filter(({ qfi }) => !offer.qosFlowsToBeForwarded.some((flow) => flow.qosFlowIdentifier === qfi))
      .map(
        ({ qfi }) =>
          ({
            qosFlowIdentifier: qfi,
            dlDataforwarding: 'dl-forwarding-proposed',
            ulDataforwarding: 'ul-forwarding-proposed',
          }) as const,
      );
    const qosFlowsToBeForwarded = [...offer.qosFlowsToBeForwarded, ...missing];
    return { session, offer: { ...offer, qosFlowsToBeForwarded, sourceDRBtoQoSFlowMapping: mapping } };
  });
}

function dapsDrbsOf(session: PDUSessionResourcesToBeSetupItem): DRBToQoSFlowMappingItem[] {
  return session.dataforwardinginfofromSource?.sourceDRBtoQoSFlowMapping?.filter((drb) => drb.dapsRequestInfo) ?? [];
}

export function dapsRequested(sessions: readonly PDUSessionResourcesToBeSetupItem[]): number[] {
  return [...new Set(sessions.flatMap(dapsDrbsOf).map(({ drbID }) => drbID))];
}

/** Every DRB that asked gets an answer. One that has lost a flow cannot keep its configuration, and so has no DAPS. */
export function dapsResponse(
  requested: readonly number[],
  willing: readonly number[],
  { admitted }: SessionAdmission,
): DAPSResponseInfoList | undefined {
  if (requested.length === 0) return undefined;
  const whole = admitted.flatMap(({ session }) =>
    dapsDrbsOf(session)
      .filter((drb) => drb.qosFlowsList.every(({ qfi }) => session.qosFlowsToBeSetupList.some((f) => f.qfi === qfi)))
      .map(({ drbID }) => drbID),
  );
  return requested.map((drbID) => ({
    drbID,
    dapsResponseIndicator:
      willing.includes(drbID) && whole.includes(drbID) ? 'daps-HO-accepted' : 'daps-HO-not-accepted',
  }));
}

export function dapsAccepted(requested: readonly number[], acknowledge: HandoverRequestAcknowledge): number[] {
  return requested.filter((id) =>
    acknowledge.dapsResponseInfoList?.some(
      ({ drbID, dapsResponseIndicator }) => drbID === id && dapsResponseIndicator === 'daps-HO-accepted',
    ),
  );
}
