/** The Mobility Restriction List (9.2.3.53), applied to a cell. */
import { hasBit } from '@xnplane/aper';
import { Rejection } from '@xnplane/engine';
import type { Config } from '@xnplane/settings';
import type { MobilityRestrictionList } from '@xnplane/xnap';
import { type Access, accessesOf, type Network } from './accesses.ts';
import type { SessionRequest } from './admission.ts';
import { nameOfServedCell, type ServedCell } from './neighbours.ts';
import type { UeContext } from './ue-context.ts';

/** 8.2.1.2: the list does not apply while a session has a particular ARP value. */
export function isExempt(config: Config, sessions: readonly SessionRequest[]): boolean {
  const levels = config.mobility.emergencyArpLevels;
  return sessions.some((session) =>
    session.qosFlowsToBeSetupList.some((flow) =>
      levels.includes(flow.qosFlowLevelQoSParameters.allocationAndRetentionPrio.priorityLevel),
    ),
  );
}

/** 8.2.1.2: a CAG cell is closed to a UE without an Allowed PNI-NPN ID List, also where there is no list at all. */
export function npnAllows(mrl: MobilityRestrictionList | undefined, { plmn, cags, nids }: Network): boolean {
  const { snpnMobilityInformation: snpn, pniNpnMobilityInformation: pni } = mrl?.npnMobilityInformation ?? {};
  if (mrl && snpn) {
    const allowed = [{ plmnID: mrl.servingPLMN, nid: snpn.servingNID }, ...(snpn.equivalentSNPNs ?? [])];
    return allowed.some(({ plmnID, nid }) => plmnID === plmn && nids?.includes(nid));
  }
  if (nids) return false;
  const entry = pni?.allowedPNINPNIDList.find(({ plmnId }) => plmnId === plmn);
  if (cags) return entry?.allowedCAGIdListPerPlmn.some((cag) => cags.includes(cag)) ?? false;
  return entry?.pniNpnRestrictedInformation !== 'restriced';
}

/** 9.2.3.99: the cells of a secondary node have a bitmap of their own. */
type RatUse = 'primaryRATRestriction' | 'secondaryRATRestriction';

function barsRat(
  mrl: MobilityRestrictionList,
  { plmn, rat, unlicensed }: Pick<Access, 'plmn' | 'rat' | 'unlicensed'>,
  use: RatUse,
): boolean {
  const item = ofPlmn(mrl.ratRestrictions, { plmn });
  const extended = item?.extendedRATRestrictionInformation?.[use];
  const bitmap = extended ?? item?.ratRestrictionInformation;
  if (bitmap === undefined) return false;
  const unlicensedBit = extended && use === 'secondaryRATRestriction' ? 3 : 2;
  return hasBit(bitmap, rat === 'nr' ? 1 : 0) || (unlicensed === true && hasBit(bitmap, unlicensedBit));
}

type Rule = readonly [fault: string, bars: (mrl: MobilityRestrictionList, access: Access, use: RatUse) => boolean];

const OUTSIDE_SERVICE_AREA = 'it is outside the service area';

const RULES: readonly Rule[] = [
  [
    'its PLMN is neither the serving nor an equivalent one',
    (mrl, { plmn, nids }) => !nids && plmn !== mrl.servingPLMN && !mrl.equivalentPLMNs?.includes(plmn),
  ],
  [
    '5GC is forbidden in its PLMN',
    (mrl, access) => ofPlmn(mrl.cnTypeRestrictionsForEquivalent, access)?.cnType === 'fiveGC-forbidden',
  ],
  ['its RAT is restricted', barsRat],
  [
    'it is in a forbidden area',
    (mrl, access) => ofPlmn(mrl.forbiddenAreaInformation, access)?.forbiddenTACs.includes(access.tac) ?? false,
  ],
  [
    OUTSIDE_SERVICE_AREA,
    (mrl, access) => {
      const area = ofPlmn(mrl.serviceAreaInformation, access);
      return (
        area?.allowedTACsServiceArea?.includes(access.tac) === false ||
        area?.notAllowedTACsServiceArea?.includes(access.tac) === true
      );
    },
  ],
];

function ofPlmn<Item extends { readonly plmnIdentity: number }>(
  list: readonly Item[] | undefined,
  { plmn }: Network,
): Item | undefined {
  return list?.find((item) => item.plmnIdentity === plmn);
}

function faultOf(
  mrl: MobilityRestrictionList | undefined,
  access: Access,
  use: RatUse = 'primaryRATRestriction',
): string | undefined {
  if (!npnAllows(mrl, access)) return 'it is outside the public and non-public networks that the UE may use';
  return mrl && RULES.find(([, bars]) => bars(mrl, access, use))?.[0];
}

/** Whether a UE may turn up in a cell by itself. Outside its service area it may still signal, and is still paged. */
export function mayCampOn(mrl: MobilityRestrictionList | undefined, access: Access): boolean {
  return [undefined, OUTSIDE_SERVICE_AREA].includes(faultOf(mrl, access));
}

/** 8.2.1.2, 8.3.1.2: why a cell with these networks cannot be in a UE's SCG. No ARP value lifts the list for an SCG. */
export function scgFault(mrl: MobilityRestrictionList | undefined, accesses: readonly Access[]): string | undefined {
  const faults = accesses.map((access) => faultOf(mrl, access, 'secondaryRATRestriction'));
  return faults.includes(undefined) ? undefined : faults[0];
}

/** Likewise for a node whose cells are not known. */
export function barsScgRat(mrl: MobilityRestrictionList | undefined, rat: Access['rat']): boolean {
  const plmns = mrl ? [mrl.servingPLMN, ...(mrl.equivalentPLMNs ?? [])] : [];
  return mrl !== undefined && plmns.every((plmn) => barsRat(mrl, { plmn, rat }, 'secondaryRATRestriction'));
}

/** For commands: the network that is to serve a UE in a cell, by preference its present one, or a rejection. */
export function requireNetwork(config: Config, ue: UeContext, cell: ServedCell): Network {
  const { mrl } = ue.stored;
  const serving = mrl?.servingPLMN ?? ue.guami.plmnID;
  const accesses = accessesOf(cell).sort((a, b) => Number(b.plmn === serving) - Number(a.plmn === serving));
  const allowed =
    accesses.find((access) => faultOf(mrl, access) === undefined) ??
    (isExempt(config, ue.sessions) ? accesses[0] : undefined);
  if (allowed) return { plmn: allowed.plmn, ...(allowed.nids && { nids: allowed.nids }) };
  const fault = accesses[0] && faultOf(mrl, accesses[0]);
  throw new Rejection('not-allowed', `${ue.id} may not use ${nameOfServedCell(cell)}: ${fault}`);
}

/** TS 38.300 9.4: the selected network becomes the serving one, and the one before it an equivalent one. */
export function servedBy(mrl: MobilityRestrictionList, { plmn, nids }: Network): MobilityRestrictionList {
  const snpn = mrl.npnMobilityInformation?.snpnMobilityInformation;
  if (snpn) {
    const present = { plmnID: mrl.servingPLMN, nid: snpn.servingNID };
    const all = [present, ...(snpn.equivalentSNPNs ?? [])];
    const next = all.find(({ plmnID, nid }) => plmnID === plmn && nids?.includes(nid)) ?? present;
    if (next === present) return mrl;
    const snpnMobilityInformation = { servingNID: next.nid, equivalentSNPNs: all.filter((other) => other !== next) };
    return { ...mrl, servingPLMN: plmn, npnMobilityInformation: { snpnMobilityInformation } };
  }
  // A PLMN that only an exemption opened does not enter the list, which would outlast the exemption.
  if (!mrl.equivalentPLMNs?.includes(plmn)) return mrl;
  const equivalentPLMNs = mrl.equivalentPLMNs.map((other) => (other === plmn ? mrl.servingPLMN : other));
  return { ...mrl, servingPLMN: plmn, equivalentPLMNs };
}

/** Likewise for a cell of which no more is known than its name and its tracking area. */
export function requireAccess(config: Config, ue: UeContext, cell: string, access: Access): void {
  // Whether the cell is of a non-public network is for its own node to say.
  const { mrl } = ue.stored;
  const fault =
    mrl && !isExempt(config, ue.sessions) && RULES.find(([, bars]) => bars(mrl, access, 'primaryRATRestriction'))?.[0];
  if (fault) throw new Rejection('not-allowed', `${ue.id} may not use ${cell}: ${fault}`);
}
