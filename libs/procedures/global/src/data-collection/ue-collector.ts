/**
 * 8.4.13.2: the trajectory and the performance of one UE, after the handover or the S-node addition that named a
 * data collection. The machine looks at the UE's context once a second, the unit of a trajectory, so that UEs which nobody
 * follows cost nothing.
 */

import {
  type Answered,
  type AnswerOf,
  type Expiry,
  end,
  machine,
  type Next,
  type Ref,
  type Self,
} from '@xnplane/engine';
import { type CellName, type CollectedUe, globalCellId, same, type UeId, ues } from '@xnplane/ran';
import type { MeasuredUETrajectory, UEAssociatedInfoResultItem } from '@xnplane/xnap';
import { some } from '../interface/values.ts';
import { admittedOf } from '../measurements/reporting.ts';
import { measureUePerformance } from './host-contract.ts';
import { type DataObject, OBJECT_OF_PERFORMANCE, OBJECT_OF_SLICE_PERFORMANCE } from './objects.ts';

const SAMPLE_MS = 1000;
const MAX_SECONDS = 4095;

export interface UeRequests {
  readonly trajectory?: { readonly ms: number; readonly mostCells: number } | undefined;
  readonly performance?: { readonly ms: number; readonly objects: readonly DataObject[] } | undefined;
}

export interface CollectorSignals {
  /** `last` says that the collector has ended. */
  collected: { readonly item: UEAssociatedInfoResultItem | undefined; readonly last: boolean };
}

interface Visit {
  readonly cell: CellName;
  readonly since: number;
}

/** `trajectory` and `performance` are each taken out of the state when their collection ends. */
interface Collecting extends UeRequests {
  readonly name: 'collecting';
  readonly reporter: Ref<CollectorSignals>;
  readonly subject: CollectedUe;
  readonly ueState: string | undefined;
  readonly began: number;
  /** The latest first. */
  readonly visits: readonly Visit[];
  /** Set while the host is asked for these. */
  readonly measuring?: readonly DataObject[] | undefined;
}

interface Events {
  sample: Expiry;
  /** The S-node is released. It has no UE context that would show this. */
  left: undefined;
  measureUePerformance: Answered<AnswerOf<typeof measureUePerformance>>;
}

export const ueCollector = machine<Collecting, Events>({
  name: 'ue-data-collector',
  states: {
    collecting: {
      sample(before, _, self) {
        const context = self.get(ues, before.subject.ue);
        const left = context?.state !== before.ueState;
        const moved = context && !left && context.cell !== before.visits[0]?.cell;
        const visit = moved ? { cell: context.cell, since: context.since } : undefined;
        const state = endPerformance(before, left ? self.now : visit?.since, self);
        const { trajectory, began } = state;
        if (trajectory === undefined) return proceed(state, undefined, self);
        const deadline = began + trajectory.ms;
        // The last cell that counts is followed until the UE leaves it, or its stay would always be 0.
        const beyond = visit && (state.visits.length >= trajectory.mostCells || visit.since >= deadline);
        const visits = visit && !beyond ? [visit, ...state.visits] : state.visits;
        if (!left && !beyond && self.now < deadline) return proceed({ ...state, visits }, undefined, self);
        const measuredUETrajectory = trajectoryOf(visits, Math.min(deadline, beyond ? visit.since : self.now));
        return proceed({ ...state, visits, trajectory: undefined }, { measuredUETrajectory }, self);
      },
      left(state, _, self) {
        self.stop('sample');
        return proceed({ ...endPerformance(state, self.now, self), trajectory: undefined }, undefined, self);
      },
      measureUePerformance: ({ measuring = [], ...state }, { answer }, self) =>
        proceed(state, admittedPerformance(answer ?? {}, measuring), self),
    },
  },
});

/** Asks the host once the time is over, or if the UE has left the cell at `leftAt`. */
function endPerformance(state: Collecting, leftAt: number | undefined, self: Self<Events>): Collecting {
  const { performance, began, subject } = state;
  if (performance === undefined || (leftAt === undefined && self.now < began + performance.ms)) return state;
  const durationMs = Math.max(0, Math.min(performance.ms, (leftAt ?? self.now) - began));
  const { objects } = performance;
  self.ask(measureUePerformance, { neighbour: self.neighbour, ue: subject.ue, objects, since: began, durationMs });
  return { ...state, performance: undefined, measuring: objects };
}

function trajectoryOf(visits: readonly Visit[], until: number): MeasuredUETrajectory | undefined {
  const items = visits.map(({ cell, since }, index) => {
    const seconds = Math.floor(((visits[index - 1]?.since ?? until) - since) / 1000);
    const timeUEStaysInCell = Math.max(0, Math.min(MAX_SECONDS, seconds));
    return { measuredtrajectoryCellInfo: { ngRANCell: { globalNGRANCellID: globalCellId(cell), timeUEStaysInCell } } };
  });
  return some(items);
}

type Results = Omit<UEAssociatedInfoResultItem, 'ueAssistantIdentifier'>;

function admittedPerformance(figures: AnswerOf<typeof measureUePerformance>, objects: readonly DataObject[]): Results {
  const uePerformance = admittedOf(figures.uePerformance, OBJECT_OF_PERFORMANCE, objects);
  const slices = (figures.sliceUEPerformance?.sNSSAIUEPerformanceList ?? [])
    .map(({ snssai, sliceBasedUEPerformance: all }) => ({
      snssai,
      sliceBasedUEPerformance: admittedOf(all, OBJECT_OF_SLICE_PERFORMANCE, objects),
    }))
    .filter((slice) => !same(slice.sliceBasedUEPerformance, {}));
  return {
    uePerformance: same(uePerformance, {}) ? undefined : uePerformance,
    sliceUEPerformance:
      figures.sliceUEPerformance && slices.length > 0
        ? { plmnIdentity: figures.sliceUEPerformance.plmnIdentity, sNSSAIUEPerformanceList: slices }
        : undefined,
  };
}

/** Hands on any results, and waits for the next look at the UE. */
function proceed(state: Collecting, results: Results | undefined, self: Self<Events>): Next<Collecting> {
  const waits = [state.trajectory, state.performance].flatMap((request) =>
    request ? [state.began + request.ms - self.now] : [],
  );
  const last = waits.length === 0 && state.measuring === undefined;
  const item = results && { ueAssistantIdentifier: state.subject.peerId, ...results };
  if (item || last) self.signal(state.reporter, 'collected', { item, last });
  if (waits.length > 0) self.start('sample', Math.max(0, Math.min(SAMPLE_MS, ...waits)));
  return last ? end('completed') : state;
}

/** `key` is unique on the TNL association. */
export function beginCollecting(
  reporter: Self<CollectorSignals>,
  key: string,
  subject: CollectedUe,
  requests: UeRequests,
): void {
  const context = reporter.get(ues, subject.ue);
  const visits = context ? [{ cell: context.cell, since: reporter.now }] : [];
  const state = { ...requests, reporter: reporter.ref, subject, ueState: context?.state, began: reporter.now, visits };
  const scope = { link: reporter.link, neighbour: reporter.neighbour, ue: subject.ue };
  reporter.spawn(ueCollector, scope, key, (self) => proceed({ name: 'collecting', ...state }, undefined, self));
}

export function endCollecting(reporter: Self, ue: UeId): void {
  for (const ref of reporter.refs(reporter.link)) {
    const state = ueCollector.stateAt(reporter, ref);
    if (state?.reporter === reporter.ref && state.subject.ue === ue)
      reporter.signal(ref as Ref<Events>, 'left', undefined);
  }
}

export function abortCollectors(reporter: Self): void {
  for (const ref of reporter.refs(reporter.link))
    if (ueCollector.stateAt(reporter, ref)?.reporter === reporter.ref) reporter.abort(ref, 'superseded');
}
