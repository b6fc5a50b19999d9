/** The UE context on its way through HANDOVER REQUEST: written at the source, read at the target. */

import type { LocalId, Self } from '@xnplane/engine';
import {
  type Algorithms,
  type CellName,
  cellName,
  historyOnLeaving,
  keyForTarget,
  type Network,
  newIncomingUeId,
  pick,
  type RadioIdentity,
  type Session,
  STORED_OF_CONTEXT,
  STORED_OF_REQUEST,
  servedBy,
  targetCgi,
  type UeContext,
} from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type { Cause, HandoverRequest, PDUSessionResourcesToBeSetupItem } from '@xnplane/xnap';
import { storedOnArrival } from '../context/arriving-ies.ts';
import { multicastToSend } from '../context/multicast.ts';
import { sessionsToSend } from '../context/sessions.ts';
import { KEY_NOT_DERIVABLE, withKeyToSend } from '../quirks/underived-key.ts';
import type { DraftRequest, HandoverKind, SourceContribution } from './host-contract.ts';

export interface Destination {
  readonly cell: CellName;
  readonly target: RadioIdentity;
  readonly network: Network;
  readonly cause: Cause;
}

/** What a command gave. It outranks the host's answer, and with an RRC context the host is not asked. */
export type Given = Partial<SourceContribution>;

export function combined(answer: SourceContribution, given: Given): SourceContribution {
  return {
    rrcContext: given.rrcContext ?? answer.rrcContext,
    key: given.key ?? answer.key,
    forwarding: given.forwarding ?? answer.forwarding,
    ies: { ...answer.ies, ...given.ies },
    contextIes: { ...answer.contextIes, ...given.contextIes },
    sessionIes: [...(answer.sessionIes ?? []), ...(given.sessionIes ?? [])],
    report: given.report ?? answer.report,
  };
}

/** The IEs that make a request conditional or LTM. The machine sets them, from the host's `ies` where it has any. */
export type KindIes = Pick<HandoverRequest, 'choinformationReq' | 'ltmHandoverInformationRequest'>;

/** Says which of the host's IEs a request of this kind would not carry, if there is one. */
export function lostIes({ ies, contextIes, sessionIes }: Given, kind: HandoverKind): string | undefined {
  if (ies === undefined) return undefined;
  const { choinformationReq: cho, ltmHandoverInformationRequest: ltm } = ies;
  if (cho && kind !== 'conditional') return 'ies.choinformationReq is for prepareConditionalHandover';
  if (ltm && kind !== 'ltm') return 'ies.ltmHandoverInformationRequest is for prepareLtmCandidate';
  if ((cho ?? ltm)?.targetNGRANnodeUEXnAPID !== undefined) return 'ies: targetNGRANnodeUEXnAPID is set by the node';
  if (ies.ueContextInfoHORequest && (sessionIes?.length || Object.keys(contextIes ?? {}).length > 0))
    return 'ies.ueContextInfoHORequest is the whole context, and takes no contextIes or sessionIes';
  return undefined;
}

/** Builds every HANDOVER REQUEST, or gives the reason why there can be none. */
export function handoverRequest(
  self: Self,
  ue: UeContext,
  to: Destination,
  host: SourceContribution,
  kind: KindIes = {},
): Outbound<'HandoverRequest'> | string {
  for (const field of ['sessionIes', 'forwarding'] as const) {
    const stray = host[field]?.find(({ session }) => !ue.sessions.some((own) => own.pduSessionId === session));
    if (stray) return `${field} names session ${stray.session}, which the UE does not have`;
  }
  const lost = lostIes(
    host,
    kind.choinformationReq ? 'conditional' : kind.ltmHandoverInformationRequest ? 'ltm' : 'immediate',
  );
  if (lost) return lost;
  const draft = draftRequest(self, ue, to, host, kind);
  const ueContextInfoHORequest = host.ies?.ueContextInfoHORequest ?? {
    ...draft.ueContextInfoHORequest,
    securityInformation: host.key ?? keyForTarget(ue.security, to.target),
    rrcContext: host.rrcContext,
  };
  return withKeyToSend(self, { ...draft, ueContextInfoHORequest }, ue.security, to.target) ?? KEY_NOT_DERIVABLE;
}

export function draftRequest(
  self: Self,
  ue: UeContext,
  to: Destination,
  host: Given,
  kind: KindIes = {},
): DraftRequest & { readonly sourceNGRANnodeUEXnAPID: LocalId } {
  const { mrl } = ue.stored;
  const sessions = sessionsToSend(ue, host.forwarding).map((item): PDUSessionResourcesToBeSetupItem => {
    const own = host.sessionIes?.filter(({ session }) => session === item.pduSessionId) ?? [];
    return own.length > 0 ? Object.assign({}, item, ...own.map(({ ies }) => ies)) : item;
  });
  return {
    cause: to.cause,
    guami: ue.guami,
    ueContextInfoHORequest: {
      ngCUEReference: ue.amfUeNgapId,
      cpTNLInfoSource: ue.amfAddress,
      ueSecurityCapabilities: ue.security.capabilities,
      ueAMBR: ue.ambr,
      pduSessionResourcesToBeSetupList: sessions,
      ...pick(ue.stored, STORED_OF_CONTEXT),
      mrl: mrl && servedBy(mrl, to.network),
      ...multicastToSend(self, ue),
      ...host.contextIes,
    },
    ueHistoryInformation: historyOnLeaving(ue, self.now, to.cause),
    ...pick(ue.stored, STORED_OF_REQUEST),
    noPDUSessionIndication: ue.sessions.length === 0 ? 'true' : undefined,
    ...host.ies,
    choinformationReq: kind.choinformationReq,
    ltmHandoverInformationRequest: kind.ltmHandoverInformationRequest,
    sourceNGRANnodeUEXnAPID: self.localId,
    targetCellGlobalID: targetCgi(to.cell),
  };
}

export function expectedUe(
  self: Self,
  request: HandoverRequest,
  algorithms: Algorithms,
  sessions: readonly Session[],
): UeContext {
  const info = request.ueContextInfoHORequest;
  const { keyNGRANStar: key, ncc } = info.securityInformation;
  const { guami } = request;
  const cell = cellName(request.targetCellGlobalID);
  return {
    id: newIncomingUeId(self),
    state: 'expected',
    cell,
    since: self.now,
    origin: { neighbour: self.neighbour, ...pick(request, ['mobilityInformation']) },
    guami,
    amfUeNgapId: info.ngCUEReference,
    amfAddress: info.cpTNLInfoSource,
    security: { capabilities: info.ueSecurityCapabilities, algorithms, key, ncc },
    ambr: info.ueAMBR,
    sessions,
    history: request.ueHistoryInformation ?? [],
    stored: storedOnArrival(
      self,
      { cell, guami },
      { ...pick(info, STORED_OF_CONTEXT), ...pick(request, STORED_OF_REQUEST) },
    ),
    mobility: [self.ref],
  };
}
