/** The IAB messages whose ids name no association in the partition that they came to. */
import { internalMessage, type Received, type Receiver, receiver } from '@xnplane/engine';
import { newIncomingUeId } from '@xnplane/ran';
import { reportLogicalError, sendErrorIndication } from '@xnplane/signalling';
import { radio } from '../association/causes.ts';
import { SECONDARY_UES } from '../association/directory.ts';
import { iabAssociation, managementRequested } from './machine.ts';
import { begin, IAB_MESSAGES, type IabRef, iabIds, idsKey } from './state.ts';

const REQUEST = 'IABTransportMigrationManagementRequest';

/** 8.5.2.2: the first request for a mobile IAB-MT. Like any message that opens an association, it is routed by the peer's id. */
export const mobileIabRequested = internalMessage<Received<typeof REQUEST>>(
  'mobile-iab-requested',
  ({ link, neighbour, ies: request }, step) => {
    const { f1TerminatingIABDonorUEXnAPID: peerId, miabMTBAPAddress: bapAddress } = request;
    const known = step.refs(link, peerId).find((ref) => iabAssociation.stateAt(step, ref));
    if (known) step.signal(known as IabRef, REQUEST, request);
    // 8.5.2.3: the node is full.
    else if (!step.store.claim(SECONDARY_UES, step.config.dualConnectivity.secondaryUes))
      reportLogicalError(step, link, REQUEST, request, radio('no-Backhaul-Resource'));
    else {
      const ue = newIncomingUeId(step);
      step.open(iabAssociation, { link, neighbour, ue, peerId }, (self) => {
        const beginning = {
          ue,
          role: 'non-f1-terminating',
          origin: 'mobile',
          unconfirmed: true,
          localId: self.localId,
          peerId,
          bapAddress,
        } as const;
        return managementRequested(begin(beginning, self), request, self);
      });
    }
  },
);

export const iabReceivers: readonly Receiver[] = IAB_MESSAGES.map((type) =>
  receiver(type, (received, step) => {
    const { link, ies } = received;
    const ref = step.get(iabIds, idsKey(link, ies));
    if (ref) step.signal(ref, type, ies);
    else if ('miabMTBAPAddress' in ies && ies.miabMTBAPAddress !== undefined)
      step.post(mobileIabRequested, step.topology.byId('dual-connectivity', ies.f1TerminatingIABDonorUEXnAPID), {
        ...received,
        ies,
      });
    // 10.6: the ids name no association.
    else
      sendErrorIndication(step, link, {
        oldNGRANnodeUEXnAPID: ies.f1TerminatingIABDonorUEXnAPID,
        newNGRANnodeUEXnAPID: ies.nonF1TerminatingIABDonorUEXnAPID,
        cause: radio('unknown-local-NG-RAN-node-UE-XnAP-ID'),
      });
  }),
) as Receiver[];
