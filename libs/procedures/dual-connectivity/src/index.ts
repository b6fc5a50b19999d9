import type { Definition } from '@xnplane/engine';
import * as api from './api.ts';
import { tunnelsReturned } from './association/endpoints.ts';
import { legInspected } from './association/inspect.ts';
import {
  coordinationAnswered,
  coordinationRequested,
  coordinationWanted,
  sharingGroup,
} from './cell-resources/coordination.ts';
import { iabAssociation } from './iab/machine.ts';
import { iabReceivers, mobileIabRequested } from './iab/receivers.ts';
import { secondaryToKeep } from './master/addition.ts';
import { master } from './master/machine.ts';
import { additionRequested, secondary } from './secondary/machine.ts';
import { rachIndicated } from './transfers/rach.ts';

export * from './api.ts';
export type { DualConnectivity } from './association/inspect.ts';
export type { Configuration, OpenConfiguration, SessionPart } from './state/configuration.ts';

export const dualConnectivityDefinitions: readonly Definition[] = [
  ...Object.values(api),
  master,
  secondary,
  additionRequested,
  secondaryToKeep,
  tunnelsReturned,
  legInspected,
  rachIndicated,
  iabAssociation,
  mobileIabRequested,
  ...iabReceivers,
  sharingGroup,
  coordinationWanted,
  coordinationRequested,
  coordinationAnswered,
];
