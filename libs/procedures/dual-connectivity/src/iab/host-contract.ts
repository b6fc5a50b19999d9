/** What the IAB procedures ask and tell the host, and what their commands take. */

import { indication, type Outcome, question } from '@xnplane/engine';
import { causeSchema, type NodeName, nodeNameSchema, type UeId, ueIdSchema } from '@xnplane/ran';
import { xnapIes, xnapValue } from '@xnplane/signalling';
import type { IABResourceCoordinationRequest, IABTransportMigrationManagementRequest } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, refusal } from '../association/host-contract.ts';
import type { Migration } from './traffic.ts';

export type DonorRole = 'f1-terminating' | 'non-f1-terminating';

export interface IabSubject {
  readonly ue: UeId;
  /** This node's role. */
  readonly role: DonorRole;
  readonly neighbour: NodeName;
}

export const trafficIndex = z.int().min(1).max(1024);

export const backhauls = z
  .array(z.strictObject({ index: trafficIndex, backhaul: xnapValue('NonF1TerminatingTopologyBHInformation') }))
  .max(1024);

/** At the non-F1-terminating donor. `open` are the items to be added or modified that the protocol's rules let pass. */
export const admitIabTraffic = question<
  IabSubject & {
    readonly request: IABTransportMigrationManagementRequest;
    readonly open: readonly number[];
    readonly migration: Migration;
  }
>()(
  'admitIabTraffic',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      admit: z.literal(true),
      /** An open item that is not here is refused. */
      traffic: backhauls.default([]),
      refusals: z.array(z.strictObject({ index: trafficIndex, cause: causeSchema })).optional(),
      addresses: xnapValue('IABAllocatedTNLAddressList').optional(),
    }),
  ]),
);

export const cellsShape = {
  boundaryCells: xnapValue('BoundaryNodeCellsList').optional(),
  parentCells: xnapValue('ParentNodeCellsList').optional(),
};

export interface IabCells {
  readonly boundaryCells?: IABResourceCoordinationRequest['boundaryNodeCellsList'];
  readonly parentCells?: IABResourceCoordinationRequest['parentNodeCellsList'];
}

/** At either donor: the host gets the other donor's cells, and answers with its own. */
export const describeIabResources = question<IabSubject & IabCells>()(
  'describeIabResources',
  z.strictObject(cellsShape),
);

/** At both donors. While `migration.authorized` is false, the IAB-node must serve no UE (8.5.3.2). */
export const iabTrafficChanged = indication<IabSubject & { readonly migration: Migration }>('iabTrafficChanged');

export const iabAssociationEnded = indication<IabSubject & { readonly outcome: Outcome }>('iabAssociationEnded');

const xnapId = xnapValue('NGRANnodeUEXnAPID');
const openingShape = { ue: ueIdSchema, neighbour: nodeNameSchema };

export interface IabAssociation extends IabSubject {
  readonly localId: number;
  readonly peerId: number | undefined;
  readonly migration: Migration;
  readonly result: 'done';
  readonly peerCells: IabCells;
}

/** Whole items, or with `bhInfo` only that much of their BH information. */
export const trafficRelease = z
  .union([
    z.literal('all'),
    z
      .array(z.strictObject({ index: trafficIndex, bhInfo: z.array(xnapValue('BHInfoIndex')).min(1).optional() }))
      .min(1)
      .max(1024),
  ])
  .optional();

const offeredTraffic = z.strictObject({
  index: trafficIndex,
  profile: xnapValue('TrafficProfile'),
  backhaul: xnapValue('F1TerminatingTopologyBHInformation').optional(),
});
export const changedTraffic = offeredTraffic.partial({ profile: true });

export const openIabAssociationInput = z.discriminatedUnion('origin', [
  z.strictObject({
    ...openingShape,
    origin: z.literal('handover'),
    role: z.enum(['f1-terminating', 'non-f1-terminating']),
    localId: xnapId,
    peerId: xnapId,
  }),
  z.strictObject({ ...openingShape, origin: z.literal('mobile'), bapAddress: xnapValue('BAPAddress') }),
]);

export const manageIabTrafficInput = z.strictObject({
  ...addressShape,
  add: z.array(offeredTraffic).max(1024).default([]),
  modify: z.array(changedTraffic).max(1024).default([]),
  release: trafficRelease,
  addressRequest: xnapValue('IABTNLAddressRequest').optional(),
  ies: xnapIes('IABTransportMigrationManagementRequest').optional(),
});

export const modifyIabTrafficInput = z.strictObject({
  ...addressShape,
  modify: backhauls.default([]),
  release: trafficRelease,
  addAddresses: xnapValue('IABAllocatedTNLAddressList').optional(),
  releaseAddresses: z.array(xnapValue('IABTNLAddress')).min(1).optional(),
  authorized: z.boolean().optional(),
  ies: xnapIes('IABTransportMigrationModificationRequest').optional(),
});

export const coordinateIabResourcesInput = z.strictObject({ ...addressShape, ...cellsShape });
