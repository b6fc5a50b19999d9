/**
 * Handover at the target (TS 38.423 8.2.1, 8.2.2, 8.2.3, 8.2.7).
 *
 *   ──▶ HANDOVER REQUEST
 *   ACKNOWLEDGE | PREPARATION FAILURE ◀──
 *   ──▶ SN STATUS TRANSFER | HANDOVER CANCEL
 *   UE CONTEXT RELEASE ◀──                     once the UE has arrived
 */
import { type Answered, type Ending, end, ignore, machine, type Next, receiver, type Self } from '@xnplane/engine';
import { addUe, freeTunnels, removeUe, TunnelAllocator, type UeId, updateUe, withRefusals } from '@xnplane/ran';
import type { Cause, HandoverRequest, HandoverRequestAcknowledge } from '@xnplane/xnap';
import { expectedUe, sessionToKeep } from './context-transfer.ts';
import { acceptForwarding } from './forwarding.ts';
import { admitHandover, handoverEnded, statusTransferred, type TargetDecision } from './host-contract.ts';
import { judgeRequest, nothingAdmitted, type SessionAdmission } from './target-rules.ts';

interface Admitting {
  readonly name: 'admitting';
  readonly ue: UeId;
  readonly sourceId: number;
  readonly admission: SessionAdmission;
}

export type TargetHandover =
  | Admitting
  | { readonly name: 'prepared'; readonly ue: UeId; readonly sourceId: number; readonly teids: readonly number[] };

export interface TargetEvents {
  admitHandover: Answered<TargetDecision>;
  arrived: undefined;
  arrival: string;
}

export const targetHandover = machine<TargetHandover, TargetEvents>({
  name: 'handover-target',
  states: {
    admitting: {
      admitHandover(handover, { answer }, self) {
        if (answer === undefined) return refuse(handover.sourceId, { misc: 'control-processing-overload' }, self);
        return answer.admit ? acknowledge(handover, answer, self) : refuse(handover.sourceId, answer.cause, self);
      },
      // 8.2.2.4: no handover is prepared yet.
      SNStatusTransfer: ignore,
      aborted(handover, reason, self) {
        if (reason === 'ue-released' || reason === 'fault')
          refuse(handover.sourceId, { radioNetwork: 'unspecified' }, self);
        return end('aborted', { reason });
      },
    },
    prepared: {
      SNStatusTransfer(handover, status, self) {
        self.tell(statusTransferred, { ue: handover.ue, status });
        return handover;
      },
      arrived(handover, _, self) {
        self.send('UEContextRelease', {
          sourceNGRANnodeUEXnAPID: handover.sourceId,
          targetNGRANnodeUEXnAPID: self.localId,
        });
        return end('completed');
      },
      // The standard gives the target no timer. Without one, a source that fell silent would hold our resources for ever.
      arrival: () => end('expired'),
    },
  },
  always: {
    HandoverCancel: (_, { cause }) => end('cancelled', { cause }),
  },
  exit(handover, outcome, self) {
    const { ue } = handover;
    if (handover.name === 'prepared') freeTunnels(self, handover.teids);
    const arrived = outcome.result === 'completed';
    updateUe(self, ue, ({ mobility }) => ({
      mobility: mobility.filter((ref) => ref !== self.ref),
      ...(arrived && { state: 'connected', since: self.now }),
    }));
    self.tell(handoverEnded, { ue, role: 'target', neighbour: self.neighbour, outcome });
    if (!arrived) removeUe(self, ue, outcome.result);
  },
});

export const handoverRequested = receiver('HandoverRequest', ({ link, neighbour, ies: request }, step) => {
  const peerId = request.sourceNGRANnodeUEXnAPID;
  // The source has evidently let go of any handover that it began under this id before.
  for (const ref of step.refs(link, peerId)) if (step.stateOf(targetHandover, ref)) step.abort(ref, 'superseded');
  step.open(targetHandover, { link, neighbour, peerId }, (self) => admit(request, self));
});

function admit(request: HandoverRequest, self: Self): Next<TargetHandover> {
  const sourceId = request.sourceNGRANnodeUEXnAPID;
  const verdict = judgeRequest(self, request);
  if (verdict.cause) return refuse(sourceId, verdict.cause, self);
  const { algorithms, admission } = verdict;
  const sessions = admission.admitted.map(({ session }) => sessionToKeep(session));
  const context = { ...expectedUe(self, request, algorithms, sessions), mobility: [self.ref] };
  if (!addUe(self, context))
    return refuse(sourceId, { radioNetwork: 'no-radio-resources-available-in-target-cell' }, self);
  self.serve(context.id);
  self.ask(admitHandover, { ue: context.id, neighbour: self.neighbour, context, refused: admission.refused, request });
  return { name: 'admitting', ue: context.id, sourceId, admission };
}

function acknowledge(
  { ue, sourceId, ...handover }: Admitting,
  decision: TargetDecision & { admit: true },
  self: Self,
): Next<TargetHandover> {
  const admission = withRefusals(handover.admission, decision.refusals ?? []);
  const cause = nothingAdmitted(admission);
  if (cause) return refuse(sourceId, cause, self);
  if (admission !== handover.admission)
    updateUe(self, ue, () => ({ sessions: admission.admitted.map(({ session }) => sessionToKeep(session)) }));
  const tunnels = new TunnelAllocator(self);
  const admitted: HandoverRequestAcknowledge['pduSessionResourcesAdmittedList'] = admission.admitted.map(
    ({ session, refusedFlows }) => ({
      pduSessionId: session.pduSessionId,
      pduSessionResourceAdmittedInfo: {
        qosFlowsAdmittedList: session.qosFlowsToBeSetupList.map(({ qfi }) => ({ qfi })),
        qosFlowsNotAdmittedList: refusedFlows.length > 0 ? refusedFlows : undefined,
        dataForwardingInfoFromTarget: decision.forwarding
          ? decision.forwarding.find((item) => item.session === session.pduSessionId)?.accepted
          : acceptForwarding(session.dataforwardinginfofromSource, session.qosFlowsToBeSetupList, tunnels),
      },
    }),
  );
  self.send('HandoverRequestAcknowledge', {
    pduSessionResourcesAdmittedList: admitted,
    pduSessionResourcesNotAdmittedList: admission.refused.length > 0 ? admission.refused : undefined,
    target2SourceNGRANnodeTranspContainer: decision.rrcCommand,
    ...decision.ies,
    sourceNGRANnodeUEXnAPID: sourceId,
    targetNGRANnodeUEXnAPID: self.localId,
  });
  self.start('arrival', self.config.timersMs.relocOverall);
  return { name: 'prepared', ue, sourceId, teids: tunnels.teids };
}

function refuse(sourceId: number, cause: Cause, self: Self): Ending {
  self.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID: sourceId, cause });
  return end('refused', { cause });
}
