/** Where a page can reach those that it is for. A page is held back only from a cell that they cannot be in. */
import type { Step } from '@xnplane/engine';
import { isExempt, mayCampOn, npnAllows, type UeContext } from '@xnplane/ran';
import type { MBSSessionID, MobilityRestrictionList, RANPaging } from '@xnplane/xnap';
import type { Usable } from './area.ts';

/** A UE that is exempt from its list may be in any cell. */
export function restrictionsOf(step: Step, { stored, sessions }: UeContext): MobilityRestrictionList | undefined {
  return isExempt(step.config, sessions) ? undefined : stored.mrl;
}

export function usableUnder(mrl: MobilityRestrictionList | undefined): Usable {
  const restricts = mrl?.npnMobilityInformation ?? mrl?.forbiddenAreaInformation ?? mrl?.ratRestrictions;
  return restricts && ((access) => mayCampOn(mrl, access));
}

/** 8.2.5.2, 9.2.3.121: all that a paging node learns of the list is the UE's closed access groups. */
export function usableFor({ assistanceDataForRANPaging: assistance, ranPagingArea }: RANPaging): Usable {
  const pniNpnMobilityInformation = assistance?.npnPagingAssistanceInformation?.pniNpnInformation;
  const mrl = {
    servingPLMN: ranPagingArea.plmnIdentity,
    npnMobilityInformation: pniNpnMobilityInformation && { pniNpnMobilityInformation },
  };
  return pniNpnMobilityInformation && ((access) => npnAllows(mrl, access));
}

/** 9.2.3.146: a session with a NID is one of that stand-alone network. */
export function usableForGroup({ nid }: MBSSessionID): Usable {
  return nid === undefined ? undefined : ({ nids }) => nids?.includes(nid) ?? false;
}
