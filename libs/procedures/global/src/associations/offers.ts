/** This node's own lists of TNL associations (TS 38.423 8.4.2.2), by which each of its gateways gets one. */
import { type Definition, internalMessage, type TnlAssociationId } from '@xnplane/engine';
import {
  coverInterface,
  ENDPOINTS_OFFERED,
  GATEWAYS_CHANGED,
  NG_GATEWAYS_CHANGED,
  type OwnEndpoint,
  transportAddress,
} from '@xnplane/ran';
import { transportChanged } from '@xnplane/signalling';
import type { TNLAToRemoveItem } from '@xnplane/xnap';
import { interfacesHere } from '../configuration/announced.ts';
import { queueUpdate } from '../configuration/announcer.ts';
import { interfacesOn } from '../interface/instances.ts';
import { some } from '../interface/values.ts';
import { listAssociations } from './listing.ts';

const gatewaysChanged = internalMessage<unknown>(GATEWAYS_CHANGED.name, (_, step) => {
  for (const link of new Set(interfacesHere(step).map((xn) => xn.link))) coverInterface(step, link, 'xnap');
  step.post(NG_GATEWAYS_CHANGED, step.partition, null);
});

const changed = internalMessage<TnlAssociationId>(transportChanged('xnap').name, (link, step) => {
  coverInterface(step, link, 'xnap');
  step.post(listed, step.partition, link);
});

/** It follows the review, which gives a new association its usage. */
const listed = internalMessage<TnlAssociationId>('list-associations', (link, step) => {
  for (const { neighbour } of interfacesOn(step, link)) listAssociations(step, neighbour);
});

function itemFor({ address, port }: OwnEndpoint): TNLAToRemoveItem {
  const endpointIPAddressAndPort = { endpointIPAddress: transportAddress(address), portNumber: port };
  return { tnlAssociationTransportLayerAddress: { endpointIPAddressAndPort } };
}

const offered = internalMessage<{
  readonly link: TnlAssociationId;
  readonly add: readonly OwnEndpoint[];
  readonly remove: readonly OwnEndpoint[];
}>(ENDPOINTS_OFFERED.name, ({ link, add, remove }, step) => {
  const [xn] = interfacesOn(step, link);
  if (xn === undefined) return;
  queueUpdate(step, xn, {
    configurationUpdateInitiatingNodeChoice: step.config.node.type === 'gnb' ? { gnb: {} } : { ngENB: {} },
    tnlaToAddList: some(add.map((endpoint) => ({ ...itemFor(endpoint), tnlAssociationUsage: 'both' as const }))),
    tnlaToRemoveList: some(remove.map(itemFor)),
  });
});

export const offerDefinitions: readonly Definition[] = [gatewaysChanged, changed, listed, offered];
