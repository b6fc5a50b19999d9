import type { Definition } from '@xnplane/engine';
import { announcerDefinitions } from './configuration/announcer.ts';
import { neighbourUpdateDefinitions } from './configuration/neighbour-update.ts';
import { ownChangeDefinitions } from './configuration/own-changes.ts';
import { indicateError } from './error-indication/indicate-error.ts';
import { resetDefinitions } from './reset/reset.ts';
import { setupDefinitions } from './setup/xn-setup.ts';

export { configurationAnnounced, updateConfiguration } from './configuration/announcer.ts';
export { neighbourUpdated } from './configuration/neighbour-update.ts';
export {
  activateCells,
  deactivateCells,
  modifyCoverage,
  servedCellsChanged,
  setServedCells,
} from './configuration/own-changes.ts';
export { indicateError } from './error-indication/indicate-error.ts';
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
];
