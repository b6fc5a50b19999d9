import { propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { xnapValue } from '@xnplane/signalling';
import { type HandoverRequest, type Types, type UEContextInfoHORequest, xnap } from '@xnplane/xnap';
import { z } from 'zod';
import { same } from './same.ts';

/** The IEs of UE Context Information that 8.2.1.2 says to store or use, beside those that every context has. */
export const STORED_OF_CONTEXT = [
  'indexToRatFrequencySelectionPriority',
  'locationReportingInformation',
  'mrl',
  'fiveGCMobilityRestrictionListContainer',
  'nrueSidelinkAggregateMaximumBitRate',
  'lteueSidelinkAggregateMaximumBitRate',
  'mdtplmnList',
  'ueRadioCapabilityID',
  'mbsSessionInformationList',
  'fiveGProSeUEPC5AggregateMaximumBitRate',
  'ueSliceMaximumBitRateList',
  'nra2xuepc5AggregateMaximumBitRate',
  'ltea2xuepc5AggregateMaximumBitRate',
  'emergencyServiceSupport',
] as const satisfies readonly (keyof UEContextInfoHORequest)[];

/** Likewise at the top of HANDOVER REQUEST. Its other IEs describe one handover, and end with it. */
export const STORED_OF_REQUEST = [
  'traceActivation',
  'maskedIMEISV',
  'nrv2xServicesAuthorized',
  'ltev2xServicesAuthorized',
  'pc5QoSParameters',
  'ueHistoryInformationFromTheUE',
  'iabNodeIndication',
  'noPDUSessionIndication',
  'timeSynchronizationAssistanceInformation',
  'qmcConfigInfo',
  'fiveGProSeAuthorized',
  'fiveGProSePC5QoSParameters',
  'iabAuthorizationStatus',
  'aerialUESubscriptionInformation',
  'nra2xServicesAuthorized',
  'ltea2xServicesAuthorized',
  'a2xpc5QoSParameters',
  'mobileIABAuthorizationStatus',
  'slPositioningRangingServicesInfo',
  'enhancedTraceActivation',
] as const satisfies readonly (keyof HandoverRequest)[];

/** What a node keeps for a UE, and passes on at the next handover. */
export type StoredIes = Pick<UEContextInfoHORequest, (typeof STORED_OF_CONTEXT)[number]> &
  Pick<HandoverRequest, (typeof STORED_OF_REQUEST)[number]>;

/** The next node would prefer the container to the restriction list, so it goes with the list that it was a copy of. */
export function withoutStaleContainer(before: StoredIes, after: StoredIes): StoredIes {
  const { fiveGCMobilityRestrictionListContainer: container, ...rest } = after;
  const stale =
    container && container === before.fiveGCMobilityRestrictionListContainer && !same(before.mrl, after.mrl);
  return stale ? rest : after;
}

/** The properties named that are present. */
export function pick<Source, Key extends keyof Source>(source: Source, keys: readonly Key[]): Pick<Source, Key> {
  const picked = {} as Pick<Source, Key>;
  for (const key of keys) if (source[key] !== undefined) picked[key] = source[key];
  return picked;
}

/** The schemas of optional members of a type, by their names. */
function optionals(holder: keyof Types, keys: readonly string[]): [string, z.ZodType][] {
  const proposed: Record<string, z.ZodType> = {
    emergencyServiceSupport: xnapValue('RATRestrictionsList'),
    enhancedTraceActivation: z.array(xnapValue('TraceActivation')).max(16),
  };
  const types = propertyTypes(xnap.schema, resolve(xnap.schema, holder) as SequenceType);
  return keys.map((key) => [key, (proposed[key] ?? xnapValue(types.get(key) as keyof Types)).optional()]);
}

/** For the host: any of these IEs of a part of a message. Each must have a named type. */
export function someIesOf<Holder extends keyof Types, Key extends keyof Types[Holder] & string>(
  holder: Holder,
  keys: readonly Key[],
): z.ZodType<Pick<Types[Holder], Key>, Pick<Types[Holder], Key>> {
  type Some = Pick<Types[Holder], Key>;
  // The shape comes from the ASN.1 schema, so the compiler cannot follow it.
  return z.lazy(() => z.strictObject(Object.fromEntries(optionals(holder, keys)))) as unknown as z.ZodType<Some, Some>;
}

export const storedIesSchema: z.ZodType<StoredIes, StoredIes> = z.lazy(() => {
  const shape = [
    ...optionals('UEContextInfoHORequest', STORED_OF_CONTEXT),
    ...optionals('HandoverRequest', STORED_OF_REQUEST),
  ];
  return z.strictObject(Object.fromEntries(shape));
});
