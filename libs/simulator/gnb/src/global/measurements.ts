import type { Step } from '@xnplane/engine';
import {
  admitDataCollection,
  admitResourceStatus,
  measureDataCollection,
  measureResourceStatus,
  measureUePerformance,
  type SlicesOfPlmn,
} from '@xnplane/global';
import { ownCells, plmnIdentity, sameSlice, UES, ues } from '@xnplane/ran';
import { decider, type Reaction } from '../reactions.ts';
import {
  activeUes,
  availableCapacity,
  loadMeter,
  ONLY_BEAM,
  radioResourceStatus,
  rrcConnections,
  sliceCapacity,
} from './load.ts';

const UNSUPPORTED = { radioNetwork: 'measurement-not-supported-for-the-object' } as const;
const OF_PACKETS = [
  'packetDelay',
  'packetLossDl',
  'slicePacketDelay',
  'slicePacketLossDl',
  'slicePacketLossUl',
] as const;
const MAX_ENERGY = 10_000;

/** A measurement that an earlier release began has no `slicesByPlmn`. */
function slicesOf(
  step: Step,
  {
    slices,
    slicesByPlmn,
  }: { slices?: SlicesOfPlmn['slices'] | undefined; slicesByPlmn?: readonly SlicesOfPlmn[] | undefined },
): readonly SlicesOfPlmn[] | undefined {
  return slicesByPlmn ?? (slices && [{ plmnIdentity: plmnIdentity(step.config.node.plmn), slices }]);
}

export const measurementHost: readonly Reaction[] = [
  decider(admitResourceStatus, ({ objects, cells }) => {
    const otherBeam = cells.some(({ ssbs }) => ssbs?.some((index) => index !== ONLY_BEAM));
    return objects.includes('nrUChannels') || otherBeam
      ? { admit: false as const, cause: UNSUPPORTED }
      : { admit: true as const };
  }),

  decider(measureResourceStatus, ({ cells }, step) => {
    const loadOf = loadMeter(step);
    return {
      cells: cells.map(({ cell, ssbs, ...asked }) => {
        const slices = slicesOf(step, asked);
        const load = loadOf(cell);
        const capacity = availableCapacity(load, ssbs !== undefined);
        return {
          cell,
          radioResourceStatus: radioResourceStatus(step, load, slices),
          tnlCapacityIndicator: {
            dltnlOfferedCapacity: load.kbps,
            dltnlAvailableCapacity: load.free,
            ultnlOfferedCapacity: load.kbps,
            ultnlAvailableCapacity: load.free,
          },
          compositeAvailableCapacityGroup: {
            compositeAvailableCapacityDownlink: capacity,
            compositeAvailableCapacityUplink: capacity,
          },
          sliceAvailableCapacity: slices && sliceCapacity(load, slices),
          numberofActiveUEs: activeUes(load),
          rrcConnections: rrcConnections(load),
        };
      }),
    };
  }),

  // The simulated host moves no packets, so it knows neither their delay nor their loss.
  decider(admitDataCollection, () => ({ refusals: [{ objects: [...OF_PACKETS], cause: UNSUPPORTED }] })),

  // The prediction is that the load stays. Half of the energy goes to the cells that are on, and half to the UEs.
  decider(measureDataCollection, ({ cells }, step) => {
    const loadOf = loadMeter(step);
    const all = ownCells(step);
    const awake = all.filter((cell) => !cell.dormant).length / Math.max(1, all.length);
    const filled = Math.min(1, step.store.total(UES) / Math.max(1, step.config.capacity.ues));
    return {
      energyCost: Math.ceil((MAX_ENERGY * (awake + filled)) / 2),
      cells: cells.map(({ cell, ...asked }) => {
        const slices = slicesOf(step, asked);
        const load = loadOf(cell);
        return {
          cell,
          predictedRadioResourceStatus: radioResourceStatus(step, load, slices),
          predictedNumberofActiveUEs: activeUes(load),
          predictedRRCConnections: rrcConnections(load),
          predictedSliceAvailableCapacity: slices && {
            predictedSliceAvailableCapacity: sliceCapacity(load, slices),
          },
        };
      }),
    };
  }),

  // A UE gets an equal share of its cell, up to its AMBR, and divides that among its slices.
  decider(measureUePerformance, ({ ue }, step) => {
    const context = step.get(ues, ue);
    if (context === undefined) return {};
    const load = loadMeter(step)(context.cell);
    const share = Math.floor((load.kbps * 1000) / Math.max(1, load.ues));
    const [down, up] = [Math.min(share, context.ambr.dlUEAMBR), Math.min(share, context.ambr.ulUEAMBR)];
    const slices = context.sessions
      .map((session) => session.sNSSAI)
      .filter((slice, index, all) => all.findIndex((other) => sameSlice(other, slice)) === index);
    const sliceBasedUEPerformance = {
      sliceAverageUEThroughputDL: Math.floor(down / slices.length),
      sliceAverageUEThroughputUL: Math.floor(up / slices.length),
    };
    const sliceUEPerformance = {
      plmnIdentity: plmnIdentity(step.config.node.plmn),
      sNSSAIUEPerformanceList: slices.map((snssai) => ({ snssai, sliceBasedUEPerformance })),
    };
    return {
      uePerformance: { dlUEAverageThroughput: down, ulUEAverageThroughput: up },
      sliceUEPerformance: slices.length > 0 ? sliceUEPerformance : undefined,
    };
  }),
];
