import type { HandoverRequest } from '@xnplane/ngap';
import { pick } from './stored-ies.ts';

/** The IEs of a context that only an AMF gives, at each NG handover or path switch anew. */
const OF_AMF = [
  'allowedNSSAI',
  'partiallyAllowedNSSAI',
  'coreNetworkAssistanceInformationForInactive',
  'cnAssistedRANTuning',
  'rrcInactiveTransitionReportRequest',
  'redirectionVoiceFallback',
  'srvccOperationPossible',
  'enhancedCoverageRestriction',
  'cemodeBrestricted',
  'ueDifferentiationInfo',
  'ueUPCIoTSupport',
  'extendedConnectedTime',
] as const satisfies readonly (keyof HandoverRequest)[];

export type FromAmf = Partial<Pick<HandoverRequest, (typeof OF_AMF)[number]>>;

export function fromAmf(ies: FromAmf): FromAmf {
  const { cemodeBrestricted, ...rest } = pick(ies, OF_AMF);
  // 8.4.2.2, 8.4.4.2
  return cemodeBrestricted && rest.enhancedCoverageRestriction !== 'restricted' ? { ...rest, cemodeBrestricted } : rest;
}
