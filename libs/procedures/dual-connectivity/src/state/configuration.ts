/** What a master and a secondary node have agreed for a UE. Each keeps a copy. */

import type { CellName } from '@xnplane/ran';
import type {
  DRBsToBeModifiedListModificationMNterminatedItem,
  DRBsToBeSetupListSetupResponseSNterminatedItem,
  MRDCResourceCoordinationInfo,
  PDUSessionAggregateMaximumBitRate,
  PDUSessionResourceSetupInfoSNterminated,
  PDUSessionsToBeAddedSNModRequestItem,
  PDUSessionType,
  QoSFlowLevelQoSParameters,
  QoSFlowsToBeSetupListSetupSNterminatedItem,
  RLCMode,
  SCGActivationRequest,
  SCPACSecurityConfigItem,
  SecurityIndication,
  SecurityResult,
  SNodeAdditionRequest,
  SNSSAI,
  SplitSRBsTypes,
  UEAggregateMaximumBitRate,
  UPTransportLayerInformation,
} from '@xnplane/xnap';

export type Role = 'master' | 'secondary';
export type Tunnel = UPTransportLayerInformation;
export type Flow = QoSFlowsToBeSetupListSetupSNterminatedItem;
export type Srb = 'srb1' | 'srb2';

export interface DrbLayout {
  readonly drb: number;
  readonly flows: readonly number[];
  /** The cell groups that carry it. */
  readonly bearer: 'mcg' | 'scg' | 'split';
  readonly rlcMode: RLCMode;
}

/** The IEs of a DRB that hold until they are replaced, whichever message carries them. */
export const STORED_OF_DRB = [
  'pdcpSNLength',
  'pdcpDuplicationConfiguration',
  'duplicationActivation',
  'rlcDuplicationInformation',
  'ecnMarkingorCongestionInformationReportingRequest',
  'ecnMarkingorCongestionInformationReportingStatus',
  'psibasedSDUdiscardUL',
  'psibasedSDUdiscardDL',
] as const;

type StoredOfDrb = Pick<
  DRBsToBeSetupListSetupResponseSNterminatedItem & DRBsToBeModifiedListModificationMNterminatedItem,
  (typeof STORED_OF_DRB)[number]
> &
  Pick<QoSFlowLevelQoSParameters, 'pduSetQoSParameters'>;

/** Likewise of a session. */
export const STORED_OF_SESSION = [
  'pduSessionNetworkInstance',
  'pduSessionCommonNetworkInstance',
  'redundantCommonNetworkInstance',
  'redundantPDUSessionInformation',
  'defaultDRBAllowed',
  'pduSessionExpectedUEActivityBehaviour',
] as const;

type StoredOfSession = Pick<
  PDUSessionResourceSetupInfoSNterminated & PDUSessionsToBeAddedSNModRequestItem,
  (typeof STORED_OF_SESSION)[number]
>;

export interface Drb extends DrbLayout {
  /** The two ends of its Xn-U tunnel. A bearer that stays within one node has none. */
  readonly masterTunnel?: Tunnel | undefined;
  readonly secondaryTunnel?: Tunnel | undefined;
  readonly lcid?: number | undefined;
  readonly stored?: StoredOfDrb | undefined;
}

/** The flows of one PDU session whose PDCP is at one node. A split session has two parts. */
export interface SessionPart {
  readonly session: number;
  readonly terminated: Role;
  readonly slice: SNSSAI;
  readonly type: PDUSessionType;
  /** The secondary's share of the session's AMBR, if the session has one. */
  readonly ambr?: PDUSessionAggregateMaximumBitRate | undefined;
  readonly flows: readonly Flow[];
  /** Xn does not carry a bearer that stays within one node, so the master's copy lacks SN-terminated SCG bearers. */
  readonly drbs: readonly Drb[];
  readonly stored?: StoredOfSession | undefined;
  /** The rest is for a part that the secondary terminates. */
  readonly mcgOffered?: boolean | undefined;
  readonly upfTunnel?: Tunnel | undefined;
  readonly downlinkTunnel?: Tunnel | undefined;
  readonly redundantUpfTunnel?: Tunnel | undefined;
  readonly redundantDownlinkTunnel?: Tunnel | undefined;
  readonly securityIndication?: SecurityIndication | undefined;
  readonly securityResult?: SecurityResult | undefined;
}

export interface Conditional {
  /** `handover` is a secondary that is prepared for a conditional handover, or for LTM of the MCG. */
  readonly kind: 'cpac' | 'subsequent-cpac' | 'ltm' | 'handover';
  readonly cells: readonly CellName[];
}

/** The IEs that 8.3.1.2 and 8.3.3.2 say to store, or that hold until they are replaced. */
export const STORED = [
  'ueSecurityCapabilities',
  'selectedPLMN',
  'selectedNID',
  'mobilityRestrictionList',
  'indexToRatFrequSelectionPriority',
  'expectedUEBehaviour',
  'pCellID',
  'desiredActNotificationLevel',
  'sNGRANnodeMaxIPDataRateUL',
  'sNGRANnodeMaxIPDataRateDL',
  'locationInformationSNReporting',
  'mrDCResourceCoordinationInfo',
  'maskedIMEISV',
  'neDCTDMPattern',
  'ueRadioCapabilityID',
  'managementBasedMDTPLMNList',
  'ueHistoryInformation',
  'ueHistoryInformationFromTheUE',
  'psCellChangeHistory',
  'iabNodeIndication',
  'f1TerminatingIABDonorIndicator',
  'iabAuthorizationStatus',
  'sNGRANnodeUESliceMBR',
  'sourceSNToTargetSNQMCInfo',
  'dataCollectionID',
  'emergencyServiceSupport',
] as const satisfies readonly (keyof SNodeAdditionRequest)[];

export type Stored = Partial<Pick<SNodeAdditionRequest, (typeof STORED)[number]>>;

/** All but the keys, so that it can go into indications and outcomes. */
export interface OpenConfiguration {
  /** Whether the UE uses this secondary. Until then it is being added, or is a candidate. */
  readonly serving: boolean;
  readonly sessions: readonly SessionPart[];
  /** The ids that the secondary may give to its own DRBs, in use or not. */
  readonly drbIds: readonly number[];
  /** The secondary's share of the UE-AMBR. */
  readonly ambr: UEAggregateMaximumBitRate;
  readonly splitSrbs: readonly Srb[];
  readonly scg: 'activated' | 'deactivated' | 'released';
  readonly lowerLayers: 'present' | 'suspended' | 'released';
  readonly fastMcgRecovery: boolean;
  readonly psCell?: CellName | undefined;
  readonly conditional?: Conditional | undefined;
  /** The counter of the key in use. Xn carries it only for a key that was prepared in advance. */
  readonly skCounter?: number | undefined;
  readonly stored: Stored;
  /** The secondary's MR-DC Resource Coordination Information. The master's is in `stored`. */
  readonly secondaryCoordination?: MRDCResourceCoordinationInfo | undefined;
}

export interface Configuration extends OpenConfiguration {
  /** K_SN. A candidate for subsequent CPAC or LTM has none before its first execution. */
  readonly key?: Uint8Array | undefined;
  /** The keys for subsequent CPAC or LTM. Each serves for one execution. */
  readonly preparedKeys: readonly SCPACSecurityConfigItem[];
}

export const UNCONFIGURED: Configuration = {
  serving: false,
  sessions: [],
  drbIds: [],
  ambr: { dlUEAMBR: 0, ulUEAMBR: 0 },
  splitSrbs: [],
  scg: 'activated',
  lowerLayers: 'present',
  fastMcgRecovery: false,
  stored: {},
  preparedKeys: [],
};

export function withoutKeys({ key, preparedKeys, ...open }: Configuration): OpenConfiguration {
  return open;
}

export function isCandidate({ serving, conditional }: OpenConfiguration): boolean {
  return !serving && conditional !== undefined;
}

/** Whether the candidate cells stay prepared after an execution. */
export function staysPrepared({ conditional }: OpenConfiguration): boolean {
  return (conditional?.kind === 'subsequent-cpac' || conditional?.kind === 'ltm') && conditional.cells.length > 0;
}

export function partOf(parts: readonly SessionPart[], session: number, terminated: Role): SessionPart | undefined {
  return parts.find((part) => part.session === session && part.terminated === terminated);
}

export function partsAt(parts: readonly SessionPart[], terminated: Role): SessionPart[] {
  return parts.filter((part) => part.terminated === terminated);
}

export function drbIdsOf(parts: readonly { readonly drbs: readonly DrbLayout[] }[]): number[] {
  return parts.flatMap(({ drbs }) => drbs.map(({ drb }) => drb));
}

export function qfisOf(flows: readonly { readonly qfi: number }[] = []): number[] {
  return flows.map(({ qfi }) => qfi);
}

export function srbsOf(types: SplitSRBsTypes | undefined): Srb[] {
  return (['srb1', 'srb2'] as const).filter((srb) => types === srb || types === 'srb1and2');
}

export function srbTypes(srbs: readonly Srb[]): SplitSRBsTypes | undefined {
  return new Set(srbs).size > 1 ? 'srb1and2' : srbs[0];
}

export function activation(scg: 'activated' | 'deactivated' | undefined): SCGActivationRequest | undefined {
  return scg && (scg === 'activated' ? 'activate-scg' : 'deactivate-scg');
}
