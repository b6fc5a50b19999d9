/**
 * The simulated host has no radio, so its load is that of its UE contexts: each cell has an equal share of
 * `capacity.ues`, and is as loaded as that share is full. It has one beam, and its slices share a cell's load.
 */
import type { Step } from '@xnplane/engine';
import type { SlicesOfPlmn } from '@xnplane/global';
import { type CellName, ownCell, ownCells, uesInCell } from '@xnplane/ran';
import type {
  CompositeAvailableCapacity,
  RadioResourceStatus,
  RRCConnections,
  SliceAvailableCapacity,
  SNSSAI,
  SNSSAIRadioResourceStatusItem,
} from '@xnplane/xnap';

export const ONLY_BEAM = 0;

export interface CellLoad {
  readonly ues: number;
  readonly maxUes: number;
  /** Percentages. A cell with one UE is not idle, and a dormant one has nothing free. */
  readonly used: number;
  readonly free: number;
  readonly kbps: number;
}

/** The bits that a simulated cell carries per second and hertz. */
const SPECTRAL_EFFICIENCY = 5;

export function loadMeter(step: Step): (cell: CellName) => CellLoad {
  const maxUes = Math.max(1, Math.floor(step.config.capacity.ues / Math.max(1, ownCells(step).length)));
  return (name) => {
    const cell = ownCell(step, name);
    const ues = step.store.total(uesInCell(name));
    const used = Math.min(100, Math.ceil((100 * ues) / maxUes));
    const kbps = cell ? cell.prbs * 12 * cell.scsKhz * SPECTRAL_EFFICIENCY : 1;
    return { ues, maxUes, used, free: cell?.dormant ? 0 : 100 - used, kbps };
  };
}

export function radioResourceStatus(
  step: Step,
  { used }: CellLoad,
  plmns: readonly SlicesOfPlmn[] | undefined,
): RadioResourceStatus {
  if (step.config.node.type !== 'gnb') {
    const gbr = { dlGBRPRBUsage: 0, ulGBRPRBUsage: 0 };
    const rest = { dlNonGBRPRBUsage: used, ulNonGBRPRBUsage: used, dlTotalPRBUsage: used, ulTotalPRBUsage: used };
    return { ngENBRadioResourceStatus: { ...gbr, ...rest } };
  }
  const beam = {
    ssbIndex: ONLY_BEAM,
    ssbAreaDLGBRPRBUsage: 0,
    ssbAreaULGBRPRBUsage: 0,
    ssbAreaDLNonGBRPRBUsage: used,
    ssbAreaULNonGBRPRBUsage: used,
    ssbAreaDLTotalPRBUsage: used,
    ssbAreaULTotalPRBUsage: used,
  };
  const perSlice = (snssai: SNSSAI): SNSSAIRadioResourceStatusItem => ({
    snssai,
    sliceDLGBRPRBUsage: 0,
    sliceULGBRPRBUsage: 0,
    sliceDLNonGBRPRBUsage: used,
    sliceULNonGBRPRBUsage: used,
    sliceDLTotalPRBAllocation: 100,
    sliceULTotalPRBAllocation: 100,
  });
  const sliceRadioResourceStatusList = plmns?.map(({ plmnIdentity, slices }) => ({
    plmnIdentity,
    snssaiRadioResourceStatusList: slices.map(perSlice),
  }));
  return { gnbRadioResourceStatus: { ssbAreaRadioResourceStatusList: [beam], sliceRadioResourceStatusList } };
}

export function availableCapacity({ free }: CellLoad, byBeam: boolean): CompositeAvailableCapacity {
  const ssbAreaCapacityValueList = byBeam ? [{ ssbIndex: ONLY_BEAM, ssbAreaCapacityValue: free }] : undefined;
  return { capacityValueInfo: { capacityValue: free, ssbAreaCapacityValueList } };
}

export function sliceCapacity({ free }: CellLoad, plmns: readonly SlicesOfPlmn[]): SliceAvailableCapacity {
  return plmns.map(({ plmnIdentity, slices }) => ({
    plmnIdentity,
    snssaiAvailableCapacityList: slices.map((snssai) => ({
      snssai,
      sliceAvailableCapacityValueDownlink: free,
      sliceAvailableCapacityValueUplink: free,
    })),
  }));
}

/** 9.2.2.57: the number is the most that the cell supports, not those that it has. */
export function rrcConnections({ maxUes, free }: CellLoad): RRCConnections {
  return { noofRRCConnections: Math.min(65536, maxUes), availableRRCConnectionCapacityValue: free };
}

/** 9.2.2.62: in tenths of a UE. */
export function activeUes({ ues }: CellLoad): number {
  return Math.min(2 ** 24 - 1, ues * 10);
}
