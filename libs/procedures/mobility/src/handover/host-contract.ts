/** What a handover asks and tells the host. */

import { type AnswerOf, indication, type Outcome, question } from '@xnplane/engine';
import type {
  HandoverCommand,
  HandoverRequest as NgHandoverRequest,
  SourceNGRANNodeToTargetNGRANNodeTransparentContainer,
  TargetNGRANNodeToSourceNGRANNodeTransparentContainer,
} from '@xnplane/ngap';
import type { CellName, KeptSecondary, NodeName, RadioIdentity, UeContext, UeId } from '@xnplane/ran';
import { drbIdSchema, hostUeIdSchema, STORED_OF_CONTEXT, sessionIdSchema, someIesOf } from '@xnplane/ran';
import { ngapIes, ngapMembers, octets, xnapValue } from '@xnplane/signalling';
import type {
  Cause,
  HandoverRequest,
  HandoverRequestAcknowledge,
  PDUSessionResourcesNotAdmittedItem,
  ProcedureStageChoice,
  SecurityResult,
  UEContextInfoHORequest,
} from '@xnplane/xnap';
import { z } from 'zod';
import {
  admissionShape,
  departureShape,
  downlinksSchema,
  forwardedDrbIesSchema,
  HANDOVER_IDS,
  iesExcept,
  refusal,
  reportSchema,
  statusShape,
} from '../context/host-contract.ts';
import { ltmCandidateSchema } from '../ltm/host-contract.ts';

/** A DAPS handover is an immediate one in which the target has accepted DAPS for a DRB. */
export type HandoverKind = 'immediate' | 'conditional' | 'ltm';

const OPTIONAL_IN_SESSION = [
  'pduSessionAMBR',
  'sourceDLNGUTNLInformation',
  'securityIndication',
  'pduSessionNetworkInstance',
  'additionalULNGUTNLatUPFList',
  'pduSessionCommonNetworkInstance',
  'redundantULNGUTNLatUPF',
  'additionalRedundantULNGUTNLatUPFList',
  'redundantCommonNetworkInstance',
  'redundantPDUSessionInformation',
  'mbsSessionAssociatedInformation',
] as const;

export const sourceContributionShape = {
  ...departureShape,
  ies: iesExcept('HandoverRequest', ['sourceNGRANnodeUEXnAPID', 'targetCellGlobalID']).optional(),
  /** For UE Context Information, in this request only: the MRBs and their progress go here. */
  contextIes: someIesOf('UEContextInfoHORequest', STORED_OF_CONTEXT).optional(),
  /** For single sessions, in this request only. A DRB's IEs are in the session's forwarding offer. */
  sessionIes: z
    .array(
      z.strictObject({
        session: sessionIdSchema,
        ies: someIesOf('PDUSessionResourcesToBeSetupItem', OPTIONAL_IN_SESSION),
      }),
    )
    .optional(),
  report: reportSchema,
};

/** HANDOVER REQUEST without its RRC context and its key. */
export type DraftRequest = Omit<HandoverRequest, 'ueContextInfoHORequest'> & {
  readonly ueContextInfoHORequest: Omit<UEContextInfoHORequest, 'rrcContext' | 'securityInformation'>;
};

/** At the source, before HANDOVER REQUEST. */
export const describeHandover = question<{
  readonly ue: UeId;
  readonly kind: HandoverKind;
  readonly cell: CellName;
  readonly target: RadioIdentity;
  /** What the node will send, before the answer is added. */
  readonly draft: DraftRequest;
}>()('describeHandover', z.strictObject(sourceContributionShape));
export type SourceContribution = AnswerOf<typeof describeHandover>;

export interface Prepared {
  readonly ue: UeId;
  readonly cell: CellName;
  readonly neighbour: NodeName;
  /** The DRBs for which the target has accepted DAPS. */
  readonly daps: readonly number[];
  /** Holds the RRC HandoverCommand, the sessions admitted and not, and the forwarding tunnels. */
  readonly acknowledge: HandoverRequestAcknowledge;
  /** In an NG handover: the message that `acknowledge` was made from. */
  readonly ngCommand?: HandoverCommand;
  /** The target's container in `ngCommand`, decoded. */
  readonly ngContainer?: TargetNGRANNodeToSourceNGRANNodeTransparentContainer;
}

export const firstDlCountsSchema = xnapValue('DRBsSubjectToEarlyStatusTransferList');

/** At the source: the host sends the UE the handover command, and answers once PDCP is frozen, but for DAPS DRBs. */
export const executeHandover = question<Prepared>()(
  'executeHandover',
  z.strictObject({ ...statusShape, firstDlCounts: firstDlCountsSchema.optional() }),
);
export type Execution = AnswerOf<typeof executeHandover>;

/** At the source: the UE is on its way, so the status has gone without this part of the answer to `executeHandover`. */
export const statusFieldIgnored = indication<{ readonly ue: UeId; readonly reason: string }>('statusFieldIgnored');

/** At the target, once the protocol's own rules have passed. `context` holds what they admit. */
export const admitHandover = question<{
  readonly ue: UeId;
  readonly kind: HandoverKind;
  readonly neighbour: NodeName;
  readonly context: UeContext;
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
  /** The DRBs for which the source asks for DAPS. */
  readonly daps: readonly number[];
  /** Whether the UE may be selected for management based MDT here. */
  readonly managementMdt: boolean;
  /** For each admitted session with a Security Indication: what the core will be told, and so what the host must do. */
  readonly securityResults: readonly { readonly session: number; readonly result: SecurityResult }[];
  readonly request: HandoverRequest;
  /** In an NG handover: the message that `request` was made from. */
  readonly ngRequest?: NgHandoverRequest;
  /** The source's container in `ngRequest`, decoded. */
  readonly ngContainer?: SourceNGRANNodeToTargetNGRANNodeTransparentContainer;
  /** The UE's secondary node, if it has agreed to stay. Its RRC configuration belongs in the command. */
  readonly secondary?: KeptSecondary | undefined;
}>()(
  'admitHandover',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      admit: z.literal(true),
      /** The RRC HandoverCommand. */
      rrcCommand: octets,
      /** The host's own handle, which replaces the question's `ue` once the UE is admitted. */
      ue: hostUeIdSchema.optional(),
      ...admissionShape,
      /** The DRBs for which DAPS is accepted. */
      daps: z.array(drbIdSchema).optional(),
      /** For an NG handover. */
      downlinks: downlinksSchema.optional(),
      /** For NGAP's acknowledge: IEs of the message, of the container for the source, and of one session's transfer. */
      ng: z
        .strictObject({
          ies: ngapIes('HandoverRequestAcknowledge').optional(),
          containerIes: ngapMembers('TargetNGRANNodeToSourceNGRANNodeTransparentContainer').optional(),
          sessionIes: z
            .array(z.strictObject({ session: sessionIdSchema, ies: ngapMembers('HandoverRequestAcknowledgeTransfer') }))
            .optional(),
        })
        .optional(),
      /** Without it, an LTM candidate is refused. */
      ltm: ltmCandidateSchema.optional(),
      ies: iesExcept('HandoverRequestAcknowledge', HANDOVER_IDS).optional(),
      /** For single admitted sessions. */
      sessionIes: z
        .array(
          z.strictObject({
            session: sessionIdSchema,
            ies: z.strictObject({
              dlNGUTNLInformationUnchanged: z.literal('true').optional(),
              secondarydataForwardingInfoFromTargetList: xnapValue(
                'SecondarydataForwardingInfoFromTargetList',
              ).optional(),
              /** It goes into the session's forwarding information, if there is any. */
              directForwardingPathAvailability: xnapValue('DirectForwardingPathAvailability').optional(),
            }),
          }),
        )
        .optional(),
      /** For single DRBs whose data is forwarded. */
      drbIes: forwardedDrbIesSchema.optional(),
      report: reportSchema,
    }),
  ]),
);
export type TargetDecision = AnswerOf<typeof admitHandover>;

/** At the source: HANDOVER SUCCESS. The target now waits for `transferStatus`. */
export const handoverSucceeded = indication<{
  readonly ue: UeId;
  readonly cell: CellName;
  readonly neighbour: NodeName;
  readonly psCell: CellName | undefined;
  /** The sessions that the target admitted for this cell. */
  readonly sessions: readonly number[];
  /** In a DAPS handover only these DRBs still owe their status. */
  readonly daps: readonly number[];
}>('handoverSucceeded');

/** At the source: the target has cancelled a candidate cell, or with `whole` false only one configuration of it. */
export const candidateCancelled = indication<{
  readonly ue: UeId;
  readonly cell: CellName;
  readonly neighbour: NodeName;
  readonly whole: boolean;
  readonly psCell?: CellName | undefined;
  readonly cause: Cause | undefined;
}>('candidateCancelled');

/** At the target. */
export const earlyStatusTransferred = indication<{ readonly ue: UeId; readonly stage: ProcedureStageChoice }>(
  'earlyStatusTransferred',
);

/** Once for each cell that a handover was begun to. */
export const handoverEnded = indication<{
  readonly ue: UeId;
  readonly role: 'source' | 'target';
  readonly cell: CellName;
  readonly neighbour: NodeName;
  readonly outcome: Outcome;
}>('handoverEnded');
