import type { CellConfig } from '@xnplane/settings';
import { packBits, readBits } from './uper.ts';

const SUBCARRIER_SPACINGS = [15, 30, 60, 120, 240, 480, 960];

/** The MeasurementTimingConfiguration of TS 38.331 that every served NR cell carries: one SSB, on the cell's ARFCN. */
export function measurementTiming(cell: CellConfig): Uint8Array {
  return packBits(
    [0, 3], // c1: measTimingConf
    [0b10, 2], // with measTiming, without nonCriticalExtension
    [0, 5], // one MeasTiming
    [0b010, 3], // not extended; with frequencyAndTiming; without ss-RSSI-Measurement
    [cell.arfcn, 22],
    [SUBCARRIER_SPACINGS.indexOf(cell.scsKhz), 3],
    [2, 3], // periodicityAndOffset: sf20
    [0, 5],
    [4, 3], // duration: sf5
  );
}

/** The first SSB frequency of a MeasurementTimingConfiguration, if it has one. */
export function ssbArfcn(timing: Uint8Array): number | undefined {
  const hasFrequency = readBits(timing, 0, 4) === 0b0001 && readBits(timing, 11, 1) === 1;
  return hasFrequency && timing.length >= 6 ? readBits(timing, 13, 22) : undefined;
}
