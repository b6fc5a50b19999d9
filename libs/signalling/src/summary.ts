import type { HandoverVariant, MessageSummary } from '@xnplane/engine';
import type { HandoverRequest, RetrieveUEContextResponse, SNodeAdditionRequest } from '@xnplane/xnap';
import { type AnyMessageName, infoOf, protocolOf } from './routing/protocols.ts';
import { idsOf, routeOf } from './routing/routes.ts';

/** What the observer is told of a message. */
export function summarise(link: string, type: AnyMessageName | undefined, ies: object): MessageSummary {
  const route = type && routeOf(type);
  const { ours, theirs } = route ? idsOf({ ies }, route) : { ours: undefined, theirs: undefined };
  const info = type && infoOf(type);
  const { cause, ranUENGAPID, amfUENGAPID } = ies as { cause?: unknown; ranUENGAPID?: number; amfUENGAPID?: number };
  const variant = type === 'HandoverRequest' ? variantOf(ies) : undefined;
  const sessions = sessionsIn(type, ies);
  if (route?.bothWays)
    return {
      link,
      type,
      info,
      cause,
      receiverId: undefined,
      senderId: undefined,
      requesterId: ours,
      variant,
      sessions,
    };
  // Every NGAP request has the AMF's id, but a path switch may change it.
  const overNg = info?.procedure.name === 'pathSwitchRequest' ? ranUENGAPID : (amfUENGAPID ?? theirs);
  const overXn = info?.kind === 'initiatingMessage' ? theirs : ours;
  const requesterId = type && protocolOf(type) === 'ngap' ? overNg : overXn;
  return { link, type, info, cause, receiverId: ours, senderId: theirs, requesterId, variant, sessions };
}

function variantOf(request: Partial<HandoverRequest>): HandoverVariant {
  if (request.choinformationReq) return 'conditional';
  if (request.ltmHandoverInformationRequest) return 'ltm';
  const asksForDaps = request.ueContextInfoHORequest?.pduSessionResourcesToBeSetupList?.some((session) =>
    session.dataforwardinginfofromSource?.sourceDRBtoQoSFlowMapping?.some((drb) => drb.dapsRequestInfo),
  );
  return asksForDaps ? 'daps' : 'immediate';
}

function sessionsIn(
  type: AnyMessageName | undefined,
  ies: Partial<
    Pick<HandoverRequest, 'ueContextInfoHORequest'> &
      Pick<RetrieveUEContextResponse, 'ueContextInfoRetrUECtxtResp'> &
      Pick<SNodeAdditionRequest, 'pduSessionToBeAddedAddReq'>
  >,
): MessageSummary['sessions'] {
  if (type === 'HandoverRequest') return ies.ueContextInfoHORequest?.pduSessionResourcesToBeSetupList;
  if (type === 'RetrieveUEContextResponse') return ies.ueContextInfoRetrUECtxtResp?.pduSessionResourcesToBeSetupList;
  return type === 'SNodeAdditionRequest' ? ies.pduSessionToBeAddedAddReq : undefined;
}
