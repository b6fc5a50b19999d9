/** The security information of LTM CONFIGURATION UPDATE, applied to a candidate's context (8.6.1.2). */
import type { Step } from '@xnplane/engine';
import { cellName, chooseAlgorithms, pick, protectionFault, type UeContext } from '@xnplane/ran';
import type { Cause, LTMConfigurationUpdate } from '@xnplane/xnap';

const NR_ALGORITHMS = ['nrEncyptionAlgorithms', 'nrIntegrityProtectionAlgorithms'] as const;

/** A candidate's context with the update's security, unless the UE would have none of the allowed algorithms. */
export function withUpdatedSecurity(step: Step, ue: UeContext, update: LTMConfigurationUpdate): UeContext | undefined {
  const { ltmueSecurityCapabilities: nr, ltmUserPlaneSecurityInformationList: policies } =
    update.ltmueSecurityInformation ?? {};
  const capabilities = { ...ue.security.capabilities, ...(nr && pick(nr, NR_ALGORITHMS)) };
  const algorithms = chooseAlgorithms(step.config, capabilities);
  const fresh = update.ltmUpdatesToCandidateCellInformationList?.find(
    (item) => cellName({ nr: item.candidateCellID }) === ue.cell,
  )?.asSecurityInformation;
  const sessions = ue.sessions.map((session) => {
    const securityIndication = policies?.find((item) => item.pduSessionID === session.pduSessionId)?.securityIndication;
    return securityIndication ? { ...session, securityIndication } : session;
  });
  const key = fresh && { key: fresh.keyNGRANStar, ncc: fresh.ncc };
  return algorithms && { ...ue, sessions, security: { ...ue.security, ...key, capabilities, algorithms } };
}

/** The algorithms and the user plane protection are judged as in a handover (8.2.1.2, 8.2.1.4). */
export function securityFault(step: Step, before: UeContext, update: LTMConfigurationUpdate): Cause | undefined {
  const ue = withUpdatedSecurity(step, before, update);
  if (ue === undefined) return { radioNetwork: 'encryption-and-or-integrity-protection-algorithms-not-supported' };
  return ue.sessions
    .map((session) => protectionFault(step, session.securityIndication, ue.security.algorithms))
    .find((fault) => fault !== undefined);
}
