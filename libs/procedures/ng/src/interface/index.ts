import type { Definition } from '@xnplane/engine';
import { ngResetDefinitions } from './ng-reset.ts';
import { ngSetupDefinitions } from './ng-setup.ts';

export { ngResetReceived, resetNg } from './ng-reset.ts';
export { amfDown, amfUp, listAmfs, ngSetupFailed, sendNgap } from './ng-setup.ts';

export const ngInterfaceDefinitions: readonly Definition[] = [...ngSetupDefinitions, ...ngResetDefinitions];
