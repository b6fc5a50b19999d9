/** Which flows go on which DRB, for the node that terminates them. */

import { isGbr, repeats, same } from '@xnplane/ran';
import type { QoSFlowLevelQoSParameters } from '@xnplane/xnap';
import { type DrbLayout, type Flow, qfisOf } from './configuration.ts';
import { without } from './lists.ts';

export type Sketch = Omit<DrbLayout, 'drb'> & { readonly drb?: number | undefined };

export interface Mapping {
  readonly drbs: readonly DrbLayout[];
  /** The flows for which no DRB id was left. */
  readonly unplaced: readonly number[];
}

/**
 * Keeps `sketches` as far as their flows are still there. Of the other flows, each GBR flow gets a DRB of its own,
 * and the rest share one. New DRBs take their ids from the front of `free`.
 */
export function layOut(
  flows: readonly Flow[],
  sketches: readonly Sketch[],
  free: readonly number[],
  bearerFor: (flow: Flow) => DrbLayout['bearer'],
): Mapping {
  const gbr = qfisOf(flows.filter((flow) => isGbr(flow.qosFlowLevelQoSParameters)));
  const loose = new Set(qfisOf(flows));
  const drafts = sketches
    .map(({ drb, bearer, rlcMode, flows: qfis }) => ({
      drb,
      bearer,
      rlcMode,
      flows: qfis.filter((qfi) => loose.delete(qfi)),
    }))
    .filter((draft) => draft.flows.length > 0);
  for (const flow of flows.filter(({ qfi }) => loose.has(qfi))) {
    const shared = gbr.includes(flow.qfi)
      ? undefined
      : drafts.find((draft) => !draft.flows.some((qfi) => gbr.includes(qfi)));
    if (shared) shared.flows.push(flow.qfi);
    else drafts.push({ drb: undefined, bearer: bearerFor(flow), rlcMode: 'rlc-am', flows: [flow.qfi] });
  }
  const ids = without(
    free,
    drafts.flatMap(({ drb }) => drb ?? []),
  );
  const numbered = drafts.map((draft) => ({ ...draft, drb: draft.drb ?? ids.shift() }));
  return {
    drbs: numbered.flatMap(({ drb, ...draft }) => (drb === undefined ? [] : [{ drb, ...draft }])),
    unplaced: numbered.flatMap((draft) => (draft.drb === undefined ? draft.flows : [])),
  };
}

/** Why the DRBs that the host requests cannot be set up, if there is a reason. */
export function mappingFault(
  sketches: readonly Sketch[],
  flows: readonly number[],
  usable: (drb: number) => boolean,
): string | undefined {
  const ids = sketches.flatMap(({ drb }) => drb ?? []);
  const mapped = sketches.flatMap((sketch) => sketch.flows);
  const [badId] = [...repeats(ids), ...ids.filter((id) => !usable(id))];
  if (badId !== undefined) return `the DRB id ${badId} is not free`;
  const [twice] = repeats(mapped);
  if (twice !== undefined) return `flow ${twice} is on two DRBs`;
  const [stranger] = without(mapped, flows);
  return stranger === undefined ? undefined : `flow ${stranger} is not among the flows`;
}

export interface DrbChanges {
  readonly released: readonly DrbLayout[];
  readonly added: readonly DrbLayout[];
  readonly remapped: readonly DrbLayout[];
}

/** A modification cannot say that the bearer type or RLC mode changes, so such a DRB is released and set up again. */
export function drbChanges(before: readonly DrbLayout[], after: readonly DrbLayout[]): DrbChanges {
  const twin = (drb: DrbLayout, among: readonly DrbLayout[]): DrbLayout | undefined =>
    among.find((other) => other.drb === drb.drb && other.bearer === drb.bearer && other.rlcMode === drb.rlcMode);
  return {
    released: before.filter((drb) => !twin(drb, after)),
    added: after.filter((drb) => !twin(drb, before)),
    remapped: after.filter((drb) => !same(twin(drb, before)?.flows ?? drb.flows, drb.flows)),
  };
}

export function flowsOn({ flows: qfis }: DrbLayout, flows: readonly Flow[]): Flow[] {
  return qfis.flatMap((qfi) => flows.find((flow) => flow.qfi === qfi) ?? []);
}

/** A DRB has the QoS of its flow with the highest allocation priority. */
export function drbQos(drb: DrbLayout, flows: readonly Flow[]): QoSFlowLevelQoSParameters {
  return flowsOn(drb, flows)
    .map((flow) => flow.qosFlowLevelQoSParameters)
    .reduce((best, qos) =>
      qos.allocationAndRetentionPrio.priorityLevel < best.allocationAndRetentionPrio.priorityLevel ? qos : best,
    );
}

export function ulConfigurationOf({ bearer }: DrbLayout): { ulPDCP: 'shared' } | undefined {
  return bearer === 'split' ? { ulPDCP: 'shared' } : undefined;
}

/**
 * A list of admitted DRBs is mandatory, even where none was asked for or admitted. It then holds an id that was not
 * asked for, which the receiver ignores (8.3.3.2, 8.3.4.2).
 */
export function fillerDrb(asked: readonly number[], drbs: readonly DrbLayout[]): number {
  return (
    without([...drbs.map(({ drb }) => drb), ...Array.from({ length: 32 }, (_, index) => index + 1)], asked)[0] ?? 1
  );
}
