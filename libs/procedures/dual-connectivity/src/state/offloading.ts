/** What a node says of the flows and DRBs that it gives up. */

import type {
  DataforwardingandOffloadingInfofromSource,
  DRBToQoSFlowMappingItem,
  PDUSessionListWithDataForwardingRequestItem,
} from '@xnplane/xnap';
import { type DrbLayout, qfisOf, type SessionPart } from './configuration.ts';
import { orNone } from './lists.ts';

function mappingOf(drbs: readonly DrbLayout[]): readonly DRBToQoSFlowMappingItem[] | undefined {
  return orNone(
    drbs.map(({ drb, flows, rlcMode }) => ({ drbID: drb, qosFlowsList: flows.map((qfi) => ({ qfi })), rlcMode })),
  );
}

export function forwardingOffer(
  flows: readonly number[],
  drbs: readonly DrbLayout[] = [],
): DataforwardingandOffloadingInfofromSource | undefined {
  const qosFlowsToBeForwarded = orNone(
    flows.map((qosFlowIdentifier) => ({
      qosFlowIdentifier,
      dlDataforwarding: 'dl-forwarding-proposed' as const,
      ulDataforwarding: 'ul-forwarding-proposed' as const,
    })),
  );
  return qosFlowsToBeForwarded && { qosFlowsToBeForwarded, sourceDRBtoQoSFlowMapping: mappingOf(drbs) };
}

/** With the RLC mode of each DRB, as 8.3.3.2, 8.3.4.2, 8.3.6.2 and 8.3.7.2 ask. */
export function offloaded({ session, flows, drbs }: SessionPart): PDUSessionListWithDataForwardingRequestItem {
  return {
    pduSessionId: session,
    dataforwardingInfofromSource: forwardingOffer(qfisOf(flows), drbs),
    drbtoBeReleasedList: mappingOf(drbs),
  };
}

/** PDCP status is kept for the DRBs in acknowledged mode. */
export function statusDrbsOf(sessions: readonly PDUSessionListWithDataForwardingRequestItem[] = []): number[] {
  return sessions
    .flatMap((item) => item.drbtoBeReleasedList ?? item.dataforwardingInfofromSource?.sourceDRBtoQoSFlowMapping ?? [])
    .flatMap(({ drbID, rlcMode }) => (rlcMode === 'rlc-am' ? [drbID] : []));
}
