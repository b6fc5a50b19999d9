/** Which of the networks of one of our cells serves a UE. */
import type { Step } from '@xnplane/engine';
import type { Access } from './accesses.ts';
import { ownCell } from './own-cells.ts';
import { networksOfOwnCell } from './own-networks.ts';
import { npnAllows } from './restrictions.ts';
import type { UeContext } from './ue-context.ts';

/**
 * The serving network of the restriction list, or without a list that of the UE's AMF. Where the cell does not
 * broadcast it, an equivalent one serves, and a UE that is exempt from the list gets the cell's first.
 */
export function servingAccess(
  step: Step,
  { cell, guami, stored: { mrl } }: Pick<UeContext, 'cell' | 'guami' | 'stored'>,
): Access | undefined {
  const own = ownCell(step, cell);
  const accesses = own ? networksOfOwnCell(own) : [];
  if (accesses.length < 2) return accesses[0];
  const snpns = mrl?.npnMobilityInformation?.snpnMobilityInformation?.equivalentSNPNs?.map(({ plmnID }) => plmnID);
  const plmns = mrl ? [mrl.servingPLMN, ...(snpns ?? mrl.equivalentPLMNs ?? [])] : [guami.plmnID];
  const usable = plmns.flatMap((plmn) => accesses.filter((access) => access.plmn === plmn));
  return usable.find((access) => npnAllows(mrl, access)) ?? usable[0] ?? accesses[0];
}
