import type { Definition } from '../application.ts';

export const errorDefinitions: readonly Definition[] = [];
