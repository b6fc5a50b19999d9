/** What the IAB procedures ask and tell the host. */
import { indication, type Outcome, question } from '@xnplane/engine';
import type { NodeName, UeId } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { IABResourceCoordinationRequest, IABTransportMigrationManagementRequest } from '@xnplane/xnap';
import { z } from 'zod';
import { refusal } from '../host-contract.ts';
import type { Migration } from './traffic.ts';

export type DonorRole = 'f1-terminating' | 'non-f1-terminating';

export interface IabSubject {
  readonly ue: UeId;
  /** This node's. */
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
      refusals: z.array(z.strictObject({ index: trafficIndex, cause: xnapValue('Cause') })).optional(),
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

/** At either donor: it has the other's cells, and answers with its own. */
export const describeIabResources = question<IabSubject & IabCells>()(
  'describeIabResources',
  z.strictObject(cellsShape),
);

/** At both donors. While `migration.authorized` is false, the IAB-node must serve no UE (8.5.3.2). */
export const iabTrafficChanged = indication<IabSubject & { readonly migration: Migration }>('iabTrafficChanged');

export const iabAssociationEnded = indication<IabSubject & { readonly outcome: Outcome }>('iabAssociationEnded');
