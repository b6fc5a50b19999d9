/** The fields that a handover and a retrieval share in the host API. */
import { octets, xnapValue } from '@xnplane/engine';
import { cellNameSchema } from '@xnplane/ran';
import { z } from 'zod';

export const sessionId = xnapValue('PDUSessionID');
export const flowId = xnapValue('QoSFlowIdentifier');
export const drbId = xnapValue('DRBID');
export const causeSchema = xnapValue('Cause');
export const nrCellSchema = cellNameSchema.refine((name) => name.startsWith('nr:'), 'must be an NR cell');

/** From the node that the UE leaves. */
export const departureShape = {
  /** The RRC HandoverPreparationInformation. */
  rrcContext: octets,
  /** K_NG-RAN* and its NCC. Without it, the node derives them from the context's keys. */
  key: xnapValue('ASSecurityInformation').optional(),
  /** The flows and DRBs whose data the node offers to forward. */
  forwarding: z
    .array(z.strictObject({ session: sessionId, offer: xnapValue('DataforwardingandOffloadingInfofromSource') }))
    .optional(),
};

/** From the node that admits it. */
export const admissionShape = {
  refusals: z.array(z.strictObject({ session: sessionId, flow: flowId.optional(), cause: causeSchema })).optional(),
  /** The host's own forwarding tunnels. Without this list, the node accepts each offer and allocates them. */
  forwarding: z
    .array(z.strictObject({ session: sessionId, accepted: xnapValue('DataForwardingInfoFromTargetNGRANnode') }))
    .optional(),
};

export const refusal = z.strictObject({ admit: z.literal(false), cause: causeSchema });

/** The neighbour gets this where the host does not answer in time. */
export const HOST_LATE = { misc: 'control-processing-overload' } as const;

/** The host's own NG-U endpoints. The node allocates one for each session that is not here. */
export const downlinksSchema = z.array(
  z.strictObject({ session: sessionId, tunnel: xnapValue('UPTransportLayerInformation') }),
);
