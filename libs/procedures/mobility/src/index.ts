import type { Definition } from '@xnplane/engine';
import { handoverDefinitions } from './handover/index.ts';
import { ltmDefinitions } from './ltm/index.ts';
import { pagingDefinitions } from './paging/index.ts';
import { retrievalDefinitions } from './retrieval/index.ts';

export * from './handover/index.ts';
export * from './ltm/index.ts';
export * from './paging/index.ts';
export * from './retrieval/index.ts';

export const mobilityDefinitions: readonly Definition[] = [
  ...handoverDefinitions,
  ...ltmDefinitions,
  ...retrievalDefinitions,
  ...pagingDefinitions,
];
export { strayName } from './context/admission-answer.ts';
export { type Arrival, attach, detach, markArrived } from './context/associations.ts';
export { departureShape, downlinksSchema, reportSchema, type Status } from './context/host-contract.ts';
export { allowsManagementMdt } from './context/mdt.ts';
export {
  nothingAdmitted,
  type Offer,
  pduSetHandling,
  requireMovable,
  securityResults,
  sessionsToKeep,
  sessionsToSend,
} from './context/sessions.ts';
export { strayDrb } from './context/status.ts';
export { type Admitted, type Asked, askedIn, finalAdmission, handoverAcknowledge } from './handover/acknowledge.ts';
export { expectedUe } from './handover/context-transfer.ts';
export { dapsAccepted, withDaps } from './handover/daps.ts';
export type { Execution, TargetDecision } from './handover/host-contract.ts';
export {
  endParting,
  type Parting,
  partingOf,
  qmcOfSecondary,
  releaseSecondary,
  termsOf,
  withSecondaryStatus,
} from './handover/secondary-node.ts';
export { admittedSessions } from './handover/source-steps.ts';
export { adoptUe, answerFault } from './handover/target-answer.ts';
export { judgeRequest } from './handover/target-rules.ts';
