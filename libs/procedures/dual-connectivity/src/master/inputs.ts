/** What the host can ask of a master. */
import { nodeNameSchema, sessionIdSchema, ueIdSchema } from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import { z } from 'zod';
import {
  addressShape,
  candidateCells,
  causeOr,
  distinct,
  drbIds,
  givenTunnels,
  scgState,
  sessionWishes,
  srbs,
} from '../association/inputs.ts';

const maxCells = z.int().min(1).max(8).default(8);
const cpac = z.strictObject({
  kind: z.enum(['cpac', 'subsequent-cpac']),
  maxCells,
  arrivalProbability: xnapValue('CHOProbability').optional(),
});
const ltm = z.strictObject({ kind: z.literal('ltm'), maxCells, cells: candidateCells });

const requestShape = {
  sessions: sessionWishes.optional(),
  /** The secondary's share of the UE-AMBR. */
  ambr: xnapValue('UEAggregateMaximumBitRate').optional(),
  /** The ids to lend for SN-terminated DRBs. */
  drbIds: drbIds.optional(),
  splitSrbs: srbs.optional(),
  scg: scgState.optional(),
  activityLevel: xnapValue('DesiredActNotificationLevel').optional(),
  /** The RRC CG-ConfigInfo. */
  rrcConfig: octets.optional(),
  tunnels: givenTunnels.optional(),
};

/** With `prepareOnly` the command ends with the acknowledge, and `completeReconfiguration` follows. */
const prepareOnly = z.boolean().optional();

export const changeInput = z.strictObject({
  ue: ueIdSchema,
  neighbour: nodeNameSchema,
  ...requestShape,
  ies: xnapIes('SNodeAdditionRequest').optional(),
});
export type Change = z.output<typeof changeInput>;

export const additionInput = changeInput.extend({
  conditional: z.discriminatedUnion('kind', [cpac, ltm]).optional(),
  prepareOnly,
});
export type Addition = z.output<typeof additionInput>;

export const modificationInput = z.strictObject({
  ...addressShape,
  ...requestShape,
  /** Sessions to take from the secondary. One that is also in `sessions` is set up anew. */
  release: distinct(sessionIdSchema, 256).optional(),
  refreshKey: z.boolean().optional(),
  /** Asks for the present SCG configuration. */
  query: z.boolean().optional(),
  lowerLayers: xnapValue('LowerLayerPresenceStatusChange').optional(),
  conditional: cpac.optional(),
  cancelLtmCells: candidateCells.optional(),
  /** While the host is asked `admitRequiredModification`: a step within the secondary's own procedure. */
  triggered: z.boolean().optional(),
  cause: causeOr('action-desirable-for-radio-reasons'),
  prepareOnly,
  ies: xnapIes('SNodeModificationRequest').optional(),
});
export type Modification = Omit<z.output<typeof modificationInput>, 'ue' | 'neighbour'>;

export const releaseInput = z.strictObject({
  ...addressShape,
  cause: causeOr('normal-release'),
  /** Goes on to UE CONTEXT RELEASE even if the secondary rejects the request. */
  force: z.boolean().optional(),
  tunnels: givenTunnels.optional(),
  ies: xnapIes('SNodeReleaseRequest').optional(),
});
export type Release = Omit<z.output<typeof releaseInput>, 'ue' | 'neighbour'>;
