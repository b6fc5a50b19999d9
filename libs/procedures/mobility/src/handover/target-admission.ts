/** What a target does between a HANDOVER REQUEST and its answer: it applies the rules, and then asks the host. */

import type { Self } from '@xnplane/engine';
import { addUe, type KeptSecondary, type UeContext, ues } from '@xnplane/ran';
import type { Cause, HandoverRequest } from '@xnplane/xnap';
import { allowsManagementMdt } from '../context/mdt.ts';
import { nothingAdmitted, type SessionAdmission, securityResults, sessionsToKeep } from '../context/sessions.ts';
import { withDerivedKey } from '../quirks/underived-key.ts';
import { type Admitted, type Asked, askedIn, finalAdmission } from './acknowledge.ts';
import { expectedUe } from './context-transfer.ts';
import { admitHandover } from './host-contract.ts';
import { keptLeg, tryToKeep } from './secondary-node.ts';
import { type TargetCell, withCell } from './target-cells.ts';
import { judgeRequest, kindOf } from './target-rules.ts';
import type { TargetEvents, Waiting } from './target-state.ts';

type OrRefusal<Value> = { readonly cause: Cause } | (Value & { readonly cause?: undefined });

/** Gives the cell with its new UE context, or the cause for which the rules refuse it. */
export function beginAdmission(received: HandoverRequest, self: Self<TargetEvents>): OrRefusal<{ held: TargetCell }> {
  const request = withDerivedKey(self, received);
  const verdict = judgeRequest(self, request);
  if (verdict.cause) return verdict;
  // The path of a UE cannot be switched without a connection to its AMF.
  if (!self.ports.coreNetwork.serves(self, request.guami)) return { cause: { radioNetwork: 'unknown-GUAMI-ID' } };
  const { algorithms, admission } = verdict;
  const context = expectedUe(self, request, algorithms, sessionsToKeep(admission));
  if (!addUe(self, context)) return { cause: { radioNetwork: 'no-radio-resources-available-in-target-cell' } };
  const { id: ue, cell } = context;
  const asked = askedIn(self, request, admission);
  self.serve(ue);
  const held = { ue, cell, asked, teids: [], daps: [], dataCollection: request.dataCollectionID };
  if (kindOf(request) === 'immediate' && tryToKeep(ue, request, self)) return { held: { ...held, unasked: request } };
  askHost(context, asked, request, undefined, self);
  return { held };
}

/** The UE's secondary node has agreed to stay, or is given up. Either way the host is asked now. */
export function secondaryDecided(
  handover: Waiting,
  secondary: KeptSecondary | undefined,
  self: Self<TargetEvents>,
): Waiting {
  const [held] = handover.cells;
  const context = held && self.get(ues, held.ue);
  if (held === undefined || context === undefined) return handover;
  // A secondary that will not be in the handover command is released now: the handover may end before it answers.
  const unwanted = (held.unasked ? !secondary : secondary) && keptLeg(self, held.ue);
  if (unwanted) self.abort(unwanted, 'ue-released');
  if (!held.unasked || !held.asked) return handover;
  self.stop('secondary');
  askHost(context, held.asked, held.unasked, secondary, self);
  return withCell(handover, { ...held, unasked: undefined, keepsSecondary: secondary !== undefined });
}

/** The sessions that both the rules and the host admit, unless the host's answer leaves nothing to acknowledge. */
export function concludeAdmission(asked: Asked, decision: Admitted): OrRefusal<{ admission: SessionAdmission }> {
  // The acknowledge of an LTM request must hold the candidate's configuration, which only the host has.
  if (asked.ltm && !decision.ltm) return { cause: { radioNetwork: 'unspecified' } };
  const admission = finalAdmission(asked, decision);
  const cause = nothingAdmitted(admission);
  return cause ? { cause } : { admission };
}

function askHost(
  context: UeContext,
  asked: Asked,
  request: HandoverRequest,
  secondary: KeptSecondary | undefined,
  self: Self<TargetEvents>,
): void {
  const ue = context.id;
  self.ask(
    admitHandover,
    {
      ue,
      kind: kindOf(request),
      neighbour: self.neighbour,
      context,
      refused: asked.admission.refused,
      daps: asked.daps,
      managementMdt: allowsManagementMdt(self, context),
      securityResults: securityResults(self, context),
      request,
      ...(secondary && { secondary }),
    },
    ue,
  );
}
