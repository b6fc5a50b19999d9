import type { Definition } from '@xnplane/engine';
import { concludeSmallData, requestSmallDataTermination, retrieveUeContext, transferSmallData } from './commands.ts';
import {
  admitRetrieval,
  admitSmallData,
  decideRetrieval,
  forwardingAddressesIndicated,
  retrievalConfirmed,
  retrievalEnded,
  retrievalMessageSent,
  smallDataStarted,
  smallDataTransferred,
} from './host-contract.ts';
import { newRetrieval } from './new-node.ts';
import { oldRetrieval, retrievalRequested } from './old-node.ts';

export {
  admitRetrieval,
  admitSmallData,
  concludeSmallData,
  decideRetrieval,
  forwardingAddressesIndicated,
  requestSmallDataTermination,
  retrievalConfirmed,
  retrievalEnded,
  retrievalMessageSent,
  retrieveUeContext,
  smallDataStarted,
  smallDataTransferred,
  transferSmallData,
};

export const retrievalDefinitions: readonly Definition[] = [
  oldRetrieval,
  newRetrieval,
  retrievalRequested,
  retrieveUeContext,
  transferSmallData,
  requestSmallDataTermination,
  concludeSmallData,
  decideRetrieval,
  admitRetrieval,
  admitSmallData,
  forwardingAddressesIndicated,
  retrievalConfirmed,
  smallDataStarted,
  smallDataTransferred,
  retrievalEnded,
  retrievalMessageSent,
];
