import { indication, type Ref, Rejection, type Step, sharedTable } from '@xnplane/engine';
import type {
  CPTransportLayerInformation,
  GUAMI,
  PDUSessionResourcesToBeSetupItem,
  UEAggregateMaximumBitRate,
  UEHistoryInformation,
} from '@xnplane/xnap';
import { z } from 'zod';
import type { CellName } from './names.ts';
import type { SecondaryLeg } from './secondary.ts';
import type { SecurityContext } from './security.ts';
import type { StoredIes } from './stored-ies.ts';

/** The host's handle of a UE. It appears in logs, so it must not be a subscriber identity. */
export type UeId = string;

export const ueIdSchema: z.ZodType<UeId, string> = z
  .string()
  .regex(/^[\w.-]{1,64}$/, 'must be 1 to 64 letters, digits, _, . or -');

/** The handles of UEs that come from a neighbour begin with this. The host's own may not. */
export const INCOMING_PREFIX = 'xn-';

export type Session = Omit<
  PDUSessionResourcesToBeSetupItem,
  'dataforwardinginfofromSource' | 'sourceDLNGUTNLInformation'
>;

/** One record for each UE, which all families share. */
export interface UeContext {
  readonly id: UeId;
  /** `expected` is a UE that is admitted and has not arrived. */
  readonly state: 'connected' | 'expected';
  readonly cell: CellName;
  /** When the UE came into the cell. */
  readonly since: number;
  readonly guami: GUAMI;
  readonly amfUeNgapId: number;
  readonly amfAddress: CPTransportLayerInformation;
  readonly security: SecurityContext;
  readonly ambr: UEAggregateMaximumBitRate;
  readonly sessions: readonly Session[];
  /** The cells before this one, the latest first. */
  readonly history: UEHistoryInformation;
  readonly stored: StoredIes;
  /** The mobility associations under way. While there is one, no other procedure may begin (5.2). */
  readonly mobility: readonly Ref[];
  /** More than one while the secondary node changes, or candidates are prepared. */
  readonly secondaries?: readonly SecondaryLeg[] | undefined;
}

export const ues = sharedTable<UeContext>('ue');

/** Counts the UE contexts, against `capacity.ues`. */
export const UES = 'ues';

export const ueReleased = indication<{ readonly ue: UeId; readonly reason: string }>('ueReleased');

export function newIncomingUeId(step: Step): UeId {
  return INCOMING_PREFIX + step.nextId('ue', (id) => step.get(ues, INCOMING_PREFIX + id) !== undefined);
}

/** Stores a new context, unless the node is full. */
export function addUe(step: Step, ue: UeContext): boolean {
  if (!step.claim(UES, step.config.capacity.ues)) return false;
  step.put(ues, ue.id, ue);
  return true;
}

/** For commands: the context, or a rejection. */
export function requireUe(step: Step, id: UeId): UeContext {
  const ue = step.get(ues, id);
  if (ue === undefined) throw new Rejection('not-found', `there is no UE ${id}`);
  return ue;
}

/** Changes a context, if it is still there. */
export function updateUe(step: Step, id: UeId, change: (ue: UeContext) => Partial<UeContext>): void {
  const ue = step.get(ues, id);
  if (ue) step.put(ues, id, { ...ue, ...change(ue) });
}

/** Removes a context, ends what is under way for it, and tells the host why. */
export function removeUe(step: Step, id: UeId, reason: string): void {
  const ue = step.get(ues, id);
  if (ue === undefined) return;
  step.remove(ues, id);
  step.count(UES, -1);
  for (const ref of ue.mobility) step.abort(ref, 'ue-released');
  for (const { ref } of ue.secondaries ?? []) step.abort(ref, 'ue-released');
  step.tell(ueReleased, { ue: id, reason });
}
