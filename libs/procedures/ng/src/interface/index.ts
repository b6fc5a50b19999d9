import type { Definition } from '@xnplane/engine';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { amfConfigurationDefinitions } from './amf-configuration.ts';
import { listAmfs, resetNg, sendNgap } from './commands.ts';
import { amfDown, amfUp, ngResetReceived, ngSetupFailed } from './host-contract.ts';
import { ngResetDefinitions } from './ng-reset.ts';
import { ngSetupDefinitions } from './ng-setup.ts';

export { amfDown, amfUp, listAmfs, ngResetReceived, ngSetupFailed, resetNg, sendNgap };

export const ngInterfaceDefinitions: readonly Definition[] = [
  ...ngSetupDefinitions,
  ...amfConfigurationDefinitions,
  ...ngResetDefinitions,
  sendNgap,
  listAmfs,
  resetNg,
  amfUp,
  amfDown,
  ngSetupFailed,
  ngapReceived,
  ngResetReceived,
];
