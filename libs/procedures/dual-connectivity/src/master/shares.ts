/** What a master gives a secondary of the UE's resources: keys, DRB ids and bit rates. */

import { Rejection, type Step } from '@xnplane/engine';
import { deriveKey, requireUe, type UeContext, type UeId, updateUe } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import type { SCPACSecurityConfigItem, UEAggregateMaximumBitRate } from '@xnplane/xnap';
import { without } from '../state/lists.ts';

const COUNTERS = 2 ** 16;

/** How many keys are prepared for subsequent CPAC and LTM, where each execution uses one up. */
export const KEYS_IN_ADVANCE = 4;

/** K_SN (TS 33.501 A.16), each from an SN Counter that the UE's present key has not met. */
export function takeKeys(step: Step, ue: UeId, count: number): SCPACSecurityConfigItem[] {
  if (count === 0) return [];
  const { security, snCounter = 0 } = requireUe(step, ue);
  if (snCounter + count > COUNTERS) throw new Rejection('exhausted', `the SN Counter of ${ue} has run out`);
  updateUe(step, ue, () => ({ snCounter: snCounter + count }));
  return Array.from({ length: count }, (_, index) => ({
    sNgRANnodeSecurityKey: deriveKey(security.key, 0x79, [snCounter + index, 2]),
    skCounter: snCounter + index,
  }));
}

export function idRange(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** Up to `count` of the DRB ids that are reserved for secondaries. */
export function lendDrbIds({ dualConnectivity }: Config, taken: readonly number[], count: number): number[] {
  return without(idRange(dualConnectivity.firstSecondaryDrbId, 32), taken).slice(0, Math.max(0, count));
}

export function shareOf({ dualConnectivity }: Config, rate: number): number {
  return Math.floor((rate * dualConnectivity.secondaryAmbrPercent) / 100);
}

export function secondaryAmbr(
  config: Config,
  { ambr }: UeContext,
  given: UEAggregateMaximumBitRate | undefined,
): UEAggregateMaximumBitRate {
  if (given === undefined)
    return { dlUEAMBR: shareOf(config, ambr.dlUEAMBR), ulUEAMBR: shareOf(config, ambr.ulUEAMBR) };
  if (given.dlUEAMBR > ambr.dlUEAMBR || given.ulUEAMBR > ambr.ulUEAMBR)
    throw new Rejection('invalid', 'ambr is more than the UE-AMBR');
  return given;
}
