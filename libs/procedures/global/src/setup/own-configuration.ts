import type { Step } from '@xnplane/engine';
import {
  type CellName,
  cellName,
  networksOfArea,
  type OwnCell,
  ownAreas,
  ownCells,
  ownCellsNamed,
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
  ServedCellSpecificInfoReqNR,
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

/** 8.4.1.2: Cell and Capacity Assistance Information, for the kind of cell that we serve. What it omits stays as `before`. */
export function limitsAskedIn(
  step: Step,
  said: Pick<XnSetupRequest, 'cellAndCapacityAssistanceInfoNR' | 'cellAndCapacityAssistanceInfoEUTRA'>,
  before: CellLimits = {},
): CellLimits {
  const { cellAndCapacityAssistanceInfoNR: nr, cellAndCapacityAssistanceInfoEUTRA: eutra } = said;
  const isGnb = step.config.node.type === 'gnb';
  const namesCells = isGnb ? nr?.cellAssistanceInfoNR : eutra?.cellAssistanceInfoEUTRA;
  return {
    most: (isGnb ? nr : eutra)?.maximumCellListSize ?? before.most,
    only: namesCells ? cellsAskedFor(step, nr?.cellAssistanceInfoNR, eutra?.cellAssistanceInfoEUTRA) : before.only,
  };
}

/** 8.4.1.2, 8.4.2.2: the cells for which Served Cell Specific Info Request wants a list that they have. */
export function cellsAskedForTimings(
  step: Step,
  requests: readonly { readonly servedCellSpecificInfoReqNR?: ServedCellSpecificInfoReqNR | undefined }[] = [],
): CellName[] {
  const names = requests
    .flatMap(({ servedCellSpecificInfoReqNR = [] }) => servedCellSpecificInfoReqNR)
    .filter((item) => item.additionalMTCListRequestIndicator)
    .map((item) => cellName({ nr: item.nrcgi }));
  return [...ownCellsNamed(step, names).values()]
    .filter((cell) => cell.ies?.additionalMeasurementTimingConfigurationList)
    .map((cell) => cell.name);
}

/**
 * The cells that the limits allow, and the `requested` ones, in their order. Where they are too many, the requested
 * ones are chosen first, and then one cell of each carrier (9.1.3.1).
 */
export function within(
  cells: readonly OwnCell[],
  { most, only }: CellLimits,
  requested: readonly CellName[] = [],
): OwnCell[] {
  const wanted = only && new Set([...only, ...requested]);
  const allowed = cells.filter((cell) => wanted?.has(cell.name) ?? true);
  if (most === undefined || allowed.length <= most) return allowed;
  const names = new Set(requested);
  const first = allowed.filter((cell) => names.has(cell.name));
  const byCarrier = new Map<number, OwnCell>();
  for (const cell of [...first, ...allowed]) if (!byCarrier.has(cell.arfcn)) byCarrier.set(cell.arfcn, cell);
  const chosen = new Set([...new Set([...first, ...byCarrier.values(), ...allowed])].slice(0, most));
  return allowed.filter((cell) => chosen.has(cell));
}

/** What this node says of itself, and the message that says it. The request and the response hold the same IEs. */
export function ownConfiguration(
  step: Step,
  limits: CellLimits,
  requested: readonly CellName[] = [],
): { announced: Announced; ies: XnSetupRequest } {
  const { node, xn } = step.config;
  const areas = ownAreas(step);
  const all = ownCells(step);
  const cells = within(all, limits, requested).map(asListed);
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
