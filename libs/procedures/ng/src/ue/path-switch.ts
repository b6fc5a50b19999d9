/**
 * Path Switch Request (TS 38.413 8.4.4), once a UE has come over Xn. It opens the UE's NG connection.
 *
 *   PATH SWITCH REQUEST ──▶
 *   ◀── ACKNOWLEDGE | FAILURE       after a failure the UE has no session, and is released
 */
import { asPeerId, end, type Next, type Step } from '@xnplane/engine';
import { pduSetHandling, sessionsToSend } from '@xnplane/mobility';
import type { PathSwitchRequestAcknowledge, PathSwitchRequestTransfer } from '@xnplane/ngap';
import {
  type Algorithms,
  chooseAlgorithms,
  fromAmf,
  type Session,
  same,
  securityResult,
  TunnelAllocator,
  type UeContext,
  ues,
  updateUe,
} from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import { ngapCause } from '../values/causes.ts';
import { amfAddress, ngapCapabilities, ngapProtection, userLocation, xnapCapabilities } from '../values/values.ts';
import { ngMessageSent, pathSwitched, type SwitchContribution } from './host-contract.ts';
import { downlinksOf, switched, xnapTunnel } from './sessions.ts';
import {
  askForRelease,
  bindAmfId,
  type Connection,
  type ConnectionSelf,
  dropUe,
  held,
  type In,
  type On,
} from './state.ts';
import { storedOf } from './stored-ies.ts';

export const PATH_SWITCH_FAILED = 'path-switch-failed';

export const describingSwitch: On<'describing-switch'> = {
  describePathSwitch: (connection, { answer = {} }, self) => request(connection, answer, self),
};

export const switching: On<'switching'> = {
  'ngap:PathSwitchRequestAcknowledge': acknowledged,
  'ngap:PathSwitchRequestFailure': (_, { pduSessionResourceReleasedListPSFail: released }) =>
    end(PATH_SWITCH_FAILED, { ngapCause: released?.[0]?.pathSwitchRequestUnsuccessfulTransfer.cause }),
  guard: (connection, _, self) => giveUp(connection, self),
};

function request(
  connection: In<'describing-switch'>,
  host: SwitchContribution,
  self: ConnectionSelf,
): Next<Connection> {
  const ue = self.get(ues, connection.ue);
  if (ue === undefined) return end(PATH_SWITCH_FAILED);
  const tunnels = new TunnelAllocator(self);
  // The list cannot be empty, so an IAB node without a session gives the same placeholder as on Xn.
  const sessions = sessionsToSend(ue).map((session) => ({
    pduSessionID: session.pduSessionId,
    pathSwitchRequestTransfer: transferOf(self, ue, session, host, tunnels),
  }));
  const failed = connection.refused.map(({ pduSessionId, cause }) => ({
    pduSessionID: pduSessionId,
    pathSwitchRequestSetupFailedTransfer: { cause: ngapCause(cause) },
  }));
  const ies = {
    sourceAMFUENGAPID: ue.amfUeNgapId,
    userLocationInformation: userLocation(self, ue.cell, ue),
    ueSecurityCapabilities: ngapCapabilities(ue.security.capabilities),
    pduSessionResourceToBeSwitchedDLList: sessions,
    pduSessionResourceFailedToSetupListPSReq: failed.length > 0 ? failed : undefined,
    ...host.ies,
    ranUENGAPID: self.localId,
  };
  self.send('ngap:PathSwitchRequest', ies);
  if (host.report) self.tell(ngMessageSent, { ue: ue.id, amf: self.neighbour, type: 'PathSwitchRequest', ies });
  self.start('guard', self.config.timersMs.response);
  const downlinks = ies.pduSessionResourceToBeSwitchedDLList.flatMap(
    ({ pduSessionID: session, pathSwitchRequestTransfer: transfer }) => {
      const [tunnel, redundant] = [transfer.dlNGUUPTNLInformation, transfer.redundantDLNGUUPTNLInformation].map(
        xnapTunnel,
      );
      return tunnel ? [{ session, tunnel, ...(redundant && { redundant }) }] : [];
    },
  );
  return { ...connection, name: 'switching', teids: tunnels.teids, downlinks };
}

function transferOf(
  step: Step,
  ue: UeContext,
  session: Session,
  host: SwitchContribution,
  tunnels: TunnelAllocator,
): PathSwitchRequestTransfer {
  const isOfSession = (item: { readonly session: number }): boolean => item.session === session.pduSessionId;
  const given = host.sessionIes?.find(isOfSession)?.ies;
  return {
    userPlaneSecurityInformation: session.securityIndication && {
      securityResult: securityResult(step, session.securityIndication, ue.security.algorithms),
      securityIndication: ngapProtection(session.securityIndication),
    },
    qosFlowAcceptedList: session.qosFlowsToBeSetupList.map(({ qfi }) => ({
      qosFlowIdentifier: qfi,
      currentQoSParaSetIndex: ue.origin?.alternatives?.find((item) => isOfSession(item) && item.flow === qfi)?.index,
    })),
    pduSetbasedHandlingIndicator: pduSetHandling(step, [session]),
    ...given,
    ...downlinksOf(session, host.downlinks?.find(isOfSession)?.tunnel, given, tunnels),
  };
}

function acknowledged(
  connection: In<'switching'>,
  answer: Inbound<'ngap:PathSwitchRequestAcknowledge'>,
  self: ConnectionSelf,
): Connection {
  const { securityContext, ...acknowledge } = answer;
  const { ue } = connection;
  // An AMF may leave out this IE of criticality ignore. Its id is then the one that the source had.
  const amfUeNgapId = answer.amfUENGAPID ?? asPeerId(self.get(ues, ue)?.amfUeNgapId);
  if (amfUeNgapId === undefined) return giveUp(connection, self);
  const released = (answer.pduSessionResourceReleasedListPSAck ?? []).map((item) => ({
    session: item.pduSessionID,
    cause: item.pathSwitchRequestUnsuccessfulTransfer.cause,
  }));
  const stays = (id: number): boolean => !released.some(({ session }) => session === id);
  self.stop('guard');
  bindAmfId(self, ue, amfUeNgapId);
  const algorithms = otherAlgorithms(self, self.get(ues, ue), answer);
  // The next target is told the address of the AMF that now has the UE, which need not be the one that the source named.
  updateUe(self, ue, (context) => ({
    ...changes(context, answer, stays, algorithms),
    amfAddress: amfAddress(self.neighbour),
  }));
  const downlinks = connection.downlinks.filter(({ session }) => stays(session));
  self.tell(pathSwitched, {
    ue,
    amf: self.neighbour,
    downlinks,
    released,
    acknowledge,
    ...(algorithms && { algorithms }),
  });
  self.signal(connection.waiter, 'pathSwitchEnded', { result: 'completed' });
  if (answer.rrcInactiveTransitionReportRequest) self.signal(self.ref, 'rrcStateChanged', undefined);
  return { ...held(connection), name: 'serving' };
}

/** TS 33.501 6.7.3.1: the algorithms are chosen anew from the AMF's capabilities, which undoes a bidding down. */
function otherAlgorithms(
  step: Step,
  ue: UeContext | undefined,
  { ueSecurityCapabilities: given }: PathSwitchRequestAcknowledge,
): Algorithms | undefined {
  const chosen = given && chooseAlgorithms(step.config, xnapCapabilities(given));
  return same(chosen, ue?.security.algorithms) ? undefined : chosen;
}

function changes(
  ue: UeContext,
  answer: PathSwitchRequestAcknowledge,
  stays: (id: number) => boolean,
  algorithms: Algorithms = ue.security.algorithms,
): Partial<UeContext> {
  const { securityContext, ueSecurityCapabilities, managementBasedMDTPLMNModificationList: plmns } = answer;
  const { mdtplmnList, ...stored } = { ...ue.stored, ...storedOf(answer) };
  const mdt = plmns ?? mdtplmnList;
  return {
    security: {
      ...ue.security,
      algorithms,
      // TS 33.501 6.7.3.1: the AMF sends the capabilities that it holds if those that came over Xn differ.
      ...(ueSecurityCapabilities && { capabilities: xnapCapabilities(ueSecurityCapabilities) }),
      nextHop: { nh: securityContext.nextHopNH, ncc: securityContext.nextHopChainingCount },
    },
    sessions: ue.sessions
      .filter(({ pduSessionId }) => stays(pduSessionId))
      .map((session) => {
        const item = answer.pduSessionResourceSwitchedList?.find((one) => one.pduSessionID === session.pduSessionId);
        return item ? switched(session, item.pathSwitchRequestAcknowledgeTransfer) : session;
      }),
    stored: mdt?.length ? { ...stored, mdtplmnList: mdt } : stored,
    fromAmf: fromAmf(answer),
  };
}

/** The AMF may still answer, and is then asked to release what it has set up. */
function giveUp(connection: In<'switching'>, self: ConnectionSelf): Connection {
  self.signal(connection.waiter, 'pathSwitchEnded', { result: PATH_SWITCH_FAILED });
  dropUe(self, connection.ue, PATH_SWITCH_FAILED);
  return askForRelease(connection, { radioNetwork: 'release-due-to-ngran-generated-reason' }, self);
}
