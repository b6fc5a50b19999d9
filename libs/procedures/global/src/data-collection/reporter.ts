/**
 * Data Collection Reporting and its Initiation (TS 38.423 8.4.13, 8.4.14) at the node that collects.
 *
 *   ──▶ DATA COLLECTION REQUEST        start or stop
 *   RESPONSE | FAILURE ◀──             the response names what is not admitted
 *   DATA COLLECTION UPDATE ◀──         at the end of each period; without one, at once, and for each UE's result
 */

import {
  type Answered,
  type AnswerOf,
  type Definition,
  type Expiry,
  end,
  machine,
  type Received,
  receiver,
  type Self,
  type Step,
} from '@xnplane/engine';
import { type CollectedUe, DATA_REPORTER, globalCellId, type NodeName, same, type UeId } from '@xnplane/ran';
import type {
  Cause,
  DataCollectionRequest,
  DataCollectionUpdate,
  RadioResourceStatus,
  UEAssociatedInfoResultItem,
} from '@xnplane/xnap';
import { some } from '../interface/values.ts';
import { charge, loadOf, refund } from '../measurements/budget.ts';
import { idsAgree, idsFor, idsInFailure } from '../measurements/measurement-ids.ts';
import {
  admittedOf,
  CAUSES,
  causeAgainstStart,
  namesIn,
  periodMsOf,
  scheduleReport,
  stillServed,
} from '../measurements/reporting.ts';
import { admitData, type DataAdmission } from './admission.ts';
import { admitDataCollection, type Collection, measureDataCollection, measureUePerformance } from './host-contract.ts';
import { DATA_OBJECTS, isOfUe, OBJECT_OF_PREDICTION, PERFORMANCE } from './objects.ts';
import {
  abortCollectors,
  beginCollecting,
  type CollectorSignals,
  endCollecting,
  type UeRequests,
  ueCollector,
} from './ue-collector.ts';

/** maxnoofUEReports and maxnoofCellsTrajectory */
const UES_IN_AN_UPDATE = 16;
const CELLS_IN_A_TRAJECTORY = 16;
/** The UEs that one measurement follows at a time, with the results that wait for a report. */
const MAX_UES = 1024;

interface Reporting {
  readonly name: 'reporting';
  readonly subject: Collection;
  readonly orders: UeRequests;
  readonly due: number;
  /** The host has not yet given the figures of the last period. */
  readonly measuring: boolean;
  /** How many UE collectors run now. `begun` counts all that ever did, to give each its key. */
  readonly collecting: number;
  readonly begun: number;
  readonly results: readonly UEAssociatedInfoResultItem[];
}

type Reporter = { readonly name: 'admitting'; readonly request: DataCollectionRequest } | Reporting;

type Figures = AnswerOf<typeof measureDataCollection>;

interface Events extends CollectorSignals {
  admitDataCollection: Answered<AnswerOf<typeof admitDataCollection>>;
  measureDataCollection: Answered<Figures>;
  report: Expiry;
  collect: CollectedUe;
  ueLeft: UeId;
  stop: undefined;
}

const reporter = machine<Reporter, Events>({
  name: DATA_REPORTER.name,
  states: {
    admitting: {
      admitDataCollection({ request }, { answer }, self) {
        const ids = idsFor(request.ngranNode1MeasurementID);
        const admission = answer && admitData(self, request, answer.refusals);
        if (admission === undefined || admission.cause) {
          self.send('DataCollectionFailure', { ...ids, cause: admission?.cause ?? CAUSES.unavailable });
          return end('refused');
        }
        self.send('DataCollectionResponse', { ...ids, ...admission.failed });
        const subject = subjectOf(self.neighbour, request, admission);
        const idle = { due: self.now, measuring: false, collecting: 0, begun: 0, results: [] };
        const state = { name: 'reporting', subject, orders: ueRequestsOf(request, subject), ...idle } as const;
        if (subject.periodMs === undefined) return report(state, self);
        return { ...state, due: scheduleReport(self, self.now, subject.periodMs) };
      },
    },
    reporting: {
      report(before, _, self) {
        const state = before.measuring ? sendFigures(before, undefined, self) : before;
        return report({ ...state, due: scheduleReport(self, state.due, state.subject.periodMs as number) }, self);
      },
      measureDataCollection(before, { answer }, self) {
        const state = sendFigures(before, answer, self);
        const { periodMs, objects } = state.subject;
        return periodMs === undefined && !objects.some(isOfUe) ? end('completed') : state;
      },
      collect(state, ue, self) {
        const { subject, orders, collecting, begun, results } = state;
        if (!idsAgree(ue.id) || !subject.objects.some(isOfUe) || collecting + results.length >= MAX_UES) return state;
        beginCollecting(self, `${subject.measurement} ${begun}`, ue, orders);
        return { ...state, collecting: collecting + 1, begun: begun + 1 };
      },
      ueLeft(state, ue, self) {
        endCollecting(self, ue);
        return state;
      },
      collected(before, { item, last }, self) {
        const state = {
          ...before,
          collecting: before.collecting - Number(last),
          results: merged(before.results, item),
        };
        return state.subject.periodMs === undefined ? sendUpdates(state, undefined, self) : state;
      },
      stop({ subject }, _, self) {
        self.send('DataCollectionResponse', idsFor(subject.measurement));
        return end('stopped');
      },
    },
  },
  exit(state, _, self) {
    refund(self);
    if (state.name === 'reporting' && state.collecting > 0) abortCollectors(self);
  },
});

function subjectOf(neighbour: NodeName, request: DataCollectionRequest, { objects, cells }: DataAdmission): Collection {
  return {
    neighbour,
    measurement: request.ngranNode1MeasurementID,
    objects,
    cells,
    periodMs: periodMsOf(request.reportingPeriodicityForDataCollection),
    predictionSeconds: request.requestedPredictionTime,
  };
}

function ueRequestsOf(request: DataCollectionRequest, { objects }: Collection): UeRequests {
  const { ueTrajectoryCollectionConfiguration: path, uePerformanceCollectionConfiguration: quality } = request;
  const metrics = objects.filter((object) => PERFORMANCE.includes(object));
  const trajectory = path && {
    ms: path.collectionTimeDurationForUETrajectory * 1000,
    mostCells: Math.min(path.numberOfVisitedCells ?? CELLS_IN_A_TRAJECTORY, CELLS_IN_A_TRAJECTORY),
  };
  const performance = quality && { ms: quality.collectionTimeDurationForUEPerformance, objects: metrics };
  return {
    trajectory: objects.includes('ueTrajectory') ? trajectory : undefined,
    performance: metrics.length > 0 ? performance : undefined,
  };
}

/** A UE's trajectory and performance go in one item, if they wait for the same report. */
function merged(
  results: readonly UEAssociatedInfoResultItem[],
  item: UEAssociatedInfoResultItem | undefined,
): readonly UEAssociatedInfoResultItem[] {
  if (item === undefined) return results;
  const earlier = results.find((other) => other.ueAssistantIdentifier === item.ueAssistantIdentifier);
  return [...results.filter((other) => other !== earlier), { ...earlier, ...item }];
}

function report(state: Reporting, self: Self<Events>): Reporting {
  const { objects, cells } = state.subject;
  if (cells.length === 0 && !objects.includes('energyCost')) return sendUpdates(state, undefined, self);
  self.ask(measureDataCollection, { ...state.subject, cells: stillServed(self, cells) });
  return { ...state, measuring: true };
}

/** 8.4.14.2: what the update lacks was not available. */
function sendFigures(state: Reporting, figures: Figures | undefined, self: Self): Reporting {
  const { objects, cells } = state.subject;
  const byCell = new Map(
    figures?.cells.map(({ cell, predictedRadioResourceStatus: status, ...rest }) => [
      cell,
      { ...rest, predictedRadioResourceStatus: status && withoutPdcchUsage(status) },
    ]),
  );
  const predictions = cells.map((one) => ({
    cellID: globalCellId(one.cell),
    ...admittedOf(byCell.get(one.cell), OBJECT_OF_PREDICTION, one.objects),
  }));
  const ies = {
    cellMeasurementResultForDataCollectionList: some(predictions),
    nodeAssociatedInfoResult: objects.includes('energyCost') ? { energyCost: figures?.energyCost } : undefined,
  };
  return sendUpdates({ ...state, measuring: false }, ies, self);
}

/** 8.4.13.2: a prediction has the type of a measured status, but not its use of PDCCH CCEs. */
function withoutPdcchUsage(status: RadioResourceStatus): RadioResourceStatus {
  const gnb = status.gnbRadioResourceStatus;
  if (gnb === undefined) return status;
  const ssbAreaRadioResourceStatusList = gnb.ssbAreaRadioResourceStatusList.map(
    ({ dlSchedulingPDCCHCCEUsage, ulSchedulingPDCCHCCEUsage, ...beam }) => beam,
  );
  return { gnbRadioResourceStatus: { ...gnb, ssbAreaRadioResourceStatusList } };
}

/** Sends `ies` and the UEs' results, in as many updates as those need. With neither, it sends nothing. */
function sendUpdates(state: Reporting, ies: Partial<DataCollectionUpdate> | undefined, self: Self): Reporting {
  const { subject, results } = state;
  const updates = Math.max(Math.ceil(results.length / UES_IN_AN_UPDATE), ies ? 1 : 0);
  for (let index = 0; index < updates; index++) {
    self.send('DataCollectionUpdate', {
      ...(index === 0 && ies),
      ...idsFor(subject.measurement),
      ueAssociatedInfoResultList: some(results.slice(index * UES_IN_AN_UPDATE, (index + 1) * UES_IN_AN_UPDATE)),
    });
  }
  return { ...state, results: [] };
}

/** Starts or stops a collection. Gives the cause if the request fails at once. */
function takeRequest(
  { link, neighbour, ies: request }: Received<'DataCollectionRequest'>,
  step: Step,
): Cause | undefined {
  const measurement = request.ngranNode1MeasurementID;
  const ref = reporter.refAt(step, link, String(measurement));
  const state = reporter.stateAt(step, ref);
  if (request.registrationRequestForDataCollection === 'stop') {
    // 8.4.13.4: our Measurement ID is not in use.
    if (state?.name !== 'reporting' || !idsAgree(request)) return CAUSES.unknown;
    step.signal(ref, 'stop', undefined);
    return undefined;
  }
  // 8.4.13.4: an unanswered request may be repeated. The answer to the first is on its way.
  if (state?.name === 'admitting' && same(state.request, request)) return undefined;
  const wanted = namesIn(DATA_OBJECTS, request.reportCharacteristicsForDataCollection);
  const admission = admitData(step, request, []);
  const cause = causeAgainstStart(measurement, state !== undefined, wanted) ?? admission.cause;
  if (cause) return cause;
  const subject = subjectOf(neighbour, request, admission);
  if (!charge(step, { ref, link, neighbour }, loadOf(subject.cells, subject.periodMs))) return CAUSES.unavailable;
  step.spawn(reporter, { link, neighbour }, String(measurement), (self) => {
    self.ask(admitDataCollection, subject);
    return { name: 'admitting' as const, request };
  });
  return undefined;
}

export const dataCollectionDefinitions: readonly Definition[] = [
  admitDataCollection,
  measureDataCollection,
  measureUePerformance,
  reporter,
  ueCollector,
  receiver('DataCollectionRequest', (received, step) => {
    const cause = takeRequest(received, step);
    if (cause) step.sendOn(received.link, 'DataCollectionFailure', { ...idsInFailure(received.ies), cause });
  }),
];
