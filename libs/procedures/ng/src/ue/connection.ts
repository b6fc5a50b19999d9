/**
 * A UE's NG connection, with UE Context Release (TS 38.413 8.3.2, 8.3.3) and the messages that pass to and from the host.
 *
 *   UE CONTEXT RELEASE REQUEST ──▶           where the node gives a UE up
 *   ◀── UE CONTEXT RELEASE COMMAND
 *   UE CONTEXT RELEASE COMPLETE ──▶
 */
import {
  type AbortReason,
  asPeerId,
  end,
  ignore,
  machine,
  type Next,
  type Outcome,
  type PeerId,
  Rejection,
} from '@xnplane/engine';
import type { Cause, MessageName } from '@xnplane/ngap';
import { type FromAmf, freeTunnels, fromAmf, same, type UeId, ues, updateUe } from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import { type NgapMessage, passedMessages } from '../pass-through/passed-messages.ts';
import { answerForHost, passToAmf, passToHost } from '../pass-through/relay.ts';
import { userLocation } from '../values/values.ts';
import { ngDisconnected } from './host-contract.ts';
import { refuseLate } from './late-requests.ts';
import { describingSwitch, PATH_SWITCH_FAILED, switching } from './path-switch.ts';
import { cancel, cancelling, depart, describing, ending, endOutgoing, prepared, preparing } from './source.ts';
import {
  askForRelease,
  bindAmfId,
  type Connection,
  type ConnectionEvents,
  type ConnectionSelf,
  dropUe,
  idsOf,
  ngConnections,
  ownsUe,
  unbindAmfId,
} from './state.ts';
import { admitting, endForwarding, endIncoming, expecting, refuse, takeEarlyStatus, takeStatus } from './target.ts';

const CAUSE_OF_RELEASE: Readonly<Record<string, Cause>> = {
  'tXnRELOCoverall-expiry': { radioNetwork: 'txnrelocoverall-expiry' },
};

/** The handlers of the messages that go to the host. */
const passed = Object.fromEntries(
  passedMessages(true).map((type) => [
    `ngap:${type}`,
    (connection: Connection, ies: NgapMessage['ies'], self: ConnectionSelf) => takeMessage(connection, type, ies, self),
  ]),
);

export const ngConnection = machine<Connection, ConnectionEvents>({
  name: 'ng-connection',
  states: {
    serving: { depart, guard: () => end('timed-out') },
    'describing-switch': describingSwitch,
    switching,
    describing,
    preparing,
    prepared,
    cancelling,
    admitting,
    expecting,
    releasing: {
      'ngap:PathSwitchRequestAcknowledge': (connection, ies, self) =>
        takeMessage(connection, 'PathSwitchRequestAcknowledge', ies, self),
      'ngap:PathSwitchRequestFailure': () => end('released'),
      guard: () => end('timed-out'),
    },
  },
  always: {
    ...passed,
    'ngap:UEContextReleaseCommand': release,
    'ngap:DownlinkRANStatusTransfer': takeStatus,
    'ngap:DownlinkRANEarlyStatusTransfer': takeEarlyStatus,
    // 8.4.8.3
    'ngap:HandoverSuccess': ignore,
    // 8.4.1.3: an answer that comes after the cancel is ignored.
    'ngap:HandoverCommand': ignore,
    'ngap:HandoverPreparationFailure': ignore,
    'ngap:HandoverCancelAcknowledge': ignore,
    toAmf(connection, { type, ies }, self) {
      passToAmf(self, { type, ies: { ...ies, ...requireIds(connection, self) } });
      return connection;
    },
    hostAnswer(connection, request, self) {
      answerForHost(self, request, idsOf(self));
      return connection;
    },
    requestRelease(connection, cause, self) {
      self.send('ngap:UEContextReleaseRequest', { ...requireIds(connection, self), cause });
      return connection;
    },
    rrcStateChanged: reportRrcState,
    forwardingOver: (connection, _, self) => endForwarding(connection, self),
    ueGone,
    aborted,
  },
  exit(connection, outcome, self) {
    const { ue } = connection;
    const { reason = outcome.result, ngapCause: cause } = outcome as { reason?: string; ngapCause?: Cause };
    endProcedure(connection, outcome, self);
    endForwarding(connection, self);
    freeTunnels(self, connection.teids);
    unbindAmfId(self);
    dropUe(
      self,
      ue,
      outcome.result === 'completed'
        ? 'handed-over'
        : outcome.result === PATH_SWITCH_FAILED
          ? PATH_SWITCH_FAILED
          : `ng-${reason}`,
    );
    self.tell(ngDisconnected, { ue, amf: self.neighbour, reason, cause });
  },
});

function requireIds({ ue }: Connection, self: ConnectionSelf): ReturnType<typeof idsOf> {
  if (self.peerIds.length === 0) throw new Rejection('wrong-state', `the AMF has not yet answered for ${ue}`);
  return idsOf(self);
}

function takeMessage(
  connection: Connection,
  type: MessageName,
  ies: NgapMessage['ies'],
  self: ConnectionSelf,
): Next<Connection> {
  const { amfUENGAPID, newAMFUENGAPID } = ies as { amfUENGAPID?: PeerId; newAMFUENGAPID?: PeerId };
  const isFirst = self.peerIds.length === 0;
  const id = newAMFUENGAPID ?? (isFirst ? amfUENGAPID : undefined);
  if (id !== undefined) bindAmfId(self, connection.ue, id);
  if (connection.name === 'releasing') {
    refuseLate(self, { type, ies });
    return isFirst ? askForRelease(connection, connection.cause, self) : connection;
  }
  keepFromAmf(connection.ue, ies as FromAmf, self);
  if (connection.name === 'serving') self.stop('guard');
  passToHost(self, { type, ies }, connection.ue);
  // 8.6.5: the host sends the NAS message to another AMF.
  if (type === 'RerouteNASRequest' && ownsUe(self, connection.ue)) {
    self.remove(ngConnections, connection.ue);
    return end('rerouted');
  }
  return connection;
}

/**
 * What a handover or a path switch has stored in `fromAmf` follows the AMF's later messages, as the host cannot change it.
 * RRC state reports that only such a message asks for are the host's to send.
 */
function keepFromAmf(ue: UeId, ies: FromAmf, self: ConnectionSelf): void {
  const before = ownsUe(self, ue) ? self.get(ues, ue)?.fromAmf : undefined;
  if (before === undefined) return;
  const reports = before.rrcInactiveTransitionReportRequest && ies.rrcInactiveTransitionReportRequest;
  const after = fromAmf({ ...ies, rrcInactiveTransitionReportRequest: reports }, before);
  if (!same(before, after)) updateUe(self, ue, () => ({ fromAmf: after }));
}

function release(
  connection: Connection,
  { ueNGAPIDs, cause }: Inbound<'ngap:UEContextReleaseCommand'>,
  self: ConnectionSelf,
): Next<Connection> {
  const ue = ownsUe(self, connection.ue) ? self.get(ues, connection.ue) : undefined;
  const sessions = ue?.sessions.map(({ pduSessionId }) => ({ pduSessionID: pduSessionId }));
  self.send('ngap:UEContextReleaseComplete', {
    amfUENGAPID: asPeerId(ueNGAPIDs.ueNGAPIDPair?.amfUENGAPID ?? ueNGAPIDs.amfUENGAPID),
    ranUENGAPID: self.localId,
    userLocationInformation: ue && ue.state !== 'expected' ? userLocation(self, ue.cell, ue) : undefined,
    pduSessionResourceListCxtRelCpl: sessions?.length ? sessions : undefined,
  });
  if (connection.name === 'prepared' && cause?.radioNetwork === 'successful-handover') return end('completed');
  const cancelled = connection.name === 'admitting' || connection.name === 'expecting';
  const { result, ...details } = ending(cancelled ? 'cancelled' : 'released', cause);
  return end(result, details);
}

/** Ends the path switch or handover that is under way on the connection, and tells those who wait for it. */
function endProcedure<O extends Outcome>(connection: Connection, outcome: O, self: ConnectionSelf): void {
  if ('waiter' in connection) self.signal(connection.waiter, 'pathSwitchEnded', { result: PATH_SWITCH_FAILED });
  else if ('node' in connection) endOutgoing(connection, outcome, self);
  else if ('cell' in connection) endIncoming(connection, outcome, self);
}

function ueGone(connection: Connection, reason: string, self: ConnectionSelf): Next<Connection> {
  if (connection.name === 'admitting') return refuse(connection, { radioNetwork: 'unspecified' }, self);
  // The AMF has moved the connection to the UE's new node, or has not heard of it yet: there is nothing to release.
  if (reason === 'handed-over' || reason === 'retrieved') return end(reason);
  if (connection.name === 'describing-switch') return end('released', { reason });
  if (connection.name === 'cancelling') for (const message of connection.deferred) refuseLate(self, message);
  if (connection.name === 'preparing' || connection.name === 'prepared')
    cancel(connection, 'aborted', { radioNetwork: 'handover-cancelled' }, self);
  else endProcedure(connection, { result: 'aborted', reason: 'ue-released' }, self);
  const cause = CAUSE_OF_RELEASE[reason] ?? { radioNetwork: 'release-due-to-ngran-generated-reason' };
  return askForRelease(connection, cause, self);
}

function aborted(connection: Connection, reason: AbortReason, self: ConnectionSelf): Next<Connection> {
  // The signal `ueGone` comes too, with the reason, and its handler acts.
  if (reason === 'ue-released') return connection;
  // 10.3.4.2: a rejected answer ends its procedure, and no more.
  if (reason === 'protocol-error' && connection.name === 'preparing')
    return cancel(connection, 'failed', { protocol: 'abstract-syntax-error-reject' }, self);
  if (reason === 'protocol-error' && connection.name !== 'switching') return connection;
  return end('aborted', { reason });
}

/** RRC Inactive Transition Report (8.3.5), where a handover (8.4.2.2) or a path switch (8.4.4.2) has asked for it. */
function reportRrcState(connection: Connection, _: undefined, self: ConnectionSelf): Connection {
  const ue = self.get(ues, connection.ue);
  const wanted = ue?.fromAmf?.rrcInactiveTransitionReportRequest;
  if (ue === undefined || wanted === undefined || wanted === 'cancel-report' || self.peerIds.length === 0)
    return connection;
  const rrcState = ue.state === 'inactive' ? 'inactive' : 'connected';
  const userLocationInformation = userLocation(self, ue.cell, ue);
  self.send('ngap:RRCInactiveTransitionReport', { ...idsOf(self), rrcState, userLocationInformation });
  if (wanted === 'single-rrc-connected-state-report' && rrcState === 'connected')
    updateUe(self, ue.id, ({ fromAmf }) => ({
      fromAmf: { ...fromAmf, rrcInactiveTransitionReportRequest: undefined },
    }));
  return connection;
}
