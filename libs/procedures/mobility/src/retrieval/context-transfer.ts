/** The UE context on its way through RETRIEVE UE CONTEXT RESPONSE: written at the old node, read at the new one. */

import type { Self } from '@xnplane/engine';
import {
  type Algorithms,
  type CellName,
  historyOnLeaving,
  pick,
  type Session,
  type StoredIes,
  type UeContext,
  type UeId,
} from '@xnplane/ran';
import type { Inbound, Outbound } from '@xnplane/signalling';
import type { ASSecurityInformation, RetrieveUEContextResponse, UEContextInfoRetrUECtxtResp } from '@xnplane/xnap';
import { storedOnArrival } from '../context/arriving-ies.ts';
import { sessionsToSend } from '../context/sessions.ts';
import type { FinalDecision } from './host-contract.ts';

/** The stored IEs that go in UE Context Information. The restriction list goes there too, under another name. */
const OF_CONTEXT = [
  'indexToRatFrequencySelectionPriority',
  'fiveGCMobilityRestrictionListContainer',
  'nrueSidelinkAggregateMaximumBitRate',
  'lteueSidelinkAggregateMaximumBitRate',
  'ueRadioCapabilityID',
  'mbsSessionInformationList',
  'fiveGProSeUEPC5AggregateMaximumBitRate',
  'ueSliceMaximumBitRateList',
  'nra2xuepc5AggregateMaximumBitRate',
  'ltea2xuepc5AggregateMaximumBitRate',
  'emergencyServiceSupport',
] as const satisfies readonly (keyof StoredIes & keyof UEContextInfoRetrUECtxtResp)[];

/** The stored IEs at the top of the response, which has no IE for the IAB Authorization Status. */
const OF_RESPONSE = [
  'traceActivation',
  'maskedIMEISV',
  'locationReportingInformation',
  'nrv2xServicesAuthorized',
  'ltev2xServicesAuthorized',
  'pc5QoSParameters',
  'ueHistoryInformationFromTheUE',
  'mdtplmnList',
  'iabNodeIndication',
  'timeSynchronizationAssistanceInformation',
  'qmcConfigInfo',
  'fiveGProSeAuthorized',
  'fiveGProSePC5QoSParameters',
  'aerialUESubscriptionInformation',
  'nra2xServicesAuthorized',
  'ltea2xServicesAuthorized',
  'a2xpc5QoSParameters',
  'mobileIABAuthorizationStatus',
  'slPositioningRangingServicesInfo',
] as const satisfies readonly (keyof StoredIes & keyof RetrieveUEContextResponse)[];

export function retrieveResponse(
  self: Self,
  ue: UeContext,
  request: Inbound<'RetrieveUEContextRequest'>,
  key: ASSecurityInformation,
  host: FinalDecision & { readonly decision: 'relocate' },
): Outbound<'RetrieveUEContextResponse'> {
  return {
    guami: ue.guami,
    ueContextInfoRetrUECtxtResp: {
      ngCUESignallingRef: ue.amfUeNgapId,
      signallingTNLAtSource: ue.amfAddress,
      ueSecurityCapabilities: ue.security.capabilities,
      securityInformation: key,
      ueAMBR: ue.ambr,
      pduSessionResourcesToBeSetupList: sessionsToSend(ue, host.forwarding),
      rrcContext: host.rrcContext,
      mobilityRestrictionList: ue.stored.mrl,
      noPDUSessionIndication: ue.sessions.length === 0 ? 'true' : undefined,
      ...pick(ue.stored, OF_CONTEXT),
    },
    // 8.2.4.2 has the history for a re-establishment only.
    ueHistoryInformation: request.ueContextID.rrrcReestablishment && historyOnLeaving(ue, self.now),
    ...pick(ue.stored, OF_RESPONSE),
    ...host.ies,
    newNGRANnodeUEXnAPID: request.newNGRANnodeUEXnAPID,
    oldNGRANnodeUEXnAPID: self.localId,
  };
}

export function retrievedUe(
  self: Self,
  { ue, cell, cRnti }: { readonly ue: UeId; readonly cell: CellName; readonly cRnti?: number | undefined },
  response: RetrieveUEContextResponse,
  algorithms: Algorithms,
  sessions: readonly Session[],
): UeContext {
  const info = response.ueContextInfoRetrUECtxtResp;
  const { keyNGRANStar: key, ncc } = info.securityInformation;
  return {
    id: ue,
    state: 'expected',
    cell,
    cRnti,
    since: self.now,
    origin: { neighbour: self.neighbour },
    guami: response.guami,
    amfUeNgapId: info.ngCUESignallingRef,
    amfAddress: info.signallingTNLAtSource,
    security: { capabilities: info.ueSecurityCapabilities, algorithms, key, ncc },
    ambr: info.ueAMBR,
    sessions,
    history: response.ueHistoryInformation ?? [],
    stored: storedOnArrival(
      self,
      { cell, guami: response.guami },
      {
        ...pick(info, OF_CONTEXT),
        ...pick(response, OF_RESPONSE),
        ...(info.mobilityRestrictionList && { mrl: info.mobilityRestrictionList }),
      },
    ),
    mobility: [self.ref],
  };
}
