import type { Definition } from '@xnplane/engine';
import { ngConnection } from './connection.ts';
import { ngHandoverRequested, releaseCommanded, requestUeRelease, sendUeNgap } from './entries.ts';
import {
  describeNgHandover,
  describePathSwitch,
  forwardingAllowed,
  forwardingWithdrawn,
  ngConnected,
  ngDisconnected,
  pathSwitched,
} from './host-contract.ts';

export {
  describeNgHandover,
  describePathSwitch,
  forwardingAllowed,
  forwardingWithdrawn,
  ngConnected,
  ngDisconnected,
  pathSwitched,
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
  ngConnected,
  ngDisconnected,
  forwardingAllowed,
  forwardingWithdrawn,
];
