import { globalCellId } from '@xnplane/ran';
import type { CellToReport } from '@xnplane/xnap';
import { interfaceCommand } from '../interface/interface-command.ts';
import { stopMeasurementSchema } from '../measurements/host-contract.ts';
import { bitmapOf, periodicity, sliceList } from '../measurements/reporting.ts';
import {
  addResourceStatusCellsSchema,
  RESOURCE_OBJECTS,
  type ReportedCell,
  type StartedMeasurement,
  startResourceStatusSchema,
} from './host-contract.ts';
import { resourceStatusSubscriber } from './subscriber.ts';

function cellToReport(cells: readonly ReportedCell[]): CellToReport {
  return cells.map(({ cell, ssbs, slices }) => ({
    cellID: globalCellId(cell),
    ssbToReportList: ssbs?.map((ssbIndex) => ({ ssbIndex })),
    sliceToReportList: sliceList(cell, slices),
  }));
}

export const startResourceStatus = interfaceCommand<StartedMeasurement>()(
  'startResourceStatus',
  startResourceStatusSchema,
  ({ objects, cells, periodMs }, xn, step) => {
    const request = {
      registrationRequest: 'start',
      reportCharacteristics: bitmapOf(RESOURCE_OBJECTS, objects),
      cellToReport: cellToReport(cells),
      reportingPeriodicity: periodicity(periodMs),
    } as const;
    resourceStatusSubscriber.start(step, xn, request);
  },
);

export const addResourceStatusCells = interfaceCommand()(
  'addResourceStatusCells',
  addResourceStatusCellsSchema,
  ({ measurement, cells }, xn, step) =>
    resourceStatusSubscriber.add(step, xn, measurement, {
      registrationRequest: 'add',
      cellToReport: cellToReport(cells),
    }),
);

export const stopResourceStatus = interfaceCommand()(
  'stopResourceStatus',
  stopMeasurementSchema,
  ({ measurement }, xn, step) => resourceStatusSubscriber.stop(step, xn, measurement),
);
