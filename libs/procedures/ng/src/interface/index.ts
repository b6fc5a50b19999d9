import type { Definition } from '@xnplane/engine';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { amfConfigurationDefinitions } from './amf-configuration.ts';
import { associationDefinitions } from './associations.ts';
import { listAmfs, resetNg, sendNgap } from './commands.ts';
import {
  amfDown,
  amfStatusChanged,
  amfUp,
  ngResetReceived,
  ngSetupFailed,
  ranConfigurationUpdateFailed,
} from './host-contract.ts';
import { ngResetDefinitions } from './ng-reset.ts';
import { ngSetupDefinitions } from './ng-setup.ts';
import { ranConfigurationDefinitions } from './ran-configuration.ts';

export { setupFailures } from './setup-failures.ts';
export {
  amfDown,
  amfStatusChanged,
  amfUp,
  listAmfs,
  ngResetReceived,
  ngSetupFailed,
  ranConfigurationUpdateFailed,
  resetNg,
  sendNgap,
};

export const ngInterfaceDefinitions: readonly Definition[] = [
  ...ngSetupDefinitions,
  ...associationDefinitions,
  ...amfConfigurationDefinitions,
  ...ranConfigurationDefinitions,
  ...ngResetDefinitions,
  sendNgap,
  listAmfs,
  resetNg,
  amfUp,
  amfDown,
  amfStatusChanged,
  ranConfigurationUpdateFailed,
  ngSetupFailed,
  ngapReceived,
  ngResetReceived,
];
