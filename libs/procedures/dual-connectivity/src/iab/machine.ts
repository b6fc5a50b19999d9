/**
 * IAB Transport Migration Management and Modification, and IAB Resource Coordination (TS 38.423 8.5.2 to 8.5.4).
 * The F1-terminating donor is on the left.
 *
 *   MANAGEMENT REQUEST ──▶
 *   ◀── RESPONSE | REJECT
 *
 *   ◀── MODIFICATION REQUEST
 *   RESPONSE ──▶
 *
 *   ◀── RESOURCE COORDINATION REQUEST ──▶
 *   ◀── RESPONSE ──▶
 *
 * The traffic changes with each message of the non-F1-terminating donor, as it is sent and as it is received.
 * So the two agree even if their requests cross.
 */

import { type Expiry, end, machine, type Next, type Outcome, Rejection, type Self } from '@xnplane/engine';
import { HOST_LATE, WRONG_STATE } from '@xnplane/ran';
import { reportLogicalError } from '@xnplane/signalling';
import type {
  Cause,
  IABResourceCoordinationResponse,
  IABTransportMigrationManagementRequest,
  Messages,
} from '@xnplane/xnap';
import { SECONDARY_UES } from '../association/directory.ts';
import { orNone, present, union, without } from '../state/lists.ts';
import { isMobile, storeAuthorization } from './authorization.ts';
import {
  admitIabTraffic,
  type DonorRole,
  describeIabResources,
  type IabCells,
  iabAssociationEnded,
  iabTrafficChanged,
} from './host-contract.ts';
import { faultsIn, indexesOf, managementAnswer } from './management.ts';
import {
  associationsOf,
  IAB,
  type Iab,
  type IabEvents,
  type IabMessage,
  iabAssociations,
  iabIds,
  idsKey,
  idsOf,
  type Procedure,
  send,
  subjectOf,
} from './state.ts';
import { afterManagement, afterModification, type Migration, releasedBy } from './traffic.ts';

function awaitResponse(state: Iab, procedure: Procedure, role: DonorRole | undefined, self: Self<IabEvents>): Iab {
  if (role && role !== state.role) throw new Rejection('not-allowed', `this node is the ${state.role} donor`);
  if (state.waiting.includes(procedure)) throw new Rejection('wrong-state', `a ${procedure} is under way`);
  if (state.unconfirmed || (state.peerId === undefined && procedure !== 'management'))
    throw new Rejection('wrong-state', 'the two donors do not know both ids yet');
  self.hold(procedure);
  self.start('response', self.config.timersMs.response, procedure);
  return { ...state, waiting: [...state.waiting, procedure] };
}

function finish<O extends Outcome>(state: Iab, procedure: Procedure | Expiry, outcome: O, self: Self<IabEvents>): Iab {
  self.stop('response', procedure);
  self.settle(outcome, procedure);
  return { ...state, waiting: state.waiting.filter((other) => other !== procedure) };
}

function migrated(state: Iab, migration: Migration, self: Self<IabEvents>): Iab {
  self.tell(iabTrafficChanged, { ...subjectOf(state, self), migration });
  return { ...state, migration };
}

function outOfTurn<Name extends IabMessage>(state: Iab, type: Name, ies: Messages[Name], self: Self<IabEvents>): Iab {
  reportLogicalError(self, self.link, type, ies);
  return state;
}

const heldIn = ({ traffic }: Migration): number[] => traffic.map(({ index }) => index);

function requireKnownTraffic({ migration }: Iab, indexes: readonly number[]): void {
  const [unknown] = without(indexes, heldIn(migration));
  if (unknown !== undefined) throw new Rejection('not-found', `there is no traffic ${unknown}`);
}

export function managementRequested(
  state: Iab,
  request: IABTransportMigrationManagementRequest,
  self: Self<IabEvents>,
): Iab {
  // 8.5.2.1: only the F1-terminating donor asks. A second request cannot be judged before the first is decided.
  if (state.role === 'f1-terminating' || state.deciding)
    return outOfTurn(state, 'IABTransportMigrationManagementRequest', request, self);
  const open = [...faultsIn(state, request)].flatMap(([index, fault]) => (fault ? [] : [index]));
  self.ask(admitIabTraffic, { ...subjectOf(state, self), request, open, migration: state.migration });
  return { ...state, deciding: request };
}

function reject(state: Iab, cause: Cause, self: Self<IabEvents>): Next<Iab> {
  send(state, 'IABTransportMigrationManagementReject', { cause }, self);
  // A first request that fails leaves no association.
  return state.unconfirmed ? end('refused', { cause }) : { ...state, deciding: undefined };
}

function cellsIn({ boundaryNodeCellsList, parentNodeCellsList }: IABResourceCoordinationResponse): IabCells {
  return present({ boundaryCells: boundaryNodeCellsList, parentCells: parentNodeCellsList });
}

function sendCoordinationResponses(state: Iab, cells: IabCells, self: Self): void {
  const response = { boundaryNodeCellsList: cells.boundaryCells, parentNodeCellsList: cells.parentCells };
  for (let sent = 0; sent <= (state.overtaken ?? 0); sent++)
    send(state, 'IABResourceCoordinationResponse', response, self);
}

export const iabAssociation = machine<Iab, IabEvents>({
  name: IAB.name,
  states: {
    open: {
      manage(before, ies, self) {
        const state = awaitResponse(before, 'management', 'f1-terminating', self);
        requireKnownTraffic(state, indexesOf(ies.trafficToBeReleaseInformation?.releaseType.partialRelease));
        const sent = {
          ...ies,
          ...idsOf(state),
          miabMTBAPAddress: state.peerId === undefined ? state.bapAddress : undefined,
        };
        send(state, 'IABTransportMigrationManagementRequest', sent, self);
        return { ...state, sent };
      },
      IABTransportMigrationManagementResponse(before, response, self) {
        const peerId = response.nonF1TerminatingIABDonorUEXnAPID;
        if (!before.sent || (before.peerId ?? peerId) !== peerId) return before;
        if (before.peerId === undefined) {
          self.bind(peerId);
          self.put(iabIds, idsKey(self.link, response), self.ref);
        }
        const state = migrated(
          { ...before, peerId, sent: undefined },
          afterManagement(before.migration, before.sent, response),
          self,
        );
        return finish(state, 'management', { result: 'done', response, migration: state.migration }, self);
      },
      IABTransportMigrationManagementReject: (state, { cause }, self) =>
        finish({ ...state, sent: undefined }, 'management', { result: 'refused', cause }, self),

      IABTransportMigrationManagementRequest: managementRequested,
      admitIabTraffic(state, { answer }, self) {
        const request = state.deciding as IABTransportMigrationManagementRequest;
        const result = answer?.admit ? managementAnswer(state, request, answer) : { cause: answer?.cause ?? HOST_LATE };
        if ('cause' in result) return reject(state, result.cause, self);
        send(state, 'IABTransportMigrationManagementResponse', result, self);
        return migrated(
          { ...state, deciding: undefined, unconfirmed: false },
          afterManagement(state.migration, request, result),
          self,
        );
      },

      modify(before, ies, self) {
        const state = awaitResponse(before, 'modification', 'non-f1-terminating', self);
        requireKnownTraffic(state, [
          ...indexesOf(ies.trafficRequiredToBeModifiedList),
          ...indexesOf(ies.trafficToBeReleaseInformation?.releaseType.partialRelease),
        ]);
        const { iabAuthorizationStatus: status, ...rest } = ies;
        const request = isMobile(self, state) ? { mobileIABAuthorizationStatus: status, ...rest } : ies;
        send(state, 'IABTransportMigrationModificationRequest', request, self);
        storeAuthorization(state, request, self);
        return migrated(state, afterModification(state.migration, request), self);
      },
      IABTransportMigrationModificationResponse: (state, response, self) =>
        finish(state, 'modification', { result: 'done', response, migration: state.migration }, self),
      IABTransportMigrationModificationRequest(state, request, self) {
        // 8.5.3.1: only the non-F1-terminating donor asks.
        if (state.role !== 'f1-terminating')
          return outOfTurn(state, 'IABTransportMigrationModificationRequest', request, self);
        const migration = afterModification(state.migration, request);
        const held = heldIn(migration);
        const modified = union(indexesOf(request.trafficRequiredToBeModifiedList)).filter((index) =>
          held.includes(index),
        );
        const response = {
          trafficRequiredModifiedList: orNone(modified.map((trafficIndex) => ({ trafficIndex }))),
          trafficReleasedList: orNone(releasedBy(state.migration, request.trafficToBeReleaseInformation)),
        };
        send(state, 'IABTransportMigrationModificationResponse', response, self);
        storeAuthorization(state, request, self);
        return migrated(state, migration, self);
      },
      authorize: (state, authorized, self) =>
        authorized === state.migration.authorized ? state : migrated(state, { ...state.migration, authorized }, self),

      coordinate(before, ies, self) {
        const state = awaitResponse(before, 'coordination', undefined, self);
        send(state, 'IABResourceCoordinationRequest', ies, self);
        return state;
      },
      IABResourceCoordinationResponse(state, response, self) {
        if (!state.waiting.includes('coordination')) return state;
        return finish(
          { ...state, peerCells: { ...state.peerCells, ...cellsIn(response) } },
          'coordination',
          { result: 'done', ...cellsIn(response) },
          self,
        );
      },
      IABResourceCoordinationRequest(state, request, self) {
        // 8.5.4.2: every request gets a response. The host is asked anew, and its answer serves for all that wait.
        const overtaken = state.describing ? (state.overtaken ?? 0) + 1 : undefined;
        self.ask(describeIabResources, { ...subjectOf(state, self), ...cellsIn(request) });
        return { ...state, describing: true, overtaken, peerCells: { ...state.peerCells, ...cellsIn(request) } };
      },
      describeIabResources(state, { answer }, self) {
        sendCoordinationResponses(state, answer ?? {}, self);
        return { ...state, describing: false, overtaken: undefined };
      },

      response: (state, procedure, self) => finish(state, procedure, { result: 'timed-out' }, self),
      inspect(state, _, self) {
        const { localId, peerId, migration, peerCells } = state;
        self.reply({ result: 'done', ...subjectOf(state, self), localId, peerId, migration, peerCells });
        return state;
      },
      close(state, _, self) {
        if (state.origin === 'dual-connectivity')
          throw new Rejection('not-allowed', 'it ends with the dual connectivity of the IAB-node');
        if (state.deciding) send(state, 'IABTransportMigrationManagementReject', { cause: WRONG_STATE }, self);
        if (state.describing) sendCoordinationResponses(state, {}, self);
        return end('closed');
      },
    },
  },
  exit(state, outcome, self) {
    const others = associationsOf(self, state.ue).filter(({ ref }) => ref !== self.ref);
    if (others.length > 0) self.put(iabAssociations, state.ue, others);
    else self.remove(iabAssociations, state.ue);
    if (state.peerId !== undefined) self.remove(iabIds, idsKey(self.link, idsOf(state)));
    if (state.origin === 'mobile' && state.role === 'non-f1-terminating') self.store.count(SECONDARY_UES, -1);
    self.tell(iabAssociationEnded, { ...subjectOf(state, self), outcome });
  },
});
