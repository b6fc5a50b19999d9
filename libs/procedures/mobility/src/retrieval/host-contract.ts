/** What a retrieval asks and tells the host. */

import { type AnswerOf, indication, type Outcome, question } from '@xnplane/engine';
import {
  type CellName,
  causeSchema,
  drbIdSchema,
  flowIdSchema,
  type NodeName,
  type RadioIdentity,
  sessionIdSchema,
  someIesOf,
  suspensionSchema,
  type UeContext,
  type UeId,
} from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type {
  Cause,
  PartialUEContextTransfer,
  PartialUEContextTransferAcknowledge,
  PDUSessionResourcesNotAdmittedItem,
  RetrieveUEContextRequest,
  RetrieveUEContextResponse,
  SDTTerminationRequest,
  SecurityResult,
  XnUAddressIndication,
} from '@xnplane/xnap';
import { z } from 'zod';
import {
  admissionShape,
  departureShape,
  forwardedDrbIesSchema,
  iesExcept,
  refusal,
  reportSchema,
} from '../context/host-contract.ts';
import { sourceContributionShape } from '../handover/host-contract.ts';
import { OF_CONTEXT } from './carried-ies.ts';

const IDS = ['newNGRANnodeUEXnAPID', 'oldNGRANnodeUEXnAPID'] as const;

const relocate = z.strictObject({
  decision: z.literal('relocate'),
  ...departureShape,
  ies: iesExcept('RetrieveUEContextResponse', IDS).optional(),
  /** For UE Context Information, in this response only: positioning, and the MRBs with their progress, go here. */
  contextIes: someIesOf('UEContextInfoRetrUECtxtResp', [
    ...OF_CONTEXT,
    'mobilityRestrictionList',
    'positioningInformation',
    'nrpPaPositioningInformation',
  ]).optional(),
  sessionIes: sourceContributionShape.sessionIes,
  report: reportSchema,
});

/** The UE goes back to RRC_INACTIVE, and its context stays here. */
const keep = z.strictObject({
  decision: z.literal('keep'),
  /** The RRCRelease, in its PDCP PDU. */
  rrcRelease: octets,
  /** The new I-RNTIs, if the release gives any. */
  suspension: suspensionSchema.optional(),
  /** The key that protects the release. Without it, the node derives it as for a relocation. */
  key: departureShape.key,
});

/** The UE goes to RRC_IDLE, and its context is removed. */
const release = z.strictObject({ decision: z.literal('release'), rrcRelease: octets });

const refuse = z.strictObject({ decision: z.literal('refuse'), cause: causeSchema });

/** The context stays here, and the new node relays the UE's small data. */
const smallData = z.strictObject({
  decision: z.literal('small-data'),
  /** The RRC RLC-BearerConfig of each SRB. */
  srb1: octets,
  srb2: octets.optional(),
  drbs: z
    .array(
      z.strictObject({
        drb: drbIdSchema,
        session: sessionIdSchema,
        /** Without it, all of the session's. */
        flows: z.array(flowIdSchema).min(1).optional(),
        rlcBearer: octets,
        rlcMode: xnapValue('RLCMode').default('rlc-am'),
        pdcpSnLength: z.enum(['v12bits', 'v18bits']).default('v18bits'),
        /** Without it, the node allocates one. */
        uplink: xnapValue('UPTransportLayerInformation').optional(),
        ies: someIesOf('SDTDRBsToBeSetupListItem', ['drbQoS', 'pdcpSNLength', 'flowsMappedToDRBList']).optional(),
      }),
    )
    .max(32)
    .default([]),
  ies: iesExcept('PartialUEContextTransfer', IDS).optional(),
});

export const finalDecisionSchema = z.discriminatedUnion('decision', [relocate, keep, release, refuse]);
export type FinalDecision = z.output<typeof finalDecisionSchema>;
export type SmallDataDecision = z.output<typeof smallData>;

/** Why small data without relocation is over. */
export type SmallDataEnd =
  | { readonly reason: 'refused'; readonly cause: Cause | undefined }
  | { readonly reason: 'termination-requested'; readonly request: SDTTerminationRequest }
  | { readonly reason: 'timed-out' | 'expired' };

/** At the old node, once it has found the UE. The host verifies the MAC-I, and answers `unverified` if it is wrong. */
export const decideRetrieval = question<{
  readonly ue: UeId;
  readonly neighbour: NodeName;
  /** The new cell, if the neighbour has told us of it. */
  readonly cell: CellName | undefined;
  readonly target: RadioIdentity | undefined;
  readonly request: RetrieveUEContextRequest;
  /** Present if the restriction list bars the UE from the new cell. `relocate` and `small-data` then fail with this cause. */
  readonly restricted?: Cause | undefined;
  /** Present when the host is asked a second time, after `small-data`. */
  readonly smallDataEnd?: SmallDataEnd | undefined;
}>()(
  'decideRetrieval',
  z.discriminatedUnion('decision', [
    ...finalDecisionSchema.options,
    smallData,
    z.strictObject({ decision: z.literal('unverified') }),
  ]),
);
export type OldDecision = AnswerOf<typeof decideRetrieval>;

/** At the new node, once the protocol's own rules have passed. `context` holds what they admit. */
export const admitRetrieval = question<{
  readonly ue: UeId;
  readonly neighbour: NodeName;
  readonly context: UeContext;
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
  /** Whether the UE may be selected for management based MDT here. */
  readonly managementMdt: boolean;
  /** For each admitted session with a Security Indication: what the core will be told, and so what the host must do. */
  readonly securityResults: readonly { readonly session: number; readonly result: SecurityResult }[];
  readonly response: RetrieveUEContextResponse;
}>()(
  'admitRetrieval',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      admit: z.literal(true),
      ...admissionShape,
      ies: iesExcept('XnUAddressIndication', IDS).optional(),
      /** For single admitted sessions. */
      sessionIes: z
        .array(
          z.strictObject({
            session: sessionIdSchema,
            ies: someIesOf('XnUAddressInfoperPDUSessionItem', [
              'secondarydataForwardingInfoFromTargetList',
              'drbIDsTakenintouse',
            ]),
          }),
        )
        .optional(),
      /** For single DRBs whose data is forwarded. */
      drbIes: forwardedDrbIesSchema.optional(),
      report: reportSchema,
    }),
  ]),
);
export type NewDecision = AnswerOf<typeof admitRetrieval>;

/** At the new node. Unless `ies` has the SDT Data Forwarding DRB List, the node allocates a tunnel for each DRB. */
export const admitSmallData = question<{
  readonly ue: UeId;
  readonly neighbour: NodeName;
  readonly transfer: PartialUEContextTransfer;
}>()(
  'admitSmallData',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({ admit: z.literal(true), ies: iesExcept('PartialUEContextTransferAcknowledge', IDS).optional() }),
  ]),
);
export type RelayDecision = AnswerOf<typeof admitSmallData>;

/** At the old node: where to forward pending data. After a re-establishment, `transferStatus` follows. */
export const forwardingAddressesIndicated = indication<{
  readonly ue: UeId;
  readonly reestablishment: boolean;
  /** Empty if the indication is for MBS only. */
  readonly sessions: XnUAddressIndication['xnUAddressInfoperPDUSessionList'];
  readonly indication: XnUAddressIndication;
}>('forwardingAddressesIndicated');

/** At the old node. */
export const retrievalConfirmed = indication<{ readonly ue: UeId; readonly secondaryKept: boolean }>(
  'retrievalConfirmed',
);

/** At the old node: the new node relays. Each side has the other's tunnels from these two messages. */
export const smallDataStarted = indication<{
  readonly ue: UeId;
  readonly transfer: PartialUEContextTransfer;
  readonly acknowledge: PartialUEContextTransferAcknowledge;
}>('smallDataStarted');

/** A PDCP PDU of SRB2: from the UE at the old node, and for the UE at the new one. */
export const smallDataTransferred = indication<{ readonly ue: UeId; readonly rrcContainer: Uint8Array }>(
  'smallDataTransferred',
);

/** For a host that has answered with `report: true`. It has the old node's message, or the new node's. */
export const retrievalMessageSent = indication<{
  readonly ue: UeId;
  readonly neighbour: NodeName;
  readonly response?: RetrieveUEContextResponse;
  readonly indication?: XnUAddressIndication;
}>('retrievalMessageSent');

/** At the old node only for a UE that it has verified. */
export const retrievalEnded = indication<{
  readonly ue: UeId;
  readonly role: 'old' | 'new';
  readonly neighbour: NodeName;
  readonly outcome: Outcome;
}>('retrievalEnded');
