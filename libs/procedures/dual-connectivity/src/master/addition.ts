/**
 * Addition Preparation at the master (TS 38.423 8.3.1).
 *
 *   S-NODE ADDITION REQUEST ──▶             starts TXnDCprep
 *   ◀── ACKNOWLEDGE | REJECT
 *   XN-U ADDRESS INDICATION ──▶             if SN-terminated bearers use the MCG
 */

import {
  catchRejection,
  end,
  internalMessage,
  type Next,
  type Ref,
  Rejection,
  type Self,
  type Step,
} from '@xnplane/engine';
import {
  HOST_LATE,
  KEEP_SECONDARY,
  type KeepSecondary,
  neighbours,
  pick,
  requireLink,
  requireUe,
  SEMANTIC_ERROR,
  type SessionForwarding,
  ues,
} from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { PDUSessionAdmittedAddedAddReqAckItem, SNodeAdditionRequestAcknowledge } from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { Endpoints } from '../association/endpoints.ts';
import { about, newLeg } from '../association/leg.ts';
import { isCandidate, UNCONFIGURED } from '../state/configuration.ts';
import { afterAddition, hasNoSessions, requestedConfiguration } from '../state/exchanges.ts';
import { union, unlessEmpty } from '../state/lists.ts';
import { giveAddresses } from './addresses.ts';
import { awaitUe, reportOf } from './completion.ts';
import { differences, OF_CONTEXT } from './context-ies.ts';
import { describeAddition } from './host-contract.ts';
import { candidateReady, modify } from './modification.ts';
import { fail } from './release.ts';
import { additionRequest } from './requests.ts';
import { restrictionOn } from './restrictions.ts';
import { KEYS_IN_ADVANCE, sharesSetIn, takeKeys } from './shares.ts';
import {
  type In,
  MASTER,
  type Master,
  type MasterEvents,
  type MasterSide,
  type On,
  type RequestedAddition,
} from './state.ts';
import { startTraces } from './traces.ts';
import { publish } from './transitions.ts';

type Ties = Pick<MasterSide, 'predecessor' | 'held' | 'keeping'>;

/** Begins a leg, which holds the current command unless another machine has taken it. */
export function openLeg(step: Step, addition: RequestedAddition, ties: Ties): Ref<MasterEvents> {
  const { ue, neighbour, rrcConfig, trigger, sourceRrcConfig, source } = addition;
  return step.open(MASTER, { link: requireLink(step, neighbour), neighbour, ue }, (self) => {
    const leg: MasterSide = { ...newLeg('master', ue, UNCONFIGURED), forwarding: [], ...ties };
    self.hold();
    if (rrcConfig) return requestAddition(leg, { ...addition, rrcConfig }, self);
    self.ask(describeAddition, { ...about(leg, self), trigger, sourceRrcConfig, source });
    return publish({ name: 'describing', leg, order: addition }, self);
  });
}

function requestAddition(
  leg: MasterSide,
  addition: RequestedAddition & { readonly rrcConfig: Uint8Array },
  self: Self<MasterEvents>,
): Master {
  const endpoints = new Endpoints(self, addition.tunnels);
  const former = leg.predecessor && MASTER.stateAt(self, leg.predecessor)?.leg.configuration.sessions;
  const built = additionRequest(addition, former, endpoints, self);
  const overruled = differences(self.config, requireUe(self, leg.ue), requestedConfiguration(built.request).stored);
  const sharesByHost = sharesSetIn(addition, addition.ies?.sNGRANnodeUEAMBR);
  const iesByHost = unlessEmpty(pick({ ...addition.iesByHost, ...addition.ies }, OF_CONTEXT));
  self.send('SNodeAdditionRequest', built.request);
  self.start('dcPrep', self.config.timersMs.dcPrep);
  const ltmSecurityId = built.request.ltmpsCellInformationAddReq?.proposedLTMNoSecurityChangeIDList[0];
  return publish(
    {
      name: 'adding',
      leg: endpoints.keptBy({ ...leg, ltmSecurityId, overruled, sharesByHost, iesByHost }),
      ...built,
      tunnels: addition.tunnels,
    },
    self,
  );
}

export const describing: On<'describing'> = {
  describeAddition({ leg, order: addition }, { answer }, self) {
    if (answer === undefined) return end('host-late', { cause: HOST_LATE });
    if (!answer.admit) return end('declined', { cause: answer.cause });
    // What the command gave outranks the host's answer.
    const { rrcConfig, sessions, tunnels, ies, itemIes } = answer;
    const next = catchRejection(() =>
      requestAddition(
        leg,
        {
          ...addition,
          rrcConfig,
          sessions: addition.sessionsInherited ? (sessions ?? addition.sessions) : (addition.sessions ?? sessions),
          tunnels: addition.tunnels ?? tunnels,
          ies: { ...ies, ...addition.ies },
          itemIes: [...(itemIes ?? []), ...(addition.itemIes ?? [])],
        },
        self,
      ),
    );
    return next instanceof Rejection ? end('rejected', { code: next.code, reason: next.message }) : next;
  },
};

function forwardingOf(admitted: readonly PDUSessionAdmittedAddedAddReqAckItem[] = []): SessionForwarding[] {
  return admitted.flatMap(({ pduSessionId: session, snTerminated }) =>
    snTerminated?.dataforwardinginfoTarget ? [{ session, accepted: snTerminated.dataforwardinginfoTarget }] : [],
  );
}

function acknowledged(
  state: In<'adding'>,
  acknowledge: Inbound<'SNodeAdditionRequestAcknowledge'>,
  self: Self<MasterEvents>,
): Next<Master> {
  const { request } = state;
  self.bind(acknowledge.sNGRANnodeUEXnAPID);
  self.stop('dcPrep');
  const agreed = afterAddition(request, acknowledge);
  const admitted = acknowledge.pduSessionAdmittedAddedAddReqAck;
  // 8.3.1.4: an admitted session without response info fails the addition. So does an addition that is left empty.
  if (
    !hasNoSessions(request) &&
    (agreed.sessions.length === 0 || admitted?.some((item) => !item.snTerminated && !item.mnTerminated))
  )
    return fail(state, { result: 'failed', cause: SEMANTIC_ERROR }, self);
  if (agreed.conditional?.cells.length === 0 && agreed.conditional.kind !== 'handover')
    return fail(state, { result: 'failed', cause: radio('cell-not-available') }, self);
  const leg = giveAddresses(
    {
      ...state.leg,
      configuration: { ...agreed, skCounter: agreed.key && state.skCounter },
      traces: startTraces(state.leg.ue, request.traceActivation, self),
      snMobilityInformation: acknowledge.snMobilityInformation,
      forwarding: forwardingOf(admitted).filter(({ session }) =>
        agreed.sessions.some((part) => part.session === session),
      ),
      keeping: undefined,
    },
    [],
    new Endpoints(self, state.tunnels),
    self,
  );
  if (state.leg.keeping)
    self.signal(state.leg.keeping, 'secondaryKept', {
      neighbour: self.neighbour,
      acknowledge,
      skCounter: state.skCounter,
    });
  if (agreed.conditional?.kind === 'ltm') return giveLtmKeys(leg, acknowledge, self);
  if (isCandidate(agreed)) return candidateReady(leg, [acknowledge], self);
  if (leg.predecessor)
    self.signal(leg.predecessor, 'targetPrepared', {
      ref: self.ref,
      neighbour: self.neighbour,
      forwarding: leg.forwarding,
      conditional: undefined,
      acknowledge,
    });
  return awaitUe(leg, reportOf(leg, acknowledge, self), undefined, self);
}

/** 9.1.2.1: for LTM the key of the request is ignored. Keys go with the ids that the secondary gave its cells. */
function giveLtmKeys(
  leg: MasterSide,
  acknowledge: SNodeAdditionRequestAcknowledge,
  self: Self<MasterEvents>,
): Next<Master> {
  const ltmCandidatePSCellPreparedList = acknowledge.ltmpsCellInformationAddReqAck?.ltmCandidatePSCellPreparedList;
  const sNGRANnodeID = self.get(neighbours, self.neighbour)?.id;
  const ltmSCGSecurityConfiguration = catchRejection(() =>
    union(ltmCandidatePSCellPreparedList?.map((cell) => cell.ltmNoSecurityChangeID) ?? []).map(
      (ltmNoSecurityChangeID) => ({
        ltmNoSecurityChangeID,
        ltmSCGSecurityConfigInfo: takeKeys(self, leg.ue, KEYS_IN_ADVANCE),
      }),
    ),
  );
  if (ltmSCGSecurityConfiguration instanceof Rejection || !sNGRANnodeID)
    return fail({ name: 'active', leg }, { result: 'failed', cause: UNSPECIFIED }, self);
  const ies = {
    ltmpsCellInformationUpdateReq: {
      multipleSNList: [{ sNGRANnodeID, ltmCandidatePSCellPreparedList }],
      ltmSCGSecurityConfiguration,
    },
  };
  return modify(leg, { cause: radio('action-desirable-for-radio-reasons'), ies }, { candidate: { acknowledge } }, self);
}

export const adding: On<'adding'> = {
  SNodeAdditionRequestAcknowledge: acknowledged,
  SNodeAdditionRequestReject: (_, { cause }) => end('refused', { cause }),
  // 8.3.1.4: the master releases a secondary that does not answer.
  dcPrep: (state, _, self) => fail(state, { result: 'timed-out', cause: radio('tXnDCprep-expiry') }, self),
};

/** TS 37.340 10.7.2: the target of a handover adds the secondary that the UE has, by the id that it has there. */
export const secondaryToKeep = internalMessage<KeepSecondary>(
  KEEP_SECONDARY.name,
  ({ ue, neighbour, secondaryId, handover, source }, step) => {
    if (!step.get(ues, ue) || !step.get(neighbours, neighbour) || restrictionOn(step, { ue, neighbour })) {
      step.signal(handover, 'secondaryKept', undefined);
      return;
    }
    const ies = { sNGRANnodeUEXnAPID: secondaryId };
    openLeg(step, { ue, neighbour, trigger: 'handover', ies, source }, { held: true, keeping: handover });
  },
);
