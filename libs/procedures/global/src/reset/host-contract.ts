import { indication } from '@xnplane/engine';
import { causeSchema, type NodeName, ueIdSchema } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { Cause } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape } from '../interface/host-contract.ts';

/** The UE XnAP IDs of an association: ours, and the neighbour's. */
export interface AssociationIds {
  readonly localId?: number | undefined;
  readonly peerId?: number | undefined;
}

/** `associations` is absent for a full Reset. */
export const resetReceived = indication<{
  readonly neighbour: NodeName;
  readonly cause: Cause | undefined;
  readonly associations: readonly AssociationIds[] | undefined;
}>('resetReceived');

const ueXnapId = xnapValue('NGRANnodeUEXnAPID').optional();
const associationIds = z
  .strictObject({ localId: ueXnapId, peerId: ueXnapId })
  .refine(({ localId, peerId }) => (localId ?? peerId) !== undefined, 'needs localId or peerId');

export const resetInterfaceSchema = z.strictObject({
  ...addressShape,
  cause: causeSchema.default({ misc: 'o-and-M-intervention' }),
  ues: z.array(ueIdSchema).min(1).max(512).optional(),
  associations: z.array(associationIds).min(1).max(4096).optional(),
});

/** The associations that a partial Reset named. */
export interface ResetAssociations {
  readonly associations: readonly AssociationIds[];
  /** Set where the neighbour was sent nothing, because of `noReset` in its profile. */
  readonly localOnly?: boolean;
}
