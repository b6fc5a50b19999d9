import type { Step } from '@xnplane/engine';
import {
  type CellName,
  cellName,
  measurementTiming,
  type OwnCell,
  ownAreas,
  ownCells,
  ownNodeId,
  plmnIdentity,
  slicesOf,
} from '@xnplane/ran';
import type {
  AMFRegionInformation,
  CellAssistanceInfoEUTRA,
  CellAssistanceInfoNR,
  EUTRATransmissionBandwidth,
  NRFrequencyInfo,
  NRNRB,
  NRSCS,
  ServedCellsEUTRAItem,
  ServedCellsNRItem,
  TAISupportList,
  XnSetupRequest,
} from '@xnplane/xnap';
import { type Announced, asListed, type CellLimits } from '../configuration/announced.ts';
import { eutraCgi, nrCgi } from '../interface/values.ts';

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
  const plmnId = plmnIdentity(step.config.node.plmn);
  return ownAreas(step).trackingAreas.map(({ tac }) => ({
    tac,
    broadcastPLMNs: [{ plmnId, taiSliceSupportList: slicesOf(step, tac) }],
  }));
}

export function amfRegionInformation(step: Step, regions: readonly number[]): AMFRegionInformation {
  return regions.map((amfRegionId) => ({ plmnID: plmnIdentity(step.config.node.plmn), amfRegionId }));
}

export function servedNrCell(cell: OwnCell): ServedCellsNRItem {
  const cellID = nrCgi(cell.name);
  const carrier = (nrARFCN: number): NRFrequencyInfo => ({
    nrARFCN,
    frequencyBandList: [{ nrFrequencyBand: cell.band }],
  });
  const bandwidth = { nrscs: `scs${cell.scsKhz}` as NRSCS, nrnrb: `nrb${cell.prbs}` as NRNRB };
  const fdd = {
    ulNRFrequencyInfo: carrier(cell.ulArfcn ?? cell.arfcn),
    dlNRFrequencyInfo: carrier(cell.arfcn),
    ulNRTransmissonBandwidth: bandwidth,
    dlNRTransmissonBandwidth: bandwidth,
  };
  return {
    servedCellInfoNR: {
      nrPCI: cell.pci,
      cellID,
      tac: cell.tac,
      broadcastPLMN: [cellID.plmnId],
      nrModeInfo:
        cell.duplex === 'fdd'
          ? { fdd }
          : { tdd: { nrFrequencyInfo: carrier(cell.arfcn), nrTransmissonBandwidth: bandwidth } },
      measurementTimingConfiguration: measurementTiming(cell),
      connectivitySupport: { endcSupport: 'not-supported' },
    },
  };
}

export function servedEutraCell(cell: OwnCell): ServedCellsEUTRAItem {
  const eUtraCgi = eutraCgi(cell.name);
  const bandwidth = `bw${cell.prbs}` as EUTRATransmissionBandwidth;
  const specialSubframeInfo = {
    specialSubframePattern: 'ssp7',
    cyclicPrefixDL: 'normal',
    cyclicPrefixUL: 'normal',
  } as const;
  return {
    servedCellInfoEUTRA: {
      eUtraPci: cell.pci,
      eUtraCgi,
      tac: cell.tac,
      broadcastPLMNs: [{ plmnId: eUtraCgi.plmnId }],
      eUtraModeInfo:
        cell.duplex === 'fdd'
          ? {
              fdd: {
                ulEarfcn: cell.ulArfcn ?? cell.arfcn,
                dlEarfcn: cell.arfcn,
                ulEUtraTxBW: bandwidth,
                dlEUtraTxBW: bandwidth,
              },
            }
          : { tdd: { earfcn: cell.arfcn, eUtraTxBW: bandwidth, subframeAssignmnet: 'sa2', specialSubframeInfo } },
    },
  };
}
