/**
 * Modification at the master, started by either node (TS 38.423 8.3.3, 8.3.4).
 *
 *   S-NODE MODIFICATION REQUEST ──▶       starts TXnDCprep
 *   ◀── ACKNOWLEDGE | REJECT
 *   XN-U ADDRESS INDICATION ──▶           for new MCG paths, and for data that comes back
 *
 *   ◀── S-NODE MODIFICATION REQUIRED
 *   (the above, marked SN triggered)      for a new key, or at the host's request
 *   CONFIRM | REFUSE ──▶
 */

import { catchRejection, type Next, Rejection, type Self } from '@xnplane/engine';
import { HOST_LATE, pick, requireUe, SEMANTIC_ERROR, WRONG_STATE } from '@xnplane/ran';
import type {
  Cause,
  PDUSessionListWithDataForwardingRequest,
  SNodeModificationRequestAcknowledge,
  SNodeModificationRequired,
} from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { Endpoints } from '../association/endpoints.ts';
import { admissionFailed } from '../association/host-contract.ts';
import { withItemIes } from '../association/item-ies.ts';
import { about, announce, idsAtMaster } from '../association/leg.ts';
import { passAuthorization } from '../iab/ties.ts';
import { withoutKeys } from '../state/configuration.ts';
import { afterModification, afterRequiredModification, awaitsCompletion } from '../state/exchanges.ts';
import { hasOnly, orNone, present, unlessEmpty } from '../state/lists.ts';
import { storedAfter } from '../state/stored.ts';
import { acceptOffers, giveAddresses } from './addresses.ts';
import { awaitUe, reportOf } from './completion.ts';
import { confirmOf, requirementFault } from './confirm.ts';
import { differences, OF_CONTEXT } from './context-ies.ts';
import { admitRequiredModification, type Modification, type Prepared } from './host-contract.ts';
import { fail } from './release.ts';
import { modificationRequest } from './requests.ts';
import { takeReport } from './secondary-reports.ts';
import { sharesSetIn } from './shares.ts';
import {
  handoverUnderWay,
  type In,
  type Master,
  type MasterEvents,
  type MasterSide,
  type On,
  type Requirement,
  type Sequel,
} from './state.ts';
import { enterActive, publish } from './transitions.ts';

export function modify(leg: MasterSide, requested: Modification, sequel: Sequel, self: Self<MasterEvents>): Master {
  const endpoints = new Endpoints(self, requested.tunnels);
  const built = modificationRequest(leg, requested, endpoints, self);
  const offered = storedAfter(leg.configuration.stored, built.request);
  const overruled = requested.triggered ? leg.overruled : differences(self.config, requireUe(self, leg.ue), offered);
  const sharesByHost =
    leg.sharesByHost &&
    sharesSetIn(requested, requested.ies?.ueContextInfoSNModRequest?.sNgRANnodeUEAMBR, leg.sharesByHost);
  const iesByHost = unlessEmpty(pick(storedAfter(leg.iesByHost ?? {}, requested.ies ?? {}), OF_CONTEXT));
  self.send('SNodeModificationRequest', built.request);
  self.start('dcPrep', self.config.timersMs.dcPrep);
  return publish(
    {
      name: 'modifying',
      leg: endpoints.keptBy({ ...leg, held: requested.prepareOnly, overruled, sharesByHost, iesByHost }),
      ...built,
      tunnels: requested.tunnels,
      sequel,
    },
    self,
  );
}

export function modifyOnCommand({ leg }: In<'active'>, requested: Modification, self: Self<MasterEvents>): Master {
  if (requested.triggered) throw new Rejection('wrong-state', 'the secondary has required no modification');
  // 5.2. What prepares the secondary for the handover is part of it.
  const forHandover = requested.query || requested.ies?.choinformationModReq || requested.ies?.ltmInformationSCGModReq;
  if (!forHandover && handoverUnderWay(self, leg.ue))
    throw new Rejection('wrong-state', `a handover of ${leg.ue} is under way`);
  self.hold();
  return modify(leg, requested, {}, self);
}

/** A candidate is prepared, or prepared anew. Tells the host, and the leg that the candidate is to replace. */
export function candidateReady(
  leg: MasterSide,
  acknowledges: readonly Prepared['acknowledge'][],
  self: Self<MasterEvents>,
): Master {
  const { forwarding, predecessor, configuration } = leg;
  const [acknowledge] = acknowledges;
  announce(leg, self, orNone(acknowledges));
  if (acknowledge) self.settle({ result: 'prepared', ...reportOf(leg, acknowledge, self) });
  if (predecessor)
    self.signal(predecessor, 'targetPrepared', {
      ref: self.ref,
      neighbour: self.neighbour,
      forwarding,
      conditional: configuration.conditional,
      acknowledge,
    });
  return enterActive(leg, self);
}

/** The data that the secondary offers to send back. */
function offersIn({
  pduSessionAdmittedSNModResponse: admitted,
}: SNodeModificationRequestAcknowledge): PDUSessionListWithDataForwardingRequest {
  return [
    ...(admitted?.pduSessionResourcesAdmittedToBeReleased?.snTerminated ?? []),
    ...(admitted?.pduSessionResourcesAdmittedToBeModified ?? []).map(({ pduSessionId, snTerminated }) => ({
      pduSessionId,
      dataforwardingInfofromSource: snTerminated?.dataforwardinginfofromSource,
    })),
  ];
}

function acknowledged(
  state: In<'modifying'>,
  acknowledge: SNodeModificationRequestAcknowledge,
  self: Self<MasterEvents>,
): Next<Master> {
  const { request, sequel, skCounter } = state;
  self.stop('dcPrep');
  const admitted = acknowledge.pduSessionAdmittedSNModResponse;
  const items = [
    ...(admitted?.pduSessionResourcesAdmittedToBeAdded ?? []),
    ...(admitted?.pduSessionResourcesAdmittedToBeModified ?? []),
  ];
  // 8.3.3.4: an admitted session without response info releases the secondary.
  if (items.some((item) => !item.snTerminated && !item.mnTerminated))
    return fail(state, { result: 'failed', cause: SEMANTIC_ERROR }, self);
  const before = state.leg.configuration;
  const configuration = { ...afterModification(before, request, acknowledge), ...present({ skCounter }) };
  const endpoints = new Endpoints(self, state.tunnels);
  const left = before.serving && !configuration.serving;
  const leg = giveAddresses(
    { ...takeReport(state.leg, acknowledge, self), configuration },
    left ? (state.leg.successor?.forwarding ?? []) : acceptOffers(offersIn(acknowledge), endpoints),
    endpoints,
    self,
  );
  passAuthorization(leg, request, self);
  const report = reportOf(leg, acknowledge, self);
  if (awaitsCompletion(before, request, acknowledge)) return awaitUe(leg, report, before, self);
  if (sequel.candidate) return candidateReady(leg, [sequel.candidate.acknowledge ?? [], acknowledge].flat(), self);
  self.settle({ result: 'modified', ...report });
  if (sequel.requirement) return decide(leg, sequel.requirement, self, acknowledge);
  if (sequel.change) self.signal(self.ref, 'queried', { change: sequel.change, acknowledge });
  else announce(leg, self, [acknowledge]);
  return enterActive(leg, self);
}

export const modifying: On<'modifying'> = {
  SNodeModificationRequestAcknowledge: acknowledged,
  SNodeModificationRequestReject(state, { cause = UNSPECIFIED }, self) {
    const { leg, sequel, request } = state;
    self.stop('dcPrep');
    // A candidate without keys is of no use, and neither is a secondary that will not hear that the UE has left it.
    if (sequel.candidate?.acknowledge || sequel.displaced) return fail(state, { result: 'refused', cause }, self);
    if (sequel.candidate) return candidateReady(leg, [], self);
    self.settle({ result: 'refused', cause });
    if (sequel.change) self.signal(self.ref, 'queried', { change: sequel.change });
    if (!sequel.requirement) return enterActive(leg, self);
    return request.ueContextInfoSNModRequest?.sNgRANnodeSecurityKey
      ? refuse(leg, sequel.requirement, cause, self)
      : decide(leg, sequel.requirement, self);
  },
  // 8.3.3.4: the master releases a secondary that does not answer.
  dcPrep: (state, _, self) => fail(state, { result: 'timed-out', cause: radio('tXnDCprep-expiry') }, self),
};

/** 8.3.3.4, 8.3.4.4: while the leg has a procedure under way, the master's own wins. */
export function refuseWhileBusy(state: Master, _: SNodeModificationRequired, self: Self<MasterEvents>): Master {
  self.send('SNodeModificationRefuse', {
    ...idsAtMaster(self),
    cause: state.leg.handover ? radio('mN-Mobility') : WRONG_STATE,
  });
  return state;
}

function refuse(
  leg: MasterSide,
  { fallback }: Requirement,
  cause: Cause,
  self: Self<MasterEvents>,
  mnToSNContainer?: Uint8Array,
): Master {
  self.send('SNodeModificationRefuse', { ...idsAtMaster(self), cause, mnToSNContainer });
  return enterActive({ ...leg, configuration: fallback }, self);
}

function decide(
  leg: MasterSide,
  { required, fallback }: Requirement,
  self: Self<MasterEvents>,
  acknowledge?: SNodeModificationRequestAcknowledge,
): Master {
  self.ask(admitRequiredModification, {
    ...about(leg, self),
    required,
    acknowledge,
    configuration: withoutKeys(leg.configuration),
  });
  return publish({ name: 'deciding', leg, required, fallback }, self);
}

/** 8.3.4.4: a handover refuses the modification, unless it only notifies a prepared handover of an SCG reconfiguration. */
function blockedByHandover({ ue }: MasterSide, required: SNodeModificationRequired, self: Self<MasterEvents>): boolean {
  const notifies =
    required.scgreconfigNotification &&
    !required.pduSessionToBeModifiedSNModRequired &&
    !required.pduSessionToBeReleasedSNModRequired;
  return !notifies && handoverUnderWay(self, ue);
}

export function modificationRequired(
  { leg }: In<'active'>,
  required: SNodeModificationRequired,
  self: Self<MasterEvents>,
): Master {
  const requirement = { required, fallback: leg.configuration };
  const fault = blockedByHandover(leg, required, self)
    ? radio('mN-Mobility')
    : requirementFault(leg.configuration, required, self.config);
  if (fault) return refuse(leg, requirement, fault, self);
  if (required.pdcpChangeIndication?.fromSNGRANNode !== 's-ng-ran-node-key-update-required')
    return decide(leg, requirement, self);
  const next = catchRejection(() =>
    modify(leg, { cause: required.cause ?? UNSPECIFIED, refreshKey: true, triggered: true }, { requirement }, self),
  );
  // 8.3.4.3: the SN Counter has run out, so there is no key to give.
  return next instanceof Rejection ? refuse(leg, requirement, radio('count-reaches-max-value'), self) : next;
}

const WITHIN_REQUIREMENT = ['ue', 'neighbour', 'triggered', 'cause', 'rrcConfig', 'refreshKey', 'ies'];

export const deciding: On<'deciding'> = {
  admitRequiredModification(state, { answer }, self) {
    const { leg, required } = state;
    if (!answer?.admit) return refuse(leg, state, answer?.cause ?? HOST_LATE, self, answer?.rrcConfig);
    if (blockedByHandover(leg, required, self)) return refuse(leg, state, radio('mN-Mobility'), self);
    const endpoints = new Endpoints(self, answer.tunnels);
    const proposed = {
      ...confirmOf(leg.configuration, required, answer, endpoints, self.config),
      ...answer.ies,
      ...idsAtMaster(self),
    };
    const confirm = catchRejection(() => withItemIes('SNodeModificationConfirm', proposed, answer.itemIes, endpoints));
    if (confirm instanceof Rejection) {
      self.tell(admissionFailed, { ...about(leg, self), reason: confirm.message });
      return refuse(leg, state, UNSPECIFIED, self);
    }
    self.send('SNodeModificationConfirm', confirm);
    const configuration = afterRequiredModification(leg.configuration, required, confirm);
    const next = endpoints.keptBy({ ...takeReport(leg, required, self), configuration });
    announce(next, self);
    // A secondary that has cancelled its last LTM cell is no longer a candidate.
    if (
      !configuration.serving &&
      configuration.conditional?.kind === 'ltm' &&
      configuration.conditional.cells.length === 0
    )
      self.signal(self.ref, 'release', { cause: required.cause ?? UNSPECIFIED, force: true });
    return enterActive(next, self);
  },
  // The host is asked `admitRequiredModification` again once this modification is done.
  modify({ leg, required, fallback }, requested, self) {
    if (!requested.triggered)
      throw new Rejection('wrong-state', 'a modification that the secondary requires is under way');
    if (!hasOnly(requested, WITHIN_REQUIREMENT))
      throw new Rejection('invalid', 'a triggered modification takes only rrcConfig, refreshKey and ies');
    self.stop('admitRequiredModification');
    self.hold();
    return modify(leg, requested, { requirement: { required, fallback } }, self);
  },
};
