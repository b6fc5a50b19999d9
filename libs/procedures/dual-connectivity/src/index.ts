export { getDualConnectivity } from './association/commands.ts';
export { type SecondaryUe, secondaryUes } from './association/directory.ts';
export {
  admissionFailed,
  type DualConnectivity,
  secondaryChanged,
  secondaryEnded,
  secondaryStopping,
} from './association/host-contract.ts';
export { coordinateCellResources } from './cell-resources/commands.ts';
export { cellResourcesShared, shareCellResources } from './cell-resources/host-contract.ts';
export { dualConnectivityDefinitions } from './definitions.ts';
export {
  closeIabAssociation,
  coordinateIabResources,
  getIabAssociation,
  manageIabTraffic,
  modifyIabTraffic,
  openIabAssociation,
} from './iab/commands.ts';
export { admitIabTraffic, describeIabResources, iabAssociationEnded, iabTrafficChanged } from './iab/host-contract.ts';
export {
  addSecondary,
  changeSecondary,
  completeReconfiguration,
  modifySecondary,
  releaseSecondary,
} from './master/commands.ts';
export {
  admitRequiredChange,
  admitRequiredModification,
  confirmRequiredChange,
  confirmRequiredRelease,
  describeAddition,
  finishSecondaryRelease,
  reconfigureUe,
  secondaryChangeRequired,
} from './master/host-contract.ts';
export { requireSecondaryChange, requireSecondaryModification, requireSecondaryRelease } from './secondary/commands.ts';
export {
  admitAddition,
  admitModification,
  admitRelease,
  conditionalChangeCancelled,
  reconfigurationCompleted,
} from './secondary/host-contract.ts';
export type { Configuration, OpenConfiguration, SessionPart } from './state/configuration.ts';
export {
  deactivateSecondaryTrace,
  indicateRach,
  indicateSecondaryAddresses,
  notifyActivity,
  notifyPsCellSwitch,
  notifyQos,
  reportCellTrafficTrace,
  reportDataUsage,
  reportScgFailure,
  requestCounterCheck,
  startSecondaryTrace,
  transferDcRrc,
  transferDrbStatus,
  transferEarlyDrbStatus,
  transferF1c,
  transferScgFailure,
} from './transfers/commands.ts';
export {
  activityNotified,
  cellTrafficTraced,
  counterCheckRequested,
  dataUsageReported,
  dcRrcTransferred,
  drbStatusTransferred,
  earlyDrbStatusTransferred,
  f1cTransferred,
  psCellSwitchNotified,
  qosNotified,
  raReportAvailable,
  scgFailureReported,
  scgFailureTransferred,
  secondaryAddressesIndicated,
  secondaryTraceStarted,
  secondaryTraceStopped,
} from './transfers/host-contract.ts';
