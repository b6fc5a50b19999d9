/** The traffic that an F1-terminating IAB-donor has offloaded to another donor. Both keep it by these functions. */
import { same } from '@xnplane/ran';
import type {
  F1TerminatingTopologyBHInformation,
  IABAllocatedTNLAddressItem,
  IABTNLAddress,
  IABTransportMigrationManagementRequest,
  IABTransportMigrationManagementResponse,
  IABTransportMigrationModificationRequest,
  NonF1TerminatingTopologyBHInformation,
  TrafficProfile,
  TrafficReleasedItem,
  TrafficToBeReleaseInformation,
} from '@xnplane/xnap';
import { present } from '../state/lists.ts';

export interface Traffic {
  readonly index: number;
  readonly profile: TrafficProfile;
  /** Its path in each donor's topology. */
  readonly f1Backhaul?: F1TerminatingTopologyBHInformation | undefined;
  readonly nonF1Backhaul: NonF1TerminatingTopologyBHInformation;
}

export interface Migration {
  readonly traffic: readonly Traffic[];
  /** The TNL addresses that the non-F1-terminating donor has given. */
  readonly addresses: readonly IABAllocatedTNLAddressItem[];
  readonly authorized: boolean;
}

/** maxnoofTLAsIAB. */
const MAX_ADDRESSES = 1024;

const byIndex = <Item extends { readonly trafficIndex: number }>(
  items: readonly Item[] | undefined,
  index: number,
): Item | undefined => items?.find((item) => item.trafficIndex === index);

/** The Traffic Released List: every item that was named, or all that there is (8.5.2.2, 8.5.3.2). */
export function releasedBy(
  { traffic }: Migration,
  release: TrafficToBeReleaseInformation | undefined,
): TrafficReleasedItem[] {
  if (release?.releaseType.fullRelease) return traffic.map(({ index }) => ({ trafficIndex: index }));
  return (
    release?.releaseType.partialRelease?.map(({ trafficIndex, bhInfoList }) => ({ trafficIndex, bhInfoList })) ?? []
  );
}

/** A release that names some of an item's BH information takes only that. The item goes once it has none left. */
export function remaining(migration: Migration, release: TrafficToBeReleaseInformation | undefined): Traffic[] {
  const released = releasedBy(migration, release);
  return migration.traffic.flatMap((item) => {
    const entry = byIndex(released, item.index);
    if (entry === undefined) return [item];
    const stays = ({ bhInfoIndex }: { readonly bhInfoIndex: number }): boolean =>
      entry.bhInfoList?.every((gone) => gone.bhInfoIndex !== bhInfoIndex) ?? false;
    const nonF1TerminatingBHInformationList = item.nonF1Backhaul.nonF1TerminatingBHInformationList.filter(stays);
    const f1TerminatingBHInformationList = item.f1Backhaul?.f1TerminatingBHInformationList.filter(stays) ?? [];
    if (nonF1TerminatingBHInformationList.length === 0) return [];
    const f1Backhaul = f1TerminatingBHInformationList.length > 0 ? { f1TerminatingBHInformationList } : undefined;
    return [{ ...item, f1Backhaul, nonF1Backhaul: { ...item.nonF1Backhaul, nonF1TerminatingBHInformationList } }];
  });
}

function addressesAfter(
  { addresses }: Migration,
  removed: readonly IABTNLAddress[] = [],
  added: readonly IABAllocatedTNLAddressItem[] = [],
): IABAllocatedTNLAddressItem[] {
  const gone = [...removed, ...added.map((item) => item.iabtnlAddress)];
  return [...addresses.filter((item) => !gone.some((address) => same(address, item.iabtnlAddress))), ...added].slice(
    -MAX_ADDRESSES,
  );
}

export function afterManagement(
  before: Migration,
  request: IABTransportMigrationManagementRequest,
  response: Partial<IABTransportMigrationManagementResponse>,
): Migration {
  const kept = remaining(before, request.trafficToBeReleaseInformation).map((item) => {
    const [change, result] = [
      byIndex(request.trafficToBeModifiedList, item.index),
      byIndex(response.trafficModifiedList, item.index),
    ];
    if (!change || !result) return item;
    const given = present({ profile: change.trafficProfile, f1Backhaul: change.f1TerminatingTopologyBHInformation });
    return { ...item, ...given, nonF1Backhaul: result.nonF1TerminatingTopologyBHInformation };
  });
  const added = (request.trafficToBeAddedList ?? []).flatMap(
    ({ trafficIndex: index, trafficProfile: profile, f1TerminatingTopologyBHInformation: f1Backhaul }) => {
      const result = byIndex(response.trafficAddedList, index);
      return result
        ? [{ index, profile, f1Backhaul, nonF1Backhaul: result.nonF1TerminatingTopologyBHInformation }]
        : [];
    },
  );
  const removed = request.iabTNLAddressRequest?.iabtnlAddressToRemoveList.map((item) => item.iabtnlAddress);
  return {
    ...before,
    traffic: [...new Map([...kept, ...added].map((item) => [item.index, item])).values()],
    addresses: addressesAfter(before, removed, response.iabTNLAddressResponse?.iabAllocatedTNLAddressList),
  };
}

export function afterModification(
  before: Migration,
  request: Partial<IABTransportMigrationModificationRequest>,
): Migration {
  const status = request.iabAuthorizationStatus ?? request.mobileIABAuthorizationStatus;
  return {
    traffic: remaining(before, request.trafficToBeReleaseInformation).map((item) => ({
      ...item,
      nonF1Backhaul:
        byIndex(request.trafficRequiredToBeModifiedList, item.index)?.nonF1TerminatingTopologyBHInformation ??
        item.nonF1Backhaul,
    })),
    addresses: addressesAfter(
      before,
      request.iabtnlAddressToBeReleasedList?.map((item) => item.iabTNLAddress),
      request.iabtnlAddressToBeAdded?.iabAllocatedTNLAddressList,
    ),
    authorized: status === undefined ? before.authorized : status !== 'not-authorized',
  };
}
