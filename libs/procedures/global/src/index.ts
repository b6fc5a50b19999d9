import type { Definition } from '@xnplane/engine';
import { activationDefinitions } from './activation/cell-activation.ts';
import { announcerDefinitions } from './configuration/announcer.ts';
import { neighbourUpdateDefinitions } from './configuration/neighbour-update.ts';
import { ownChangeDefinitions } from './configuration/own-changes.ts';
import { indicateError } from './error-indication/indicate-error.ts';
import { dataCollectionContract } from './measurements/data-collection-contract.ts';
import { dataCollectionReporter } from './measurements/data-collection-reporter.ts';
import { resourceStatusContract } from './measurements/resource-status-contract.ts';
import { resourceStatusReporter } from './measurements/resource-status-reporter.ts';
import { mobilitySettingsDefinitions } from './mobility-settings/mobility-change.ts';
import { nesNodeDefinitions } from './od-sib1/nes-node.ts';
import { providerDefinitions } from './od-sib1/provider.ts';
import { removalDefinitions } from './removal/xn-removal.ts';
import { reportCommandDefinitions } from './reports/commands.ts';
import { receivedReportDefinitions } from './reports/received.ts';
import { resetDefinitions } from './reset/reset.ts';
import { setupDefinitions } from './setup/xn-setup.ts';

export { decideCellActivation, requestCellActivation } from './activation/cell-activation.ts';
export { configurationAnnounced, updateConfiguration } from './configuration/announcer.ts';
export { neighbourUpdated } from './configuration/neighbour-data.ts';
export {
  activateCells,
  deactivateCells,
  modifyCoverage,
  servedCellsChanged,
  setServedCells,
} from './configuration/own-changes.ts';
export { indicateError } from './error-indication/indicate-error.ts';
export {
  admitDataCollection,
  dataCollectionReported,
  measureDataCollection,
  measureUePerformance,
  startDataCollection,
  stopDataCollection,
} from './measurements/data-collection-contract.ts';
export {
  addResourceStatusCells,
  admitResourceStatus,
  measureResourceStatus,
  resourceStatusReported,
  startResourceStatus,
  stopResourceStatus,
} from './measurements/resource-status-contract.ts';
export { measurementEnded } from './measurements/subscriber.ts';
export { changeMobilitySettings, decideMobilityChange } from './mobility-settings/mobility-change.ts';
export { odSib1ProvisionStopped, startOdSib1Provision, stopOdSib1Provision } from './od-sib1/nes-node.ts';
export { broadcastOdSib1, odSib1BroadcastEnded, stopOdSib1Broadcast } from './od-sib1/provider.ts';
export { rateInterface, removeInterface } from './removal/xn-removal.ts';
export {
  indicateAccessAndMobility,
  indicateCli,
  indicateFailure,
  indicateScgFailure,
  reportHandover,
  sendPrivateMessage,
} from './reports/commands.ts';
export {
  accessAndMobilityIndicated,
  cliIndicated,
  failureIndicated,
  handoverReported,
  privateMessageReceived,
  scgFailureIndicated,
} from './reports/received.ts';
export { resetInterface, resetReceived } from './reset/reset.ts';
export { neighbourDown, neighbourUp } from './setup/interface-table.ts';
export { setupFailed } from './setup/xn-setup.ts';

export const globalDefinitions: readonly Definition[] = [
  ...setupDefinitions,
  ...announcerDefinitions,
  ...neighbourUpdateDefinitions,
  ...ownChangeDefinitions,
  ...resetDefinitions,
  indicateError,
  ...activationDefinitions,
  ...removalDefinitions,
  ...mobilitySettingsDefinitions,
  ...providerDefinitions,
  ...nesNodeDefinitions,
  ...receivedReportDefinitions,
  ...reportCommandDefinitions,
  ...resourceStatusContract,
  ...resourceStatusReporter,
  ...dataCollectionContract,
  ...dataCollectionReporter,
];
