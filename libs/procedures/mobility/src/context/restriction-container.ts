/**
 * The 5GC Mobility Restriction List Container (8.2.1.2, 8.2.4.2). It holds the list as the AMF gave it, so that a node
 * of an older release on the UE's way loses none of it.
 */
import { CodecError } from '@xnplane/aper';
import { type MobilityRestrictionList as NgRestrictions, ngap } from '@xnplane/ngap';
import type { StoredIes } from '@xnplane/ran';
import type { MobilityRestrictionList, NPNMobilityInformation } from '@xnplane/xnap';

/** The container's restrictions hold. The serving and equivalent networks change on the way, so Xn's list gives those. */
export function restrictionsIn({
  mrl,
  fiveGCMobilityRestrictionListContainer: container,
}: Pick<StoredIes, 'mrl' | 'fiveGCMobilityRestrictionListContainer'>): MobilityRestrictionList | undefined {
  const ofCore = container && decoded(container);
  if (ofCore === undefined) return mrl;
  const { servingPLMN, equivalentPLMNs } = mrl ?? ofCore;
  const npn = mrl?.npnMobilityInformation;
  const parts: MobilityRestrictionList = {
    servingPLMN,
    equivalentPLMNs,
    ratRestrictions: ofCore.ratRestrictions?.map(
      ({ plmnIdentity, ratRestrictionInformation, extendedRATRestrictionInformation: extended }) => ({
        plmnIdentity,
        ratRestrictionInformation,
        extendedRATRestrictionInformation: extended && {
          primaryRATRestriction: extended.primaryRATRestriction,
          secondaryRATRestriction: extended.secondaryRATRestriction,
        },
      }),
    ),
    forbiddenAreaInformation: ofCore.forbiddenAreaInformation?.map(({ plmnIdentity, forbiddenTACs }) => ({
      plmnIdentity,
      forbiddenTACs,
    })),
    serviceAreaInformation: ofCore.serviceAreaInformation?.map(({ plmnIdentity, allowedTACs, notAllowedTACs }) => ({
      plmnIdentity,
      allowedTACsServiceArea: allowedTACs,
      notAllowedTACsServiceArea: notAllowedTACs,
    })),
    lastEUTRANPLMNIdentity: ofCore.lastEUTRANPLMNIdentity,
    cnTypeRestrictionsForServing: ofCore.cnTypeRestrictionsForServing === 'epc-forbidden' ? 'epc-forbidden' : undefined,
    cnTypeRestrictionsForEquivalent: ofCore.cnTypeRestrictionsForEquivalent?.map(({ plmnIdentity, cnType }) => ({
      plmnIdentity,
      cnType,
    })),
    npnMobilityInformation: npn?.snpnMobilityInformation ? npn : nonPublicNetworks(ofCore),
  };
  const present = Object.entries(parts).filter(([, part]) => part !== undefined);
  return { ...mrl, ...Object.fromEntries(present), servingPLMN };
}

/** The container has criticality ignore, so one that does not decode leaves the list as it is. */
function decoded(container: Uint8Array): NgRestrictions | undefined {
  try {
    return ngap.decodeType('MobilityRestrictionList', container);
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}

function nonPublicNetworks({ npnMobilityInformation: npn }: NgRestrictions): NPNMobilityInformation | undefined {
  if (npn?.snpnMobilityInformation)
    return { snpnMobilityInformation: { servingNID: npn.snpnMobilityInformation.servingNID } };
  const allowedPNINPNIDList = npn?.pniNPNMobilityInformation?.allowedPNINPIList.map((item) => ({
    plmnId: item.plmnIdentity,
    pniNpnRestrictedInformation:
      item.pniNPNRestricted === 'restricted' ? ('restriced' as const) : ('not-restricted' as const),
    allowedCAGIdListPerPlmn: item.allowedCAGListPerPLMN,
  }));
  return allowedPNINPNIDList && { pniNpnMobilityInformation: { allowedPNINPNIDList } };
}
