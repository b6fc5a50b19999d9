/** How a HANDOVER REQUEST relates to what the target already holds under the same id of the source (8.2.1.1). */
import type { Ref, Step, TnlAssociationId } from '@xnplane/engine';
import { cellName, SEMANTIC_ERROR } from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { Cause } from '@xnplane/xnap';
import { preparedCells } from './target-cells.ts';
import { kindOf } from './target-rules.ts';
import { type TargetEvents, targetsOf } from './target-state.ts';

/** For a request that the UE's arrival in another cell has made void. */
export const OVERTAKEN: Cause = { radioNetwork: 'procedure-cancelled' };

export type Relation =
  | { readonly cause: Cause }
  | {
      readonly cause?: undefined;
      /** The association that the request names by our id, and that is to take it. */
      readonly named: Ref<TargetEvents> | undefined;
      /** The other associations with candidates of the request's kind. They stay, but for the request's cell. */
      readonly parallel: readonly Ref<TargetEvents>[];
      /** The associations that the request cannot run beside. The source has evidently given them up. */
      readonly stale: readonly Ref[];
    };

export function relationOf(step: Step, link: TnlAssociationId, request: Inbound<'HandoverRequest'>): Relation {
  const kind = kindOf(request);
  const cell = cellName(request.targetCellGlobalID);
  const earlier = targetsOf(step, link, request.sourceNGRANnodeUEXnAPID);
  const parallel = earlier.filter(({ state }) => kind !== 'immediate' && state.name === kind);
  const { choinformationReq: cho, ltmHandoverInformationRequest: ltm } = request;
  const targetId = (cho ?? ltm)?.targetNGRANnodeUEXnAPID;
  const named = parallel.find(({ ref }) => step.instance(ref)?.localId === targetId);
  // 8.2.1.4 for a conditional handover, and 10.6 for LTM.
  if (named === undefined && (targetId !== undefined || cho?.choTrigger === 'cho-replace'))
    return { cause: { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' } };
  // 8.2.1.4
  if (cho && named && !preparedCells(named.state).some((held) => held.cell === cell)) return { cause: SEMANTIC_ERROR };
  // The request has crossed our HANDOVER SUCCESS: the UE is here, and no longer the source's to prepare.
  if (kind !== 'immediate' && earlier.some(({ state }) => state.name !== kind && state.kind === kind))
    return { cause: OVERTAKEN };
  // 8.2.1.2: the acknowledges have told the source this limit.
  const others = parallel.flatMap(({ state }) => state.cells).filter((held) => held.cell !== cell);
  if (others.length >= step.config.mobility.maxCandidates)
    return { cause: { radioNetwork: 'no-radio-resources-available-in-target-cell' } };
  return {
    named: named?.ref,
    parallel: parallel.filter((other) => other !== named).map(({ ref }) => ref),
    stale: earlier.filter((other) => !parallel.includes(other)).map(({ ref }) => ref),
  };
}
