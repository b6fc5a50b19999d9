/** 8.4.13.2: which part of a DATA COLLECTION REQUEST is admitted, and how the response names the rest. */

import type { Step } from '@xnplane/engine';
import { type CellName, cellNameOfGlobalId, type OwnCell, ownCellsNamed, same } from '@xnplane/ran';
import type {
  Cause,
  CellMeasurementInitiationResultItem,
  CellToReportForDataCollectionItem,
  DataCollectionRequest,
  DataCollectionResponse,
  SNSSAI,
} from '@xnplane/xnap';
import { some } from '../interface/values.ts';
import type { SlicesOfPlmn } from '../measurements/host-contract.ts';
import { allCellsToReport, bitmapOf, CAUSES, namesIn, supportsSlice } from '../measurements/reporting.ts';
import type { Collection, PredictedCell, Refusal } from './host-contract.ts';
import { DATA_OBJECTS, type DataObject, OF_CELL, OF_NODE, OF_SLICE, PERFORMANCE, PREDICTIONS } from './objects.ts';

export interface DataAdmission extends Pick<Collection, 'objects' | 'cells'> {
  readonly failed: Pick<
    DataCollectionResponse,
    'nodeMeasurementInitiationResultList' | 'cellMeasurementInitiationResultList'
  >;
  /** Set where nothing is admitted (8.4.13.3). */
  readonly cause: Cause | undefined;
}

interface Verdict {
  readonly admitted: DataObject[];
  /** One bitmap for each cause. */
  readonly failures: { bitmap: number; readonly cause: Cause }[];
}

function judged(
  order: readonly DataObject[],
  wanted: readonly DataObject[],
  judge: (object: DataObject) => Cause | undefined,
): Verdict {
  const verdict: Verdict = { admitted: [], failures: [] };
  for (const object of order.filter((one) => wanted.includes(one))) {
    const cause = judge(object);
    const alike = verdict.failures.find((failure) => same(failure.cause, cause));
    if (cause === undefined) verdict.admitted.push(object);
    else if (alike) alike.bitmap += bitmapOf(order, [object]);
    else verdict.failures.push({ bitmap: bitmapOf(order, [object]), cause });
  }
  return verdict;
}

export function admitData(step: Step, request: DataCollectionRequest, refusals: readonly Refusal[]): DataAdmission {
  const wanted = namesIn(DATA_OBJECTS, request.reportCharacteristicsForDataCollection);
  const predicts = wanted.some((object) => PREDICTIONS.includes(object));
  const list: readonly CellToReportForDataCollectionItem[] = predicts
    ? (request.cellToReportForDataCollectionList ?? allCellsToReport(step))
    : [];

  let firstCause: Cause | undefined;
  const judge = (object: DataObject, cell?: CellName, rule?: Cause): Cause | undefined => {
    const cause =
      rule ??
      againstObject(step, request, object) ??
      refusals.find((one) => one.objects.includes(object) && (one.cell ?? cell) === cell)?.cause;
    firstCause ??= cause;
    return cause;
  };
  const node = judged(OF_NODE, wanted, judge);
  const items = new Map(list.map((item) => [cellNameOfGlobalId(item.cellID), item]));
  const served = ownCellsNamed(step, [...items.keys()]);
  const verdicts = [...items].map(([name, item]) =>
    admitCell(step, name, served.get(name), item, wanted, (object, rule) => judge(object, name, rule)),
  );
  const cells = verdicts.map(({ admitted }) => admitted).filter(({ objects }) => objects.length > 0);
  return {
    objects: node.admitted,
    cells,
    failed: {
      nodeMeasurementInitiationResultList: some(
        node.failures.map(({ bitmap, cause }) => ({ nodemeasurementFailedReportCharacteristics: bitmap, cause })),
      ),
      cellMeasurementInitiationResultList: some(verdicts.flatMap(({ failed }) => failed ?? [])),
    },
    cause: node.admitted.length + cells.length > 0 ? undefined : (firstCause ?? CAUSES.incomplete),
  };
}

function againstObject(step: Step, request: DataCollectionRequest, object: DataObject): Cause | undefined {
  const predicted = PREDICTIONS.includes(object);
  // 9.1.3.26, 9.2.3.183: the cells of predictions and trajectories are NR cells.
  if ((predicted || object === 'ueTrajectory') && step.config.node.type !== 'gnb') return CAUSES.unsupported;
  // 8.4.13.2: each of these needs a time that only the request can give. The other objects are admitted without them.
  if (predicted && request.requestedPredictionTime === undefined) return CAUSES.incomplete;
  if (object === 'ueTrajectory' && !request.ueTrajectoryCollectionConfiguration) return CAUSES.incomplete;
  return PERFORMANCE.includes(object) && !request.uePerformanceCollectionConfiguration ? CAUSES.incomplete : undefined;
}

function admitCell(
  step: Step,
  name: CellName,
  cell: OwnCell | undefined,
  { cellID, sliceToReportForDataCollectionList: sliceLists = [] }: CellToReportForDataCollectionItem,
  wanted: readonly DataObject[],
  judge: (object: DataObject, rule?: Cause) => Cause | undefined,
): { admitted: PredictedCell; failed: CellMeasurementInitiationResultItem | undefined } {
  const missing = cell ? undefined : CAUSES.noCell;
  const whole = judged(OF_CELL, wanted, (object) => judge(object, missing));
  const objects = new Set(whole.admitted);
  const slicesByPlmn: SlicesOfPlmn[] = [];
  const failedPlmns = sliceLists.flatMap(({ plmnIdentity, snssailist }) => {
    const slices: SNSSAI[] = [];
    const failedSlices = snssailist.flatMap(({ snssai }) => {
      const rule = cell && !supportsSlice(step, cell, plmnIdentity, snssai) ? CAUSES.unsupported : missing;
      const { admitted, failures } = judged(OF_SLICE, wanted, (object) => judge(object, rule));
      for (const object of admitted) objects.add(object);
      if (admitted.length > 0) slices.push(snssai);
      const list = failures.map(({ bitmap, cause }) => ({
        snssaiMeasurementFailedReportCharacteristics: bitmap,
        cause,
      }));
      return list.length > 0 ? [{ snssai, snssaiMeasurementFailureCauseList: list }] : [];
    });
    if (slices.length > 0) slicesByPlmn.push({ plmnIdentity, slices });
    return failedSlices.length > 0 ? [{ plmnIdentity, snssaiMeasurementInitiationResultList: failedSlices }] : [];
  });
  const failed = {
    cellID,
    cellMeasurementFailureCauseList: some(
      whole.failures.map(({ bitmap, cause }) => ({ cellmeasurementFailedReportCharacteristics: bitmap, cause })),
    ),
    sliceMeasurementInitiationResult:
      failedPlmns.length > 0 ? { sliceMeasurementInitiationResultList: failedPlmns } : undefined,
  };
  return {
    admitted: {
      cell: name,
      objects: [...objects],
      slices: some(slicesByPlmn.flatMap(({ slices }) => slices).slice(0, 1024)),
      slicesByPlmn: some(slicesByPlmn),
    },
    failed: whole.failures.length + failedPlmns.length > 0 ? failed : undefined,
  };
}
