import { command, type Partition, Rejection, type Step, type Topology } from '@xnplane/engine';
import { octets, xnapValue } from '@xnplane/signalling';
import type { UESecurityCapabilities } from '@xnplane/xnap';
import { z } from 'zod';
import { repeats } from './admission.ts';
import { historyOnLeaving } from './history.ts';
import type { UeId } from './names.ts';
import { cellNameSchema } from './names.ts';
import { ownCell } from './own-cells.ts';
import { type Algorithms, chooseAlgorithms } from './security.ts';
import { STORED_OF_CONTEXT, STORED_OF_REQUEST, storedIesSchema } from './stored-ies.ts';
import {
  addUe,
  INCOMING_PREFIX,
  removeUe,
  requireUe,
  rntiKeysOf,
  type UeContext,
  ueIdSchema,
  ues,
  uesByRnti,
  updateUe,
} from './ue-context.ts';

/**
 * The commands for one UE all start in one mobility partition, and so keep their order. For a UE that came from a
 * neighbour it is the partition that admitted it, so that its arrival needs no hop over the bus.
 */
export function partitionOfUe({ ue }: { readonly ue: UeId }, topology: Topology): Partition {
  const id = ue.startsWith(INCOMING_PREFIX) ? Number(ue.slice(INCOMING_PREFIX.length)) : -1;
  return id === id >>> 0 ? topology.byId('mobility', id) : topology.byKey('mobility', ue);
}

export const keySchema = octets.refine((key) => key.length === 32, 'must be 256 bits');
const ncc = z.int().min(0).max(7);

export const hostUeIdSchema = ueIdSchema.refine(
  (id) => !id.startsWith(INCOMING_PREFIX),
  `must not begin with ${INCOMING_PREFIX}`,
);

const bits = (count: number): z.ZodInt =>
  z
    .int()
    .min(0)
    .max(2 ** count - 1);
export const cRntiSchema = bits(16);
export const suspensionSchema = z.strictObject({ iRnti: bits(40), shortIRnti: bits(24).optional() });

const securityShape = {
  capabilities: xnapValue('UESecurityCapabilities'),
  key: keySchema,
  ncc,
  nextHop: z.strictObject({ nh: keySchema, ncc }).optional(),
};

const contextShape = {
  cell: cellNameSchema,
  cRnti: cRntiSchema.optional(),
  guami: xnapValue('GUAMI'),
  amfUeNgapId: xnapValue('AMFUENGAPID'),
  amfAddress: xnapValue('CPTransportLayerInformation'),
  ambr: xnapValue('UEAggregateMaximumBitRate'),
  sessions: z.array(xnapValue('PDUSessionResourcesToBeSetupItem')).max(256),
};

/** Refuses a context that the host cannot mean. */
function check(step: Step, ue: UeContext): void {
  if (!ownCell(step, ue.cell)) throw new Rejection('not-found', `this node has no cell ${ue.cell}`);
  if (repeats(ue.sessions.map((session) => session.pduSessionId)).size > 0)
    throw new Rejection('invalid', 'two sessions have one id');
  for (const key of rntiKeysOf(ue)) {
    const holder = step.get(uesByRnti, key) ?? ue.id;
    if (holder !== ue.id)
      throw new Rejection('already-exists', `${holder} has that ${ue.suspension ? 'I-RNTI' : 'C-RNTI'}`);
  }
}

function requireAlgorithms(step: Step, capabilities: UESecurityCapabilities): Algorithms {
  const algorithms = chooseAlgorithms(step.config, capabilities);
  if (algorithms === undefined) throw new Rejection('not-allowed', 'the UE has none of the allowed algorithms');
  return algorithms;
}

/** Makes a UE that the host serves known, so that procedures can be started for it. */
export const registerUe = command({
  name: 'registerUe',
  input: z.strictObject({
    ue: hostUeIdSchema,
    ...contextShape,
    security: z.strictObject(securityShape),
    history: xnapValue('UEHistoryInformation').optional(),
    stored: storedIesSchema.optional(),
  }),
  partition: partitionOfUe,
  run({ ue: id, security, history = [], stored = {}, ...context }, step) {
    if (step.get(ues, id)) throw new Rejection('already-exists', `there is already a UE ${id}`);
    const ue: UeContext = {
      ...context,
      id,
      state: 'connected',
      since: step.now,
      security: { ...security, algorithms: requireAlgorithms(step, security.capabilities) },
      history,
      stored,
      mobility: [],
    };
    check(step, ue);
    if (!addUe(step, ue)) throw new Rejection('exhausted', 'capacity.ues is reached');
  },
});

/** Changes what it is given, and keeps the rest. Neighbours that were sent the context before are not told. */
export const modifyUe = command({
  name: 'modifyUe',
  input: z.strictObject({
    ue: ueIdSchema,
    ...z.object(contextShape).partial().shape,
    security: z.strictObject(securityShape).partial().optional(),
    /** Each replaces the stored IE of its name. */
    stored: storedIesSchema.optional(),
    /** The stored IEs to remove. */
    forget: z.array(z.enum([...STORED_OF_CONTEXT, ...STORED_OF_REQUEST])).optional(),
    state: z.enum(['connected', 'inactive']).optional(),
    suspension: suspensionSchema.optional(),
  }),
  partition: partitionOfUe,
  run({ ue: id, security = {}, stored, forget = [], state, suspension, ...changes }, step) {
    const before = requireUe(step, id);
    if (before.state === 'expected') throw new Rejection('wrong-state', `${id} has not arrived`);
    const next = state ?? before.state;
    if (next === 'inactive' && before.state === 'connected' && before.mobility.length > 0)
      throw new Rejection('wrong-state', `a mobility procedure of ${id} is under way`);
    if (next === 'connected' && suspension) throw new Rejection('invalid', 'only an inactive UE has a suspension');
    if (next === 'inactive' && !suspension && !before.suspension)
      throw new Rejection('invalid', 'an inactive UE needs a suspension');
    const moved = changes.cell !== undefined && changes.cell !== before.cell;
    const ue: UeContext = {
      ...before,
      // A C-RNTI belongs to its cell.
      ...(moved && { cRnti: undefined, since: step.now, history: historyOnLeaving(before, step.now) }),
      ...given(changes),
      state: next,
      suspension: next === 'inactive' ? (suspension ?? before.suspension) : undefined,
      security: {
        ...before.security,
        // A new key has used up the next hop, or has made it void.
        ...(security.key && { nextHop: undefined }),
        ...given(security),
        ...(security.capabilities && { algorithms: requireAlgorithms(step, security.capabilities) }),
      },
      stored: given({ ...before.stored, ...given(stored ?? {}), ...Object.fromEntries(forget.map((name) => [name])) }),
    };
    check(step, ue);
    updateUe(step, id, () => ue);
    // The UE has resumed here, so no neighbour's retrieval of it will come to anything.
    if (next !== before.state) for (const ref of before.mobility) step.abort(ref, 'superseded');
  },
});

/** The properties that have a value. */
function given<T extends object>(values: T): { [Key in keyof T]?: Exclude<T[Key], undefined> } {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as ReturnType<
    typeof given<T>
  >;
}

/** Forgets a UE. What is under way for it is ended, and the neighbours concerned are told. */
export const releaseUe = command({
  name: 'releaseUe',
  input: z.strictObject({ ue: ueIdSchema }),
  partition: partitionOfUe,
  run({ ue }, step) {
    removeUe(step, requireUe(step, ue).id, 'host');
  },
});

/** The whole context, keys included: the host needs them. */
export const getUe = command({
  name: 'getUe',
  input: z.strictObject({ ue: ueIdSchema }),
  partition: partitionOfUe,
  run: ({ ue }, step) => ({ result: 'done' as const, context: requireUe(step, ue) }),
});
