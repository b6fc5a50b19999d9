/** What the master passes on from the UE context: all of it in an addition, and what has changed in a modification. */

import { globalCellId, pick, same, type UeContext } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import type { SNodeAdditionRequest, SNodeModificationRequest } from '@xnplane/xnap';
import type { Stored } from '../state/configuration.ts';
import { unlessEmpty } from '../state/lists.ts';
import { shareOf } from './shares.ts';
import type { MasterSide } from './state.ts';

export function fromContext(
  config: Config,
  { stored, cell, security }: UeContext,
): Stored & Pick<SNodeAdditionRequest, 'ueSecurityCapabilities'> {
  const sNGRANnodeUESliceMBR = stored.ueSliceMaximumBitRateList?.map(({ sNSSAI, dlUESliceMBR, ulUESliceMBR }) => ({
    sNSSAI,
    dlUESliceMBR: shareOf(config, dlUESliceMBR),
    ulUESliceMBR: shareOf(config, ulUESliceMBR),
  }));
  return {
    ...pick(stored, [
      'maskedIMEISV',
      'ueRadioCapabilityID',
      'ueHistoryInformationFromTheUE',
      'iabNodeIndication',
      'iabAuthorizationStatus',
      'emergencyServiceSupport',
    ]),
    ueSecurityCapabilities: security.capabilities,
    mobilityRestrictionList: stored.mrl,
    indexToRatFrequSelectionPriority: stored.indexToRatFrequencySelectionPriority,
    managementBasedMDTPLMNList: stored.mdtplmnList,
    pCellID: globalCellId(cell),
    ...(sNGRANnodeUESliceMBR && { sNGRANnodeUESliceMBR }),
  };
}

/** The IEs of the context that S-NODE MODIFICATION REQUEST can replace. */
const REPLACEABLE = [
  'ueSecurityCapabilities',
  'mobilityRestrictionList',
  'indexToRatFrequSelectionPriority',
  'managementBasedMDTPLMNList',
  'ueHistoryInformationFromTheUE',
  'iabAuthorizationStatus',
  'pCellID',
  'sNGRANnodeUESliceMBR',
] as const satisfies readonly (keyof Stored)[];

/** An empty list of PLMNs for MDT takes the earlier one back. No other IE can be taken back. */
const comparable = (ies: Stored): Stored => ({
  ...ies,
  managementBasedMDTPLMNList: ies.managementBasedMDTPLMNList ?? [],
});

/** The values of the context that differ from those that the secondary has. */
export function differences(config: Config, ue: UeContext, atSecondary: Stored): Stored | undefined {
  const [ours, theirs] = [comparable(fromContext(config, ue)), comparable(atSecondary)];
  return unlessEmpty(
    pick(
      ours,
      REPLACEABLE.filter((name) => !same(ours[name], theirs[name])),
    ),
  );
}

/** The IEs that bring the secondary up to date. What the host has `overruled` is left alone until the context changes. */
export function contextUpdate(
  config: Config,
  ue: UeContext,
  atSecondary: Stored,
  overruled: Stored = {},
): Partial<SNodeModificationRequest> {
  const all = differences(config, ue, atSecondary) ?? {};
  const { ueSecurityCapabilities, indexToRatFrequSelectionPriority, managementBasedMDTPLMNList, ...others } = pick(
    all,
    REPLACEABLE.filter((name) => !same(all[name], overruled[name])),
  );
  return {
    ...others,
    managementBasedMDTPLMNModificationList: managementBasedMDTPLMNList,
    ueContextInfoSNModRequest: {
      ueSecurityCapabilities,
      indexToRatFrequencySelectionPriority: indexToRatFrequSelectionPriority,
    },
  };
}

/** The IEs that are taken from the context, and that describe the UE at any secondary. */
export const OF_CONTEXT = [
  ...REPLACEABLE.filter((name) => name !== 'pCellID'),
  'maskedIMEISV',
  'ueRadioCapabilityID',
] as const;

/** The host's values that the secondary has taken, and that no change of the context has outdated. */
export function lastingHostIes(
  config: Config,
  ue: UeContext,
  { configuration: { stored }, iesByHost = {}, overruled = {} }: MasterSide,
): Stored {
  const differing = differences(config, ue, stored) ?? {};
  return pick(
    iesByHost,
    OF_CONTEXT.filter(
      (name) =>
        same(iesByHost[name], stored[name]) &&
        (differing[name] === undefined || same(differing[name], overruled[name])),
    ),
  );
}
