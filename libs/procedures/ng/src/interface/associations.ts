/** Several TNL associations with one AMF: its lists (TS 38.413 8.7.3.2), and one from each of our gateways (8.7.2.2). */
import {
  type Definition,
  internalMessage,
  type LinkUp,
  type Received,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { AMFTNLAssociationToUpdateItem, CPTransportLayerInformation } from '@xnplane/ngap';
import { coverInterface, listTaker, NG_GATEWAYS_CHANGED, ownNodeName, takeUpAdditional, termsIn } from '@xnplane/ran';
import { homeOf, transportChanged } from '@xnplane/signalling';
import { ngapNodeId } from '../values/values.ts';
import { amfsUp } from './amfs.ts';

const UNAVAILABLE = { transport: 'transport-resource-unavailable' } as const;

const ngLists = listTaker<readonly CPTransportLayerInformation[]>('ngap', (step, link, asked, established) => {
  const up = asked.filter((_, index) => established[index]);
  const failed = asked.filter((_, index) => !established[index]);
  step.sendOn(link, 'ngap:AMFConfigurationUpdateAcknowledge', {
    amfTNLAssociationSetupList:
      up.length > 0 ? up.map((amfTNLAssociationAddress) => ({ amfTNLAssociationAddress })) : undefined,
    amfTNLAssociationFailedToSetupList:
      failed.length > 0
        ? failed.map((tnlAssociationAddress) => ({ tnlAssociationAddress, cause: UNAVAILABLE }))
        : undefined,
  });
});

/** Acts on the AMF's lists, and sends the acknowledge once it can say which associations are up. */
export function acknowledgeUpdate(step: Step, received: Received<'ngap:AMFConfigurationUpdate'>): void {
  const {
    amfTNLAssociationToAddList = [],
    amfTNLAssociationToUpdateList = [],
    amfTNLAssociationToRemoveList = [],
  } = received.ies;
  const listed = (item: AMFTNLAssociationToUpdateItem) => ({
    endpoint: item.amfTNLAssociationAddress,
    terms: termsIn(item.tnlAssociationUsage, item.tnlAddressWeightFactor),
  });
  const add = amfTNLAssociationToAddList.map(listed);
  const remove = amfTNLAssociationToRemoveList.map((item) => ({
    endpoint: item.amfTNLAssociationAddress,
    ours: item.tnlAssociationTransportLayerAddressNGRAN,
  }));
  const lists = { add, update: amfTNLAssociationToUpdateList.map(listed), remove };
  ngLists.take(
    step,
    received,
    lists,
    add.map(({ endpoint }) => endpoint),
  );
}

/** Says whether the association is a further one, which needs no NG Setup. */
export function introduceAdditional(step: Step, up: LinkUp): boolean {
  return takeUpAdditional(step, up, (self) =>
    self.send('ngap:RANConfigurationUpdate', { globalRANNodeID: ngapNodeId(ownNodeName(self.config)) }),
  );
}

export const associationDefinitions: readonly Definition[] = [
  ngLists.definition,
  internalMessage<TnlAssociationId>(transportChanged('ngap').name, (link, step) => coverInterface(step, link, 'ngap')),
  internalMessage<null>(NG_GATEWAYS_CHANGED.name, (_, step) => {
    for (const { link } of amfsUp(step)) if (homeOf(step, link) === step.partition) coverInterface(step, link, 'ngap');
  }),
];
