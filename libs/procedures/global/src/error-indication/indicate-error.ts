/**
 * Error Indication (TS 38.423 8.4.5), for an error that only the host can find. The engine reports all others.
 *
 *   ERROR INDICATION ──▶
 */
import { command } from '@xnplane/engine';
import { nodeNameSchema, requireLink } from '@xnplane/ran';
import { sendErrorIndication, xnapIes, xnapValue } from '@xnplane/signalling';
import { z } from 'zod';

/** With UE XnAP IDs in `ies` and a cause that calls one unknown or inconsistent, both nodes release that association. */
export const indicateError = command({
  name: 'indicateError',
  input: z
    .strictObject({
      neighbour: nodeNameSchema,
      cause: xnapValue('Cause').optional(),
      ies: xnapIes('ErrorIndication').optional(),
    })
    .refine(({ cause, ies }) => cause ?? ies?.cause ?? ies?.criticalityDiagnostics, {
      error: 'an ERROR INDICATION needs a cause or Criticality Diagnostics',
    }),
  partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
  run: ({ neighbour, cause, ies }, step) => sendErrorIndication(step, requireLink(step, neighbour), { cause, ...ies }),
});
