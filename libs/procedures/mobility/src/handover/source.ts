/**
 * Immediate and DAPS handover at the source (TS 38.423 8.2.1 to 8.2.3, 8.2.7, 8.2.8, 8.2.10).
 *
 *   HANDOVER REQUEST ──▶                       starts TXnRELOCprep
 *   ◀── ACKNOWLEDGE | PREPARATION FAILURE      the acknowledge starts TXnRELOCoverall
 *   EARLY STATUS TRANSFER ──▶                  DAPS
 *   ◀── HANDOVER SUCCESS                       DAPS
 *   SN STATUS TRANSFER ──▶
 *   ◀── UE CONTEXT RELEASE
 *
 *   HANDOVER CANCEL ──▶                        at any time in between
 */

import {
  type Answered,
  type Ending,
  type Expiry,
  end,
  machine,
  type Next,
  type PeerId,
  type Ref,
  Rejection,
  type Result,
  type Self,
} from '@xnplane/engine';
import { type LegToHandover, removeUe, requireUe, SEMANTIC_ERROR, type UeId, ues } from '@xnplane/ran';
import type { Cause, ProcedureStageChoice } from '@xnplane/xnap';
import { attach, detach, isKnownToPeer } from '../context/associations.ts';
import type { Status } from '../context/host-contract.ts';
import { reportSent } from '../context/sent-messages.ts';
import { strayDrb } from '../context/status.ts';
import { combined, type Destination, draftRequest, type Given, handoverRequest } from './context-transfer.ts';
import { dapsAccepted, dapsRequested, withDaps } from './daps.ts';
import {
  describeHandover,
  type Execution,
  executeHandover,
  type SourceContribution,
  statusFieldIgnored,
} from './host-contract.ts';
import {
  endParting,
  type Parting,
  partingOf,
  qmcOfSecondary,
  referenceAtSecondary,
  releaseSecondary,
  sendStatusOrWait,
  sendWaitingStatus,
  servingLeg,
  termsOf,
} from './secondary-node.ts';
import { admittedSessions, sendEarlyStatus, tellEnded, tellSuccess, usableTargetId } from './source-steps.ts';

interface Handover extends Destination {
  readonly ue: UeId;
  /** Whether the command ends with the acknowledge, and leaves the execution to later commands. */
  readonly prepareOnly: boolean;
  /** The DRBs for which DAPS is asked, and once the handover is prepared those for which it is accepted. */
  readonly daps: readonly number[];
  readonly mobilityInformation?: number | undefined;
}

interface Prepared extends Handover {
  readonly name: 'prepared';
  readonly targetId: PeerId;
  readonly sessions: readonly number[];
  readonly secondary?: Parting | undefined;
}

export type SourceHandover =
  | (Handover & { readonly name: 'describing'; readonly given: Given })
  | (Handover & { readonly name: 'preparing'; readonly namedLeg?: Ref | undefined })
  | Prepared;

export interface SourceEvents extends Pick<LegToHandover, 'secondaryStopped'> {
  describeHandover: Answered<SourceContribution>;
  executeHandover: Answered<Execution>;
  relocPrep: Expiry;
  relocOverall: Expiry;
  secondary: Expiry;
  cancel: { readonly cause: Cause };
  transferStatus: Status;
  transferEarlyStatus: { readonly stage: ProcedureStageChoice };
}

export const sourceHandover = machine<SourceHandover, SourceEvents>({
  name: 'handover-source',
  states: {
    describing: {
      describeHandover: ({ given, ...handover }, { answer }, self) =>
        answer ? request(handover, combined(answer, given), self) : end('host-late'),
    },
    preparing: {
      HandoverRequestAcknowledge(handover, acknowledge, self) {
        const targetId = usableTargetId(acknowledge);
        if (targetId === undefined) return cancel('failed', SEMANTIC_ERROR, acknowledge.targetNGRANnodeUEXnAPID, self);
        self.bind(targetId);
        self.stop('relocPrep');
        self.start('relocOverall', self.config.timersMs.relocOverall);
        const { ue, cell } = handover;
        const daps = dapsAccepted(handover.daps, acknowledge);
        const prepared = { ue, cell, neighbour: self.neighbour, daps, acknowledge };
        if (handover.prepareOnly) self.settle({ result: 'prepared', ...prepared });
        else self.ask(executeHandover, prepared);
        const parting = partingOf(self, ue, handover.namedLeg, termsOf(acknowledge));
        const secondary = parting && !handover.prepareOnly ? releaseSecondary(parting, self) : parting;
        const sessions = admittedSessions(self, ue, acknowledge);
        return { ...handover, name: 'prepared', targetId, daps, sessions, secondary };
      },
      HandoverPreparationFailure: (_, { cause }) => end('refused', { cause }),
      // 8.2.1.3: the association ends with the cancel, so an answer that comes after it is ignored.
      relocPrep: (_, __, self) => cancel('timed-out', { radioNetwork: 'tXnRELOCprep-expiry' }, undefined, self),
    },
    prepared: {
      executeHandover(handover, { answer }, self) {
        // A late host may still have sent the UE on its way. TXnRELOCoverall decides.
        if (answer === undefined) return handover;
        const reason = handover.secondary ? undefined : strayDrb(answer);
        if (reason) self.tell(statusFieldIgnored, { ue: handover.ue, reason });
        const early = answer.firstDlCounts?.filter(({ drbID }) => handover.daps.includes(drbID)) ?? [];
        if (early.length > 0)
          sendEarlyStatus(self, handover.targetId, { firstDlCount: { drbsSubjectToEarlyStatusTransfer: early } });
        return transferStatus(handover, answer, self);
      },
      transferStatus,
      secondaryStopped,
      // A secondary that does not stop in time must not hold up the status of the other bearers.
      secondary: (handover, _, self) => secondaryStopped(handover, [], self),
      transferEarlyStatus(handover, { stage }, self) {
        const drbs =
          stage.firstDlCount?.drbsSubjectToEarlyStatusTransfer ?? stage.dlDiscarding?.drbsSubjectToDLDiscarding;
        const other = drbs?.find(({ drbID }) => !handover.daps.includes(drbID));
        if (other) throw new Rejection('not-allowed', `the target has not accepted DAPS for DRB ${other.drbID}`);
        sendEarlyStatus(self, handover.targetId, stage);
        return handover;
      },
      HandoverSuccess(handover, success, self) {
        if (handover.daps.length > 0) tellSuccess(self, handover, success);
        return handover;
      },
      UEContextRelease: () => end('completed'),
      // 8.2.7.4: the UE is given up.
      relocOverall: () => end('expired', { cause: { radioNetwork: 'tXnRELOCoverall-expiry' } }),
    },
  },
  always: {
    // 8.2.7.4: this is also how the host says that the UE has returned.
    cancel: (handover, { cause }, self) =>
      handover.name === 'describing' ? end('cancelled', { cause }) : cancel('cancelled', cause, self.peerIds[0], self),
    aborted(handover, reason, self) {
      if (handover.name !== 'describing' && !isKnownToPeer(reason)) {
        cancel('aborted', { radioNetwork: 'procedure-cancelled' }, self.peerIds[0], self);
      }
      return end('aborted', { reason });
    },
  },
  exit(handover, outcome, self) {
    const { ue } = handover;
    detach(self, ue);
    if (handover.name === 'prepared' && handover.secondary)
      endParting(handover.secondary, outcome.result === 'completed', self);
    tellEnded(self, handover, handover.name === 'prepared', outcome);
    if (outcome.result === 'completed') removeUe(self, ue, 'handed-over');
    if (outcome.result === 'expired') removeUe(self, ue, 'tXnRELOCoverall-expiry');
  },
});

export function beginHandover(handover: Handover, given: Given, self: Self<SourceEvents>): Next<SourceHandover> {
  const { ue, cell, target } = handover;
  const { rrcContext } = given;
  self.hold();
  if (!rrcContext) {
    const draft = draftRequest(self, requireUe(self, ue), handover, withSecondaryIes(self, ue, given));
    self.ask(describeHandover, { ue, kind: 'immediate', cell, target, draft });
  }
  const next: Next<SourceHandover> = rrcContext
    ? request(handover, { ...given, rrcContext }, self)
    : { ...handover, name: 'describing', given };
  if ('name' in next) attach(self, ue);
  return next;
}

function request(handover: Handover, contribution: SourceContribution, self: Self<SourceEvents>): Next<SourceHandover> {
  const ue = self.get(ues, handover.ue);
  if (ue === undefined) return end('aborted', { reason: 'ue-released' });
  const forwarding = withDaps(contribution.forwarding ?? [], handover.daps);
  const message = handoverRequest(self, ue, handover, withSecondaryIes(self, ue.id, { ...contribution, forwarding }));
  if (typeof message === 'string') return end('failed', { reason: message });
  const daps = dapsRequested(message.ueContextInfoHORequest.pduSessionResourcesToBeSetupList);
  const unmapped = handover.daps.find((drb) => !daps.includes(drb));
  if (unmapped !== undefined) return end('failed', { reason: `no forwarding offer maps flows to DRB ${unmapped}` });
  self.send('HandoverRequest', message);
  if (contribution.report) reportSent(self, ue.id, { request: message });
  self.start('relocPrep', self.config.timersMs.relocPrep);
  return {
    ...handover,
    name: 'preparing',
    daps,
    namedLeg: servingLeg(self, ue.id),
    mobilityInformation: message.mobilityInformation,
  };
}

function withSecondaryIes<Contribution extends Given>(self: Self, ue: UeId, given: Contribution): Contribution {
  return {
    ...given,
    ies: {
      ueContextRefAtSNHORequest: referenceAtSecondary(self, ue),
      sourceSNToTargetSNQMCInfo: qmcOfSecondary(self, ue),
      ...given.ies,
    },
  };
}

function transferStatus(handover: Prepared, status: Status, self: Self<SourceEvents>): Prepared {
  self.stop('executeHandover');
  return {
    ...handover,
    mobilityInformation: status.ies?.mobilityInformation ?? handover.mobilityInformation,
    secondary: sendStatusOrWait(handover.secondary, handover.targetId, status, self),
  };
}

function secondaryStopped(
  handover: Prepared,
  drbs: LegToHandover['secondaryStopped'],
  self: Self<SourceEvents>,
): Prepared {
  return { ...handover, secondary: sendWaitingStatus(handover.secondary, handover.targetId, drbs, self) };
}

function cancel(result: Result, cause: Cause, targetId: PeerId | undefined, self: Self): Ending {
  self.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: self.localId, targetNGRANnodeUEXnAPID: targetId, cause });
  return end(result, { cause });
}
