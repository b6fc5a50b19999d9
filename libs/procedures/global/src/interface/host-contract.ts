/** What the commands of every global procedure have in common. */
import type { Outcome } from '@xnplane/engine';
import { type NodeName, nodeNameSchema } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';
import { z } from 'zod';

/** How a command names its interface. Without an instance, it means the one that was set up last. */
export const addressShape = { neighbour: nodeNameSchema, interfaceInstance: z.int().min(0).max(255).optional() };

export interface Address {
  readonly neighbour: NodeName;
  readonly interfaceInstance?: number | undefined;
}

export type Ended<Details> = Outcome &
  Partial<Details> & { readonly cause?: Cause | undefined; readonly reason?: string };

export const ssbIndexSchema = z.int().min(0).max(63);
