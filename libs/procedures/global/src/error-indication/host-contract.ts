import { causeSchema, nodeNameSchema } from '@xnplane/ran';
import { xnapIes } from '@xnplane/signalling';
import { z } from 'zod';

export const indicateErrorSchema = z
  .strictObject({
    neighbour: nodeNameSchema,
    cause: causeSchema.optional(),
    ies: xnapIes('ErrorIndication').optional(),
  })
  .refine(({ cause, ies }) => cause ?? ies?.cause ?? ies?.criticalityDiagnostics, {
    error: 'an ERROR INDICATION needs a cause or Criticality Diagnostics',
  });
