import type { Definition } from '@xnplane/engine';
import { requestUeRelease, sendUeNgap } from './commands.ts';
import { ngConnection } from './connection.ts';
import {
  describeNgHandover,
  describePathSwitch,
  forwardingAllowed,
  forwardingWithdrawn,
  ngConnected,
  ngDisconnected,
  ngMessageSent,
  pathSwitched,
  ranStatusOverdue,
} from './host-contract.ts';
import { ngHandoverRequested, releaseCommanded } from './receivers.ts';

export {
  describeNgHandover,
  describePathSwitch,
  forwardingAllowed,
  forwardingWithdrawn,
  ngConnected,
  ngDisconnected,
  ngMessageSent,
  pathSwitched,
  ranStatusOverdue,
  requestUeRelease,
  sendUeNgap,
};

export const ngUeDefinitions: readonly Definition[] = [
  ngConnection,
  ngHandoverRequested,
  releaseCommanded,
  sendUeNgap,
  requestUeRelease,
  describeNgHandover,
  describePathSwitch,
  pathSwitched,
  ranStatusOverdue,
  ngConnected,
  ngDisconnected,
  ngMessageSent,
  forwardingAllowed,
  forwardingWithdrawn,
];
