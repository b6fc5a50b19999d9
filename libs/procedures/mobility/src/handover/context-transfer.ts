/** The UE context on its way through HANDOVER REQUEST: written at the source, read at the target. */
import type { Step } from '@xnplane/engine';
import {
  type Algorithms,
  type CellName,
  cellName,
  historyOnLeaving,
  keyForTarget,
  newIncomingUeId,
  pick,
  type RadioIdentity,
  type Session,
  STORED_OF_CONTEXT,
  STORED_OF_REQUEST,
  targetCgi,
  type UeContext,
} from '@xnplane/ran';
import type { Cause, HandoverRequest, PDUSessionResourcesToBeSetupItem } from '@xnplane/xnap';
import type { SourceContribution } from './host-contract.ts';

export interface Destination {
  readonly cell: CellName;
  readonly target: RadioIdentity;
  readonly cause: Cause;
}

export function handoverRequest(
  step: Step,
  localId: number,
  ue: UeContext,
  to: Destination,
  host: SourceContribution,
): HandoverRequest {
  const sessions = ue.sessions.map((session) => {
    const offer = host.forwarding?.find((item) => item.session === session.pduSessionId)?.offer;
    return offer ? { ...session, dataforwardinginfofromSource: offer } : session;
  });
  return {
    cause: to.cause,
    guami: ue.guami,
    ueContextInfoHORequest: {
      ngCUEReference: ue.amfUeNgapId,
      cpTNLInfoSource: ue.amfAddress,
      ueSecurityCapabilities: ue.security.capabilities,
      securityInformation: host.key ?? keyForTarget(ue.security, to.target),
      ueAMBR: ue.ambr,
      pduSessionResourcesToBeSetupList: sessions,
      rrcContext: host.rrcContext,
      ...pick(ue.stored, STORED_OF_CONTEXT),
    },
    ueHistoryInformation: historyOnLeaving(ue, step.now),
    ...pick(ue.stored, STORED_OF_REQUEST),
    ...host.ies,
    sourceNGRANnodeUEXnAPID: localId,
    targetCellGlobalID: targetCgi(to.cell),
  };
}

/** A session without what concerned only the node that it came from. */
export function sessionToKeep({
  dataforwardinginfofromSource,
  sourceDLNGUTNLInformation,
  ...session
}: PDUSessionResourcesToBeSetupItem): Session {
  return session;
}

export function expectedUe(
  step: Step,
  request: HandoverRequest,
  algorithms: Algorithms,
  sessions: readonly Session[],
): UeContext {
  const info = request.ueContextInfoHORequest;
  const { keyNGRANStar: key, ncc } = info.securityInformation;
  return {
    id: newIncomingUeId(step),
    state: 'expected',
    cell: cellName(request.targetCellGlobalID),
    since: step.now,
    guami: request.guami,
    amfUeNgapId: info.ngCUEReference,
    amfAddress: info.cpTNLInfoSource,
    security: { capabilities: info.ueSecurityCapabilities, algorithms, key, ncc },
    ambr: info.ueAMBR,
    sessions,
    history: request.ueHistoryInformation ?? [],
    stored: { ...pick(info, STORED_OF_CONTEXT), ...pick(request, STORED_OF_REQUEST) },
    mobility: [],
  };
}
