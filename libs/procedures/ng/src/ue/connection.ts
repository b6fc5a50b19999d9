/**
 * A UE's NG connection, with UE Context Release (TS 38.413 8.3.2, 8.3.3) and the messages that pass to and from the host.
 *
 *   UE CONTEXT RELEASE REQUEST ──▶           where the node gives a UE up
 *   ◀── UE CONTEXT RELEASE COMMAND
 *   UE CONTEXT RELEASE COMPLETE ──▶
 */
import { type AbortReason, end, ignore, machine, type Next, type Outcome, Rejection, type Self } from '@xnplane/engine';
import type { Cause, MessageName, UEContextReleaseCommand } from '@xnplane/ngap';
import { freeTunnels, ues, updateUe } from '@xnplane/ran';
import { ngConnections } from '../interface/amfs.ts';
import { answerForHost, type NgapMessage, passedMessages, passToAmf, passToHost } from '../values/pass-through.ts';
import { userLocation } from '../values/values.ts';
import { ngDisconnected } from './host-contract.ts';
import { describingSwitch, FAILED, switching } from './path-switch.ts';
import { cancel, cancelling, depart, describing, ending, endOutgoing, prepared, preparing } from './source.ts';
import {
  askForRelease,
  bindAmfId,
  type Connection,
  type ConnectionEvents,
  dropUe,
  idsOf,
  ownsUe,
  unbindAmfId,
} from './state.ts';
import { admitting, endForwarding, endIncoming, expecting, refuse, takeStatus } from './target.ts';

/** After these the AMF has moved the connection to the UE's new node. */
const MOVED_OVER_XN: ReadonlySet<string> = new Set(['handed-over', 'retrieved']);

const CAUSE_OF_RELEASE: Readonly<Record<string, Cause>> = {
  'tXnRELOCoverall-expiry': { radioNetwork: 'txnrelocoverall-expiry' },
};

const passed = Object.fromEntries(
  passedMessages(true).map((type) => [
    `ngap:${type}`,
    (connection: Connection, ies: NgapMessage['ies'], self: Self) => fromAmf(connection, type, ies, self),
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
        fromAmf(connection, 'PathSwitchRequestAcknowledge', ies, self),
      'ngap:PathSwitchRequestFailure': () => end('released'),
      guard: () => end('timed-out'),
    },
  },
  always: {
    ...passed,
    'ngap:UEContextReleaseCommand': release,
    'ngap:DownlinkRANStatusTransfer': takeStatus,
    // 8.4.1.3: these come after a cancel.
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
      outcome.result === 'completed' ? 'handed-over' : outcome.result === FAILED ? FAILED : `ng-${reason}`,
    );
    self.tell(ngDisconnected, { ue, amf: self.neighbour, reason, cause });
  },
});

function requireIds({ ue }: Connection, self: Self): ReturnType<typeof idsOf> {
  if (self.peerIds.length === 0) throw new Rejection('wrong-state', `the AMF has not yet answered for ${ue}`);
  return idsOf(self);
}

function fromAmf(connection: Connection, type: MessageName, ies: NgapMessage['ies'], self: Self): Next<Connection> {
  const { amfUENGAPID, newAMFUENGAPID } = ies as { amfUENGAPID?: number; newAMFUENGAPID?: number };
  const isFirst = self.peerIds.length === 0;
  const id = newAMFUENGAPID ?? (isFirst ? amfUENGAPID : undefined);
  if (id !== undefined) bindAmfId(self, connection.ue, id);
  if (connection.name === 'releasing') return isFirst ? askForRelease(connection, connection.cause, self) : connection;
  if (connection.name === 'serving') self.stop('guard');
  passToHost(self, { type, ies }, connection.ue);
  // 8.6.5: the host sends the NAS message to another AMF.
  if (type === 'RerouteNASRequest' && ownsUe(self, connection.ue)) {
    self.remove(ngConnections, connection.ue);
    return end('rerouted');
  }
  return connection;
}

function release(connection: Connection, { ueNGAPIDs, cause }: UEContextReleaseCommand, self: Self): Next<Connection> {
  const ue = ownsUe(self, connection.ue) ? self.get(ues, connection.ue) : undefined;
  const sessions = ue?.sessions.map(({ pduSessionId }) => ({ pduSessionID: pduSessionId }));
  self.send('ngap:UEContextReleaseComplete', {
    amfUENGAPID: ueNGAPIDs.ueNGAPIDPair?.amfUENGAPID ?? ueNGAPIDs.amfUENGAPID,
    ranUENGAPID: self.localId,
    userLocationInformation: ue && ue.state !== 'expected' ? userLocation(self, ue.cell) : undefined,
    pduSessionResourceListCxtRelCpl: sessions?.length ? sessions : undefined,
  });
  if (connection.name === 'prepared' && cause?.radioNetwork === 'successful-handover') return end('completed');
  const cancelled = connection.name === 'admitting' || connection.name === 'expecting';
  const { result, ...details } = ending(cancelled ? 'cancelled' : 'released', cause);
  return end(result, details);
}

/** Ends what is under way on the connection, for whoever waits for it. */
function endProcedure<O extends Outcome>(connection: Connection, outcome: O, self: Self): void {
  if ('waiter' in connection) self.signal(connection.waiter, 'pathSwitchEnded', { result: FAILED });
  else if ('node' in connection) endOutgoing(connection, outcome, self);
  else if ('cell' in connection) endIncoming(connection, outcome, self);
}

function ueGone(connection: Connection, reason: string, self: Self): Next<Connection> {
  if (connection.name === 'admitting') return refuse({ radioNetwork: 'unspecified' }, self);
  if (MOVED_OVER_XN.has(reason) || connection.name === 'describing-switch') return end(reason);
  if (connection.name === 'preparing' || connection.name === 'prepared')
    cancel(connection, 'aborted', { radioNetwork: 'handover-cancelled' }, self);
  else endProcedure(connection, { result: 'aborted', reason: 'ue-released' }, self);
  const cause = CAUSE_OF_RELEASE[reason] ?? { radioNetwork: 'release-due-to-ngran-generated-reason' };
  return askForRelease(connection, cause, self);
}

function aborted(connection: Connection, reason: AbortReason, self: Self): Next<Connection> {
  // `ueGone` says why.
  if (reason === 'ue-released') return connection;
  // 10.3.4.2: a rejected answer ends its procedure, and no more.
  if (reason === 'protocol-error' && connection.name === 'preparing')
    return cancel(connection, 'failed', { protocol: 'abstract-syntax-error-reject' }, self);
  if (reason === 'protocol-error' && connection.name !== 'switching') return connection;
  return end('aborted', { reason });
}

/** 8.3.5, as 8.4.2.2 and 8.4.4.2 ask for it. */
function reportRrcState(connection: Connection, _: undefined, self: Self): Connection {
  const ue = self.get(ues, connection.ue);
  const wanted = ue?.fromAmf?.rrcInactiveTransitionReportRequest;
  if (ue === undefined || wanted === undefined || wanted === 'cancel-report' || self.peerIds.length === 0)
    return connection;
  const rrcState = ue.state === 'inactive' ? 'inactive' : 'connected';
  const userLocationInformation = userLocation(self, ue.cell);
  self.send('ngap:RRCInactiveTransitionReport', { ...idsOf(self), rrcState, userLocationInformation });
  if (wanted === 'single-rrc-connected-state-report' && rrcState === 'connected')
    updateUe(self, ue.id, ({ fromAmf }) => ({
      fromAmf: { ...fromAmf, rrcInactiveTransitionReportRequest: undefined },
    }));
  return connection;
}
