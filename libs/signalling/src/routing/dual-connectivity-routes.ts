import type { UeRoutes } from './route.ts';

const family = 'dual-connectivity';
const MASTER = 'mNGRANnodeUEXnAPID';
const SECONDARY = 'sNGRANnodeUEXnAPID';
const F1 = 'f1TerminatingIABDonorUEXnAPID';
const NON_F1 = 'nonF1TerminatingIABDonorUEXnAPID';

const toMaster = { family, ours: MASTER, theirs: SECONDARY } as const;
const toSecondary = { family, ours: SECONDARY, theirs: MASTER } as const;
const bothWays = { ...toMaster, bothWays: true } as const;
const toF1 = { family, ours: F1, theirs: NON_F1 } as const;
const toNonF1 = { family, ours: NON_F1, theirs: F1 } as const;

/** The UE-associated messages of 8.3 and 8.5. */
export const DUAL_CONNECTIVITY_ROUTES = {
  SNodeAdditionRequest: { family, theirs: MASTER, opens: true },
  SNodeAdditionRequestAcknowledge: { ...toMaster, introduces: true },
  SNodeAdditionRequestReject: { ...toMaster, introduces: true, unknown: 'last' },
  SNodeReconfigurationComplete: toSecondary,
  SNodeModificationRequest: toSecondary,
  SNodeModificationRequestAcknowledge: toMaster,
  SNodeModificationRequestReject: toMaster,
  SNodeModificationRequired: toMaster,
  SNodeModificationConfirm: toSecondary,
  SNodeModificationRefuse: toSecondary,
  SNodeChangeRequired: toMaster,
  SNodeChangeConfirm: toSecondary,
  SNodeChangeRefuse: toSecondary,
  // 8.3.6.4: the request is ignored for an unknown context, and the master may let go before any answer.
  SNodeReleaseRequest: { ...toSecondary, unknown: 'ignore' },
  SNodeReleaseRequestAcknowledge: { ...toMaster, unknown: 'last' },
  SNodeReleaseReject: { ...toMaster, unknown: 'last' },
  SNodeReleaseRequired: toMaster,
  SNodeReleaseConfirm: toSecondary,
  SNodeCounterCheckRequest: toMaster,
  RRCTransfer: { ...bothWays, family: (ies) => (ies.sdtSRBBetweenNewNodeOldNode ? 'mobility' : family) },
  NotificationControlIndication: bothWays,
  ActivityNotification: bothWays,
  SecondaryRATDataUsageReport: toMaster,
  TraceStart: toSecondary,
  DeactivateTrace: toSecondary,
  CellTrafficTrace: toMaster,
  ScgFailureInformationReport: toSecondary,
  ScgFailureTransfer: toMaster,
  CPCCancel: toSecondary,
  F1CTrafficTransfer: bothWays,
  IABTransportMigrationManagementRequest: toNonF1,
  // 8.5.2.2: the donor of a mobile IAB-MT gives its id in its first answer.
  IABTransportMigrationManagementResponse: { ...toF1, introduces: true },
  IABTransportMigrationManagementReject: { ...toF1, introduces: true },
  IABTransportMigrationModificationRequest: toF1,
  IABTransportMigrationModificationResponse: toNonF1,
  IABResourceCoordinationRequest: { ...toF1, bothWays: true },
  IABResourceCoordinationResponse: { ...toF1, bothWays: true },
} as const satisfies UeRoutes;
