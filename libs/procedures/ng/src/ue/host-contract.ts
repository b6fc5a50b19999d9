/** What NG asks and tells the host, beside the questions and indications of an Xn handover. */
import { type AnswerOf, indication, question } from '@xnplane/engine';
import { departureShape, downlinksSchema, reportSchema } from '@xnplane/mobility';
import type { Cause, Messages, PathSwitchRequestAcknowledge } from '@xnplane/ngap';
import {
  type Algorithms,
  type CellName,
  causeSchema,
  type RadioIdentity,
  sessionIdSchema,
  type UeId,
  ueIdSchema,
} from '@xnplane/ran';
import { ngapIes, ngapMembers } from '@xnplane/signalling';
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
    /** For the container that goes to the target, such as the MRBs of a multicast session. */
    containerIes: ngapMembers('SourceNGRANNodeToTargetNGRANNodeTransparentContainer').optional(),
    /** For the transfers of single sessions. */
    sessionIes: z
      .array(z.strictObject({ session: sessionIdSchema, ies: ngapMembers('HandoverRequiredTransfer') }))
      .optional(),
    report: reportSchema,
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
    /** For the transfers of single sessions, such as the tunnels at a secondary node. */
    sessionIes: z
      .array(z.strictObject({ session: sessionIdSchema, ies: ngapMembers('PathSwitchRequestTransfer') }))
      .optional(),
    report: reportSchema,
  }),
);
export type SwitchContribution = AnswerOf<typeof describePathSwitch>;

export interface Downlink {
  readonly session: number;
  readonly tunnel: UPTransportLayerInformation;
  /** For a session with redundant transmission. */
  readonly redundant?: UPTransportLayerInformation | undefined;
}

/** The core now sends the UE's data here. Its context has the new next hop, tunnels and sessions. */
export const pathSwitched = indication<{
  readonly ue: UeId;
  readonly amf: AmfId;
  readonly downlinks: readonly Downlink[];
  readonly released: readonly { readonly session: number; readonly cause: Cause }[];
  readonly acknowledge: Omit<PathSwitchRequestAcknowledge, 'securityContext'>;
  /** Where the AMF's capabilities lead to other algorithms. The host brings them into use by an intra-cell handover. */
  readonly algorithms?: Algorithms | undefined;
}>('pathSwitched');

type Sent<Name extends keyof Messages> = Name extends unknown
  ? { readonly type: Name; readonly ies: Messages[Name] }
  : never;

/** A host that gives `report: true` with its part of a message is told the whole message. */
export const ngMessageSent = indication<
  { readonly ue: UeId; readonly amf: AmfId } & Sent<
    'HandoverRequired' | 'HandoverRequestAcknowledge' | 'PathSwitchRequest' | 'UplinkRANStatusTransfer'
  >
>('ngMessageSent');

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
