import type { Definition } from '@xnplane/engine';
import { interfaceHost } from './decisions.ts';
import { measurementHost } from './measurements.ts';

export const globalHost: readonly Definition[] = [...interfaceHost, ...measurementHost];
