import type { Check } from '../check.ts';
import { errorChecks } from './errors.ts';
import { handoverChecks } from './handover.ts';
import { interfaceChecks } from './interface.ts';

/** In the order in which they run: what is most likely to upset a node comes last. */
export const CHECKS: readonly Check[] = [...interfaceChecks, ...handoverChecks, ...errorChecks];
