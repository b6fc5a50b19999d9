/** The networks that a cell broadcasts, as its Served Cell Information gives them. */
import type { NPNBroadcastInformation, ServedCellInformationNR } from '@xnplane/xnap';
import type { ServedCell } from './neighbours.ts';

/** One network that a cell broadcasts: a public PLMN, closed access groups of a PLMN, or stand-alone networks. */
export interface Network {
  readonly plmn: number;
  readonly cags?: readonly number[];
  readonly nids?: readonly number[];
}

export interface Access extends Network {
  readonly tac: number;
  readonly rat: 'nr' | 'eutra';
  /** NR in shared spectrum, which a restriction list can bar by itself. */
  readonly unlicensed?: true;
}

/** TS 38.104 5.2: the NR bands for shared spectrum channel access. */
const UNLICENSED_BANDS: readonly number[] = [46, 96, 102];

function isUnlicensed({ nrUChannelInfoList, nrModeInfo }: ServedCellInformationNR): boolean {
  const bands = nrModeInfo.tdd?.nrFrequencyInfo.frequencyBandList ?? [];
  return nrUChannelInfoList !== undefined || bands.some((band) => UNLICENSED_BANDS.includes(band.nrFrequencyBand));
}

/** 9.2.2.11: NPN Broadcast Information takes the place of the broadcast PLMNs beside it. */
function networksOf(plmns: readonly number[], npn: NPNBroadcastInformation | undefined): Network[] {
  return (
    npn?.snpnInformation?.broadcastSNPNIDList.map(({ plmnId, broadcastNIDList }) => ({
      plmn: plmnId,
      nids: broadcastNIDList.map(({ nid }) => nid),
    })) ??
    npn?.pniNpnInformation?.broadcastPNINPNIDInformation.map(({ plmnId, broadcastCAGIdentifierList }) => ({
      plmn: plmnId,
      cags: broadcastCAGIdentifierList.map(({ cagIdentifier }) => cagIdentifier),
    })) ??
    plmns.map((plmn) => ({ plmn }))
  );
}

/** A cell that lists its identities by PLMN is judged by that list, since each may have a TAC of its own. */
export function accessesOf(cell: ServedCell): Access[] {
  if (cell.nr) {
    const info = cell.nr.servedCellInfoNR;
    return (info.bplmnIDInfoNR ?? [{ ...info, broadcastPLMNs: info.broadcastPLMN }]).flatMap((group) =>
      networksOf(group.broadcastPLMNs, group.npnBroadcastInformation).map(
        (network): Access => ({
          ...network,
          tac: group.tac,
          rat: 'nr',
          ...(isUnlicensed(info) && { unlicensed: true }),
        }),
      ),
    );
  }
  const { bplmnIDInfoEUTRA, broadcastPLMNs, tac } = cell.eutra.servedCellInfoEUTRA;
  return (bplmnIDInfoEUTRA ?? [{ tac, broadcastPLMNs: broadcastPLMNs.map(({ plmnId }) => plmnId) }]).flatMap((group) =>
    group.broadcastPLMNs.map((plmn): Access => ({ plmn, tac: group.tac, rat: 'eutra' })),
  );
}
