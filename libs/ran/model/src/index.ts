import type { Definition } from '@xnplane/engine';
import { coverageDefinitions } from './associations/coverage.ts';
import { dialDefinitions } from './associations/dials.ts';
import { requestRefused } from './refused-requests.ts';
import { getUe, modifyUe, registerUe, releaseUe } from './ue-commands.ts';
import { ueReleased } from './ue-context.ts';

export * from './accesses.ts';
export * from './admission.ts';
export { coverInterface, ENDPOINTS_OFFERED, NG_GATEWAYS_CHANGED, type OwnEndpoint } from './associations/coverage.ts';
export { type Dial, dialledFor, takeUpAdditional } from './associations/dials.ts';
export { isAccepted, namesOurEnd, termsIn } from './associations/endpoints.ts';
export { amend as amendAssociations, listTaker } from './associations/lists.ts';
export * from './barring.ts';
export * from './causes.ts';
export { configuredOwnerOf } from './configured-cells.ts';
export * from './core-network.ts';
export * from './coverage-state.ts';
export * from './from-amf.ts';
export * from './gateways.ts';
export * from './history.ts';
export * from './host-fields.ts';
export * from './interfaces.ts';
export * from './measurement-timing.ts';
export * from './mobility-events.ts';
export * from './names.ts';
export * from './neighbours.ts';
export * from './own-cells.ts';
export * from './own-networks.ts';
export * from './proposals/emergency-service-support.ts';
export * from './pscell-history.ts';
export * from './refused-requests.ts';
export * from './restrictions.ts';
export * from './same.ts';
export * from './secondary.ts';
export type { SecondaryReport } from './secondary-reports.ts';
export * from './security.ts';
export * from './served-cells.ts';
export * from './serving-network.ts';
export * from './stored-ies.ts';
export * from './time-to-wait.ts';
export * from './tunnels.ts';
export * from './ue-commands.ts';
export * from './ue-context.ts';
export * from './uper.ts';

export const ranDefinitions: readonly Definition[] = [
  registerUe,
  modifyUe,
  releaseUe,
  getUe,
  ueReleased,
  requestRefused,
  ...dialDefinitions,
  ...coverageDefinitions,
];
