import type { Reaction } from '../reactions.ts';
import { interfaceHost } from './decisions.ts';
import { measurementHost } from './measurements.ts';

export const globalHost: readonly Reaction[] = [...interfaceHost, ...measurementHost];
