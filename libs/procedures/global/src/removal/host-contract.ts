import { question } from '@xnplane/engine';
import { causeSchema, type NodeName } from '@xnplane/ran';
import { z } from 'zod';
import { addressShape } from '../interface/host-contract.ts';

/** 9.2.3.54: from 1, the lowest, to 8. */
const benefitSchema = z.int().min(1).max(8);

/** Asked only for a request with a threshold. The interface goes if its benefit is below that. */
export const rateInterface = question<{ readonly neighbour: NodeName; readonly threshold: number }>()(
  'rateInterface',
  z.strictObject({ benefit: benefitSchema, cause: causeSchema.optional() }),
);

export const removeInterfaceSchema = z.strictObject({ ...addressShape, threshold: benefitSchema.optional() });

/** Without `interfaceInstance`, all the neighbour's removed interfaces are meant. */
export const restoreInterfaceSchema = z.strictObject(addressShape);
