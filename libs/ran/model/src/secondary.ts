/** What the mobility and dual-connectivity families know of each other (TS 37.340 10.7, 10.8). */
import type { InternalMessageId, PeerId, Ref, Step } from '@xnplane/engine';
import type {
  DataForwardingInfoFromTargetNGRANnode,
  DRBsSubjectToStatusTransferItem,
  PDUSessionListWithDataForwardingRequest,
  ProcedureStageChoice,
  QMCConfigInfo,
  SNodeAdditionRequestAcknowledge,
} from '@xnplane/xnap';
import type { NodeName, UeId } from './names.ts';

/** At the master: one of a UE's secondary nodes, as the other families see it. */
export interface SecondaryLeg {
  readonly ref: Ref;
  readonly neighbour: NodeName;
  readonly standing?: LegStatus | undefined;
  /** The secondary's UE XnAP ID, once it has given one. */
  readonly peerId?: PeerId | undefined;
}

export type LegStatus = 'preparing' | 'candidate' | 'serving' | 'leaving';

export interface SessionForwarding {
  readonly session: number;
  readonly accepted: DataForwardingInfoFromTargetNGRANnode;
}

/** What a handover signals to a secondary leg of its UE. */
export interface HandoverToLeg {
  /** At the source, before the UE is sent away. The leg answers `secondaryStopped`. */
  handingOver: {
    readonly handover: Ref<Pick<LegToHandover, 'secondaryStopped'>>;
    readonly kept: boolean;
    /** The proposal `snStatusFromSn`: the target wants the status, whether or not data is forwarded. */
    readonly statusExpected?: boolean | undefined;
    readonly drbsTransferredToMN?: readonly number[] | undefined;
    readonly forwarding: readonly SessionForwarding[];
  };
  /** At the source, however the handover ended. */
  handoverOver: undefined;
  /** At the target. */
  ueArrived: undefined;
}

export interface KeptSecondary {
  readonly neighbour: NodeName;
  /** Holds the RRC CG-Config, which belongs in the handover command. */
  readonly acknowledge: SNodeAdditionRequestAcknowledge;
  readonly skCounter?: number | undefined;
}

/** What a secondary leg signals to the handover. The leg gives its one signal also if it fails. */
export interface LegToHandover {
  /** The PDCP status of the bearers that leave the secondary. */
  secondaryStopped: readonly DRBsSubjectToStatusTransferItem[];
  secondaryKept: KeptSecondary | undefined;
  /** The serving secondary's EARLY STATUS TRANSFER, at any time before the handover. */
  secondaryEarlyStatus: ProcedureStageChoice;
}

/** What the source of a handover said, as far as the addition of the secondary needs it. */
export interface HandoverSource {
  readonly neighbour: NodeName;
  /** The RRC HandoverPreparationInformation, from which the host builds the CG-ConfigInfo. */
  readonly rrcContext: Uint8Array;
  /** The sessions for which it offers to forward data. */
  readonly offers: PDUSessionListWithDataForwardingRequest;
  /** Source SN to Target SN QMC Information. */
  readonly qmc?: QMCConfigInfo | undefined;
}

export interface KeepSecondary {
  readonly ue: UeId;
  readonly handover: Ref<Pick<LegToHandover, 'secondaryKept'>>;
  readonly neighbour: NodeName;
  /** The id under which the secondary knows the UE. */
  readonly secondaryId: number;
  readonly source?: HandoverSource | undefined;
}

/** The dual-connectivity family takes this internal message. */
export const KEEP_SECONDARY: InternalMessageId<KeepSecondary> = { name: 'keep-secondary' };

/** At the target of a handover: adds the secondary node that the UE has. The answer is `secondaryKept`. */
export function keepSecondary(step: Step, request: KeepSecondary): void {
  step.post(KEEP_SECONDARY, step.topology.byKey('dual-connectivity', request.ue), request);
}
