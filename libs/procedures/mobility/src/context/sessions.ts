/** A UE's sessions on their way to another node, in a handover or a retrieval. */
import { Rejection, type Step } from '@xnplane/engine';
import {
  type Admission,
  lacksAmbr,
  type Session,
  type StoredIes,
  securityResult,
  transportAddress,
  type UeContext,
} from '@xnplane/ran';
import type {
  Cause,
  DataforwardingandOffloadingInfofromSource,
  PDUSessionResourcesToBeSetupItem,
  PDUSetbasedHandlingIndicator,
  SecurityResult,
} from '@xnplane/xnap';
import { withoutLostAssociations } from './multicast.ts';

export type SessionAdmission = Admission<PDUSessionResourcesToBeSetupItem>;

export const NO_SESSIONS: SessionAdmission = { admitted: [], refused: [] };

export interface Offer {
  readonly session: number;
  readonly offer: DataforwardingandOffloadingInfofromSource;
}

/** The list of sessions cannot be empty. With No PDU Session Indication it holds this, which the receiver ignores. */
const IGNORED_SESSION: PDUSessionResourcesToBeSetupItem = {
  pduSessionId: 0,
  sNSSAI: { sst: 0 },
  ulNGUTNLatUPF: { gtpTunnel: { tnlAddress: transportAddress('0.0.0.0'), gtpTeid: 0 } },
  pduSessionType: 'ipv4',
  qosFlowsToBeSetupList: [
    {
      qfi: 0,
      qosFlowLevelQoSParameters: {
        qosCharacteristics: { nonDynamic: { fiveQI: 9 } },
        allocationAndRetentionPrio: {
          priorityLevel: 15,
          preEmptionCapability: 'shall-not-trigger-preemption',
          preEmptionVulnerability: 'preemptable',
        },
      },
    },
  ],
};

/** A mobile IAB node is known by its authorization status (8.2.1.2). */
export function isIabNode(ies: Pick<StoredIes, 'iabNodeIndication' | 'mobileIABAuthorizationStatus'>): boolean {
  return (ies.iabNodeIndication ?? ies.mobileIABAuthorizationStatus) !== undefined;
}

/** Only an IAB node moves without a session. */
export function canMove(ue: UeContext): boolean {
  return ue.sessions.length > 0 || isIabNode(ue.stored);
}

export function requireMovable(ue: UeContext): void {
  if (!canMove(ue)) throw new Rejection('not-allowed', `${ue.id} has no PDU session to hand over`);
}

export function sessionsToSend(ue: UeContext, offers: readonly Offer[] = []): PDUSessionResourcesToBeSetupItem[] {
  if (ue.sessions.length === 0) return [IGNORED_SESSION];
  return ue.sessions.map((kept) => {
    const session = withAmbr(kept, ue);
    const offer = offers.find((item) => item.session === session.pduSessionId)?.offer;
    return offer ? { ...session, dataforwardinginfofromSource: offer } : session;
  });
}

/**
 * 9.2.1.1 wants an AMBR with every session that has a non-GBR flow. A session that came without one is bounded by the
 * UE-AMBR alone, so that is what the next node is given.
 */
function withAmbr(session: Session, { ambr }: UeContext): Session {
  if (!lacksAmbr(session)) return session;
  return { ...session, pduSessionAMBR: { downlinkSessionAMBR: ambr.dlUEAMBR, uplinkSessionAMBR: ambr.ulUEAMBR } };
}

/** The admitted sessions, without what concerned only the node that they came from. */
export function sessionsToKeep({ admitted }: SessionAdmission): Session[] {
  return admitted.map(({ session: { dataforwardinginfofromSource, sourceDLNGUTNLInformation, ...kept } }) =>
    withoutLostAssociations(kept),
  );
}

/** 8.2.1.3: where sessions were asked for and none is admitted, the first one's cause is that of the failure. */
export function nothingAdmitted({ admitted, refused }: SessionAdmission): Cause | undefined {
  return admitted.length > 0 ? undefined : refused[0]?.cause;
}

export function securityResults(
  step: Step,
  { sessions, security }: UeContext,
): { session: number; result: SecurityResult }[] {
  return sessions.flatMap(({ pduSessionId: session, securityIndication: asked }) =>
    asked ? [{ session, result: securityResult(step, asked, security.algorithms) }] : [],
  );
}

/** 8.2.1.2, 8.2.6.2: PDU Set based handling is reported only where a flow asks for it. */
export function pduSetHandling(step: Step, sessions: readonly Session[]): PDUSetbasedHandlingIndicator | undefined {
  const asks = (session: Session): boolean =>
    session.qosFlowsToBeSetupList.some(
      ({ qosFlowLevelQoSParameters: qos }) =>
        qos.pduSetQoSParameters ?? qos.dlpduSetInformationMarkingSupportIndication,
    );
  return step.config.mobility.pduSetHandling && sessions.some(asks) ? 'supported' : undefined;
}
