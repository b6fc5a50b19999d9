import { asLocalId, asPeerId, command, familyOf, Rejection, type Step } from '@xnplane/engine';
import { requireLink } from '@xnplane/ran';
import type { TrafficToBeModifiedItem, TrafficToBeReleaseInformation } from '@xnplane/xnap';
import type { z } from 'zod';
import { partitionOfLegs } from '../association/directory.ts';
import { type Address, addressInput } from '../association/host-contract.ts';
import { orNone } from '../state/lists.ts';
import { isAuthorized } from './authorization.ts';
import {
  type changedTraffic,
  coordinateIabResourcesInput,
  type IabAssociation,
  manageIabTrafficInput,
  modifyIabTrafficInput,
  openIabAssociationInput,
  type trafficRelease,
} from './host-contract.ts';
import { iabAssociation } from './machine.ts';
import { associationsOf, begin, type IabRef, iabIds, idsKey, idsOf } from './state.ts';

function associationAt(step: Step, { ue, neighbour }: Address): IabRef {
  const found = associationsOf(step, ue).filter((one) => (neighbour ?? one.neighbour) === one.neighbour);
  const latest = found.at(-1);
  if (!latest) throw new Rejection('not-found', `${ue} has no IAB association${neighbour ? ` with ${neighbour}` : ''}`);
  if (!found.every((one) => one.neighbour === latest.neighbour))
    throw new Rejection('invalid', `${ue} has several IAB associations: name the neighbour`);
  return latest.ref;
}

/**
 * For an IAB-node that is not dual-connected. After its handover, each donor takes up the ids that the handover had.
 * For a mobile IAB-MT known only by its BAP address, the first `manageIabTraffic` gets the other donor's id.
 * It sends nothing.
 */
export const openIabAssociation = command({
  name: 'openIabAssociation',
  input: openIabAssociationInput,
  partition: partitionOfLegs,
  run({ neighbour, ...given }, step) {
    const { ue } = given;
    const scope = { link: requireLink(step, neighbour), neighbour, ue };
    if (associationsOf(step, ue).some((one) => one.neighbour === neighbour))
      throw new Rejection('already-exists', `${ue} has an IAB association with ${neighbour}`);
    if (given.origin === 'mobile') {
      step.open(iabAssociation, scope, (self) =>
        begin({ ...given, role: 'f1-terminating', localId: self.localId, peerId: undefined }, self),
      );
      return;
    }
    const beginning = { ...given, localId: asLocalId(given.localId), peerId: asPeerId(given.peerId) };
    const key = `${given.localId}`;
    if (familyOf(step.topology.ownerOf(given.localId)) !== 'mobility')
      throw new Rejection('invalid', `${given.localId} is not an id that a handover had here`);
    if (
      step.get(iabIds, idsKey(scope.link, idsOf(beginning))) ||
      step.instance(iabAssociation.refAt(step, scope.link, key))
    )
      throw new Rejection('already-exists', 'these ids are in use');
    step.spawn(iabAssociation, scope, key, (self) => begin(beginning, self, isAuthorized(self, ue)));
  },
});

/** XnAP has no message for this, so the host of each donor does it for itself. */
export const closeIabAssociation = command({
  name: 'closeIabAssociation',
  input: addressInput,
  partition: partitionOfLegs,
  run: (address, step) => step.forward(associationAt(step, address), 'close', undefined),
});

export const getIabAssociation = command<Address, Address, IabAssociation>({
  name: 'getIabAssociation',
  input: addressInput,
  partition: partitionOfLegs,
  run: (address, step) => step.forward(associationAt(step, address), 'inspect', undefined),
});

function releaseOf(given: z.output<typeof trafficRelease>): TrafficToBeReleaseInformation | undefined {
  if (given === 'all') return { releaseType: { fullRelease: 'true' } };
  const partialRelease = given?.map(({ index, bhInfo }) => ({
    trafficIndex: index,
    bhInfoList: bhInfo?.map((bhInfoIndex) => ({ bhInfoIndex })),
  }));
  return partialRelease && { releaseType: { partialRelease } };
}

function itemOf({ index, profile, backhaul }: z.output<typeof changedTraffic>): TrafficToBeModifiedItem {
  return { trafficIndex: index, trafficProfile: profile, f1TerminatingTopologyBHInformation: backhaul };
}

/** At the F1-terminating donor. */
export const manageIabTraffic = command({
  name: 'manageIabTraffic',
  input: manageIabTrafficInput,
  partition: partitionOfLegs,
  run: (given, step) =>
    step.forward(associationAt(step, given), 'manage', {
      trafficToBeAddedList: orNone(given.add.map((item) => ({ ...itemOf(item), trafficProfile: item.profile }))),
      trafficToBeModifiedList: orNone(given.modify.map(itemOf)),
      trafficToBeReleaseInformation: releaseOf(given.release),
      iabTNLAddressRequest: given.addressRequest,
      ...given.ies,
    }),
});

/** At the non-F1-terminating donor. The procedure cannot fail, so it holds from when it is sent. */
export const modifyIabTraffic = command({
  name: 'modifyIabTraffic',
  input: modifyIabTrafficInput,
  partition: partitionOfLegs,
  run(given, step) {
    const { modify, addAddresses, releaseAddresses, authorized } = given;
    step.forward(associationAt(step, given), 'modify', {
      trafficRequiredToBeModifiedList: orNone(
        modify.map(({ index, backhaul }) => ({ trafficIndex: index, nonF1TerminatingTopologyBHInformation: backhaul })),
      ),
      trafficToBeReleaseInformation: releaseOf(given.release),
      iabtnlAddressToBeAdded: addAddresses && { iabAllocatedTNLAddressList: addAddresses },
      iabtnlAddressToBeReleasedList: releaseAddresses?.map((iabTNLAddress) => ({ iabTNLAddress })),
      iabAuthorizationStatus: authorized === undefined ? undefined : authorized ? 'authorized' : 'not-authorized',
      ...given.ies,
    });
  },
});

/** At either donor. It ends with the other's cells. */
export const coordinateIabResources = command({
  name: 'coordinateIabResources',
  input: coordinateIabResourcesInput,
  partition: partitionOfLegs,
  run: (given, step) =>
    step.forward(associationAt(step, given), 'coordinate', {
      boundaryNodeCellsList: given.boundaryCells,
      parentNodeCellsList: given.parentCells,
    }),
});
