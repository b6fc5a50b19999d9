import type { UeRoutes } from './route.ts';

const family = 'mobility';
const SOURCE = 'sourceNGRANnodeUEXnAPID';
const TARGET = 'targetNGRANnodeUEXnAPID';
const OLD = 'oldNGRANnodeUEXnAPID';
const NEW = 'newNGRANnodeUEXnAPID';

const toSource = { family, ours: SOURCE, theirs: TARGET } as const;
const toTarget = { family, ours: TARGET, theirs: SOURCE } as const;
const toOld = { family, ours: OLD, theirs: NEW } as const;
const toNew = { family, ours: NEW, theirs: OLD } as const;
const toNode1 = { family, ours: 'ngranNode1ID', theirs: 'ngranNode2ID' } as const;
const toNode2 = { family, ours: 'ngranNode2ID', theirs: 'ngranNode1ID' } as const;

/** The UE-associated messages of 8.2 and 8.6. One that carries a dual-connectivity id of ours goes to that family. */
export const MOBILITY_ROUTES = {
  HandoverRequest: { family, theirs: SOURCE, opens: true },
  // 8.2.1.3: an answer that comes after the cancel is ignored.
  HandoverRequestAcknowledge: { ...toSource, introduces: true, unknown: 'ignore' },
  HandoverPreparationFailure: { family, ours: SOURCE, unknown: 'ignore' },
  SNStatusTransfer: { ...toTarget, unknown: 'ignore' },
  HandoverCancel: { ...toTarget, unknown: 'ignore' },
  UEContextRelease: { ...toSource, unknown: 'last' },
  // 8.2.8.4, 8.2.9.4, 8.2.10.4
  HandoverSuccess: { ...toSource, unknown: 'ignore' },
  ConditionalHandoverCancel: { ...toSource, unknown: 'ignore' },
  EarlyStatusTransfer: { ...toTarget, unknown: 'ignore' },
  RetrieveUEContextRequest: { family, theirs: NEW, opens: true },
  RetrieveUEContextResponse: { ...toNew, introduces: true },
  RetrieveUEContextFailure: { family, ours: NEW, unknown: 'last' },
  // 8.2.12.4
  RetrieveUEContextConfirm: { ...toOld, unknown: 'ignore' },
  XnUAddressIndication: toOld,
  PartialUEContextTransfer: { ...toNew, introduces: true },
  PartialUEContextTransferAcknowledge: toOld,
  PartialUEContextTransferFailure: toOld,
  LTMConfigurationUpdate: toNode2,
  LTMConfigurationUpdateAcknowledge: { ...toNode1, introduces: true },
  LTMConfigurationUpdateFailure: { ...toNode1, introduces: true },
  CellSwitchNotification: toTarget,
  LTMCancel: { ...toSource, unknown: 'last' },
  CSIRSCoordinationRequest: toNode2,
  CSIRSCoordinationResponse: toNode1,
} as const satisfies UeRoutes;
