import { command, familyOf, type Step } from '@xnplane/engine';
import { nodeNameSchema, requireLink, ueIdSchema } from '@xnplane/ran';
import { xnapIes, xnapValue } from '@xnplane/signalling';
import type { TrafficToBeModifiedItem, TrafficToBeReleaseInformation } from '@xnplane/xnap';
import { z } from 'zod';
import { demand } from '../association/causes.ts';
import { type Address, partitionOfLegs } from '../association/directory.ts';
import { addressShape } from '../association/inputs.ts';
import { orNone } from '../state/lists.ts';
import { backhauls, cellsShape, type IabCells, type IabSubject, trafficIndex } from './host-contract.ts';
import { iabAssociation } from './machine.ts';
import { associationsOf, begin, type Iab, type IabRef, iabIds, idsKey, idsOf } from './state.ts';

function associationAt(step: Step, { ue, neighbour }: Address): IabRef {
  const found = associationsOf(step, ue).filter((one) => (neighbour ?? one.neighbour) === one.neighbour);
  const latest = found.at(-1);
  demand(latest, `${ue} has no IAB association${neighbour ? ` with ${neighbour}` : ''}`, 'not-found');
  demand(
    found.every((one) => one.neighbour === latest.neighbour),
    `${ue} has several IAB associations: name the neighbour`,
  );
  return latest.ref;
}

const xnapId = xnapValue('NGRANnodeUEXnAPID');
const subject = { ue: ueIdSchema, neighbour: nodeNameSchema };

/**
 * For an IAB-node that is not dual-connected. After its handover, each donor takes up the ids that the handover had.
 * For a mobile IAB-MT known only by its BAP address, the first `manageIabTraffic` gets the other donor's id.
 * It sends nothing.
 */
export const openIabAssociation = command({
  name: 'openIabAssociation',
  input: z.discriminatedUnion('origin', [
    z.strictObject({
      ...subject,
      origin: z.literal('handover'),
      role: z.enum(['f1-terminating', 'non-f1-terminating']),
      localId: xnapId,
      peerId: xnapId,
    }),
    z.strictObject({ ...subject, origin: z.literal('mobile'), bapAddress: xnapValue('BAPAddress') }),
  ]),
  partition: partitionOfLegs,
  run({ neighbour, ...given }, step) {
    const { ue } = given;
    const scope = { link: requireLink(step, neighbour), neighbour, ue };
    demand(
      !associationsOf(step, ue).some((one) => one.neighbour === neighbour),
      `${ue} has an IAB association with ${neighbour}`,
      'already-exists',
    );
    if (given.origin === 'mobile') {
      step.open(iabAssociation, scope, (self) =>
        begin({ ...given, role: 'f1-terminating', localId: self.localId, peerId: undefined }, self),
      );
      return;
    }
    const key = `${given.localId}`;
    demand(
      familyOf(step.topology.ownerOf(given.localId)) === 'mobility',
      `${given.localId} is not an id that a handover had here`,
    );
    demand(
      !step.get(iabIds, idsKey(scope.link, idsOf(given))) &&
        !step.instance(iabAssociation.refAt(step, scope.link, key)),
      'these ids are in use',
      'already-exists',
    );
    step.spawn(iabAssociation, scope, key, (self) => begin(given, self));
  },
});

/** XnAP has no message for this, so the host of each donor does it for itself. */
export const closeIabAssociation = command({
  name: 'closeIabAssociation',
  input: z.strictObject(addressShape),
  partition: partitionOfLegs,
  run: (address, step) => step.forward(associationAt(step, address), 'close', undefined),
});

export interface IabAssociation extends IabSubject, Pick<Iab, 'localId' | 'peerId' | 'migration'> {
  readonly result: 'done';
  readonly peerCells: IabCells;
}

export const getIabAssociation = command<Address, Address, IabAssociation>({
  name: 'getIabAssociation',
  input: z.strictObject(addressShape),
  partition: partitionOfLegs,
  run: (address, step) => step.forward(associationAt(step, address), 'inspect', undefined),
});

/** Whole items, or with `bhInfo` only that much of their BH information. */
const release = z
  .union([
    z.literal('all'),
    z
      .array(z.strictObject({ index: trafficIndex, bhInfo: z.array(xnapValue('BHInfoIndex')).min(1).optional() }))
      .min(1)
      .max(1024),
  ])
  .optional();

function releaseOf(given: z.output<typeof release>): TrafficToBeReleaseInformation | undefined {
  if (given === 'all') return { releaseType: { fullRelease: 'true' } };
  const partialRelease = given?.map(({ index, bhInfo }) => ({
    trafficIndex: index,
    bhInfoList: bhInfo?.map((bhInfoIndex) => ({ bhInfoIndex })),
  }));
  return partialRelease && { releaseType: { partialRelease } };
}

const offered = z.strictObject({
  index: trafficIndex,
  profile: xnapValue('TrafficProfile'),
  backhaul: xnapValue('F1TerminatingTopologyBHInformation').optional(),
});
const changed = offered.partial({ profile: true });

function itemOf({ index, profile, backhaul }: z.output<typeof changed>): TrafficToBeModifiedItem {
  return { trafficIndex: index, trafficProfile: profile, f1TerminatingTopologyBHInformation: backhaul };
}

/** At the F1-terminating donor. */
export const manageIabTraffic = command({
  name: 'manageIabTraffic',
  input: z.strictObject({
    ...addressShape,
    add: z.array(offered).max(1024).default([]),
    modify: z.array(changed).max(1024).default([]),
    release,
    addressRequest: xnapValue('IABTNLAddressRequest').optional(),
    ies: xnapIes('IABTransportMigrationManagementRequest').optional(),
  }),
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
  input: z.strictObject({
    ...addressShape,
    modify: backhauls.default([]),
    release,
    addAddresses: xnapValue('IABAllocatedTNLAddressList').optional(),
    releaseAddresses: z.array(xnapValue('IABTNLAddress')).min(1).optional(),
    authorized: z.boolean().optional(),
    ies: xnapIes('IABTransportMigrationModificationRequest').optional(),
  }),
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
  input: z.strictObject({ ...addressShape, ...cellsShape }),
  partition: partitionOfLegs,
  run: (given, step) =>
    step.forward(associationAt(step, given), 'coordinate', {
      boundaryNodeCellsList: given.boundaryCells,
      parentNodeCellsList: given.parentCells,
    }),
});
