/**
 * Resource Status Reporting and its Initiation (TS 38.423 8.4.10, 8.4.11) at the node that measures.
 *
 *   ──▶ RESOURCE STATUS REQUEST        start, add or stop
 *   RESPONSE | FAILURE ◀──
 *   RESOURCE STATUS UPDATE ◀──         at once and only once, or at the end of each period
 */

import {
  type Answered,
  type AnswerOf,
  type Definition,
  type Expiry,
  end,
  machine,
  type Next,
  type Received,
  receiver,
  type Self,
  type Step,
} from '@xnplane/engine';
import { cellNameOfGlobalId, globalCellId, ownCellsNamed, same } from '@xnplane/ran';
import type { Cause, CellToReport } from '@xnplane/xnap';
import { namesOf, some } from '../interface/values.ts';
import { charge, loadOf, lower, refund } from '../measurements/budget.ts';
import { idsAgree, idsFor, idsInFailure } from '../measurements/measurement-ids.ts';
import {
  admittedOf,
  allCellsToReport,
  CAUSES,
  causeAgainstStart,
  namesIn,
  periodMsOf,
  scheduleReport,
  stillServed,
  supportsSlice,
} from '../measurements/reporting.ts';
import {
  admitResourceStatus,
  type CellFigures,
  type MeasuredCell,
  measureResourceStatus,
  RESOURCE_OBJECTS,
  type ResourceMeasurement,
} from './host-contract.ts';

const OBJECT_OF = {
  radioResourceStatus: 'prb',
  tnlCapacityIndicator: 'tnlCapacity',
  compositeAvailableCapacityGroup: 'compositeAvailableCapacity',
  sliceAvailableCapacity: 'compositeAvailableCapacity',
  numberofActiveUEs: 'activeUes',
  rrcConnections: 'rrcConnections',
  nrUChannelList: 'nrUChannels',
} as const;

interface Addition {
  readonly tag: string;
  readonly cells: readonly MeasuredCell[];
}

interface Reporting {
  readonly name: 'reporting';
  readonly subject: ResourceMeasurement;
  readonly due: number;
  /** The host has not yet given the figures of the last period. */
  readonly measuring: boolean;
  /** The adds that wait for the host. */
  readonly additions: readonly Addition[];
}

type Reporter = { readonly name: 'admitting'; readonly subject: ResourceMeasurement } | Reporting;

interface Events {
  admitResourceStatus: Answered<AnswerOf<typeof admitResourceStatus>>;
  measureResourceStatus: Answered<AnswerOf<typeof measureResourceStatus>>;
  report: Expiry;
  add: Addition;
  stop: undefined;
}

const reporter = machine<Reporter, Events>({
  name: 'resource-status-reporter',
  states: {
    admitting: {
      admitResourceStatus({ subject }, { answer }, self) {
        if (!sendAnswer(subject, answer, self)) return end('refused');
        const state = { name: 'reporting', subject, due: self.now, measuring: false, additions: [] } as const;
        if (subject.periodMs === undefined) return measure(state, self);
        return { ...state, due: scheduleReport(self, self.now, subject.periodMs) };
      },
    },
    reporting: {
      report(state, _, self) {
        if (state.measuring) sendUpdate(state.subject, [], self);
        return measure({ ...state, due: scheduleReport(self, state.due, state.subject.periodMs as number) }, self);
      },
      measureResourceStatus(state, { answer }, self) {
        sendUpdate(state.subject, answer?.cells ?? [], self);
        return state.subject.periodMs === undefined ? finish(state, self) : { ...state, measuring: false };
      },
      add(state, { tag, cells: given }, self) {
        const cells = newOf(state.subject, given);
        if (cells.length === 0) {
          sendAnswer(state.subject, { admit: true }, self);
          return state;
        }
        const next = { ...state, additions: [...state.additions, { tag, cells }] };
        if (!charge(self, self, loadWithAdditions(next))) {
          sendAnswer(state.subject, { admit: false, cause: CAUSES.unavailable }, self);
          return state;
        }
        self.ask(admitResourceStatus, { ...state.subject, cells }, tag);
        return next;
      },
      admitResourceStatus({ subject, additions, ...state }, { answer, tag }, self) {
        const asked = additions.find((one) => one.tag === tag)?.cells ?? [];
        // Cells that we no longer serve make room, so that the list stays within what a message holds.
        const cells = sendAnswer(subject, answer, self)
          ? stillServed(self, [...subject.cells, ...newOf(subject, asked)])
          : [];
        const others = additions.filter((one) => one.tag !== tag);
        const next = { ...state, subject: { ...subject, cells: some(cells) ?? subject.cells }, additions: others };
        lower(self, loadWithAdditions(next));
        return next;
      },
      stop(state, _, self) {
        const ending = finish(state, self);
        sendAnswer(state.subject, { admit: true }, self);
        return ending;
      },
    },
  },
  exit: (_, __, self) => refund(self),
});

function loadWithAdditions({ subject, additions }: Reporting): number {
  return loadOf([...subject.cells, ...additions.flatMap(({ cells }) => cells)], subject.periodMs);
}

/** 8.4.10.2: a cell that is measured already is ignored. */
function newOf({ cells }: ResourceMeasurement, given: readonly MeasuredCell[]): MeasuredCell[] {
  const known = new Set(namesOf(cells));
  return given.filter(({ cell }) => !known.has(cell));
}

function sendAnswer(
  { measurement }: ResourceMeasurement,
  answer: AnswerOf<typeof admitResourceStatus> | undefined,
  self: Self,
): boolean {
  if (answer?.admit) self.send('ResourceStatusResponse', idsFor(measurement));
  else self.send('ResourceStatusFailure', { ...idsFor(measurement), cause: answer?.cause ?? CAUSES.unavailable });
  return answer?.admit === true;
}

/** The adds that still wait for the host are refused, since their measurement is over. */
function finish({ subject, additions }: Reporting, self: Self): Next<Reporter> {
  for (const _ of additions) sendAnswer(subject, { admit: false, cause: CAUSES.unknown }, self);
  return end('completed');
}

function measure(state: Reporting, self: Self<Events>): Reporting {
  self.ask(measureResourceStatus, { ...state.subject, cells: stillServed(self, state.subject.cells) });
  return { ...state, measuring: true };
}

/** 8.4.11.2: each cell is listed. What it lacks was not available. */
function sendUpdate(
  { measurement, objects, cells }: ResourceMeasurement,
  figures: readonly CellFigures[],
  self: Self,
): void {
  const byCell = new Map(figures.map(({ cell, ...rest }) => [cell, rest]));
  self.send('ResourceStatusUpdate', {
    ...idsFor(measurement),
    cellMeasurementResult: cells.map(({ cell }) => ({
      cellID: globalCellId(cell),
      ...admittedOf(byCell.get(cell), OBJECT_OF, objects),
    })),
  });
}

/** 8.4.10.3: one cell, beam or slice that we lack fails the whole request. */
function judgeCells(step: Step, list: CellToReport | undefined): MeasuredCell[] | Cause {
  // An add without cells, or a start at a node that has none, leaves nothing to measure.
  if (list === undefined) return CAUSES.incomplete;
  const items = new Map(list.map((item) => [cellNameOfGlobalId(item.cellID), item]));
  const served = ownCellsNamed(step, [...items.keys()]);
  const cells: MeasuredCell[] = [];
  for (const [name, { ssbToReportList, sliceToReportList = [] }] of items) {
    const cell = served.get(name);
    if (cell === undefined) return CAUSES.noCell;
    const slices = sliceToReportList.flatMap(({ plmnIdentity: plmn, snssailist }) =>
      snssailist.map(({ snssai }) => ({ plmn, snssai })),
    );
    if (slices.some(({ plmn, snssai }) => !supportsSlice(step, cell, plmn, snssai))) return CAUSES.unsupported;
    if (ssbToReportList && step.config.node.type !== 'gnb') return CAUSES.unsupported;
    const ssbs = ssbToReportList?.map(({ ssbIndex }) => ssbIndex);
    const slicesByPlmn = sliceToReportList.map(({ plmnIdentity, snssailist }) => ({
      plmnIdentity,
      slices: snssailist.map(({ snssai }) => snssai),
    }));
    cells.push({
      cell: name,
      ssbs,
      slices: some(slices.map(({ snssai }) => snssai).slice(0, 1024)),
      slicesByPlmn: some(slicesByPlmn),
    });
  }
  return cells;
}

/** Starts, extends or stops a measurement. Gives the cause if the request fails at once. */
function takeRequest({ link, neighbour, seq, ies }: Received<'ResourceStatusRequest'>, step: Step): Cause | undefined {
  const { ngranNode1MeasurementID: measurement, registrationRequest: type } = ies;
  const ref = reporter.refAt(step, link, String(measurement));
  const state = reporter.stateAt(step, ref);
  if (type === 'start') {
    const objects = namesIn(RESOURCE_OBJECTS, ies.reportCharacteristics);
    const cells = judgeCells(step, ies.cellToReport ?? some(allCellsToReport(step)));
    const cause = causeAgainstStart(measurement, state !== undefined, objects);
    if (!Array.isArray(cells)) return cause ?? cells;
    const subject = { neighbour, measurement, objects, cells, periodMs: periodMsOf(ies.reportingPeriodicity) };
    // 8.4.10.4: an unanswered request may be repeated. The answer to the first is on its way.
    if (state?.name === 'admitting' && same(state.subject, subject)) return undefined;
    if (cause) return cause;
    if (!charge(step, { ref, link, neighbour }, loadOf(cells, subject.periodMs))) return CAUSES.unavailable;
    step.spawn(reporter, { link, neighbour }, String(measurement), (self) => {
      self.ask(admitResourceStatus, subject);
      return { name: 'admitting' as const, subject };
    });
    return undefined;
  }
  // 8.4.10.4: our Measurement ID is not in use.
  if (state?.name !== 'reporting' || !idsAgree(ies)) return CAUSES.unknown;
  if (type === 'stop') {
    step.signal(ref, 'stop', undefined);
    return undefined;
  }
  // 8.4.10.2: what is said of a cell that is measured already is ignored, and so cannot fail the request.
  const measured = new Set(namesOf(state.subject.cells));
  const others = ies.cellToReport?.filter(({ cellID }) => !measured.has(cellNameOfGlobalId(cellID)));
  const cells = judgeCells(step, others);
  if (!Array.isArray(cells)) return cells;
  step.signal(ref, 'add', { tag: String(seq), cells });
  return undefined;
}

export const resourceStatusDefinitions: readonly Definition[] = [
  admitResourceStatus,
  measureResourceStatus,
  reporter,
  receiver('ResourceStatusRequest', (received, step) => {
    const cause = takeRequest(received, step);
    if (cause) step.sendOn(received.link, 'ResourceStatusFailure', { ...idsInFailure(received.ies), cause });
  }),
];
