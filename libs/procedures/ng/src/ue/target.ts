/**
 * NG handover at the target (TS 38.413 8.4.2, 8.4.3, 8.4.7, 8.4.10).
 *
 *   ◀── HANDOVER REQUEST
 *   ACKNOWLEDGE | HANDOVER FAILURE ──▶
 *   ◀── DOWNLINK RAN EARLY STATUS TRANSFER   DAPS
 *   ◀── DOWNLINK RAN STATUS TRANSFER
 *   HANDOVER NOTIFY ──▶                      once the UE has arrived
 *
 *   ◀── UE CONTEXT RELEASE COMMAND           where the source has cancelled
 */

import { asPeerId, type Ending, end, type Next, type Outcome, Rejection } from '@xnplane/engine';
import {
  type Admitted,
  admitHandover,
  adoptUe,
  allowsManagementMdt,
  answerFault,
  askedIn,
  dapsAccepted,
  detach,
  earlyStatusTransferred,
  expectedUe,
  finalAdmission,
  handoverAcknowledge,
  handoverEnded,
  judgeRequest,
  markArrived,
  nothingAdmitted,
  securityResults,
  sessionsToKeep,
  statusTransferred,
  strayName,
} from '@xnplane/mobility';
import type * as Ng from '@xnplane/ngap';
import {
  addUe,
  comesFromBarredNode,
  freeTunnels,
  fromAmf,
  HOST_LATE,
  requestRefused,
  TunnelAllocator,
  type UeContext,
  ues,
  updateUe,
  withRefusals,
} from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import { passToHost } from '../pass-through/relay.ts';
import { ngapCause, xnapCause } from '../values/causes.ts';
import { toXnap } from '../values/counterparts.ts';
import { xnapFirstCounts } from '../values/early-status.ts';
import { containerIn, userLocation } from '../values/values.ts';
import { lackingAmbr, readRequest } from './handover-request.ts';
import { forwardingAllowed, forwardingWithdrawn, ngMessageSent, ranStatusOverdue } from './host-contract.ts';
import { ieSupport } from './ie-support.ts';
import {
  askForRelease,
  bindAmfId,
  type Connection,
  type ConnectionSelf,
  dropUe,
  type Held,
  held,
  type In,
  idsOf,
  ngConnections,
  type On,
} from './state.ts';
import { failureContainer, forwardingSources, ngAcknowledge } from './target-messages.ts';

export function beginAdmission(ng: Inbound<'ngap:HandoverRequest'>, self: ConnectionSelf): Next<Connection> {
  const container = containerIn(
    'SourceNGRANNodeToTargetNGRANNodeTransparentContainer',
    ng.sourceToTargetTransparentContainer,
  );
  if (container === undefined) return refuseByRules({}, { protocol: 'transfer-syntax-error' }, self);
  const answer = { ieSupport: ieSupport(ng, container) };
  const reading = readRequest(self, self.neighbour, ng, container);
  if (reading.cause) return refuseByRules({ ...answer, cagCell: reading.cagCell }, reading.cause, self);
  const { request, offered } = reading;
  if (comesFromBarredNode(self, request.ueHistoryInformation))
    return refuseByRules(answer, { radioNetwork: 'ho-target-not-allowed' }, self);
  const verdict = judgeRequest(self, request);
  if (verdict.cause) return refuseByRules(answer, ngapCause(verdict.cause), self);
  const admission = withRefusals(verdict.admission, lackingAmbr(request));
  const cause = nothingAdmitted(admission);
  if (cause) return refuseByRules(answer, ngapCause(cause), self);
  const expected = expectedUe(self, request, verdict.algorithms, sessionsToKeep(admission));
  const context: UeContext = { ...expected, origin: undefined, fromAmf: fromAmf(ng) };
  if (!addUe(self, context))
    return refuseByRules(answer, { radioNetwork: 'no-radio-resources-available-in-target-cell' }, self);
  const { id: ue, cell } = context;
  const asked = askedIn(self, request, admission);
  self.serve(ue);
  self.put(ngConnections, ue, self.ref);
  bindAmfId(self, ue, ng.amfUENGAPID);
  self.ask(admitHandover, {
    ue,
    kind: 'immediate',
    neighbour: self.neighbour,
    context,
    refused: admission.refused,
    daps: asked.daps,
    managementMdt: allowsManagementMdt(self, context),
    securityResults: securityResults(self, context),
    request,
    ngRequest: ng,
    ngContainer: container,
  });
  return { name: 'admitting', ue, teids: [], cell, asked, offered, ...answer };
}

type ForSource = Pick<In<'admitting'>, 'ieSupport'> & { readonly cagCell?: Ng.CellCAGInformation | undefined };

function refuseByRules(forSource: ForSource, cause: Ng.Cause, self: ConnectionSelf): Ending {
  self.tell(requestRefused, { procedure: 'ng-handover', neighbour: self.neighbour, cause: xnapCause(cause) });
  return refuse(forSource, cause, self);
}

export function refuse(
  { ieSupport, cagCell }: ForSource,
  cause: Ng.Cause,
  self: ConnectionSelf,
  reason?: string,
): Ending {
  self.send('ngap:HandoverFailure', {
    amfUENGAPID: idsOf(self).amfUENGAPID,
    cause,
    targettoSourceFailureTransparentContainer: failureContainer({
      cellCAGInformation: cagCell,
      ngapieSupportInformationResponseList: ieSupport,
    }),
  });
  return end('refused', { cause, ...(reason && { reason }) });
}

export const admitting: On<'admitting'> = {
  admitHandover: (connection, { answer }, self) =>
    answer?.admit
      ? acknowledge(connection, answer, self)
      : refuse(connection, ngapCause(answer?.cause ?? HOST_LATE), self),
};

export const expecting: On<'expecting'> = {
  'ngap:DownlinkRANStatusTransfer': takeStatus,
  statusOverdue(connection, _, self) {
    self.tell(ranStatusOverdue, { ue: connection.ue, amf: self.neighbour });
    return connection;
  },
  arrived(connection, arrival, self) {
    if (arrival.ownPathSwitch) throw new Rejection('invalid', 'a handover through the AMF has no path switch');
    markArrived(self, arrival);
    self.stop('guard');
    self.send('ngap:HandoverNotify', {
      ...idsOf(self),
      userLocationInformation: userLocation(self, connection.cell, self.get(ues, connection.ue)),
      notifySourceNGRANNode: connection.daps.length > 0 ? 'notifySource' : undefined,
    });
    endIncoming(connection, { result: 'completed' }, self);
    self.start('forwardingOver', self.config.ng?.forwardingMs ?? 0);
    return { ...held(connection), name: 'serving' };
  },
  // The standard gives the target no timer. Without one, a silent AMF would hold our resources for ever.
  guard(connection, _, self) {
    endIncoming(connection, { result: 'expired' }, self);
    dropUe(self, connection.ue, 'expired');
    return askForRelease(connection, { radioNetwork: 'ho-failure-in-target-5GC-ngran-node-or-target-system' }, self);
  },
};

/** The status may come after the UE, so it is taken for as long as data is forwarded. Later it is ignored (8.4.7.3). */
export function takeStatus<S extends Connection>(
  connection: S,
  message: Ng.DownlinkRANStatusTransfer,
  self: ConnectionSelf,
): S {
  if (connection.forwarding === undefined || connection.name === 'releasing') return connection;
  self.stop('statusOverdue');
  const LIST = 'DRBsSubjectToStatusTransferList';
  const drbs = toXnap(LIST, LIST, message.ranStatusTransferTransparentContainer.drbsSubjectToStatusTransferList);
  const status = {
    sourceNGRANnodeUEXnAPID: 0,
    targetNGRANnodeUEXnAPID: self.localId,
    drbsSubjectToStatusTransferList: drbs,
  };
  const isDaps = connection.name === 'expecting' ? connection.daps.length > 0 : connection.forwarding.daps;
  self.tell(statusTransferred, { ue: connection.ue, during: isDaps ? 'daps' : 'immediate', status });
  return connection;
}

/** 8.4.10.3: without a prepared handover it is ignored. Like the status, it may be overtaken by the UE. */
export function takeEarlyStatus<S extends Connection>(
  connection: S,
  ies: Ng.DownlinkRANEarlyStatusTransfer,
  self: ConnectionSelf,
): S {
  if (connection.forwarding === undefined || connection.name === 'releasing') return connection;
  const { ue } = connection;
  passToHost(self, { type: 'DownlinkRANEarlyStatusTransfer', ies }, ue);
  const stage = xnapFirstCounts(ies.earlyStatusTransferTransparentContainer);
  if (stage) self.tell(earlyStatusTransferred, { ue, stage });
  return connection;
}

export function endIncoming({ ue, cell }: In<'admitting' | 'expecting'>, outcome: Outcome, self: ConnectionSelf): void {
  self.stop('statusOverdue');
  detach(self, ue);
  self.tell(handoverEnded, { ue, role: 'target', cell, neighbour: self.neighbour, outcome });
}

export function endForwarding<S extends Held>(connection: S, self: ConnectionSelf): S {
  if (connection.forwarding?.allowed) self.tell(forwardingWithdrawn, { ue: connection.ue });
  freeTunnels(self, connection.forwarding?.teids ?? []);
  return { ...connection, forwarding: undefined };
}

/** Why the answer will not do for a handover through the AMF, beyond what holds over Xn too. */
function ngAnswerFault({ admission }: In<'admitting'>['asked'], { ies, sessionIes, ng }: Admitted): string | undefined {
  if (Object.keys(ies ?? {}).length > 0 || sessionIes?.length)
    return 'a handover through the AMF takes its ies and sessionIes under ng';
  if ((ng?.ies?.amfUENGAPID ?? ng?.ies?.ranUENGAPID) !== undefined) return 'ng.ies: the ids are set by the node';
  return strayName(admission, { sessionIes: ng?.sessionIes });
}

function acknowledge(connection: In<'admitting'>, decision: Admitted, self: ConnectionSelf): Next<Connection> {
  const { cell, asked, offered, ieSupport } = connection;
  const reason = ngAnswerFault(asked, decision) ?? answerFault(self, 'immediate', connection, asked, decision);
  if (reason) return refuse(connection, { radioNetwork: 'unspecified' }, self, reason);
  const admission = finalAdmission(asked, decision);
  const cause = nothingAdmitted(admission);
  if (cause) return refuse(connection, ngapCause(cause), self);
  const ue = adoptUe(self, connection.ue, decision);
  if (ue !== connection.ue) {
    self.remove(ngConnections, connection.ue);
    self.put(ngConnections, ue, self.ref);
  }
  updateUe(self, ue, () => ({ sessions: sessionsToKeep(admission) }));
  const context = self.get(ues, ue);
  if (context === undefined) return refuse(connection, { radioNetwork: 'unspecified' }, self);
  const [downlinks, forwarding] = [new TunnelAllocator(self), new TunnelAllocator(self)];
  const answering = { kind: 'immediate', sourceId: asPeerId(0), cell, asked: { ...asked, admission } } as const;
  const xn = handoverAcknowledge(self, answering, decision, forwarding);
  const ies = ngAcknowledge(self, xn, { context, decision, offered, ieSupport }, downlinks, forwarding);
  self.send('ngap:HandoverRequestAcknowledge', ies);
  if (decision.report) self.tell(ngMessageSent, { ue, amf: self.neighbour, type: 'HandoverRequestAcknowledge', ies });
  const sources = forwardingSources(xn, offered);
  const allowed = sources.length > 0 && self.config.proposals.sourceTransportLayerAddress !== undefined;
  if (allowed) self.tell(forwardingAllowed, { ue, sources });
  self.start('guard', self.config.ng?.relocOverallMs ?? 0);
  const daps = dapsAccepted(asked.daps, xn);
  // With DAPS the status follows the UE.
  if (daps.length === 0) self.start('statusOverdue', self.config.ng?.ranStatusMs ?? 0);
  return {
    name: 'expecting',
    ue,
    cell,
    daps,
    teids: downlinks.teids,
    forwarding: { teids: forwarding.teids, allowed, daps: daps.length > 0 },
  };
}
