/** From the IEs that come with a UE, in a handover or a retrieval, to those that this node stores and passes on. */
import type { Step } from '@xnplane/engine';
import { type StoredIes, servedBy, servingAccess, type UeContext } from '@xnplane/ran';
import { withoutIgnoredMdt } from './mdt.ts';
import { multicastToKeep } from './multicast.ts';
import { restrictionsIn } from './restriction-container.ts';

export function storedOnArrival(step: Step, ue: Pick<UeContext, 'cell' | 'guami'>, received: StoredIes): StoredIes {
  // No PDU Session Indication is true of one message. Each later one says it anew, from the sessions.
  const { noPDUSessionIndication, mbsSessionInformationList: multicast, ...lasting } = withoutIgnoredMdt(received);
  const mrl = restrictionsIn(received);
  const access = (mrl ?? multicast) && servingAccess(step, { ...ue, stored: { mrl } });
  return {
    ...lasting,
    ...(mrl && { mrl: access ? servedBy(mrl, access) : mrl }),
    ...(multicast && { mbsSessionInformationList: multicast.map((item) => multicastToKeep(item, ue.cell, access)) }),
  };
}
