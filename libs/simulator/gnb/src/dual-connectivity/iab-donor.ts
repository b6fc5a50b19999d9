import { admitIabTraffic, describeIabResources } from '@xnplane/dual-connectivity';
import { ownCells, targetCgi } from '@xnplane/ran';
import type {
  IABAllocatedTNLAddressItem,
  IABTNLAddressesRequested,
  NonF1TerminatingTopologyBHInformation,
} from '@xnplane/xnap';
import { decider, type Reaction } from '../reactions.ts';

/** The simulated topology is one hop: this parent, and one BH RLC channel for each traffic item. */
const PARENT_BAP_ADDRESS = 1;

/** 198.18.0.0/15 is set aside for tests. */
const FIRST_ADDRESS = 0xc6120001;
const MAX_ADDRESSES = 1024;

const USAGES = [
  ['tnlAddressesOrPrefixesRequestedAllTraffic', 'all'],
  ['tnlAddressesOrPrefixesRequestedF1C', 'f1-c'],
  ['tnlAddressesOrPrefixesRequestedF1U', 'f1-u'],
  ['tnlAddressesOrPrefixesRequestedNoNF1', 'non-f1'],
] as const;

function backhaulFor(index: number, bhInfoIndexes: readonly number[]): NonF1TerminatingTopologyBHInformation {
  const ulNonF1TerminatingBHInfo = {
    egressBAPRoutingID: { bapAddress: PARENT_BAP_ADDRESS, bapPathID: 1 },
    egressBHRLCCHID: index,
    nexthopBAPAddress: PARENT_BAP_ADDRESS,
  };
  return {
    nonF1TerminatingBHInformationList: bhInfoIndexes.map((bhInfoIndex) => ({ bhInfoIndex, ulNonF1TerminatingBHInfo })),
  };
}

function addressesFor(
  requested: IABTNLAddressesRequested | undefined,
  held: readonly IABAllocatedTNLAddressItem[],
): IABAllocatedTNLAddressItem[] {
  const taken = new Set(held.map((item) => item.iabtnlAddress.ipv4Address));
  const free = Array.from({ length: MAX_ADDRESSES }, (_, offset) => FIRST_ADDRESS + offset).filter(
    (address) => !taken.has(address),
  );
  return USAGES.flatMap(([key, iabtnlAddressUsage]) =>
    free
      .splice(0, requested?.[key] ?? 0)
      .map((ipv4Address) => ({ iabtnlAddress: { ipv4Address }, iabtnlAddressUsage })),
  );
}

export const iabDonorHost: readonly Reaction[] = [
  decider(admitIabTraffic, ({ request, open, migration }) => {
    const items = [...(request.trafficToBeAddedList ?? []), ...(request.trafficToBeModifiedList ?? [])];
    const addresses = addressesFor(request.iabTNLAddressRequest?.iabiPv4AddressesRequested, migration.addresses);
    return {
      admit: true as const,
      traffic: open.map((index) => {
        const paths = items.find((item) => item.trafficIndex === index)?.f1TerminatingTopologyBHInformation
          ?.f1TerminatingBHInformationList;
        return { index, backhaul: backhaulFor(index, paths?.map(({ bhInfoIndex }) => bhInfoIndex) ?? [1]) };
      }),
      addresses: addresses.length > 0 ? addresses : undefined,
    };
  }),

  // The donor's own first cell is the parent.
  decider(describeIabResources, (_, step) => {
    const [cell] = ownCells(step);
    const nrcgi = cell && targetCgi(cell.name).nr;
    return { parentCells: nrcgi && [{ parentNodeCellInformation: { nrcgi } }] };
  }),
];
