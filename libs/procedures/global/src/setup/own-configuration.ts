import type { Step } from '@xnplane/engine';
import {
  type CellName,
  cellName,
  networksOfArea,
  type OwnCell,
  ownAreas,
  ownCells,
  ownNodeId,
  plmnIdentity,
  servedEutraCell,
  servedNrCell,
  slicesOf,
} from '@xnplane/ran';
import type {
  AMFRegionInformation,
  CellAssistanceInfoEUTRA,
  CellAssistanceInfoNR,
  TAISupportList,
  XnSetupRequest,
} from '@xnplane/xnap';
import { type Announced, asListed, type CellLimits } from '../configuration/announced.ts';

/** The cells that Cell Assistance Information asks for, of the kind that we serve. Absent if it names none. */
export function cellsAskedFor(
  step: Step,
  nr: CellAssistanceInfoNR | undefined,
  eutra: CellAssistanceInfoEUTRA | undefined,
): CellName[] | undefined {
  return step.config.node.type === 'gnb'
    ? nr?.limitedNRList?.map((cgi) => cellName({ nr: cgi }))
    : eutra?.limitedEUTRAList?.map((cgi) => cellName({ eUtra: cgi }));
}

/** 8.4.1.2: Cell and Capacity Assistance Information, for the kind of cell that we serve. */
export function limitsAskedIn(
  step: Step,
  said: Pick<XnSetupRequest, 'cellAndCapacityAssistanceInfoNR' | 'cellAndCapacityAssistanceInfoEUTRA'>,
): CellLimits {
  const { cellAndCapacityAssistanceInfoNR: nr, cellAndCapacityAssistanceInfoEUTRA: eutra } = said;
  return {
    most: (step.config.node.type === 'gnb' ? nr : eutra)?.maximumCellListSize,
    only: cellsAskedFor(step, nr?.cellAssistanceInfoNR, eutra?.cellAssistanceInfoEUTRA),
  };
}

export function within(cells: readonly OwnCell[], { most, only }: CellLimits): OwnCell[] {
  const wanted = only && new Set(only);
  return cells.filter((cell) => wanted?.has(cell.name) ?? true).slice(0, most);
}

/** What this node says of itself, and the message that says it. The request and the response hold the same IEs. */
export function ownConfiguration(step: Step, limits: CellLimits): { announced: Announced; ies: XnSetupRequest } {
  const { node, xn } = step.config;
  const areas = ownAreas(step);
  const all = ownCells(step);
  const cells = within(all, limits).map(asListed);
  const listed = cells.length > 0 ? cells : undefined;
  const partial = cells.length < all.length ? 'partial' : undefined;
  const capacity = xn.maxCellListSize === undefined ? undefined : { maximumCellListSize: xn.maxCellListSize };
  const ies: XnSetupRequest = {
    globalNGRANNodeID: ownNodeId(step.config),
    taiSupportList: taiSupportList(step),
    amfRegionInformation: amfRegionInformation(step, areas.amfRegions),
    cellAndCapacityAssistanceInfoNR: capacity,
    cellAndCapacityAssistanceInfoEUTRA: capacity,
    ...(node.type === 'gnb'
      ? { listOfServedCellsNR: listed?.map(servedNrCell), partialListIndicatorNR: partial }
      : { listOfServedCellsEUTRA: listed?.map(servedEutraCell), partialListIndicatorEUTRA: partial }),
  };
  return { announced: { ...areas, cells, limits }, ies };
}

export function taiSupportList(step: Step): TAISupportList {
  return ownAreas(step).trackingAreas.map(({ tac }) => ({
    tac,
    broadcastPLMNs: networksOfArea(step, tac).map(({ plmn, nid }) => ({
      plmnId: plmn,
      taiSliceSupportList: slicesOf(step, tac),
      npnSupport: nid === undefined ? undefined : { snpn: { nid } },
    })),
  }));
}

export function amfRegionInformation(step: Step, regions: readonly number[]): AMFRegionInformation {
  return regions.map((amfRegionId) => ({ plmnID: plmnIdentity(step.config.node.plmn), amfRegionId }));
}
