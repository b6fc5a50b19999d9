/**
 * Handover at the source (TS 38.423 8.2.1, 8.2.2, 8.2.3, 8.2.7).
 *
 *   HANDOVER REQUEST ──▶                       starts TXnRELOCprep
 *   ◀── ACKNOWLEDGE | PREPARATION FAILURE      the acknowledge starts TXnRELOCoverall
 *   SN STATUS TRANSFER ──▶
 *   ◀── UE CONTEXT RELEASE
 *
 *   HANDOVER CANCEL ──▶                        at any time in between
 */
import { type AbortReason, type Answered, type Ending, end, machine, type Next, type Self } from '@xnplane/engine';
import { removeUe, type UeId, ues, updateUe } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';
import { type Destination, handoverRequest } from './context-transfer.ts';
import {
  describeHandover,
  executeHandover,
  handoverEnded,
  type SourceContribution,
  type Status,
} from './host-contract.ts';

interface Handover extends Destination {
  readonly ue: UeId;
  /** Whether the command ends with the acknowledge, and leaves the execution to later commands. */
  readonly prepareOnly: boolean;
}

/** What the command gave. It outranks the host's answer, and with an RRC context the host is not asked. */
type Given = Partial<SourceContribution>;

type Prepared = Handover & { readonly name: 'prepared'; readonly targetId: number };
export type SourceHandover =
  | (Handover & { readonly name: 'describing'; readonly given: Given })
  | (Handover & { readonly name: 'preparing' })
  | Prepared;

export interface SourceEvents {
  describeHandover: Answered<SourceContribution>;
  executeHandover: Answered<Status>;
  relocPrep: string;
  relocOverall: string;
  cancel: Cause;
  transferStatus: Status;
}

export const sourceHandover = machine<SourceHandover, SourceEvents>({
  name: 'handover-source',
  states: {
    describing: {
      describeHandover: ({ given, ...handover }, { answer }, self) =>
        answer ? request(handover, { ...answer, ...given }, self) : end('host-late'),
    },
    preparing: {
      HandoverRequestAcknowledge(handover, acknowledge, self) {
        const targetId = acknowledge.targetNGRANnodeUEXnAPID;
        // A peer may leave out these IEs of criticality ignore, but no handover can go on without them.
        if (targetId === undefined || !acknowledge.target2SourceNGRANnodeTranspContainer) {
          return cancel('failed', { protocol: 'semantic-error' }, targetId, self);
        }
        self.bind(targetId);
        self.stop('relocPrep');
        self.start('relocOverall', self.config.timersMs.relocOverall);
        const prepared = { ue: handover.ue, cell: handover.cell, neighbour: self.neighbour, acknowledge };
        if (handover.prepareOnly) self.settle({ result: 'prepared', ...prepared });
        else self.ask(executeHandover, prepared);
        return { ...handover, name: 'prepared', targetId };
      },
      HandoverPreparationFailure: (_, { cause }) => end('refused', { cause }),
      // 8.2.1.3: the association ends with the cancel, so an answer that comes after it is ignored.
      relocPrep: (_, __, self) => cancel('timed-out', { radioNetwork: 'tXnRELOCprep-expiry' }, undefined, self),
    },
    prepared: {
      // A late host may still have sent the UE on its way. TXnRELOCoverall decides.
      executeHandover: (handover, { answer }, self) => (answer ? transferStatus(handover, answer, self) : handover),
      transferStatus,
      UEContextRelease: () => end('completed'),
      // 8.2.7.4: the UE is given up.
      relocOverall: () => end('expired', { cause: { radioNetwork: 'tXnRELOCoverall-expiry' } }),
    },
  },
  always: {
    // 8.2.7.4: this is also how the host says that the UE has returned.
    cancel: (handover, cause, self) =>
      handover.name === 'describing' ? end('cancelled', { cause }) : cancel('cancelled', cause, self.peerIds[0], self),
    aborted(handover, reason, self) {
      if (handover.name !== 'describing' && !KNOWN_TO_TARGET.has(reason)) {
        cancel('aborted', { radioNetwork: 'procedure-cancelled' }, self.peerIds[0], self);
      }
      return end('aborted', { reason });
    },
  },
  exit({ ue }, outcome, self) {
    updateUe(self, ue, ({ mobility }) => ({ mobility: mobility.filter((ref) => ref !== self.ref) }));
    self.tell(handoverEnded, { ue, role: 'source', neighbour: self.neighbour, outcome });
    if (outcome.result === 'completed') removeUe(self, ue, 'handed-over');
    if (outcome.result === 'expired') removeUe(self, ue, 'tXnRELOCoverall-expiry');
  },
});

/** After these the target has let go of the association too, so there is nothing to cancel. */
const KNOWN_TO_TARGET: ReadonlySet<AbortReason> = new Set(['link-lost', 'reset', 'id-error']);

export function beginHandover(handover: Handover, { rrcContext, ...given }: Given, self: Self): Next<SourceHandover> {
  self.hold();
  updateUe(self, handover.ue, ({ mobility }) => ({ mobility: [...mobility, self.ref] }));
  if (rrcContext) return request(handover, { ...given, rrcContext }, self);
  self.ask(describeHandover, { ue: handover.ue, cell: handover.cell, target: handover.target });
  return { ...handover, name: 'describing', given };
}

function request(handover: Handover, contribution: SourceContribution, self: Self): Next<SourceHandover> {
  const ue = self.get(ues, handover.ue);
  if (ue === undefined) return end('aborted', { reason: 'ue-released' });
  self.send('HandoverRequest', handoverRequest(self, self.localId, ue, handover, contribution));
  self.start('relocPrep', self.config.timersMs.relocPrep);
  return { ...handover, name: 'preparing' };
}

function transferStatus(handover: Prepared, { drbs, ies }: Status, self: Self): Prepared {
  self.withdraw(executeHandover);
  const status = { drbsSubjectToStatusTransferList: drbs, ...ies };
  if (status.drbsSubjectToStatusTransferList) {
    self.send('SNStatusTransfer', {
      ...status,
      sourceNGRANnodeUEXnAPID: self.localId,
      targetNGRANnodeUEXnAPID: handover.targetId,
    });
  }
  return handover;
}

function cancel(result: string, cause: Cause, targetId: number | undefined, self: Self): Ending {
  self.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: self.localId, targetNGRANnodeUEXnAPID: targetId, cause });
  return end(result, { cause });
}
