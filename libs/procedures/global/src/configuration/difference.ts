/** The NG-RAN NODE CONFIGURATION UPDATE that takes a neighbour from what it was told to what is true. */

import type { Step } from '@xnplane/engine';
import {
  type CellName,
  nrCgi,
  type OwnAreas,
  type OwnCell,
  ownAreas,
  ownCells,
  same,
  servedEutraCell,
  servedNrCell,
} from '@xnplane/ran';
import type {
  ConfigurationUpdateInitiatingNodeChoice,
  CoverageModificationCause,
  CoverageModificationListItem,
  NGRANNodeConfigurationUpdate,
  ServedCellsNRItem,
} from '@xnplane/xnap';
import { anyCellId, eutraCgi, some } from '../interface/values.ts';
import { amfRegionInformation, taiSupportList, within } from '../setup/own-configuration.ts';
import { type Announced, asListed } from './announced.ts';

/** What the neighbour knows once it has acknowledged. */
export interface Change {
  readonly known: readonly OwnCell[];
  readonly gone: readonly CellName[];
  readonly areas: OwnAreas;
}

export function difference(
  step: Step,
  announced: Announced,
): { change: Change; ies: NGRANNodeConfigurationUpdate } | undefined {
  const told = new Map(announced.cells.map((cell) => [cell.name, cell]));
  const present = ownCells(step);
  const kept = present.filter((cell) => told.has(cell.name));
  const room = announced.limits.most === undefined ? undefined : Math.max(0, announced.limits.most - kept.length);
  // An added cell cannot be marked as dormant. The next difference says so.
  const untold = present.filter((cell) => !told.has(cell.name));
  const added = within(untold, { ...announced.limits, most: room }).map(asListed);
  const staying = new Set(kept.map((cell) => cell.name));
  const gone = [...told.keys()].filter((name) => !staying.has(name));
  const changed = kept.filter((cell) => !same(cell, told.get(cell.name)));
  const modified = changed.filter((cell) => !same({ ...told.get(cell.name), coverage: cell.coverage }, cell));
  const newCoverage = changed.filter((cell) => !same(cell.coverage, told.get(cell.name)?.coverage));

  const areas = ownAreas(step);
  const regions = (these: readonly number[], notIn: readonly number[]): number[] =>
    these.filter((region) => !notIn.includes(region));
  const rest = {
    taiSupportList:
      same(areas.trackingAreas, announced.trackingAreas) && same(areas.networks, announced.networks)
        ? undefined
        : taiSupportList(step),
    amfRegionInformationToAdd: some(amfRegionInformation(step, regions(areas.amfRegions, announced.amfRegions))),
    amfRegionInformationToDelete: some(amfRegionInformation(step, regions(announced.amfRegions, areas.amfRegions))),
    coverageModificationList: some(newCoverage.map((cell) => coverageItem(cell, told.get(cell.name)))),
  };
  const cellsDiffer = added.length + modified.length + gone.length > 0;
  if (!cellsDiffer && same(rest, {})) return undefined;
  const choice = cellsDiffer ? cellsToUpdate(step, added, modified, gone) : ownKind(step);
  return {
    change: { known: [...added, ...changed], gone, areas: { networks: undefined, ...areas } },
    ies: { ...rest, configurationUpdateInitiatingNodeChoice: choice },
  };
}

/** The mandatory choice, where no cell has changed. */
export function ownKind(step: Step): ConfigurationUpdateInitiatingNodeChoice {
  return step.config.node.type === 'gnb' ? { gnb: {} } : { ngENB: {} };
}

function cellsToUpdate(
  step: Step,
  added: readonly OwnCell[],
  modified: readonly OwnCell[],
  gone: readonly CellName[],
): ConfigurationUpdateInitiatingNodeChoice {
  const deactivation = (cell: OwnCell): 'deactivated' | undefined => (cell.dormant ? 'deactivated' : undefined);
  if (step.config.node.type === 'gnb') {
    const servedCellsToUpdateNR = {
      servedCellsToAddNR: some(added.map(servedNrCell)),
      servedCellsToModifyNR: some(
        modified.map((cell) => ({
          oldNRCGI: nrCgi(cell.name),
          ...modifiable(servedNrCell(cell)),
          deactivationIndication: deactivation(cell),
        })),
      ),
      servedCellsToDeleteNR: some(gone.map(nrCgi)),
    };
    return { gnb: { servedCellsToUpdateNR } };
  }
  const servedCellsToUpdateEUTRA = {
    servedCellsToAddEUTRA: some(added.map(servedEutraCell)),
    servedCellsToModifyEUTRA: some(
      modified.map((cell) => ({
        oldECGI: eutraCgi(cell.name),
        ...servedEutraCell(cell),
        deactivationIndication: deactivation(cell),
      })),
    ),
    servedCellsToDeleteEUTRA: some(gone.map(eutraCgi)),
  };
  return { ngENB: { servedCellsToUpdateEUTRA } };
}

/** A cell that was deleted and added again has lost its coverage state, and is simply active. */
function coverageItem(
  { name, coverage = { state: 1 } }: OwnCell,
  told: OwnCell | undefined,
): CoverageModificationListItem {
  const { ssbs = [], unlistedSsbsOff } = coverage;
  // 9.1.3.4 lists the beams that change, so one that was off and is no longer listed is named as active.
  const revived = (told?.coverage?.ssbs ?? [])
    .filter(({ index, state }) => state === 0 && !unlistedSsbsOff && !ssbs.some((beam) => beam.index === index))
    .map(({ index }) => ({ index, state: 1 }));
  return {
    globalNGRANCellID: anyCellId(name),
    cellCoverageState: coverage.state,
    ssbCoverageModificationList: [...ssbs, ...revived].map(({ index, state }) => ({
      ssbIndex: index,
      ssbCoverageState: state,
    })),
    coverageModificationCause: coverage.cause as CoverageModificationCause | undefined,
  };
}

/** Only a cell that is added can ask for the neighbour's cell-specific information. */
function modifiable({ servedCellSpecificInfoReqNR, ...item }: ServedCellsNRItem): ServedCellsNRItem {
  return item;
}
