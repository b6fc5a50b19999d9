/** The contents of XN-U ADDRESS INDICATION in a retrieval (8.2.6). */
import type { TunnelAllocator } from '@xnplane/ran';
import type {
  PDUSetbasedHandlingIndicator,
  XnUAddressIndication,
  XnUAddressInfoperPDUSessionItem,
} from '@xnplane/xnap';
import { forwardingFor } from '../context/forwarding.ts';
import type { SessionAdmission } from '../context/sessions.ts';
import type { NewDecision } from './host-contract.ts';

type Admitted = NewDecision & { readonly admit: true };

/** The message without its ids, unless there is nothing to forward. */
export function addressIndication(
  admission: SessionAdmission,
  pduSets: PDUSetbasedHandlingIndicator | undefined,
  decision: Admitted,
  tunnels: TunnelAllocator,
): XnUAddressIndication | undefined {
  const { ies } = decision;
  const items = ies?.xnUAddressInfoperPDUSessionList ?? sessionItems(admission, decision, tunnels);
  const mbsOnly = items.length === 0;
  if (mbsOnly && ies?.mbsSessionInformationResponseList === undefined) return undefined;
  return {
    mbsDataForwardingIndicator: mbsOnly ? 'mbs-only' : undefined,
    pduSetbasedHandlingIndicator: pduSets,
    ...ies,
    // The list cannot be empty, and is ignored in an indication for MBS only (9.1.1.11).
    xnUAddressInfoperPDUSessionList: mbsOnly ? [{ pduSessionID: 0 }] : items,
  };
}

export function sessionsIndicated(
  indication: XnUAddressIndication | undefined,
): readonly XnUAddressInfoperPDUSessionItem[] {
  return indication && !indication.mbsDataForwardingIndicator ? indication.xnUAddressInfoperPDUSessionList : [];
}

function sessionItems(
  { admitted }: SessionAdmission,
  decision: Admitted,
  tunnels: TunnelAllocator,
): XnUAddressInfoperPDUSessionItem[] {
  return admitted.flatMap(({ session }) => {
    const pduSessionID = session.pduSessionId;
    const accepted = forwardingFor(session, decision.forwarding, tunnels);
    const ies = decision.sessionIes?.find((item) => item.session === pduSessionID)?.ies;
    if (!accepted && !ies) return [];
    const dataForwardingInfoFromTargetNGRANnode = accepted && {
      ...accepted,
      dataForwardingResponseDRBItemList: accepted.dataForwardingResponseDRBItemList?.map((item) => ({
        ...item,
        ...decision.drbIes?.find(({ drb }) => drb === item.drbID)?.ies,
      })),
    };
    return [{ pduSessionID, dataForwardingInfoFromTargetNGRANnode, ...ies }];
  });
}
