/** What a handover asks and tells the host. */
import { type AnswerOf, indication, type Outcome, octets, question, xnapIes, xnapValue } from '@xnplane/engine';
import type { CellName, NodeName, RadioIdentity, UeContext, UeId } from '@xnplane/ran';
import type {
  HandoverRequest,
  HandoverRequestAcknowledge,
  PDUSessionResourcesNotAdmittedItem,
  SNStatusTransfer,
} from '@xnplane/xnap';
import { z } from 'zod';

const sessionId = xnapValue('PDUSessionID');

export const sourceContributionShape = {
  /** The RRC HandoverPreparationInformation. */
  rrcContext: octets,
  /** K_NG-RAN* and its NCC. Without it, the node derives them from the context's keys. */
  key: xnapValue('ASSecurityInformation').optional(),
  /** The flows and DRBs whose data the source offers to forward. */
  forwarding: z
    .array(z.strictObject({ session: sessionId, offer: xnapValue('DataforwardingandOffloadingInfofromSource') }))
    .optional(),
  ies: xnapIes('HandoverRequest').optional(),
};

/** At the source, before HANDOVER REQUEST. */
export const describeHandover = question<{
  readonly ue: UeId;
  readonly cell: CellName;
  readonly target: RadioIdentity;
}>()('describeHandover', z.strictObject(sourceContributionShape));
export type SourceContribution = AnswerOf<typeof describeHandover>;

export interface Prepared {
  readonly ue: UeId;
  readonly cell: CellName;
  readonly neighbour: NodeName;
  /** Holds the RRC HandoverCommand, the sessions admitted and not, and the forwarding tunnels. */
  readonly acknowledge: HandoverRequestAcknowledge;
}

export const statusShape = {
  /** The PDCP status of the DRBs that keep it. Without any, no SN STATUS TRANSFER is sent. */
  drbs: xnapValue('DRBsSubjectToStatusTransferList').optional(),
  ies: xnapIes('SNStatusTransfer').optional(),
};

/** At the source: the host sends the UE the handover command, and answers once PDCP is frozen. */
export const executeHandover = question<Prepared>()('executeHandover', z.strictObject(statusShape));
export type Status = AnswerOf<typeof executeHandover>;

export const refusalsSchema = z.array(
  z.strictObject({ session: sessionId, flow: xnapValue('QoSFlowIdentifier').optional(), cause: xnapValue('Cause') }),
);

/** At the target, once the protocol's own rules have passed. `context` holds what they admit. */
export const admitHandover = question<{
  readonly ue: UeId;
  readonly neighbour: NodeName;
  readonly context: UeContext;
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
  readonly request: HandoverRequest;
}>()(
  'admitHandover',
  z.discriminatedUnion('admit', [
    z.strictObject({ admit: z.literal(false), cause: xnapValue('Cause') }),
    z.strictObject({
      admit: z.literal(true),
      /** The RRC HandoverCommand. */
      rrcCommand: octets,
      refusals: refusalsSchema.optional(),
      /** The host's own forwarding tunnels. Without this list, the node accepts each offer and allocates them. */
      forwarding: z
        .array(z.strictObject({ session: sessionId, accepted: xnapValue('DataForwardingInfoFromTargetNGRANnode') }))
        .optional(),
      ies: xnapIes('HandoverRequestAcknowledge').optional(),
    }),
  ]),
);
export type TargetDecision = AnswerOf<typeof admitHandover>;

export const statusTransferred = indication<{ readonly ue: UeId; readonly status: SNStatusTransfer }>(
  'statusTransferred',
);

export const handoverEnded = indication<{
  readonly ue: UeId;
  readonly role: 'source' | 'target';
  readonly neighbour: NodeName;
  readonly outcome: Outcome;
}>('handoverEnded');
