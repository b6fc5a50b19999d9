/** What a handover and a retrieval share in the host API. */

import { indication } from '@xnplane/engine';
import {
  algorithmsSchema,
  causeSchema,
  drbIdSchema,
  flowIdSchema,
  type NodeName,
  sessionIdSchema,
  someIesOf,
  type UeId,
} from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import type {
  HandoverRequest,
  HandoverRequestAcknowledge,
  MessageName,
  Messages,
  SNStatusTransfer,
} from '@xnplane/xnap';
import { z } from 'zod';

export const HANDOVER_IDS = ['sourceNGRANnodeUEXnAPID', 'targetNGRANnodeUEXnAPID'] as const;

/** The host's IEs of a message, but for those that the node sets whatever the host says. */
export function iesExcept<Name extends MessageName>(
  name: Name,
  ofNode: readonly (keyof Messages[Name] & string)[],
): z.ZodType<Partial<Messages[Name]>, Partial<Messages[Name]>> {
  return xnapIes(name).superRefine((ies, context) => {
    for (const ie of ofNode)
      if (ies[ie] !== undefined) context.addIssue({ code: 'custom', path: [ie], message: 'is set by the node' });
  });
}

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
  /** Without it, those of the question's `context` stay. */
  algorithms: algorithmsSchema.optional(),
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

export const forwardedDrbIesSchema = z.array(
  z.strictObject({
    drb: drbIdSchema,
    ies: someIesOf('DataForwardingResponseDRBItem', ['dlForwardingUPTNL', 'ulForwardingUPTNL']),
  }),
);

export const refusal = z.strictObject({ admit: z.literal(false), cause: causeSchema });

/** The host's own NG-U endpoints. The node allocates one for each session that is not here. */
export const downlinksSchema = z.array(
  z.strictObject({ session: sessionIdSchema, tunnel: xnapValue('UPTransportLayerInformation') }),
);

/** A host that gives `report: true` with its part of a message is told the whole message. */
export const reportSchema = z.boolean().optional();

/** A report has one of the three messages. */
export interface Sent {
  readonly request?: HandoverRequest;
  readonly acknowledge?: HandoverRequestAcknowledge;
  readonly status?: SNStatusTransfer;
}

export const handoverMessageSent = indication<{ readonly ue: UeId; readonly neighbour: NodeName } & Sent>(
  'handoverMessageSent',
);

export const statusShape = {
  /** The PDCP status of the DRBs that keep it. Without any, no SN STATUS TRANSFER is sent. */
  drbs: xnapValue('DRBsSubjectToStatusTransferList').optional(),
  ies: iesExcept('SNStatusTransfer', HANDOVER_IDS).optional(),
  /** For single DRBs, those of the UE's secondary node too. */
  drbIes: z
    .array(
      z.strictObject({
        drb: drbIdSchema,
        ies: z.strictObject({
          oldQoSFlowMapULendmarkerexpected: xnapValue('QoSFlowsList').optional(),
          pdcpsnGapTransferUL: xnapValue('PDCPSNGapTransferUL').optional(),
        }),
      }),
    )
    .optional(),
  report: reportSchema,
};
export type Status = z.output<z.ZodObject<typeof statusShape>>;

export const statusTransferred = indication<{
  readonly ue: UeId;
  readonly during: 'immediate' | 'daps' | 'conditional' | 'ltm' | 'retrieval';
  readonly status: SNStatusTransfer;
}>('statusTransferred');
