/** XN-U ADDRESS INDICATION (8.2.6), which the master sends as a step of the other procedures. */

import type { Self } from '@xnplane/engine';
import type { SessionForwarding } from '@xnplane/ran';
import type { PDUSessionListWithDataForwardingRequest, XnUAddressIndication } from '@xnplane/xnap';
import type { Endpoints } from '../association/endpoints.ts';
import { partOf, partsAt } from '../state/configuration.ts';
import { afterAddresses } from '../state/exchanges.ts';
import { orNone, union } from '../state/lists.ts';
import type { MasterEvents, MasterSide } from './state.ts';

/** The master takes back the data of these sessions itself. */
export function acceptOffers(
  offers: PDUSessionListWithDataForwardingRequest | undefined,
  endpoints: Endpoints,
): SessionForwarding[] {
  return (offers ?? []).flatMap(({ pduSessionId: session, dataforwardingInfofromSource: offer }) => {
    const accepted = endpoints.accept(session, offer);
    return accepted ? [{ session, accepted }] : [];
  });
}

/** Gives the secondary the master's end of each SN-terminated bearer that lacks one, and where to forward data. */
export function giveAddresses(
  leg: MasterSide,
  forwarding: readonly SessionForwarding[],
  endpoints: Endpoints,
  self: Self<MasterEvents>,
  ies?: Partial<XnUAddressIndication>,
): MasterSide {
  const { sessions } = leg.configuration;
  const items = union([...partsAt(sessions, 'secondary'), ...forwarding].map(({ session }) => session)).flatMap(
    (session) => {
      const open = partOf(sessions, session, 'secondary')?.drbs.filter((drb) => !drb.masterTunnel) ?? [];
      const drbsToBeSetupList = orNone(
        open.map(({ drb }) => ({ drbID: drb, mnXnUTNLInfoatM: endpoints.at('bearer', session, drb) })),
      );
      const accepted = forwarding.find((item) => item.session === session)?.accepted;
      if (!accepted && !drbsToBeSetupList) return [];
      return {
        pduSessionID: session,
        dataForwardingInfoFromTargetNGRANnode: accepted,
        pduSessionResourceSetupCompleteInfoSNterm: drbsToBeSetupList && { drbsToBeSetupList },
      };
    },
  );
  if (items.length === 0) return endpoints.keptBy(leg);
  const indication = {
    ...ies,
    newNGRANnodeUEXnAPID: self.localId,
    oldNGRANnodeUEXnAPID: self.peerIds[0],
    xnUAddressInfoperPDUSessionList: items,
  };
  self.send('XnUAddressIndication', indication);
  return endpoints.keptBy({ ...leg, configuration: afterAddresses(leg.configuration, indication) });
}
