/** The host API of this family. */
export { getDualConnectivity } from './association/inspect.ts';
export { cellResourcesShared, coordinateCellResources, shareCellResources } from './cell-resources/coordination.ts';
export {
  admissionFailed,
  admitAddition,
  admitModification,
  admitRelease,
  admitRequiredModification,
  conditionalChangeCancelled,
  describeAddition,
  finishSecondaryRelease,
  reconfigurationCompleted,
  reconfigureUe,
  secondaryChanged,
  secondaryEnded,
  secondaryStopping,
} from './host-contract.ts';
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
export { requireSecondaryChange, requireSecondaryModification, requireSecondaryRelease } from './secondary/commands.ts';
export {
  activityNotified,
  dataUsageReported,
  notifyActivity,
  notifyQos,
  qosNotified,
  reportDataUsage,
} from './transfers/notifications.ts';
export { indicateRach, raReportAvailable } from './transfers/rach.ts';
export {
  counterCheckRequested,
  dcRrcTransferred,
  f1cTransferred,
  requestCounterCheck,
  transferDcRrc,
  transferF1c,
} from './transfers/rrc.ts';
export {
  reportScgFailure,
  scgFailureReported,
  scgFailureTransferred,
  transferScgFailure,
} from './transfers/scg-failure.ts';
export {
  cellTrafficTraced,
  deactivateSecondaryTrace,
  reportCellTrafficTrace,
  secondaryTraceStarted,
  secondaryTraceStopped,
  startSecondaryTrace,
} from './transfers/trace.ts';
export {
  drbStatusTransferred,
  earlyDrbStatusTransferred,
  indicateSecondaryAddresses,
  notifyPsCellSwitch,
  psCellSwitchNotified,
  secondaryAddressesIndicated,
  transferDrbStatus,
  transferEarlyDrbStatus,
} from './transfers/user-plane.ts';
