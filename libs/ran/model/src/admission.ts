/** The rules of admission for sessions and flows (8.2.1.2, and TS 38.413 8.2.1.4 to which it refers). */
import type { Step } from '@xnplane/engine';
import type {
  Cause,
  PDUSessionAggregateMaximumBitRate,
  PDUSessionResourcesNotAdmittedItem,
  QoSFlowLevelQoSParameters,
  QoSFlowwithCauseItem,
  SecurityIndication,
  SecurityResult,
  SNSSAI,
} from '@xnplane/xnap';
import { sameSlice, slicesOf } from './own-cells.ts';
import type { Algorithms } from './security.ts';

export interface FlowRequest {
  readonly qfi: number;
  readonly qosFlowLevelQoSParameters: QoSFlowLevelQoSParameters;
}

export interface SessionRequest {
  readonly pduSessionId: number;
  readonly sNSSAI: SNSSAI;
  readonly pduSessionAMBR?: PDUSessionAggregateMaximumBitRate | undefined;
  readonly securityIndication?: SecurityIndication | undefined;
  readonly qosFlowsToBeSetupList: readonly FlowRequest[];
}

export interface AdmittedSession<Session extends SessionRequest> {
  /** As requested, less the flows that are refused. */
  readonly session: Session;
  readonly refusedFlows: readonly QoSFlowwithCauseItem[];
}

export interface Admission<Session extends SessionRequest> {
  readonly admitted: readonly AdmittedSession<Session>[];
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
}

/** A session, or one flow of it, that the host will not take. */
export interface Refusal {
  readonly session: number;
  readonly flow?: number | undefined;
  readonly cause: Cause;
}

/** TS 23.501 table 5.7.4-1: the standardised 5QIs of GBR and delay-critical GBR flows. */
const GBR_5QIS: ReadonlySet<number> = new Set([
  1, 2, 3, 4, 65, 66, 67, 71, 72, 73, 74, 75, 76, 82, 83, 84, 85, 86, 87, 88, 89, 90,
]);
const NON_GBR_5QIS: ReadonlySet<number> = new Set([5, 6, 7, 8, 9, 10, 69, 70, 79, 80]);

export function isGbr({
  qosCharacteristics: { nonDynamic, dynamic },
  gbrQoSFlowInfo,
}: QoSFlowLevelQoSParameters): boolean {
  if (nonDynamic && GBR_5QIS.has(nonDynamic.fiveQI)) return true;
  if (nonDynamic && NON_GBR_5QIS.has(nonDynamic.fiveQI)) return false;
  return gbrQoSFlowInfo !== undefined || dynamic?.delayCritical === 'delay-critical';
}

/** NG refuses such a session (TS 38.413 8.2.1.4). Xn does not: 8.2.1.2 uses the AMBR only where it is included. */
export function lacksAmbr({ pduSessionAMBR, qosFlowsToBeSetupList: flows }: SessionRequest): boolean {
  return !pduSessionAMBR && flows.some((flow) => !isGbr(flow.qosFlowLevelQoSParameters));
}

export function admitSessions<Session extends SessionRequest>(
  step: Step,
  tac: number,
  algorithms: Algorithms,
  sessions: readonly Session[],
): Admission<Session> {
  const slices = slicesOf(step, tac);
  const repeated = repeats(sessions.map((session) => session.pduSessionId));
  const refusals = sessions.flatMap((session): Refusal[] => {
    const id = session.pduSessionId;
    // TS 38.413 8.2.1.4. No answer could say which of two sessions with one id it means.
    if (repeated.has(id)) return [{ session: id, cause: { radioNetwork: 'multiple-PDU-session-ID-instances' } }];
    const cause = sessionFault(step, session, slices, algorithms);
    if (cause) return [{ session: id, cause }];
    return refuseFlows(session.qosFlowsToBeSetupList).map(({ qfi, cause }) => ({ session: id, flow: qfi, cause }));
  });
  return withRefusals({ admitted: sessions.map((session) => ({ session, refusedFlows: [] })), refused: [] }, refusals);
}

/** Takes sessions and flows out of an admission. A session that loses every flow is refused, for the first one's cause. */
export function withRefusals<Session extends SessionRequest>(
  admission: Admission<Session>,
  refusals: readonly Refusal[],
): Admission<Session> {
  if (refusals.length === 0) return admission;
  const refused = new Map(admission.refused.map((item) => [item.pduSessionId, item]));
  const admitted = admission.admitted.flatMap(({ session, refusedFlows }) => {
    const { pduSessionId, qosFlowsToBeSetupList: flows } = session;
    const own = refusals.filter((refusal) => refusal.session === pduSessionId);
    const causeFor = (qfi: number | undefined): Cause | undefined => own.find(({ flow }) => flow === qfi)?.cause;
    const kept = flows.filter(({ qfi }) => causeFor(qfi) === undefined);
    const lost = [...new Set(flows.map(({ qfi }) => qfi))].flatMap((qfi) =>
      causeFor(qfi) ? [{ qfi, cause: causeFor(qfi) }] : [],
    );
    const cause = causeFor(undefined) ?? (kept.length === 0 ? lost[0]?.cause : undefined);
    if (cause === undefined)
      return [{ session: { ...session, qosFlowsToBeSetupList: kept }, refusedFlows: [...refusedFlows, ...lost] }];
    refused.set(pduSessionId, { pduSessionId, cause });
    return [];
  });
  return { admitted, refused: [...refused.values()] };
}

/**
 * The flows that cannot be served, each with its cause: a repeated QFI does not say which QoS its packets have, and no
 * guarantee can be given to a GBR flow without its bit rates (9.2.3.5) or a delay-critical one without its burst (9.2.3.9).
 */
export function refuseFlows(flows: readonly FlowRequest[]): { qfi: number; cause: Cause }[] {
  const repeated = repeats(flows.map((flow) => flow.qfi));
  return flows.flatMap(({ qfi, qosFlowLevelQoSParameters: qos }): { qfi: number; cause: Cause }[] => {
    if (repeated.has(qfi)) return [{ qfi, cause: { radioNetwork: 'multiple-QoS-Flow-ID-instances' } }];
    const { dynamic } = qos.qosCharacteristics;
    const lacksBurst = dynamic?.delayCritical === 'delay-critical' && dynamic.maximumDataBurstVolume === undefined;
    return lacksBurst || (isGbr(qos) && !qos.gbrQoSFlowInfo)
      ? [{ qfi, cause: { radioNetwork: 'invalid-QoS-combination' } }]
      : [];
  });
}

/** 8.2.1.2: a session is refused if it requires protection that these algorithms or this user plane cannot give. */
export function protectionFault(
  step: Step,
  indication: SecurityIndication | undefined,
  algorithms: Algorithms,
): Cause | undefined {
  const canProtect = step.config.security.userPlaneIntegrity && algorithms.integrity !== 'nia0';
  if (indication?.integrityProtectionIndication === 'required' && !canProtect)
    return { radioNetwork: 'up-integrity-protection-not-possible' };
  if (indication?.confidentialityProtectionIndication === 'required' && algorithms.ciphering === 'nea0') {
    return { radioNetwork: 'up-confidentiality-protection-not-possible' };
  }
  return undefined;
}

/** 8.2.1.2: protection is performed wherever it is wanted and can be given. NGAP's IE has the same form. */
export function securityResult(step: Step, asked: SecurityIndication, algorithms: Algorithms): SecurityResult {
  const none = {
    integrityProtectionIndication: 'not-needed',
    confidentialityProtectionIndication: 'not-needed',
  } as const;
  const result = (key: keyof typeof none): 'performed' | 'not-performed' =>
    asked[key] === 'not-needed' || protectionFault(step, { ...none, [key]: 'required' }, algorithms)
      ? 'not-performed'
      : 'performed';
  return {
    integrityProtectionResult: result('integrityProtectionIndication'),
    confidentialityProtectionResult: result('confidentialityProtectionIndication'),
  };
}

function sessionFault(
  step: Step,
  session: SessionRequest,
  slices: readonly SNSSAI[],
  algorithms: Algorithms,
): Cause | undefined {
  // 8.2.1.2
  if (!slices.some((slice) => sameSlice(slice, session.sNSSAI)))
    return { radioNetwork: 'slice-not-supported-by-NG-RAN' };
  return protectionFault(step, session.securityIndication, algorithms);
}

export function repeats(ids: readonly number[]): Set<number> {
  const seen = new Set<number>();
  return new Set(ids.filter((id) => seen.size === seen.add(id).size));
}
