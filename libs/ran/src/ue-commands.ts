import { command, octets, type Place, Rejection, type Topology, xnapValue } from '@xnplane/engine';
import { z } from 'zod';
import { repeats } from './admission.ts';
import { cellNameSchema } from './names.ts';
import { ownCell } from './own-cells.ts';
import { chooseAlgorithms } from './security.ts';
import { storedIesSchema } from './stored-ies.ts';
import {
  addUe,
  INCOMING_PREFIX,
  removeUe,
  requireUe,
  type UeContext,
  type UeId,
  ueIdSchema,
  ues,
} from './ue-context.ts';

/** The commands for one UE all start in one mobility partition, and so keep their order. */
export function placeOfUe({ ue }: { readonly ue: UeId }, topology: Topology): Place {
  return topology.byKey('mobility', ue);
}

export const keySchema = octets.refine((key) => key.length === 32, 'must be 256 bits');
const ncc = z.int().min(0).max(7);

/** Makes a UE that the host serves known, so that procedures can be started for it. */
export const registerUe = command({
  name: 'registerUe',
  input: z.strictObject({
    ue: ueIdSchema.refine((id) => !id.startsWith(INCOMING_PREFIX), `must not begin with ${INCOMING_PREFIX}`),
    cell: cellNameSchema,
    guami: xnapValue('GUAMI'),
    amfUeNgapId: xnapValue('AMFUENGAPID'),
    amfAddress: xnapValue('CPTransportLayerInformation'),
    security: z.strictObject({
      capabilities: xnapValue('UESecurityCapabilities'),
      key: keySchema,
      ncc,
      nextHop: z.strictObject({ nh: keySchema, ncc }).optional(),
    }),
    ambr: xnapValue('UEAggregateMaximumBitRate'),
    sessions: z.array(xnapValue('PDUSessionResourcesToBeSetupItem')).max(256),
    history: xnapValue('UEHistoryInformation').optional(),
    stored: storedIesSchema.optional(),
  }),
  place: placeOfUe,
  run({ ue: id, security, history = [], stored = {}, ...context }, step) {
    if (step.get(ues, id)) throw new Rejection('already-exists', `there is already a UE ${id}`);
    if (!ownCell(step, context.cell)) throw new Rejection('not-found', `this node has no cell ${context.cell}`);
    if (repeats(context.sessions.map((session) => session.pduSessionId)).size > 0)
      throw new Rejection('invalid', 'two sessions have one id');
    const algorithms = chooseAlgorithms(step.config, security.capabilities);
    if (algorithms === undefined) throw new Rejection('not-allowed', 'the UE has none of the allowed algorithms');
    const ue: UeContext = {
      ...context,
      id,
      state: 'connected',
      since: step.now,
      security: { ...security, algorithms },
      history,
      stored,
      mobility: [],
    };
    if (!addUe(step, ue)) throw new Rejection('exhausted', 'capacity.ues is reached');
  },
});

/** Forgets a UE. What is under way for it is ended, and the neighbours concerned are told. */
export const releaseUe = command({
  name: 'releaseUe',
  input: z.strictObject({ ue: ueIdSchema }),
  place: placeOfUe,
  run({ ue }, step) {
    removeUe(step, requireUe(step, ue).id, 'host');
  },
});

/** The whole context, keys included: the host needs them. */
export const getUe = command({
  name: 'getUe',
  input: z.strictObject({ ue: ueIdSchema }),
  place: placeOfUe,
  run: ({ ue }, step) => ({ result: 'done' as const, context: requireUe(step, ue) }),
});
