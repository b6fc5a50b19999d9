/** The UE context on its way through RETRIEVE UE CONTEXT RESPONSE: written at the old node, read at the new one. */

import type { Self } from '@xnplane/engine';
import {
  type Algorithms,
  type CellName,
  historyOnLeaving,
  pick,
  type Session,
  type UeContext,
  type UeId,
} from '@xnplane/ran';
import type { Inbound, Outbound } from '@xnplane/signalling';
import type { ASSecurityInformation, PDUSessionResourcesToBeSetupItem, RetrieveUEContextResponse } from '@xnplane/xnap';
import { storedOnArrival } from '../context/arriving-ies.ts';
import { multicastToSend } from '../context/multicast.ts';
import { sessionsToSend } from '../context/sessions.ts';
import { referenceAtSecondary } from '../handover/secondary-node.ts';
import { OF_CONTEXT, OF_RESPONSE } from './carried-ies.ts';
import type { FinalDecision } from './host-contract.ts';

export function retrieveResponse(
  self: Self,
  ue: UeContext,
  request: Inbound<'RetrieveUEContextRequest'>,
  key: ASSecurityInformation,
  host: FinalDecision & { readonly decision: 'relocate' },
): Outbound<'RetrieveUEContextResponse'> {
  const sessions = sessionsToSend(ue, host.forwarding).map((item): PDUSessionResourcesToBeSetupItem => {
    const own = host.sessionIes?.filter(({ session }) => session === item.pduSessionId) ?? [];
    return Object.assign({}, item, ...own.map(({ ies }) => ies));
  });
  return {
    guami: ue.guami,
    ueContextInfoRetrUECtxtResp: {
      ngCUESignallingRef: ue.amfUeNgapId,
      signallingTNLAtSource: ue.amfAddress,
      ueSecurityCapabilities: ue.security.capabilities,
      securityInformation: key,
      ueAMBR: ue.ambr,
      pduSessionResourcesToBeSetupList: sessions,
      rrcContext: host.rrcContext,
      mobilityRestrictionList: ue.stored.mrl,
      noPDUSessionIndication: ue.sessions.length === 0 ? 'true' : undefined,
      ...pick(ue.stored, OF_CONTEXT),
      ...multicastToSend(self, ue),
      ...host.contextIes,
    },
    // 8.2.4.2 has the history for a re-establishment only.
    ueHistoryInformation: request.ueContextID.rrrcReestablishment && historyOnLeaving(ue, self.now),
    // 8.2.12.1: only a UE that resumes can keep its secondary node.
    ueContextRefAtSNHORequest: request.ueContextID.rrcResume && referenceAtSecondary(self, ue.id),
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
