/** The fields that a handover and a retrieval share in the host API. */
import { causeSchema, flowIdSchema, sessionIdSchema } from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import { z } from 'zod';

/** From the node that the UE leaves. */
export const departureShape = {
  /** The RRC HandoverPreparationInformation. */
  rrcContext: octets,
  /** K_NG-RAN* and its NCC. Without it, the node derives them from the context's keys. */
  key: xnapValue('ASSecurityInformation').optional(),
  /** The flows and DRBs whose data the node offers to forward. */
  forwarding: z
    .array(z.strictObject({ session: sessionIdSchema, offer: xnapValue('DataforwardingandOffloadingInfofromSource') }))
    .optional(),
};

/** From the node that admits it. */
export const admissionShape = {
  refusals: z
    .array(z.strictObject({ session: sessionIdSchema, flow: flowIdSchema.optional(), cause: causeSchema }))
    .optional(),
  /** The flows for which only one of their alternative QoS parameter sets can be met. */
  alternatives: z
    .array(z.strictObject({ session: sessionIdSchema, flow: flowIdSchema, index: xnapValue('QoSParaSetIndex') }))
    .optional(),
  /** The host's own forwarding tunnels. Without this list, the node accepts each offer and allocates them. */
  forwarding: z
    .array(z.strictObject({ session: sessionIdSchema, accepted: xnapValue('DataForwardingInfoFromTargetNGRANnode') }))
    .optional(),
};

export const refusal = z.strictObject({ admit: z.literal(false), cause: causeSchema });

/** The host's own NG-U endpoints. The node allocates one for each session that is not here. */
export const downlinksSchema = z.array(
  z.strictObject({ session: sessionIdSchema, tunnel: xnapValue('UPTransportLayerInformation') }),
);
