import { type NodeName, nodeNameSchema } from '@xnplane/ran';
import { neighbourListSchema, neighbourSchema } from '@xnplane/settings';
import type { NeighbourEntry } from '@xnplane/signalling';
import { z } from 'zod';

/** The keys that are left out stay as they are. `barred: 'none'` lifts a bar, and `cells: []` drops the cells. */
export const setNeighbourSchema = neighbourSchema;

export const removeNeighbourSchema = z.strictObject({ name: nodeNameSchema });

/** `xn.neighbours`, as the file writes it. */
export const setNeighboursSchema = z.strictObject({ neighbours: neighbourListSchema });

export const listNeighbourSettingsSchema = z.strictObject({ name: nodeNameSchema.optional() });

/** The neighbours whose entries the command has changed. */
export interface NeighboursChanged {
  readonly result: 'changed' | 'unchanged';
  readonly added: readonly NodeName[];
  readonly modified: readonly NodeName[];
  readonly deleted: readonly NodeName[];
}

export interface NeighbourSettingsListed {
  readonly result: 'done';
  readonly neighbours: readonly (NeighbourEntry & { readonly operational: boolean })[];
}
