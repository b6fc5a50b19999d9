import type { Session } from '@xnplane/ran';
import type {
  DataforwardingandOffloadingInfofromSource,
  DRBsSubjectToEarlyStatusTransferItem,
  DRBsSubjectToStatusTransferItem,
} from '@xnplane/xnap';

const MAX_DRBS = 32;

export function forwardingOffers(
  sessions: readonly Session[],
): { session: number; offer: DataforwardingandOffloadingInfofromSource }[] {
  return sessions.map((session, index) => ({ session: session.pduSessionId, offer: forwardingOffer(session, index) }));
}

/** The simulated radio gives each session one DRB, numbered by the session's position in the context. */
export function forwardingOffer(session: Session, index: number): DataforwardingandOffloadingInfofromSource {
  const flows = session.qosFlowsToBeSetupList.map(({ qfi }) => ({ qfi }));
  return {
    qosFlowsToBeForwarded: flows.map(({ qfi }) => ({
      qosFlowIdentifier: qfi,
      dlDataforwarding: 'dl-forwarding-proposed',
      ulDataforwarding: 'ul-forwarding-proposed',
    })),
    sourceDRBtoQoSFlowMapping:
      index < MAX_DRBS ? [{ drbID: index + 1, qosFlowsList: flows, rlcMode: 'rlc-am' }] : undefined,
  };
}

/** No user data flows in the simulation, so every COUNT is still zero. */
export function pdcpStatus(drbID: number): DRBsSubjectToStatusTransferItem {
  const status = { pdcpSn18bits: { countValue: { pdcpSN18: 0, hfnPDCPSN18: 0 } } };
  return { drbID, pdcpStatusTransferUL: status, pdcpStatusTransferDL: status };
}

export function firstDlCount(drbID: number): DRBsSubjectToEarlyStatusTransferItem {
  return { drbID, dlCount: { count18bits: { pdcpSN18: 0, hfnPDCPSN18: 0 } } };
}

export function drbsOf(sessions: readonly Session[], wanted: (session: Session) => boolean): number[] {
  return sessions.slice(0, MAX_DRBS).flatMap((session, index) => (wanted(session) ? [index + 1] : []));
}
