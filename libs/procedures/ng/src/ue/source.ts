/**
 * NG handover at the source (TS 38.413 8.4.1, 8.4.5, 8.4.8).
 *
 *   HANDOVER REQUIRED ──▶                    starts TNGRELOCprep
 *   ◀── COMMAND | PREPARATION FAILURE        the command starts TNGRELOCoverall
 *   UPLINK RAN EARLY STATUS TRANSFER ──▶     DAPS
 *   ◀── HANDOVER SUCCESS                     DAPS
 *   UPLINK RAN STATUS TRANSFER ──▶
 *   ◀── UE CONTEXT RELEASE COMMAND
 *
 *   HANDOVER CANCEL ──▶                      at any time in between
 *   ◀── CANCEL ACKNOWLEDGE
 */
import { type Outcome, Rejection, type Result } from '@xnplane/engine';
import {
  admittedSessions,
  attach,
  dapsAccepted,
  detach,
  endParting,
  executeHandover,
  handoverEnded,
  handoverSucceeded,
  partingOf,
  releaseSecondary,
  statusFieldIgnored,
  strayDrb,
  termsOf,
  withDaps,
} from '@xnplane/mobility';
import type { Cause } from '@xnplane/ngap';
import { SEMANTIC_ERROR, ues } from '@xnplane/ran';
import type { NgapMessage } from '../pass-through/passed-messages.ts';
import { passToHost } from '../pass-through/relay.ts';
import { ngapCause, xnapCause } from '../values/causes.ts';
import { containerIn } from '../values/values.ts';
import { describeNgHandover, type NgContribution, ngMessageSent } from './host-contract.ts';
import { acknowledgeOf, handoverRequired } from './source-messages.ts';
import { secondaryStopped, sendEarlyStatus, transferEarlyStatus, transferStatus } from './source-status.ts';
import {
  askForRelease,
  type Connection,
  type ConnectionEvents,
  type ConnectionSelf,
  dropUe,
  held,
  type In,
  idsOf,
  type On,
} from './state.ts';

type Outgoing = In<'describing' | 'preparing' | 'prepared'>;

export function depart(
  connection: In<'serving'>,
  departure: ConnectionEvents['depart'],
  self: ConnectionSelf,
): Connection {
  const { ue } = connection;
  if (self.peerIds.length === 0) throw new Rejection('wrong-state', `the AMF has not yet answered for ${ue}`);
  // The command checked this in the UE's partition, and a procedure may have begun since.
  if (self.get(ues, ue)?.mobility.length !== 0)
    throw new Rejection('wrong-state', `another procedure of ${ue} is under way`);
  const describing = { ...connection, ...departure, name: 'describing' } as const;
  const { cell, given } = departure;
  self.hold();
  attach(self, ue);
  if (given.rrcContext) return sendRequired(describing, { rrcContext: given.rrcContext }, self);
  self.ask(describeNgHandover, { ue, cell, rat: cell.startsWith('nr:') ? 'nr' : 'eutra' });
  return describing;
}

function sendRequired(
  { given, ...handover }: In<'describing'>,
  answer: NgContribution,
  self: ConnectionSelf,
): Connection {
  const forwarding = withDaps(given.forwarding ?? answer.forwarding ?? [], handover.daps ?? []);
  const ue = self.get(ues, handover.ue);
  if (ue === undefined) return stay({ ...handover, given }, { result: 'aborted', reason: 'ue-released' }, self);
  const daps = forwarding
    .flatMap(({ offer }) => offer.sourceDRBtoQoSFlowMapping ?? [])
    .flatMap(({ drbID, dapsRequestInfo }) => (dapsRequestInfo ? [drbID] : []));
  const unmapped = handover.daps?.find((drb) => !daps.includes(drb));
  if (unmapped !== undefined)
    return stay(
      { ...handover, given },
      { result: 'failed', reason: `no forwarding offer maps flows to DRB ${unmapped}` },
      self,
    );
  const ies = handoverRequired(self, ue, handover, { ...answer, forwarding });
  self.send('ngap:HandoverRequired', ies);
  if (answer.report) self.tell(ngMessageSent, { ue: ue.id, amf: self.neighbour, type: 'HandoverRequired', ies });
  self.start('relocPrep', self.config.ng?.relocPrepMs ?? 0);
  return { ...handover, name: 'preparing', daps };
}

export const describing: On<'describing'> = {
  describeNgHandover: (handover, { answer }, self) =>
    answer ? sendRequired(handover, answer, self) : stay(handover, { result: 'host-late' }, self),
  cancel: cancelByHost,
};

/** 8.4.1.2: session management cancels the preparation. The host gets its message once the cancel is answered. */
const giveWay =
  (type: NgapMessage['type']) =>
  (handover: Outgoing, ies: NgapMessage['ies'], self: ConnectionSelf): Connection =>
    cancel(handover, 'cancelled', { radioNetwork: 'interaction-with-other-procedure' }, self, [{ type, ies }]);

export const preparing: On<'preparing'> = {
  'ngap:HandoverCommand'(handover, ngCommand, self) {
    const { ue, cell } = handover;
    const context = self.get(ues, ue);
    const ngContainer = containerIn(
      'TargetNGRANNodeToSourceNGRANNodeTransparentContainer',
      ngCommand.targetToSourceTransparentContainer,
    );
    if (!context || !ngContainer || ngCommand.handoverType !== 'intra5gs')
      return cancel(handover, 'failed', SEMANTIC_ERROR, self);
    const acknowledge = acknowledgeOf(context, ngCommand, ngContainer);
    const daps = dapsAccepted(handover.daps ?? [], acknowledge);
    self.stop('relocPrep');
    self.start('relocOverall', self.config.ng?.relocOverallMs ?? 0);
    const prepared = { ue, cell, neighbour: self.neighbour, daps, acknowledge, ngCommand, ngContainer };
    if (handover.prepareOnly) self.settle({ result: 'prepared', ...prepared });
    else self.ask(executeHandover, prepared);
    const parting = partingOf(self, ue, undefined, termsOf(acknowledge));
    const secondary = parting && !handover.prepareOnly ? releaseSecondary(parting, self) : parting;
    return { ...handover, name: 'prepared', daps, sessions: admittedSessions(self, ue, acknowledge), secondary };
  },
  'ngap:HandoverPreparationFailure'(handover, { cause, targettoSourceFailureTransparentContainer: bytes }, self) {
    const ngContainer = bytes && containerIn('TargetNGRANNodeToSourceNGRANNodeFailureTransparentContainer', bytes);
    return stay(handover, { ...ending('refused', cause), ...(ngContainer && { ngContainer }) }, self);
  },
  relocPrep: (handover, _, self) => cancel(handover, 'timed-out', { radioNetwork: 'tngrelocprep-expiry' }, self),
  cancel: cancelByHost,
  'ngap:PDUSessionResourceSetupRequest': giveWay('PDUSessionResourceSetupRequest'),
  'ngap:PDUSessionResourceModifyRequest': giveWay('PDUSessionResourceModifyRequest'),
  'ngap:PDUSessionResourceReleaseCommand': giveWay('PDUSessionResourceReleaseCommand'),
};

const NO_STATUS_IES = 'the status of a handover through the AMF takes no ies';

export const prepared: On<'prepared'> = {
  executeHandover(handover, { answer }, self) {
    // A late host may still have sent the UE on its way. TNGRELOCoverall decides.
    if (answer === undefined) return handover;
    const reason = answer.ies ? NO_STATUS_IES : !handover.secondary && strayDrb(answer);
    if (reason) self.tell(statusFieldIgnored, { ue: handover.ue, reason });
    sendEarlyStatus(answer.firstDlCounts?.filter(({ drbID }) => handover.daps?.includes(drbID)) ?? [], self);
    return transferStatus(handover, answer, self);
  },
  transferStatus(handover, status, self) {
    if (status.ies) throw new Rejection('invalid', NO_STATUS_IES);
    return transferStatus(handover, status, self);
  },
  transferEarlyStatus,
  secondaryStopped,
  // A secondary that does not stop in time must not hold up the status of the other bearers.
  secondary: (handover, _, self) => secondaryStopped(handover, [], self),
  'ngap:HandoverSuccess'(handover, ies, self) {
    const { ue, cell, sessions = [], daps = [] } = handover;
    passToHost(self, { type: 'HandoverSuccess', ies }, ue);
    if (daps.length > 0)
      self.tell(handoverSucceeded, { ue, cell, neighbour: self.neighbour, psCell: undefined, sessions, daps });
    return handover;
  },
  // 8.3.3.4: no UE CONTEXT RELEASE COMMAND has come, so the source asks for one.
  relocOverall(handover, _, self) {
    const cause: Cause = { radioNetwork: 'tngrelocoverall-expiry' };
    endOutgoing(handover, ending('expired', cause), self);
    dropUe(self, handover.ue, 'tNGRELOCoverall-expiry');
    return askForRelease(handover, cause, self);
  },
  cancel: cancelByHost,
};

/** Session management must not overtake the request that caused the cancel. */
const defer =
  (type: NgapMessage['type']) =>
  (connection: In<'cancelling'>, ies: NgapMessage['ies']): Connection => ({
    ...connection,
    deferred: [...connection.deferred, { type, ies }],
  });

export const cancelling: On<'cancelling'> = {
  'ngap:PDUSessionResourceSetupRequest': defer('PDUSessionResourceSetupRequest'),
  'ngap:PDUSessionResourceModifyRequest': defer('PDUSessionResourceModifyRequest'),
  'ngap:PDUSessionResourceReleaseCommand': defer('PDUSessionResourceReleaseCommand'),
  'ngap:HandoverCancelAcknowledge': cancelled,
  // 8.4.5.4: without an answer, the cancel counts as successful.
  guard: cancelled,
};

function cancelled(connection: In<'cancelling'>, _: unknown, self: ConnectionSelf): Connection {
  self.stop('guard');
  for (const message of connection.deferred) passToHost(self, message, connection.ue);
  return { ...held(connection), name: 'serving' };
}

function cancelByHost(
  handover: Outgoing,
  { cause, cells }: ConnectionEvents['cancel'],
  self: ConnectionSelf,
): Connection {
  const unknown = cells?.find((cell) => cell !== handover.cell);
  if (unknown) throw new Rejection('not-found', `there is no handover of ${handover.ue} to ${unknown}`);
  return cancel(handover, 'cancelled', ngapCause(cause), self);
}

export function cancel(
  handover: Outgoing,
  result: Result,
  cause: Cause,
  self: ConnectionSelf,
  deferred: readonly NgapMessage[] = [],
): Connection {
  const serving = stay(handover, ending(result, cause), self);
  if (handover.name === 'describing') return serving;
  self.send('ngap:HandoverCancel', { ...idsOf(self), cause });
  self.start('guard', self.config.timersMs.response);
  return { ...serving, name: 'cancelling', deferred };
}

/** An outcome gives `cause` in XnAP's form, as that of an Xn handover does, and NGAP's own beside it. */
export function ending(result: Result, cause: Cause | undefined): Outcome {
  const outcome = { result, cause: xnapCause(cause), ngapCause: cause };
  return outcome;
}

/** The handover is over, and the UE is still here. */
function stay<O extends Outcome>(handover: Outgoing, outcome: O, self: ConnectionSelf): In<'serving'> {
  endOutgoing(handover, outcome, self);
  return { ...held(handover), name: 'serving' };
}

export function endOutgoing(handover: Outgoing, outcome: Outcome, self: ConnectionSelf): void {
  const { ue, cell } = handover;
  if (handover.name === 'prepared' && handover.secondary)
    endParting(handover.secondary, outcome.result === 'completed', self);
  self.stop('secondary');
  self.stop('relocPrep');
  self.stop('relocOverall');
  self.stop('describeNgHandover');
  self.stop('executeHandover');
  detach(self, ue);
  self.tell(handoverEnded, { ue, role: 'source', cell, neighbour: self.neighbour, outcome });
  self.settle(outcome);
}
