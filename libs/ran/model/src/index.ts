import type { Definition } from '@xnplane/engine';
import { getUe, modifyUe, registerUe, releaseUe } from './ue-commands.ts';
import { ueReleased } from './ue-context.ts';

export * from './admission.ts';
export * from './causes.ts';
export * from './core-network.ts';
export * from './from-amf.ts';
export * from './history.ts';
export * from './host-fields.ts';
export * from './measurement-timing.ts';
export * from './mobility-events.ts';
export * from './names.ts';
export * from './neighbours.ts';
export * from './own-cells.ts';
export * from './proposals/emergency-service-support.ts';
export * from './pscell-history.ts';
export * from './restrictions.ts';
export * from './secondary.ts';
export * from './security.ts';
export * from './stored-ies.ts';
export * from './time-to-wait.ts';
export * from './tunnels.ts';
export * from './ue-commands.ts';
export * from './ue-context.ts';
export * from './uper.ts';

export const ranDefinitions: readonly Definition[] = [registerUe, modifyUe, releaseUe, getUe, ueReleased];
