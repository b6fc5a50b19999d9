/** The IEs of HANDOVER REQUEST and PATH SWITCH REQUEST ACKNOWLEDGE that go into the UE's context. */
import { propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { type HandoverRequest, ngap } from '@xnplane/ngap';
import type { StoredIes } from '@xnplane/ran';
import { type TraceActivation, xnap } from '@xnplane/xnap';
import { toXnap } from '../values/counterparts.ts';
import { xnapLocationReporting } from '../values/location-reporting.ts';

/** The IEs that XnAP has too, so that the next handover passes them on. */
const SHARED: { readonly [Key in keyof HandoverRequest]?: keyof StoredIes } = {
  traceActivation: 'traceActivation',
  maskedIMEISV: 'maskedIMEISV',
  mobilityRestrictionList: 'mrl',
  nrv2xServicesAuthorized: 'nrv2xServicesAuthorized',
  ltev2xServicesAuthorized: 'ltev2xServicesAuthorized',
  nrueSidelinkAggregateMaximumBitrate: 'nrueSidelinkAggregateMaximumBitRate',
  lteueSidelinkAggregateMaximumBitrate: 'lteueSidelinkAggregateMaximumBitRate',
  pc5QoSParameters: 'pc5QoSParameters',
  managementBasedMDTPLMNList: 'mdtplmnList',
  ueRadioCapabilityID: 'ueRadioCapabilityID',
  timeSyncAssistanceInfo: 'timeSynchronizationAssistanceInformation',
  ueSliceMaximumBitRateList: 'ueSliceMaximumBitRateList',
  fiveGProSeAuthorized: 'fiveGProSeAuthorized',
  fiveGProSeUEPC5AggregateMaximumBitRate: 'fiveGProSeUEPC5AggregateMaximumBitRate',
  fiveGProSePC5QoSParameters: 'fiveGProSePC5QoSParameters',
  iabAuthorized: 'iabAuthorizationStatus',
  mobileIABAuthorized: 'mobileIABAuthorizationStatus',
  aerialUEsubscriptionInformation: 'aerialUESubscriptionInformation',
  nrA2XServicesAuthorized: 'nra2xServicesAuthorized',
  lteA2XServicesAuthorized: 'ltea2xServicesAuthorized',
  nrA2XUEPC5AggregateMaximumBitRate: 'nra2xuepc5AggregateMaximumBitRate',
  lteA2XUEPC5AggregateMaximumBitRate: 'ltea2xuepc5AggregateMaximumBitRate',
  a2xPC5QoSParameters: 'a2xpc5QoSParameters',
  slPositioningRangingServiceInfo: 'slPositioningRangingServicesInfo',
};

/** The types come from the schemas, so the compiler cannot check them. */
const convert = toXnap as (from: unknown, to: unknown, value: unknown) => unknown;

export function storedOf(ies: Partial<HandoverRequest>): StoredIes {
  const typeOf = (schema: typeof xnap.schema, holder: string, key: string): unknown =>
    propertyTypes(schema, resolve(schema, holder) as SequenceType).get(key);
  const entries = Object.entries(SHARED).flatMap(([key, storedKey]) => {
    const given = ies[key as keyof HandoverRequest];
    if (given === undefined) return [];
    const from = typeOf(ngap.schema, 'HandoverRequest', key);
    const to =
      typeOf(xnap.schema, 'HandoverRequest', storedKey) ?? typeOf(xnap.schema, 'UEContextInfoHORequest', storedKey);
    const value = convert(from, to, given);
    return value === undefined ? [] : [[storedKey, value]];
  });
  const stored: StoredIes = Object.fromEntries(entries);
  const location = ies.locationReportingRequestType && xnapLocationReporting(ies.locationReportingRequestType);
  return {
    ...stored,
    ...(stored.traceActivation && { traceActivation: withSnpnAreas(stored.traceActivation, ies.traceActivation) }),
    ...(location && { locationReportingInformation: location }),
  };
}

/** XnAP nests this one area scope differently. Without it, MDT would cover the whole network. */
function withSnpnAreas(trace: TraceActivation, ng: HandoverRequest['traceActivation']): TraceActivation {
  const areas = ng?.mdtConfiguration?.mdtConfigNR?.areaScopeOfMDT.snpnTAIBasedMDT?.snpntaiListforMDT;
  const nr = trace.mdtConfiguration?.mdtConfigurationNR;
  if (areas === undefined || nr === undefined) return trace;
  const snpnTAIListforMDT = areas.map(({ tai, nid }) => ({ plmnID: tai.plmnIdentity, tac: tai.tac, nid }));
  const mdtConfigurationNR = { ...nr, areaScopeOfMDTNR: { snpnTAIBasedMDT: { snpnTAIListforMDT } } };
  return { ...trace, mdtConfiguration: { ...trace.mdtConfiguration, mdtConfigurationNR } };
}
