/** The TNLA lists of NG-RAN NODE CONFIGURATION UPDATE and of its acknowledge (TS 38.423 8.4.2.2). */
import type { Received, Step, TnlAssociationId } from '@xnplane/engine';
import {
  amendAssociations,
  type Dial,
  isAccepted,
  listTaker,
  namesOurEnd,
  neighbourNames,
  neighbours,
  termsIn,
} from '@xnplane/ran';
import { associationsOf, transportChanged } from '@xnplane/signalling';
import type {
  NGRANNodeConfigurationUpdateAcknowledge as Acknowledge,
  CPTransportLayerInformation,
  TNLAToUpdateItem,
  NGRANNodeConfigurationUpdate as Update,
} from '@xnplane/xnap';
import { some } from '../interface/values.ts';

const UNAVAILABLE = { transport: 'transport-resource-unavailable' } as const;

export const xnLists = listTaker<{ readonly ies: Acknowledge; readonly asked: readonly CPTransportLayerInformation[] }>(
  'xnap',
  (step, link, { ies, asked }, established) => {
    const items = asked.map((tnlAssociationTransportLayerAddress) => ({ tnlAssociationTransportLayerAddress }));
    step.sendOn(link, 'NGRANNodeConfigurationUpdateAcknowledge', {
      ...ies,
      tnlaSetupList: some(items.filter((_, index) => established[index])),
      tnlaFailedToSetupList: some(
        items.filter((_, index) => !established[index]).map((item) => ({ ...item, cause: UNAVAILABLE })),
      ),
    });
  },
);

/** Acts on the neighbour's lists, and sends the acknowledge once it can say which associations are up. */
export function acknowledgeUpdate(
  step: Step,
  received: Received<'NGRANNodeConfigurationUpdate'>,
  ies: Acknowledge,
): void {
  const { tnlaToAddList = [], tnlaToUpdateList = [], tnlaToRemoveList = [] } = received.ies;
  const listed = (item: TNLAToUpdateItem) => ({
    endpoint: item.tnlAssociationTransportLayerAddress,
    terms: termsIn(item.tnlAssociationUsage),
  });
  const lists = {
    add: tnlaToAddList.map(listed),
    update: tnlaToUpdateList.map(listed),
    remove: tnlaToRemoveList.map(listed),
  };
  const asked = lists.add.map(({ endpoint }) => endpoint);
  xnLists.take(step, received, lists, { ies, asked }, (dial) => mayDial(step, received.link, dial));
}

/** The gateway accepts whom it dials. So a neighbour can name only an address that may connect, and no other neighbour. */
function mayDial(step: Step, link: TnlAssociationId, { addresses: [address = ''], port }: Dial): boolean {
  if (!associationsOf(step, link).some((one) => one.address === address) && !isAccepted(step, address)) return false;
  const all = neighbourNames(step);
  step.store.prefetch(neighbours, all);
  return !all
    .flatMap((name) => step.get(neighbours, name) ?? [])
    .some(
      ({ links, associations }) =>
        !links.includes(link) && associations?.some((one) => one.address === address && one.port === port),
    );
}

/** Once the neighbour has acknowledged them, we keep to the usages that we have given our own endpoints. */
export function takeOwnUsages(step: Step, link: TnlAssociationId, update: Update): void {
  const items = [...(update.tnlaToAddList ?? []), ...(update.tnlaToUpdateList ?? [])];
  if (items.length === 0 || step.olderReplicas) return;
  for (const { tnlAssociationTransportLayerAddress: ours, tnlAssociationUsage } of items)
    amendAssociations(step, link, (one) => namesOurEnd(step, ours, one, 'xnap'), termsIn(tnlAssociationUsage));
  step.post(transportChanged('xnap'), step.partition, link);
}
