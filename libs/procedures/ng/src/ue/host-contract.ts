/** What NG asks and tells the host, beside the questions and indications of an Xn handover. */
import { type AnswerOf, indication, question } from '@xnplane/engine';
import { departureShape, downlinksSchema } from '@xnplane/mobility';
import type { Cause, PathSwitchRequestAcknowledge } from '@xnplane/ngap';
import { type CellName, causeSchema, type RadioIdentity, type UeId, ueIdSchema } from '@xnplane/ran';
import { ngapIes } from '@xnplane/signalling';
import type { UPTransportLayerInformation } from '@xnplane/xnap';
import { z } from 'zod';
import { type AmfId, amfIdSchema } from '../interface/amfs.ts';
import { withNgapMessage } from '../pass-through/host-contract.ts';

/** At the source, before HANDOVER REQUIRED. The target derives the key, from the AMF's next hop. */
export const describeNgHandover = question<{
  readonly ue: UeId;
  readonly cell: CellName;
  readonly rat: RadioIdentity['rat'];
}>()(
  'describeNgHandover',
  z.strictObject({
    rrcContext: departureShape.rrcContext,
    forwarding: departureShape.forwarding,
    /** Whether the user plane has a direct path to the target. */
    directForwarding: z.boolean().optional(),
    ies: ngapIes('HandoverRequired').optional(),
  }),
);
export type NgContribution = AnswerOf<typeof describeNgHandover>;

/** Before PATH SWITCH REQUEST. A late host counts as one that adds nothing. */
export const describePathSwitch = question<{ readonly ue: UeId; readonly amf: AmfId }>()(
  'describePathSwitch',
  z.strictObject({
    downlinks: downlinksSchema.optional(),
    /** Such as the RRC Resume Cause. */
    ies: ngapIes('PathSwitchRequest').optional(),
  }),
);
export type SwitchContribution = AnswerOf<typeof describePathSwitch>;

export interface Downlink {
  readonly session: number;
  readonly tunnel: UPTransportLayerInformation;
}

/** The core now sends the UE's data here. Its context has the new next hop, tunnels and sessions. */
export const pathSwitched = indication<{
  readonly ue: UeId;
  readonly amf: AmfId;
  readonly downlinks: readonly Downlink[];
  readonly released: readonly { readonly session: number; readonly cause: Cause }[];
  readonly acknowledge: Omit<PathSwitchRequestAcknowledge, 'securityContext'>;
}>('pathSwitched');

/** A UE has an NG connection with both its ids. */
export const ngConnected = indication<{
  readonly ue: UeId;
  readonly amf: AmfId;
  readonly ranUeNgapId: number;
  readonly amfUeNgapId: number;
}>('ngConnected');

export const ngDisconnected = indication<{
  readonly ue: UeId;
  readonly amf: AmfId;
  readonly reason: string;
  readonly cause?: Cause | undefined;
}>('ngDisconnected');

/** At the target of an NG handover: neither the UE nor its PDCP status has come. Some AMFs never relay the status. */
export const ranStatusOverdue = indication<{ readonly ue: UeId; readonly amf: AmfId }>('ranStatusOverdue');

export interface ForwardingSource {
  readonly session: number;
  readonly flow: number;
  readonly address: string;
  readonly path: 'direct' | 'indirect';
}

/** The proposal `sourceTransportLayerAddress`: who may forward data for a UE that comes by NG handover. */
export const forwardingAllowed = indication<{ readonly ue: UeId; readonly sources: readonly ForwardingSource[] }>(
  'forwardingAllowed',
);
export const forwardingWithdrawn = indication<{ readonly ue: UeId }>('forwardingWithdrawn');

export const sendUeNgapInput = withNgapMessage({ ue: ueIdSchema, amf: amfIdSchema.optional() }, true);

export const requestUeReleaseInput = z.strictObject({
  ue: ueIdSchema,
  cause: causeSchema.default({ radioNetwork: 'user-inactivity' }),
});
