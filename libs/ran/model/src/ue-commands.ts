import { command, type Partition, Rejection, type Step, type Topology } from '@xnplane/engine';
import { octets, xnapValue } from '@xnplane/signalling';
import type { UESecurityCapabilities } from '@xnplane/xnap';
import { z } from 'zod';
import { repeats } from './admission.ts';
import { historyOnLeaving } from './history.ts';
import type { UeId } from './names.ts';
import { cellNameSchema } from './names.ts';
import { ownCell } from './own-cells.ts';
import { type Algorithms, algorithmsFault, algorithmsSchema, chooseAlgorithms } from './security.ts';
import { STORED_OF_CONTEXT, STORED_OF_REQUEST, storedIesSchema } from './stored-ies.ts';
import {
  addUe,
  INCOMING_PREFIX,
  parseIncomingUeId,
  removeUe,
  requireUe,
  rntiKeysOf,
  type Suspension,
  type UeContext,
  ueIdSchema,
  ues,
  uesByRnti,
  updateUe,
} from './ue-context.ts';
import { endedShape, recordedShape } from './ue-records.ts';

/**
 * The commands for one UE all start in one mobility partition, and so keep their order. For a UE that came from a
 * neighbour it is the partition that admitted it, so that its arrival needs no hop over the bus.
 */
export function partitionOfUe({ ue }: { readonly ue: UeId }, topology: Topology): Partition {
  const id = parseIncomingUeId(ue)?.id ?? -1;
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
  /** Without it, the node takes the best that it allows and the UE has. */
  algorithms: algorithmsSchema.optional(),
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

function requireAlgorithms(step: Step, capabilities: UESecurityCapabilities, stated?: Algorithms): Algorithms {
  const fault = stated && algorithmsFault(step.config, capabilities, stated);
  if (fault) throw new Rejection('not-allowed', fault);
  const algorithms = stated ?? chooseAlgorithms(step.config, capabilities);
  if (algorithms === undefined) throw new Rejection('not-allowed', 'the UE has none of the allowed algorithms');
  return algorithms;
}

/** A UE's context as the host gives it. It takes all that `getUe` gives. */
export const ueContextSchema = z.strictObject({
  ...contextShape,
  security: z.strictObject(securityShape),
  history: z.array(xnapValue('LastVisitedCellItem')).max(16).optional(),
  stored: storedIesSchema.optional(),
  state: z.enum(['connected', 'inactive']).optional(),
  suspension: suspensionSchema
    .extend({ lastAccess: z.strictObject({ cRnti: cRntiSchema, pci: xnapValue('NRPCI') }).optional() })
    .optional(),
  ...recordedShape,
  ...endedShape,
});
export type GivenContext = z.output<typeof ueContextSchema>;

function contextOf(step: Step, id: UeId, context: GivenContext): UeContext {
  const { id: _, mobility, secondaries, temporary, security, ...kept } = context;
  const { state = 'connected', since = step.now, history = [], stored = {} } = kept;
  if (id.startsWith(INCOMING_PREFIX) && (parseIncomingUeId(id)?.givenAt ?? Infinity) > step.now)
    throw new Rejection('invalid', `ue: must not begin with ${INCOMING_PREFIX}, unless the node has given it`);
  checkSuspension(state, kept.suspension);
  const algorithms = requireAlgorithms(step, security.capabilities, security.algorithms);
  const ue: UeContext = Object.assign({}, kept, {
    id,
    state,
    since,
    security: Object.assign({}, security, { algorithms }),
    history,
    stored,
    mobility: [],
  });
  check(step, ue);
  return ue;
}

function checkSuspension(state: UeContext['state'], suspension: Suspension | undefined): void {
  if (state === 'connected' && suspension) throw new Rejection('invalid', 'only an inactive UE has a suspension');
  if (state === 'inactive' && !suspension) throw new Rejection('invalid', 'an inactive UE needs a suspension');
}

function requireRoom(step: Step, ue: UeContext): void {
  if (!addUe(step, ue))
    throw new Rejection('exhausted', step.store.full ? 'the store is out of memory' : 'capacity.ues is reached');
}

/** Makes a UE that the host serves known, so that procedures can be started for it. */
export const registerUe = command({
  name: 'registerUe',
  input: z.strictObject({ ue: ueIdSchema, ...ueContextSchema.shape }),
  partition: partitionOfUe,
  run({ ue: id, ...context }, step) {
    if (step.get(ues, id)) throw new Rejection('already-exists', `there is already a UE ${id}`);
    requireRoom(step, contextOf(step, id, context));
  },
});

/** For a handover whose command holds the context. The command for a further candidate replaces it. */
export function registerTemporarily(step: Step, id: UeId, context: GivenContext): void {
  const before = step.get(ues, id);
  if (before && !before.temporary) throw new Rejection('already-exists', `there is already a UE ${id}`);
  const ue = Object.assign(contextOf(step, id, context), { temporary: true });
  const since = ue.cell === before?.cell ? (context.since ?? before.since) : ue.since;
  if (before) updateUe(step, id, ({ mobility }) => ({ ...ue, mobility, since }));
  else requireRoom(step, ue);
}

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
    checkSuspension(next, next === 'inactive' ? (suspension ?? before.suspension) : suspension);
    const { capabilities = before.security.capabilities } = security;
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
        ...((security.capabilities ?? security.algorithms) && {
          algorithms: requireAlgorithms(step, capabilities, security.algorithms),
        }),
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
