import { fromHex } from '@xnplane/aper';
import type { CellConfig } from '@xnplane/settings';
import { packBits, readBits } from './uper.ts';

const SUBCARRIER_SPACINGS = [15, 30, 60, 120, 240, 480, 960];

type Timed = Pick<CellConfig, 'arfcn' | 'ssbArfcn' | 'scsKhz' | 'measurementTiming'>;

/** The MeasurementTimingConfiguration of TS 38.331 that every served NR cell carries: the host's, or else one SSB. */
export function measurementTiming(cell: Timed): Uint8Array {
  if (cell.measurementTiming !== undefined) return fromHex(cell.measurementTiming);
  return packBits(
    [0, 3], // c1: measTimingConf
    [0b10, 2], // with measTiming, without nonCriticalExtension
    [0, 5], // one MeasTiming
    [0b010, 3], // not extended; with frequencyAndTiming; without ss-RSSI-Measurement
    [cell.ssbArfcn ?? cell.arfcn, 22],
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

/** The frequency of a cell's SSB, if its description gives one. */
export function statedSsbArfcn(cell: Timed): number | undefined {
  return cell.ssbArfcn ?? (cell.measurementTiming === undefined ? undefined : ssbArfcn(measurementTiming(cell)));
}

/** The frequency that UEs measure, and to which K_NG-RAN* is bound (TS 33.501 A.11, A.12). */
export function measuredArfcn(cell: Timed): number {
  return statedSsbArfcn(cell) ?? cell.arfcn;
}
