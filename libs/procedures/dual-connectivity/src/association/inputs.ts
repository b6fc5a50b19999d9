/** The words that the commands and answers of this family share. */
import {
  cellNameSchema,
  drbIdSchema,
  flowIdSchema,
  nodeNameSchema,
  sessionIdSchema,
  targetCgi,
  ueIdSchema,
} from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { Cause, CauseRadioNetworkLayer, NRCGI } from '@xnplane/xnap';
import { z } from 'zod';

export function distinct<Item extends z.ZodType>(item: Item, most: number, least = 1): z.ZodArray<Item> {
  return z
    .array(item)
    .min(least)
    .max(most)
    .refine((list) => new Set(list).size === list.length, 'must not repeat an item');
}

export const flowIds = distinct(flowIdSchema, 64);
export const drbIds = distinct(drbIdSchema, 32);
export const srbs = distinct(z.enum(['srb1', 'srb2']), 2, 0);
export const scgState = z.enum(['activated', 'deactivated']);
export const nrCell = cellNameSchema.refine((name) => name.startsWith('nr:'), 'must be an NR cell');
export const candidateCells = distinct(nrCell, 8);

export const psCellItems = (cells: readonly string[]): { pscellId: NRCGI }[] =>
  cells.map((cell) => ({ pscellId: targetCgi(cell).nr as NRCGI }));

/** `neighbour` picks among several associations of one UE. Without it, the serving one is meant. */
export const addressShape = { ue: ueIdSchema, neighbour: nodeNameSchema.optional() };

export function causeOr(radioNetwork: CauseRadioNetworkLayer): z.ZodDefault<z.ZodType<Cause, Cause>> {
  return xnapValue('Cause').default({ radioNetwork });
}

export const drbWishes = z
  .array(
    z.strictObject({
      /** Without it, the node picks a free id. */
      drb: drbIdSchema.optional(),
      flows: flowIds,
      bearer: z.enum(['mcg', 'scg', 'split']),
      rlcMode: xnapValue('RLCMode').default('rlc-am'),
    }),
  )
  .min(1)
  .max(32);
export type DrbWish = z.output<typeof drbWishes>[number];

/** The host's own GTP-U endpoints. The node allocates any that it needs and does not find here. */
export const givenTunnels = z.array(
  z.strictObject({
    session: sessionIdSchema,
    /** Absent for a tunnel of the whole session. */
    drb: drbIdSchema.optional(),
    use: z.enum(['bearer', 'redundant', 'dl-forwarding', 'ul-forwarding']).default('bearer'),
    tunnel: xnapValue('UPTransportLayerInformation'),
  }),
);
export type GivenTunnel = z.output<typeof givenTunnels>[number];

export const sessionWishes = z
  .array(
    z
      .strictObject({
        session: sessionIdSchema,
        /** Where its PDCP is to be. */
        terminated: z.enum(['master', 'secondary']).default('secondary'),
        /** All of the session's, unless `drbs` names them. */
        flows: flowIds.optional(),
        ambr: xnapValue('PDUSessionAggregateMaximumBitRate').optional(),
        /** MN-terminated only. Without it, the flows share one split bearer. */
        drbs: drbWishes.optional(),
        /** SN-terminated only: whether the secondary may use the master's radio. */
        offerMcg: z.boolean().optional(),
        /** SN-terminated only: an offer to forward data, of every flow or as given. */
        forwarding: z.union([z.literal(true), xnapValue('DataforwardingandOffloadingInfofromSource')]).optional(),
      })
      .refine((wish) => wish.terminated === 'master' || !wish.drbs, 'the secondary chooses the DRBs that it terminates')
      .refine(
        (wish) => wish.terminated === 'secondary' || !(wish.offerMcg || wish.forwarding),
        'offerMcg and forwarding are for SN-terminated sessions',
      )
      .refine(
        (wish) => !wish.drbs?.some(({ bearer }) => bearer === 'mcg'),
        'an MN-terminated MCG bearer does not concern the secondary',
      )
      .refine(
        ({ forwarding }) => forwarding === true || !forwarding?.sourceDRBtoQoSFlowMapping?.some((drb) => !drb.rlcMode),
        'a DRB that is offloaded needs its rlcMode',
      ),
  )
  .max(256);
export type SessionWish = z.output<typeof sessionWishes>[number];
