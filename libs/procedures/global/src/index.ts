import type { Definition } from '@xnplane/engine';
import { setupDefinitions } from './setup/xn-setup.ts';

export { neighbourDown, neighbourUp } from './setup/interface-table.ts';
export { setupFailed } from './setup/xn-setup.ts';

export const globalDefinitions: readonly Definition[] = [...setupDefinitions];
