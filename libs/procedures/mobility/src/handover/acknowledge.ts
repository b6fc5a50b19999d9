/** The contents of a target's answer, from the request, the protocol's rules and the host's decision. */

import type { PeerId, Self, Step } from '@xnplane/engine';
import { type CellName, type Refusal, type TunnelAllocator, targetCgi, withRefusals } from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type {
  Cause,
  HandoverRequest,
  HandoverRequestAcknowledge,
  PDUSessionResourcesAdmittedItem,
  PDUSetbasedHandlingIndicator,
} from '@xnplane/xnap';
import { forwardingFor } from '../context/forwarding.ts';
import { pduSetHandling, type SessionAdmission } from '../context/sessions.ts';
import { type LtmAsked, ltmAcknowledge, ltmAskedIn } from '../ltm/candidate.ts';
import { dapsRequested, dapsResponse } from './daps.ts';
import type { HandoverKind, TargetDecision } from './host-contract.ts';
import { hasNoSessions } from './target-rules.ts';

export type Admitted = TargetDecision & { readonly admit: true };

/** What the acknowledge needs of the request. It is kept while the host decides. */
export interface Asked {
  readonly admission: SessionAdmission;
  readonly daps: readonly number[];
  readonly pduSets: PDUSetbasedHandlingIndicator | undefined;
  readonly ltm: LtmAsked | undefined;
}

/** The DRB ID is extensible, so a request can name more DRBs than this. */
const MAX_DAPS_RESPONSES = 32;

export function askedIn(step: Step, request: HandoverRequest, admission: SessionAdmission): Asked {
  const sessions = hasNoSessions(request) ? [] : request.ueContextInfoHORequest.pduSessionResourcesToBeSetupList;
  return {
    admission,
    daps: dapsRequested(sessions).slice(0, MAX_DAPS_RESPONSES),
    pduSets: pduSetHandling(step, sessions),
    ltm: ltmAskedIn(request),
  };
}

/** 8.2.1.2: an alternative QoS will do only for a flow that lists it, and that has notification control. */
export function finalAdmission(
  { admission }: Pick<Asked, 'admission'>,
  { refusals = [], alternatives = [] }: Pick<Admitted, 'refusals' | 'alternatives'>,
): SessionAdmission {
  const unmet = alternatives.flatMap(({ session, flow, index }): Refusal[] => {
    const gbr = admission.admitted
      .find((item) => item.session.pduSessionId === session)
      ?.session.qosFlowsToBeSetupList.find(({ qfi }) => qfi === flow)?.qosFlowLevelQoSParameters.gbrQoSFlowInfo;
    const offered = gbr?.alternativeQoSParaSetList?.some((set) => set.alternativeQoSParaSetIndex === index);
    return offered && gbr?.notificationControl
      ? []
      : [{ session, flow, cause: { radioNetwork: 'no-radio-resources-available-in-target-cell' } }];
  });
  return withRefusals(admission, [...refusals, ...unmet]);
}

/** The list of admitted sessions cannot be empty. After No PDU Session Indication it holds this, which the source ignores. */
const IGNORED_SESSION: PDUSessionResourcesAdmittedItem = {
  pduSessionId: 0,
  pduSessionResourceAdmittedInfo: { qosFlowsAdmittedList: [{ qfi: 0 }] },
};

export interface Answering {
  readonly kind: HandoverKind;
  readonly sourceId: number;
  readonly cell: CellName;
  /** With the final admission. */
  readonly asked: Asked;
}

function admittedItem(
  { session, refusedFlows }: SessionAdmission['admitted'][number],
  decision: Admitted,
  tunnels: TunnelAllocator,
): PDUSessionResourcesAdmittedItem {
  const { pduSessionId } = session;
  const { directForwardingPathAvailability, ...ies } =
    decision.sessionIes?.find((item) => item.session === pduSessionId)?.ies ?? {};
  const forwarding = forwardingFor(session, decision.forwarding, tunnels);
  return {
    pduSessionId,
    pduSessionResourceAdmittedInfo: {
      qosFlowsAdmittedList: session.qosFlowsToBeSetupList.map(({ qfi }) => ({
        qfi,
        currentQoSParaSetIndex: decision.alternatives?.find(
          (item) => item.session === pduSessionId && item.flow === qfi,
        )?.index,
      })),
      qosFlowsNotAdmittedList: refusedFlows.length > 0 ? refusedFlows : undefined,
      dataForwardingInfoFromTarget: forwarding && {
        ...forwarding,
        dataForwardingResponseDRBItemList: forwarding.dataForwardingResponseDRBItemList?.map((item) => ({
          ...item,
          ...decision.drbIes?.find(({ drb }) => drb === item.drbID)?.ies,
        })),
        ...(directForwardingPathAvailability && { directForwardingPathAvailability }),
      },
      ...ies,
    },
  };
}

/** NG handover reads its own acknowledge from this one, and has no id of the source to give. */
export function handoverAcknowledge(
  self: Self,
  { kind, sourceId, cell, asked }: Answering,
  decision: Admitted,
  tunnels: TunnelAllocator,
): HandoverRequestAcknowledge {
  const { admission } = asked;
  const admitted = admission.admitted.map((item) => admittedItem(item, decision, tunnels));
  return {
    pduSessionResourcesAdmittedList: admitted.length > 0 ? admitted : [IGNORED_SESSION],
    pduSessionResourcesNotAdmittedList: admission.refused.length > 0 ? admission.refused : undefined,
    target2SourceNGRANnodeTranspContainer: decision.rrcCommand,
    // TS 38.300 9.2.3: DAPS goes with neither CHO nor LTM.
    dapsResponseInfoList: dapsResponse(asked.daps, kind === 'immediate' ? (decision.daps ?? []) : [], admission),
    pduSetbasedHandlingIndicator: asked.pduSets,
    ...(asked.ltm && decision.ltm && ltmAcknowledge(self, cell, asked.ltm, decision.ltm)),
    ...decision.ies,
    choinformationAck:
      kind === 'conditional'
        ? {
            maxCHOoperations: self.config.mobility.maxCandidates,
            ...decision.ies?.choinformationAck,
            requestedTargetCellGlobalID: targetCgi(cell),
          }
        : undefined,
    sourceNGRANnodeUEXnAPID: sourceId,
    targetNGRANnodeUEXnAPID: self.localId,
  };
}

/** 8.2.1.3: among parallel preparations, the failure names its cell. A cell of an unknown RAT has no name. */
export function preparationFailure(
  { kind, sourceId }: { readonly kind: HandoverKind; readonly sourceId: PeerId },
  cell: CellName,
  cause: Cause,
): Outbound<'HandoverPreparationFailure'> {
  const requestedTargetCellGlobalID = kind === 'immediate' || cell === '' ? undefined : targetCgi(cell);
  return { sourceNGRANnodeUEXnAPID: sourceId, cause, requestedTargetCellGlobalID };
}
