/**
 * NG handover at the source (TS 38.413 8.4.1, 8.4.5, 8.4.6).
 *
 *   HANDOVER REQUIRED ──▶                    starts TNGRELOCprep
 *   ◀── COMMAND | PREPARATION FAILURE        the command starts TNGRELOCoverall
 *   UPLINK RAN STATUS TRANSFER ──▶
 *   ◀── UE CONTEXT RELEASE COMMAND
 *
 *   HANDOVER CANCEL ──▶                      at any time in between
 *   ◀── CANCEL ACKNOWLEDGE
 */
import { type Outcome, Rejection, type Result } from '@xnplane/engine';
import { attach, detach, executeHandover, handoverEnded, type Status } from '@xnplane/mobility';
import type { Cause } from '@xnplane/ngap';
import { SEMANTIC_ERROR, type UeContext, ues } from '@xnplane/ran';
import type { NgapMessage } from '../pass-through/passed-messages.ts';
import { passToHost } from '../pass-through/relay.ts';
import { ngapCause, xnapCause } from '../values/causes.ts';
import { toNgap } from '../values/counterparts.ts';
import { describeNgHandover, type NgContribution } from './host-contract.ts';
import { acknowledgeOf, handoverRequired } from './source-messages.ts';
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
  const host = { ...answer, forwarding: given.forwarding ?? answer.forwarding };
  const ue = self.get(ues, handover.ue);
  if (ue === undefined) return stay({ ...handover, given }, { result: 'aborted', reason: 'ue-released' }, self);
  self.send('ngap:HandoverRequired', handoverRequired(self, ue, handover, host));
  self.start('relocPrep', self.config.ng?.relocPrepMs ?? 0);
  return { ...handover, name: 'preparing' };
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
    const context: UeContext | undefined = self.get(ues, ue);
    const acknowledge = context && ngCommand.handoverType === 'intra5gs' && acknowledgeOf(context, ngCommand);
    if (!acknowledge) return cancel(handover, 'failed', SEMANTIC_ERROR, self);
    self.stop('relocPrep');
    self.start('relocOverall', self.config.ng?.relocOverallMs ?? 0);
    const prepared = { ue, cell, neighbour: self.neighbour, daps: [], acknowledge, ngCommand };
    if (handover.prepareOnly) self.settle({ result: 'prepared', ...prepared });
    else self.ask(executeHandover, prepared);
    return { ...handover, name: 'prepared' };
  },
  'ngap:HandoverPreparationFailure': (handover, { cause }, self) => stay(handover, ending('refused', cause), self),
  relocPrep: (handover, _, self) => cancel(handover, 'timed-out', { radioNetwork: 'tngrelocprep-expiry' }, self),
  cancel: cancelByHost,
  'ngap:PDUSessionResourceSetupRequest': giveWay('PDUSessionResourceSetupRequest'),
  'ngap:PDUSessionResourceModifyRequest': giveWay('PDUSessionResourceModifyRequest'),
  'ngap:PDUSessionResourceReleaseCommand': giveWay('PDUSessionResourceReleaseCommand'),
};

export const prepared: On<'prepared'> = {
  // A late host may still have sent the UE on its way. TNGRELOCoverall decides.
  executeHandover: (handover, { answer }, self) => (answer ? transferStatus(handover, answer, self) : handover),
  transferStatus,
  // 8.3.3.4: no UE CONTEXT RELEASE COMMAND has come, so the source asks for one.
  relocOverall(handover, _, self) {
    const cause: Cause = { radioNetwork: 'tngrelocoverall-expiry' };
    endOutgoing(handover, ending('expired', cause), self);
    dropUe(self, handover.ue, 'tNGRELOCoverall-expiry');
    return askForRelease(handover, cause, self);
  },
  cancel: cancelByHost,
};

export const cancelling: On<'cancelling'> = {
  'ngap:HandoverCancelAcknowledge': cancelled,
  // 8.4.5.4: without an answer, the cancel counts as successful.
  guard: cancelled,
};

function cancelled(connection: In<'cancelling'>, _: unknown, self: ConnectionSelf): Connection {
  self.stop('guard');
  for (const message of connection.deferred) passToHost(self, message, connection.ue);
  return { ...held(connection), name: 'serving' };
}

function transferStatus(handover: In<'prepared'>, { drbs }: Status, self: ConnectionSelf): Connection {
  const LIST = 'DRBsSubjectToStatusTransferList';
  const drbsSubjectToStatusTransferList = toNgap(LIST, LIST, drbs);
  self.stop('executeHandover');
  if (drbsSubjectToStatusTransferList) {
    const ranStatusTransferTransparentContainer = { drbsSubjectToStatusTransferList };
    self.send('ngap:UplinkRANStatusTransfer', { ...idsOf(self), ranStatusTransferTransparentContainer });
  }
  return handover;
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

export function endOutgoing({ ue, cell }: Outgoing, outcome: Outcome, self: ConnectionSelf): void {
  self.stop('relocPrep');
  self.stop('relocOverall');
  self.stop('describeNgHandover');
  self.stop('executeHandover');
  detach(self, ue);
  self.tell(handoverEnded, { ue, role: 'source', cell, neighbour: self.neighbour, outcome });
  self.settle(outcome);
}
