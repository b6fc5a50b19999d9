import type { Definition } from '@xnplane/engine';
import {
  coordinateCsiRs,
  notifyCellSwitch,
  prepareLtmCandidate,
  transferTaInformation,
  updateLtmConfiguration,
} from './commands.ts';
import { activateCsiRs, admitLtmUpdate, cellSwitchNotified, taInformationTransferred } from './host-contract.ts';
import { taInformationReceived } from './ta-information.ts';
import { ltmUpdateReceived } from './takeover.ts';

export {
  activateCsiRs,
  admitLtmUpdate,
  cellSwitchNotified,
  coordinateCsiRs,
  notifyCellSwitch,
  prepareLtmCandidate,
  taInformationTransferred,
  transferTaInformation,
  updateLtmConfiguration,
};

export const ltmDefinitions: readonly Definition[] = [
  ltmUpdateReceived,
  taInformationReceived,
  prepareLtmCandidate,
  updateLtmConfiguration,
  coordinateCsiRs,
  notifyCellSwitch,
  transferTaInformation,
  admitLtmUpdate,
  activateCsiRs,
  cellSwitchNotified,
  taInformationTransferred,
];
