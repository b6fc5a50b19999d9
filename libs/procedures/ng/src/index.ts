import type { Definition } from '@xnplane/engine';
import { ngInterfaceDefinitions } from './interface/index.ts';
import { ngUeDefinitions } from './ue/index.ts';

export { coreNetwork } from './core-network.ts';
export * from './interface/index.ts';
export * from './ue/index.ts';
export { toNgap } from './values/counterparts.ts';
export { ngapCapabilities, ngapProtection } from './values/values.ts';

export const ngDefinitions: readonly Definition[] = [...ngInterfaceDefinitions, ...ngUeDefinitions];
