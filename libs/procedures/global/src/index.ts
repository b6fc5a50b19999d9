import type { Definition } from '@xnplane/engine';
import { requestCellActivation } from './activation/commands.ts';
import { activationRequesterDefinitions } from './activation/requester.ts';
import { activationResponderDefinitions } from './activation/responder.ts';
import { offerDefinitions } from './associations/offers.ts';
import { announcerDefinitions } from './configuration/announcer.ts';
import {
  activateCells,
  deactivateCells,
  modifyCoverage,
  setServedCells,
  updateConfiguration,
} from './configuration/commands.ts';
import { neighbourUpdateDefinitions } from './configuration/neighbour-update.ts';
import { ownChangeDefinitions } from './configuration/own-changes.ts';
import { startDataCollection, stopDataCollection } from './data-collection/commands.ts';
import { dataCollectionDefinitions } from './data-collection/reporter.ts';
import { dataCollectionSubscriber } from './data-collection/subscriber.ts';
import { indicateError } from './error-indication/commands.ts';
import { changeMobilitySettings } from './mobility-settings/commands.ts';
import { mobilitySettingsDefinitions } from './mobility-settings/mobility-change.ts';
import { listNeighbourSettings, removeNeighbour, setNeighbour, setNeighbours } from './neighbour-settings/commands.ts';
import { startOdSib1Provision, stopOdSib1Broadcast, stopOdSib1Provision } from './od-sib1/commands.ts';
import { nesNodeDefinitions } from './od-sib1/nes-node.ts';
import { providerDefinitions } from './od-sib1/provider.ts';
import { removeInterface, restoreInterface } from './removal/commands.ts';
import { removalDefinitions } from './removal/xn-removal.ts';
import {
  indicateAccessAndMobility,
  indicateCli,
  indicateFailure,
  indicateScgFailure,
  reportHandover,
  sendPrivateMessage,
} from './reports/commands.ts';
import { receivedReportDefinitions } from './reports/received.ts';
import { resetInterface } from './reset/commands.ts';
import { resetRequesterDefinitions } from './reset/requester.ts';
import { resetResponderDefinitions } from './reset/responder.ts';
import { addResourceStatusCells, startResourceStatus, stopResourceStatus } from './resource-status/commands.ts';
import { resourceStatusDefinitions } from './resource-status/reporter.ts';
import { resourceStatusSubscriber } from './resource-status/subscriber.ts';
import { setupDefinitions } from './setup/xn-setup.ts';

export { requestCellActivation } from './activation/commands.ts';
export { decideCellActivation } from './activation/host-contract.ts';
export {
  activateCells,
  deactivateCells,
  modifyCoverage,
  setServedCells,
  updateConfiguration,
} from './configuration/commands.ts';
export {
  configurationAnnounced,
  neighbourUpdated,
  servedCellsChanged,
  ssbArfcnMissing,
} from './configuration/host-contract.ts';
export { missingSsbArfcns } from './configuration/missing-ssb.ts';
export { startDataCollection, stopDataCollection } from './data-collection/commands.ts';
export {
  admitDataCollection,
  dataCollectionReported,
  measureDataCollection,
  measureUePerformance,
} from './data-collection/host-contract.ts';
export { indicateError } from './error-indication/commands.ts';
export { measurementEnded, type SlicesOfPlmn } from './measurements/host-contract.ts';
export { changeMobilitySettings } from './mobility-settings/commands.ts';
export { decideMobilityChange } from './mobility-settings/host-contract.ts';
export { listNeighbourSettings, removeNeighbour, setNeighbour, setNeighbours } from './neighbour-settings/commands.ts';
export { startOdSib1Provision, stopOdSib1Broadcast, stopOdSib1Provision } from './od-sib1/commands.ts';
export { broadcastOdSib1, odSib1BroadcastEnded, odSib1ProvisionStopped } from './od-sib1/host-contract.ts';
export { removeInterface, restoreInterface } from './removal/commands.ts';
export { rateInterface } from './removal/host-contract.ts';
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
} from './reports/host-contract.ts';
export { resetInterface } from './reset/commands.ts';
export { resetReceived } from './reset/host-contract.ts';
export { addResourceStatusCells, startResourceStatus, stopResourceStatus } from './resource-status/commands.ts';
export { admitResourceStatus, measureResourceStatus, resourceStatusReported } from './resource-status/host-contract.ts';
export { neighbourDown, neighbourUp, setupFailed } from './setup/host-contract.ts';
export { setupObstacle } from './setup/obstacle.ts';

const interfaceCommands = [
  requestCellActivation,
  updateConfiguration,
  startDataCollection,
  stopDataCollection,
  changeMobilitySettings,
  startOdSib1Provision,
  stopOdSib1Broadcast,
  stopOdSib1Provision,
  removeInterface,
  indicateAccessAndMobility,
  indicateCli,
  indicateFailure,
  indicateScgFailure,
  reportHandover,
  sendPrivateMessage,
  resetInterface,
  addResourceStatusCells,
  startResourceStatus,
  stopResourceStatus,
];

export const globalDefinitions: readonly Definition[] = [
  ...setupDefinitions,
  ...offerDefinitions,
  ...announcerDefinitions,
  ...neighbourUpdateDefinitions,
  ...ownChangeDefinitions,
  ...resetRequesterDefinitions,
  ...resetResponderDefinitions,
  ...activationRequesterDefinitions,
  ...activationResponderDefinitions,
  ...removalDefinitions,
  ...mobilitySettingsDefinitions,
  ...providerDefinitions,
  ...nesNodeDefinitions,
  ...receivedReportDefinitions,
  ...resourceStatusDefinitions,
  ...dataCollectionDefinitions,
  ...resourceStatusSubscriber.definitions,
  ...dataCollectionSubscriber.definitions,
  ...interfaceCommands.flatMap(({ definitions }) => definitions),
  setServedCells,
  deactivateCells,
  activateCells,
  modifyCoverage,
  setNeighbour,
  removeNeighbour,
  setNeighbours,
  listNeighbourSettings,
  restoreInterface,
  indicateError,
];
