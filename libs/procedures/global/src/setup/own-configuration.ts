import type { Step } from '@xnplane/engine';
import {
  cellName,
  measurementTiming,
  type OwnCell,
  ownCells,
  ownNodeId,
  plmnIdentity,
  slicesOf,
  targetCgi,
} from '@xnplane/ran';
import type {
  EUTRACGI,
  EUTRATransmissionBandwidth,
  NRCGI,
  NRFrequencyInfo,
  NRNRB,
  NRSCS,
  ServedCellsEUTRAItem,
  ServedCellsNRItem,
  XnSetupRequest,
} from '@xnplane/xnap';

/** Which of our cells the neighbour wants to hear of. */
export interface CellLimits {
  readonly most?: number | undefined;
  readonly only?: ReadonlySet<string> | undefined;
}

/** 8.4.1.2: Cell and Capacity Assistance Information, for the kind of cell that we serve. */
export function limitsAskedIn(step: Step, request: XnSetupRequest): CellLimits {
  const { cellAndCapacityAssistanceInfoNR: nr, cellAndCapacityAssistanceInfoEUTRA: eutra } = request;
  const gnb = step.config.node.type === 'gnb';
  const only = gnb
    ? nr?.cellAssistanceInfoNR?.limitedNRList?.map((cgi) => cellName({ nr: cgi }))
    : eutra?.cellAssistanceInfoEUTRA?.limitedEUTRAList?.map((cgi) => cellName({ eUtra: cgi }));
  return { most: (gnb ? nr : eutra)?.maximumCellListSize, only: only && new Set(only) };
}

/** What this node says of itself. The request and the response hold the same IEs. */
export function ownConfiguration(step: Step, { most, only }: CellLimits): XnSetupRequest {
  const { node, trackingAreas, xn } = step.config;
  const plmnId = plmnIdentity(node.plmn);
  const all = ownCells(step);
  const cells = all.filter((cell) => only?.has(cell.name) ?? true).slice(0, most);
  const listed = cells.length > 0 ? cells : undefined;
  const partial = cells.length < all.length ? 'partial' : undefined;
  const capacity = xn.maxCellListSize === undefined ? undefined : { maximumCellListSize: xn.maxCellListSize };
  return {
    globalNGRANNodeID: ownNodeId(step.config),
    taiSupportList: trackingAreas.map(({ tac }) => ({
      tac,
      broadcastPLMNs: [{ plmnId, taiSliceSupportList: slicesOf(step, tac) }],
    })),
    amfRegionInformation: node.amfRegions.map((amfRegionId) => ({ plmnID: plmnId, amfRegionId })),
    cellAndCapacityAssistanceInfoNR: capacity,
    cellAndCapacityAssistanceInfoEUTRA: capacity,
    ...(node.type === 'gnb'
      ? { listOfServedCellsNR: listed?.map(servedNrCell), partialListIndicatorNR: partial }
      : { listOfServedCellsEUTRA: listed?.map(servedEutraCell), partialListIndicatorEUTRA: partial }),
  };
}

export function servedNrCell(cell: OwnCell): ServedCellsNRItem {
  const cellID = targetCgi(cell.name).nr as NRCGI;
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
  const eUtraCgi = targetCgi(cell.name).eUtra as EUTRACGI;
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
