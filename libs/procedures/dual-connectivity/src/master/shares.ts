/** What a master gives a secondary of the UE's resources: keys, DRB ids and bit rates. */

import { Rejection, type Step } from '@xnplane/engine';
import { deriveKey, requireUe, type UeContext, type UeId, updateUe } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import type { SCPACSecurityConfigItem, UEAggregateMaximumBitRate } from '@xnplane/xnap';
import { union, without } from '../state/lists.ts';
import type { Addition } from './host-contract.ts';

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

/** An AMBR of which a secondary has a share: the UE's, or that of the session with this id. */
export type Share = 'ue' | number;

/** The shares that the host sets in a request, beside those that it had set `before`. */
export function sharesSetIn(
  { ambr, sessions = [], itemIes = [] }: Pick<Addition, 'ambr' | 'sessions' | 'itemIes'>,
  ambrInIes: UEAggregateMaximumBitRate | undefined,
  before: readonly Share[] = [],
): Share[] {
  return union(before, [
    ...(ambr || ambrInIes ? ['ue' as const] : []),
    ...sessions.flatMap((request) => (request.ambr ? request.session : [])),
    ...itemIes.flatMap(({ session, ies }) => ('snPDUSessionAMBR' in ies ? session : [])),
  ]);
}

/** A leg from before the shares were recorded keeps them all, as if its host had set them. */
export function isSetByHost(setByHost: readonly Share[] | undefined, share: Share): boolean {
  return setByHost?.includes(share) ?? true;
}

/** The host's own share of the UE-AMBR holds while it fits. Any other follows the UE context. */
export function lastingAmbr(
  share: UEAggregateMaximumBitRate,
  setByHost: readonly Share[] | undefined,
  { ambr }: UeContext,
): UEAggregateMaximumBitRate | undefined {
  const fits = share.dlUEAMBR <= ambr.dlUEAMBR && share.ulUEAMBR <= ambr.ulUEAMBR;
  return fits && isSetByHost(setByHost, 'ue') ? share : undefined;
}
