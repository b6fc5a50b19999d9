import type { HandoverRequest } from '@xnplane/ngap';
import { ngapIes } from '@xnplane/signalling';
import type { z } from 'zod';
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

export const fromAmfSchema: z.ZodType<FromAmf, FromAmf> = ngapIes('HandoverRequest').refine(
  (ies) => Object.keys(ies).every((name) => OF_AMF.some((kept) => kept === name)),
  `must hold only ${OF_AMF.join(', ')}`,
);

/** What a message gives replaces what was stored `before`, and the rest stays. */
export function fromAmf(ies: FromAmf, before: FromAmf = {}): FromAmf {
  const { cemodeBrestricted, ...given } = pick(ies, OF_AMF);
  // 8.4.2.2, 8.4.4.2
  const restricted = [given, before].some((one) => one.enhancedCoverageRestriction === 'restricted');
  return { ...before, ...given, ...(cemodeBrestricted && !restricted && { cemodeBrestricted }) };
}
