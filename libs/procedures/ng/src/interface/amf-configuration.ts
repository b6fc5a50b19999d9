/**
 * AMF Configuration Update (TS 38.413 8.7.3), which changes the UEs that an AMF serves.
 *
 *   ◀── AMF CONFIGURATION UPDATE
 *   ACKNOWLEDGE ──▶
 */
import { type Definition, receiver } from '@xnplane/engine';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { type Amf, amfsUp, storeAmf } from './amfs.ts';

const updated = receiver('ngap:AMFConfigurationUpdate', ({ link, neighbour, ies }, step) => {
  const amf = amfsUp(step).find((one) => one.link === link) as Amf;
  const {
    amfName = amf.amfName,
    servedGUAMIList = amf.servedGUAMIList,
    relativeAMFCapacity = amf.relativeAMFCapacity,
    plmnSupportList = amf.plmnSupportList,
  } = ies;
  storeAmf(step, link, { ...amf, amfName, servedGUAMIList, relativeAMFCapacity, plmnSupportList });
  // The node keeps to the associations of its configuration.
  const amfTNLAssociationFailedToSetupList = ies.amfTNLAssociationToAddList?.map(({ amfTNLAssociationAddress }) => ({
    tnlAssociationAddress: amfTNLAssociationAddress,
    cause: { transport: 'transport-resource-unavailable' as const },
  }));
  step.sendOn(link, 'ngap:AMFConfigurationUpdateAcknowledge', { amfTNLAssociationFailedToSetupList });
  step.tell(ngapReceived, { amf: neighbour, type: 'AMFConfigurationUpdate', ies });
});

export const amfConfigurationDefinitions: readonly Definition[] = [updated];
