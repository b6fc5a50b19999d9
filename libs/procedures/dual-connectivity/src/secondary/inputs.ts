/** What the host can ask of a secondary node. */
import { cellNameSchema, nodeNameSchema, sessionIdSchema } from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import { z } from 'zod';
import {
  addressShape,
  candidateCells,
  causeOr,
  distinct,
  drbIds,
  drbWishes,
  flowIds,
  givenTunnels,
  scgState,
} from '../association/inputs.ts';
import { isNodeName } from '../association/node-ids.ts';

export const requiredModificationInput = z.strictObject({
  ...addressShape,
  sessions: z
    .array(
      z.strictObject({
        session: sessionIdSchema,
        /** SN-terminated: the flows to give up, and the DRBs that the session is to have. */
        releaseFlows: flowIds.optional(),
        drbs: drbWishes.optional(),
        /** MN-terminated DRBs that lose their SCG resources. */
        releaseDrbs: drbIds.optional(),
      }),
    )
    .max(256)
    .optional(),
  release: distinct(sessionIdSchema, 256).optional(),
  moreDrbIds: z.int().min(1).max(32).optional(),
  spareDrbIds: drbIds.optional(),
  refreshKey: z.boolean().optional(),
  psCell: cellNameSchema.optional(),
  scg: z.enum([...scgState.options, 'released']).optional(),
  /** The cells that stay prepared, for CPAC or LTM. */
  candidates: distinct(candidateCells.element, 8, 0).optional(),
  /** The RRC CG-Config. */
  rrcConfig: octets.optional(),
  tunnels: givenTunnels.optional(),
  cause: causeOr('action-desirable-for-radio-reasons'),
  ies: xnapIes('SNodeModificationRequired').optional(),
});
export type RequiredModification = z.output<typeof requiredModificationInput>;

const target = z.strictObject({
  node: nodeNameSchema.refine(isNodeName, 'must have an id that fits its length'),
  maxCells: z.int().min(1).max(8).default(8),
  arrivalProbability: xnapValue('CHOProbability').optional(),
  /** For LTM: the cells to suggest. */
  cells: candidateCells.optional(),
  /** Cancels a candidate that an earlier command had prepared. */
  cancel: z.boolean().optional(),
});

export const requiredChangeInput = z
  .strictObject({
    ...addressShape,
    targets: z.array(target).min(1).max(8),
    conditional: z.enum(['cpac', 'subsequent-cpac', 'ltm']).optional(),
    /** The RRC CG-Config. */
    rrcConfig: octets,
    cause: causeOr('sN-Mobility'),
    ies: xnapIes('SNodeChangeRequired').optional(),
  })
  .refine(
    ({ conditional, targets }) => conditional || (targets.length === 1 && !targets[0]?.cancel),
    'an unconditional change has one target',
  )
  .refine(
    ({ conditional, targets }) => conditional !== 'ltm' || targets.every(({ cells, cancel }) => cells || cancel),
    'an LTM target needs cells',
  );
export type RequiredChange = z.output<typeof requiredChangeInput>;

export const requiredReleaseInput = z.strictObject({
  ...addressShape,
  /** The RRC CG-Config. */
  rrcConfig: octets.optional(),
  cause: causeOr('normal-release'),
  ies: xnapIes('SNodeReleaseRequired').optional(),
});
export type RequiredRelease = Omit<z.output<typeof requiredReleaseInput>, 'ue' | 'neighbour'>;
