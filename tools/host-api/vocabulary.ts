/** The choices that version 2 of the host API makes, where the definitions in the source leave them open. */

/** Results that version 2 gives under another's name. */
export const RESULT_SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  completed: ['done'],
  declined: ['not-admitted'],
};

/** The TypeScript types that are one message wherever they stand. */
export const SHARED_TYPES: Readonly<Record<string, string>> = {
  UeContext: 'UeContext',
  RadioIdentity: 'RadioIdentity',
  OpenConfiguration: 'SecondaryConfiguration',
};

/** A type says only `number`. It is an int64, unless its place is one of these. A fraction would be omitted. */
export const SMALL_NUMBERS =
  /\.(sessions?|flows?|drbs?|daps|qfi|pci|tac|arfcn|ncc|pageSize|cellCount|associationCount|port|udpPort|measurement|ssbs|skCounters?|failedDials|interfaceInstance|localId|peerId|cRnti)$/;
/** In the history it may be an AMF UE NGAP ID, which has 40 bits. */
export const LARGE_NUMBERS = /^list(Procedures|UeStories)\..*\.peerId$/;
export const PLMNS = /\.plmn(Identity|Id|ID)?$/;

/** Stored names that version 2 gives in the glossary's words. */
export const RENAMED_KEYS: Readonly<Record<string, string>> = { admit: 'accept', standing: 'status' };

export interface OutcomeGroup {
  /** The outcome has every detail that these folders put into one. It is that of the first folder's definitions. */
  readonly folders: readonly string[];
  /** Where this is given, it is the outcome of these commands only. */
  readonly commands?: readonly string[];
  /** The XnAP type of a detail whose type in the source is several, or none of XnAP's. */
  readonly types?: Readonly<Record<string, string>>;
  /** Details that the folders give to other outcomes only. */
  readonly without?: readonly string[];
}

const DUAL = ['dual-connectivity/src/master', 'dual-connectivity/src/secondary', 'dual-connectivity/src/association'];
const HANDOVER = {
  folders: ['mobility/src/handover', 'ng/src/ue'],
  types: { acknowledge: 'HandoverRequestAcknowledge', refusal: 'Cause' },
};

/**
 * A machine gives its commands their outcomes, and no type says which details it gives to which. So the commands of one
 * procedure share a message. A command that declares its whole outcome has a message of its own, and needs no group.
 */
export const OUTCOME_GROUPS: Readonly<Record<string, OutcomeGroup>> = {
  Ue: { folders: ['model/src'] },
  Handover: HANDOVER,
  LtmPreparation: { ...HANDOVER, commands: ['prepareLtmCandidate'] },
  Ltm: { folders: ['mobility/src/ltm'] },
  Retrieval: { folders: ['mobility/src/retrieval'], types: { acknowledge: 'PartialUEContextTransferAcknowledge' } },
  Master: { folders: DUAL.slice(0, 1), types: { acknowledge: 'SNodeAdditionRequestAcknowledge' } },
  MasterModification: {
    folders: DUAL.slice(0, 1),
    commands: ['modifySecondary'],
    types: { acknowledge: 'SNodeModificationRequestAcknowledge' },
  },
  Secondary: { folders: DUAL.slice(1, 2), types: { confirm: 'SNodeModificationConfirm' } },
  SecondaryChange: {
    folders: DUAL.slice(1, 2),
    commands: ['requireSecondaryChange'],
    types: { confirm: 'SNodeChangeConfirm' },
  },
  DualConnectivity: {
    folders: DUAL.toReversed(),
    without: ['acknowledge', 'confirm', 'configuration', 'candidates', 'skCounters'],
  },
  Transfer: { folders: ['dual-connectivity/src/transfers'] },
  CellResources: { folders: ['dual-connectivity/src/cell-resources'] },
  Iab: { folders: ['dual-connectivity/src/iab'], types: { response: 'IABTransportMigrationManagementResponse' } },
  IabModification: {
    folders: ['dual-connectivity/src/iab'],
    commands: ['modifyIabTraffic'],
    types: { response: 'IABTransportMigrationModificationResponse' },
  },
  Activation: { folders: ['global/src/activation'] },
  Configuration: { folders: ['global/src/configuration'] },
  DataCollection: {
    folders: ['global/src/data-collection', 'global/src/measurements'],
    types: { ids: 'DataCollectionID', response: 'DataCollectionResponse' },
  },
  ResourceStatus: {
    folders: ['global/src/resource-status', 'global/src/measurements'],
    types: { response: 'ResourceStatusResponse' },
  },
  ErrorIndication: { folders: ['global/src/error-indication'] },
  MobilitySettings: { folders: ['global/src/mobility-settings'] },
  OdSib1: { folders: ['global/src/od-sib1'] },
  Removal: { folders: ['global/src/removal'] },
  Report: { folders: ['global/src/reports'] },
  Reset: { folders: ['global/src/reset'] },
  NgInterface: { folders: ['ng/src/interface'] },
  NgUe: { folders: ['ng/src/ue'] },
};

/** The lists that an outcome has with these results even when they are empty, where no type in the source says so. */
export const LISTS_OF_RESULTS: Readonly<Record<string, readonly string[]>> = {
  daps: ['prepared'],
  forwarding: ['retrieved'],
  skCounters: ['added', 'modified', 'prepared'],
};

/** An enum whose values are among these is this one, wherever it stands. */
export const SHARED_ENUMS: Readonly<Record<string, readonly string[]>> = {
  HandoverRole: ['source', 'target'],
  DualConnectivityRole: ['master', 'secondary'],
  DonorRole: ['f1-terminating', 'non-f1-terminating'],
  Bearer: ['mcg', 'scg', 'split'],
  TunnelUse: ['bearer', 'dl-forwarding', 'redundant', 'ul-forwarding'],
  SplitSrb: ['srb1', 'srb2'],
  ScgState: ['activated', 'deactivated', 'released'],
  RrcConfigKind: ['delta', 'full'],
  Ciphering: ['nea0', 'nea1', 'nea2', 'nea3'],
  Integrity: ['nia0', 'nia1', 'nia2', 'nia3'],
  Rat: ['eutra', 'nr'],
  RejectionCode: ['already-exists', 'exhausted', 'invalid', 'not-allowed', 'not-found', 'wrong-state'],
};

/** Lists that a host may leave out or give empty with the same effect, and that the node gives as plain lists. */
export const EMPTY_IS_NONE = /^(UeContext|UeOrigin)\./;

/** Lists that may not be empty, and whose absence means all. An empty one must be refused, and not be read as none. */
export const NONE_IS_ALL = /^ResetInterfaceRequest\./;

/**
 * A name for a type, and the fields where it stands. One field is enough, because every shape with the same members is
 * the same type. Several are for shapes that differ and are one thing. Only a field that is not yet in contract.json
 * takes its name from here.
 */
export const TYPE_NAMES: Readonly<Record<string, string>> = {
  ActivityChange: 'NotifyActivityRequest.reports',
  ActivityReport: 'ActivityNotifiedIndication.reports',
  ActivityState: 'ActivityChange.state',
  AdditionSource: 'DescribeAdditionQuestion.source',
  AdditionTrigger: 'DescribeAdditionQuestion.trigger',
  Addresses: 'Peer.address',
  AdmittedDrbIes: 'IesOfAdmittedDrb.ies',
  AdmittedSessionIes: 'IesOfAdmittedSession.ies',
  Algorithms: 'AdmitHandoverAccept.algorithms',
  AllTraffic: 'TrafficRelease.name',
  AlternativeQos: 'AdmitHandoverAccept.alternatives',
  Amf: 'GetPeersOutcome.amfs',
  Association: 'ResetInterfaceRequest.associations',
  Bar: 'SetNeighbourRequest.barred NeighbourSettings.barred',
  CandidateConfiguration: 'AdmitRequiredChangeAccept.candidates',
  CellAccess: 'RetrieveUeContextRequest.reestablishment',
  CellCoverage: 'ModifyCoverageRequest.cells',
  CellSsbs: 'ActivationOutcome.activated',
  Conditional: 'SecondaryConfiguration.conditional',
  ConditionalAddition: 'AddSecondaryRequest.conditional',
  ConditionalKind: 'Conditional.kind ConditionalModification.kind RequireSecondaryChangeRequest.conditional',
  ConditionalModification: 'ModifySecondaryRequest.conditional',
  ConfiguredBy: 'NeighbourCell.configured_by',
  ConfiguredCell: 'SetNeighbourRequest.cells',
  Coverage: 'NeighbourCell.coverage',
  CountedKind: 'NeighbourCounter.kind',
  CountedProcedure: 'NeighbourCounter.procedure',
  CountedStage: 'NeighbourCounter.stage',
  CpacLimits: 'ConditionalAddition.cpac',
  CsiRsActivation: 'ActivateCsiRsAnswer.acquisition',
  DataCollectionCell: 'StartDataCollectionRequest.cells',
  DataCollectionMeasurement: 'MeasureDataCollectionAnswer.cells',
  DataCollectionObject: 'StartDataCollectionRequest.objects',
  DataCollectionRefusal: 'AdmitDataCollectionAnswer.refusals',
  DataCollectionScope: 'AdmitDataCollectionQuestion.cells',
  DlLbtFailure: 'IndicateAccessAndMobilityRequest.dl_lbt_failures',
  Downlink: 'AdmitHandoverAccept.downlinks',
  DownlinkUnchanged: 'AdmittedSessionIes.dl_ngu_tnl_information_unchanged',
  Drb: 'SessionPlacement.drbs',
  DrbCounts: 'RequestCounterCheckRequest.drbs',
  DrbRefusal: 'AdmitRequiredModificationAccept.refusals',
  DrbStatusIes: 'IesOfDrbStatus.ies',
  Duplex: 'ServedCell.duplex',
  EutraAllocation: 'CellResourcesOutcome.eutra_allocation',
  FailedAmf: 'ListAmfsOutcome.failed',
  FailureCount: 'NeighbourCounter.failures',
  FlowRefusal: 'AdmitHandoverAccept.refusals',
  ForwardingAcceptance: 'AdmitHandoverAccept.forwarding',
  ForwardingOffer: 'HandOverRequest.forwarding',
  ForwardingPath: 'ForwardingSource.path',
  ForwardingSource: 'ForwardingAllowedIndication.sources',
  FutureCoverage: 'NeighbourCell.future',
  HandoverContextIes: 'DescribeHandoverAnswer.context_ies',
  HandoverKind: 'AdmitHandoverQuestion.kind StatusTransferredIndication.during',
  HistoryEntry: 'ListProceduresResponse.procedures',
  HistoryMessage: 'HistoryEntry.messages',
  HistorySession: 'HistoryEntry.sessions',
  IabMigration: 'IabOutcome.migration',
  IabOrigin: 'OpenIabAssociationRequest.origin',
  IabPeerCells: 'GetIabAssociationOutcome.peer_cells',
  IabTraffic: 'IabMigration.traffic',
  IesOfAdmittedDrb: 'AdmitHandoverAccept.drb_ies',
  IesOfAdmittedSession: 'AdmitHandoverAccept.session_ies',
  IesOfDrbStatus: 'TransferStatusRequest.drb_ies',
  IesOfItem: 'AddSecondaryRequest.item_ies',
  IesOfNgAdmittedSession: 'NgAdmission.session_ies',
  IesOfNgOfferedSession: 'DescribeNgHandoverAnswer.session_ies',
  IesOfOfferedSession: 'HandOverRequest.session_ies',
  IesOfRetrievedSession: 'AdmitRetrievalAccept.session_ies',
  IesOfSwitchedSession: 'DescribePathSwitchAnswer.session_ies',
  ItemRefusal: 'AdmitAdditionAccept.refusals',
  KeptSecondary: 'AdmitHandoverQuestion.secondary',
  ListedAmf: 'ListAmfsOutcome.amfs',
  ListedCell: 'ListCellsResponse.cells',
  ListedMaster: 'ListedSecondaryUe.masters',
  ListedNeighbour: 'ListNeighboursResponse.neighbours',
  ListedPeer: 'ListPeersResponse.peers',
  ListedSecondaryUe: 'ListSecondaryUesResponse.ues',
  ListedUe: 'ListUesResponse.ues',
  LowerLayers: 'SecondaryConfiguration.lower_layers',
  LtmAdmission: 'AdmitHandoverAccept.ltm',
  LtmCandidate: 'ActivateCsiRsQuestion.candidates',
  LtmConfiguration: 'AdmitLtmUpdateAccept.configurations',
  LtmConfigurationId: 'UpdateLtmConfigurationRequest.configuration_ids',
  LtmForwarding: 'UeOrigin.ltm_forwarding',
  LtmInformation: 'PrepareLtmCandidateRequest.ask',
  LtmLimits: 'ConditionalAddition.ltm',
  LtmSecurity: 'AdmitLtmUpdateQuestion.security',
  MeasurementProcedure: 'MeasurementEndedIndication.procedure',
  MessageDirection: 'HistoryMessage.direction',
  MulticastMember: 'PageMulticastGroupRequest.members',
  NeighbourCell: 'ListedCell.details',
  NeighbourCounter: 'GetProcedureCountsResponse.counters',
  NeighbourDetails: 'ListedNeighbour.details',
  NeighbourProfile: 'SetNeighbourRequest.profile Peer.profile NeighbourSettings.profile',
  NeighbourSettingName: 'NeighbourSettings.set_by_host',
  NeighbourSettings: 'ListNeighbourSettingsOutcome.neighbours SetNeighboursRequest.neighbours',
  NextHop: 'UeSecurity.next_hop',
  NgAdmission: 'AdmitHandoverAccept.ng',
  NgFailureReason: 'NgSetupFailedIndication.reason',
  NgOfferedSessionIes: 'IesOfNgOfferedSession.ies',
  NgTarget: 'HandOverRequest.ng',
  OfferedSessionIes: 'IesOfOfferedSession.ies',
  OffloadedTraffic: 'ManageIabTrafficRequest.add',
  PagingArea: 'PageUeRequest.area',
  Peer: 'GetPeersOutcome.peers ReloadPeersRequest.peers',
  PeerState: 'ListedPeer.state',
  PlannedCoverage: 'NeighbourCell.planned',
  PlmnSlices: 'ResourceStatusScope.slices_by_plmn',
  PreparedTarget: 'ConfirmRequiredChangeQuestion.targets',
  PrivateIe: 'SendPrivateMessageRequest.ies',
  ProfileBase: 'NeighbourProfile.base',
  Proposal: 'AdmitAdditionQuestion.proposal',
  ProposedSession: 'Proposal.sessions',
  PsCellHistory: 'SecondaryReport.history',
  QosChange: 'NotifyQosRequest.flows',
  QosNotification: 'QosNotifiedIndication.flows',
  QosState: 'QosChange.state',
  RecentHandover: 'AccessAndMobilityIndicatedIndication.handovers',
  Refusal: 'AdmitHandoverAnswer.refuse',
  RefusedProcedure: 'RequestRefusedIndication.procedure',
  ReleasedTraffic: 'TrafficRelease.list',
  RequestedTarget: 'RequireSecondaryChangeRequest.targets',
  ResourceStatusCell: 'StartResourceStatusRequest.cells',
  ResourceStatusMeasurement: 'MeasureResourceStatusAnswer.cells',
  ResourceStatusObject: 'StartResourceStatusRequest.objects',
  ResourceStatusScope: 'AdmitResourceStatusQuestion.cells',
  Result: 'ConfigurationAnnouncedIndication.result',
  Resume: 'RetrieveUeContextRequest.resume',
  RetrievalContextIes: 'RetrievalRelocate.context_ies',
  RetrievalKeep: 'DecideRetrievalAnswer.keep',
  RetrievalRelease: 'DecideRetrievalAnswer.release',
  RetrievalRelocate: 'DecideRetrievalAnswer.relocate',
  RetrievalRole: 'RetrievalEndedIndication.role',
  RetrievedSessionIes: 'IesOfRetrievedSession.ies',
  RlfReport: 'ReportHandoverRequest.rlf_report',
  SecondaryCandidate: 'SecondaryOutcome.candidates',
  KeyedSecondaryConfiguration: 'GetDualConnectivityOutcome.configuration',
  SecondaryDrb: 'SecondarySession.drbs',
  SecondaryLeg: 'UeContext.secondaries',
  SecondaryReport: 'UeContext.secondary_reports',
  SecondarySession: 'SecondaryConfiguration.sessions',
  SecondaryStatus: 'SecondaryLeg.status GetDualConnectivityOutcome.status',
  ServedCell: 'SetServedCellsRequest.cells',
  SessionCause: 'PathSwitchedIndication.released',
  SessionChange: 'RequireSecondaryModificationRequest.sessions',
  SessionDrbIds: 'ConfirmRequiredChangeAnswer.sessions',
  SessionDrbs: 'AdmitAdditionAccept.sessions',
  SessionPlacement: 'AddSecondaryRequest.sessions',
  SessionPlacementForwarding: 'SessionPlacement.forwarding',
  SessionSecurityResult: 'AdmitHandoverQuestion.security_results',
  Slice: 'TrackingArea.slices',
  SmallDataConclusion: 'ConcludeSmallDataRequest.answer',
  SmallDataDrb: 'SmallDataOffer.drbs',
  SmallDataEnd: 'DecideRetrievalQuestion.small_data_end',
  SmallDataOffer: 'DecideRetrievalAnswer.small_data',
  SsbCoverage: 'CellCoverage.ssbs',
  SsbTriggerChange: 'SsbTriggerChanges.proposed',
  SsbTriggerChanges: 'ChangeMobilitySettingsRequest.ssbs',
  SsbTriggerRange: 'MobilitySettingsOutcome.ssb_ranges',
  StoredIeName: 'ModifyUeRequest.forget',
  StoredIes: 'UeContext.stored',
  Suspension: 'UeContext.suspension ModifyUeRequest.suspension RetrievalKeep.suspension',
  SwitchedDownlink: 'PathSwitchedIndication.downlinks',
  TaMeasurement: 'TransferTaInformationRequest.measurements',
  TciState: 'NotifyCellSwitchRequest.tci_state',
  TrackingArea: 'SetServedCellsRequest.tracking_areas',
  TrafficBackhaul: 'ModifyIabTrafficRequest.modify',
  TrafficRefusal: 'AdmitIabTrafficAccept.refusals',
  TrafficRelease: 'ManageIabTrafficRequest.release',
  TrajectoryLimits: 'StartDataCollectionRequest.trajectory',
  TriggerRange: 'MobilitySettingsOutcome.range',
  Tunnel: 'AddSecondaryRequest.tunnels',
  UeContext: 'HandOverRequest.context',
  UeOrigin: 'UeContext.origin',
  UeSecurity: 'UeContext.security',
  UeStory: 'ListUeStoriesResponse.stories',
  UeState: 'UeContext.state ModifyUeRequest.state ListedUe.state',
  UnavailableGuami: 'AmfUpIndication.unavailable_guamis',
};
