/** The choices that version 2 of the host API makes, where the definitions in the source leave them open. */

/** Results that version 2 gives under another's name. */
export const RESULT_SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  completed: ['done'],
  declined: ['not-admitted'],
};

/** The TypeScript types that are one message wherever they stand. Any other is named for its place. */
export const SHARED_TYPES: Readonly<Record<string, string>> = {
  UeContext: 'UeContext',
  RadioIdentity: 'RadioIdentity',
  OpenConfiguration: 'SecondaryConfiguration',
};

/** A type says only `number`. It is an int64, unless its place is one of these. A fraction would be omitted. */
export const SMALL_NUMBERS =
  /\.(sessions?|flows?|drbs?|daps|qfi|pci|tac|arfcn|ncc|pageSize|cellCount|associationCount|port|udpPort|measurement|skCounters?|failedDials|interfaceInstance|localId|peerId|cRnti)$/;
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

/** Within inputs and answers, an object that has these keys is one message, so that a host can build it in one place. */
export const SHARED_INPUTS: Readonly<Record<string, readonly string[]>> = {
  ForwardingOffer: ['session', 'offer'],
  ForwardingAcceptance: ['session', 'accepted'],
  GivenTunnel: ['session', 'use', 'tunnel'],
  GivenItemIes: ['session', 'drb', 'flow', 'ies'],
  NeighbourProfile: ['base', 'mandatoryIesOnly'],
  Algorithms: ['ciphering', 'integrity'],
  NextHop: ['nh', 'ncc'],
};
