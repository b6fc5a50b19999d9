/** 8.6.1.1: after a cell switch, the new serving node sets up its own associations with the other candidate nodes. */
import { catchRejection, Rejection, receiver, type Step } from '@xnplane/engine';
import {
  cellName,
  type NodeName,
  neighbourCells,
  radioIdentityOf,
  requireHandoverAllowed,
  requireLink,
  requireNetwork,
  type UeContext,
  updateUe,
} from '@xnplane/ran';
import { reportLogicalError } from '@xnplane/signalling';
import { attach } from '../context/associations.ts';
import { candidateSource } from '../handover/candidate-source.ts';
import type { Candidate } from '../handover/candidates.ts';
import { TARGET_HANDOVER } from '../handover/target-state.ts';
import { inheritedForwarding } from './forwarding.ts';
import { sendUpdate, type Update } from './source.ts';
import { takeUpdate } from './target.ts';

/** At the new serving node. The candidates are those that the last source named in CELL SWITCH NOTIFICATION. */
export function takeOverCandidates(step: Step, context: UeContext, neighbour: NodeName, update: Update): void {
  const { id: ue, origin } = context;
  const there = (origin?.ltmCandidates ?? []).flatMap((item) => {
    const cell = cellName({ nr: item.candidateCellID });
    const served = step.get(neighbourCells, cell);
    return served?.neighbour === neighbour ? [{ item, cell, served }] : [];
  });
  if (origin === undefined || there.length === 0)
    throw new Rejection('not-found', `${ue} has no LTM candidate at ${neighbour}`);
  requireHandoverAllowed(step, neighbour, 'xn');
  // The path switch may have brought a new restriction list. A cell that it bars is left to its node's timer.
  const verdicts = there.map(({ served }) => catchRejection(() => requireNetwork(step.config, context, served)));
  const allowed = there.filter((_, index) => !(verdicts[index] instanceof Rejection));
  if (allowed.length === 0) throw verdicts[0];
  const ltmCandidates = origin.ltmCandidates?.filter((other) => !there.some(({ item }) => item === other));
  updateUe(step, ue, () => ({ origin: { ...origin, ltmCandidates } }));
  const sessions = context.sessions.map(({ pduSessionId }) => pduSessionId);
  const candidates = allowed.map(({ cell, served }): Candidate => {
    const terms = { kept: false, forwarding: inheritedForwarding(context, cell) };
    return { cell, target: radioIdentityOf(served), stage: 'prepared', sessions, configurations: [], terms };
  });
  const lastIds = new Map(there.map(({ cell, item }) => [cell, item.lastTargetNGRANnodeUEXnAPID]));
  step.open(candidateSource, { link: requireLink(step, neighbour), neighbour, ue }, (self) => {
    attach(self, ue);
    const state = { name: 'ltm', kind: 'ltm', ue, candidates, awaits: 'takeover' } as const;
    return sendUpdate(state, undefined, update, self, lastIds);
  });
}

/** At a candidate node: an update that no association takes. */
export const ltmUpdateReceived = receiver('LTMConfigurationUpdate', ({ link, neighbour, ies: update }, step) => {
  const { ngranNode1ID: sourceId, ngranNode2ID } = update;
  if (ngranNode2ID === undefined) {
    step.open(TARGET_HANDOVER, { link, neighbour, peerId: sourceId }, (self) =>
      takeUpdate({ name: 'ltm', kind: 'ltm', sourceId, cells: [] }, update, self),
    );
    return;
  }
  // 10.6
  const cause = { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' } as const;
  reportLogicalError(step, link, 'LTMConfigurationUpdate', update, cause);
});
