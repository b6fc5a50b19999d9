import { indication, type Ref, Rejection, type Step, sharedTable } from '@xnplane/engine';
import type {
  CHOConfiguration,
  CPTransportLayerInformation,
  GUAMI,
  LTMUEAssociationInformationList,
  MobilityInformation,
  PDUSessionResourcesToBeSetupItem,
  TraceActivation,
  UEAggregateMaximumBitRate,
  UEHistoryInformation,
} from '@xnplane/xnap';
import { z } from 'zod';
import type { FromAmf } from './from-amf.ts';
import type { CellName, NodeName, UeId } from './names.ts';
import type { SecondaryLeg, SessionForwarding } from './secondary.ts';
import type { SecondaryReport } from './secondary-reports.ts';
import type { SecurityContext } from './security.ts';
import { type StoredIes, withoutStaleContainer } from './stored-ies.ts';

export const ueIdSchema: z.ZodType<UeId, string> = z
  .string()
  .regex(/^[\w.-]{1,64}$/, 'must be 1 to 64 letters, digits, _, . or -');

/** The handles that the node gives begin with this. The host's own may not. */
export const INCOMING_PREFIX = 'xn-';

export type Session = Omit<
  PDUSessionResourcesToBeSetupItem,
  'dataforwardinginfofromSource' | 'sourceDLNGUTNLInformation'
>;

/** What identifies a UE in RRC_INACTIVE. */
export interface Suspension {
  readonly iRnti: number;
  readonly shortIRnti?: number | undefined;
  /** 8.2.4.3: where the UE last resumed at a neighbour while its context stayed here. */
  readonly lastAccess?: { readonly cRnti: number; readonly pci: number } | undefined;
}

/** What the source said of the handover that brought a UE here. It is not passed on. */
export interface Origin {
  readonly neighbour: NodeName;
  readonly mobilityInformation?: MobilityInformation | undefined;
  readonly choConfiguration?: CHOConfiguration | undefined;
  /** The flows that were admitted with one of their alternative QoS parameter sets. The path switch reports them. */
  readonly alternatives?:
    | readonly { readonly session: number; readonly flow: number; readonly index: number }[]
    | undefined;
  /** The LTM candidates that the source left prepared at other nodes, until this node takes them over (8.6.1). */
  readonly ltmCandidates?: LTMUEAssociationInformationList | undefined;
  /** Where the UE's data is to be forwarded if it switches to one of those cells (8.6.1.2). */
  readonly ltmForwarding?:
    | readonly { readonly cell: CellName; readonly sessions: readonly SessionForwarding[] }[]
    | undefined;
}

/** One record for each UE, which all families share. */
export interface UeContext {
  readonly id: UeId;
  /** `expected` is a UE that is admitted and has not arrived. */
  readonly state: 'connected' | 'expected' | 'inactive';
  readonly cell: CellName;
  readonly cRnti?: number | undefined;
  /** Present while the UE is `inactive`. */
  readonly suspension?: Suspension | undefined;
  readonly origin?: Origin | undefined;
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
  readonly fromAmf?: FromAmf | undefined;
  /** The mobility associations under way. While there is one, no other procedure may begin (5.2). */
  readonly mobility: readonly Ref[];
  /** More than one while the secondary node changes, or candidates are prepared. */
  readonly secondaries?: readonly SecondaryLeg[] | undefined;
  /** The traces that the host has started at a secondary node. A later secondary gets them too. */
  readonly secondaryTraces?: readonly TraceActivation[] | undefined;
  /** One for each association with a secondary node that has reported anything, the latest first. */
  readonly secondaryReports?: readonly SecondaryReport[] | undefined;
  /** The next SN Counter (TS 33.501 6.10.3.1). It outlives every secondary node, so that no key is made twice. */
  readonly snCounter?: number | undefined;
  /** The context came within a handover's command, and goes once no mobility association is left. */
  readonly temporary?: boolean | undefined;
}

export const ues = sharedTable<UeContext>('ue');

/** Counts the UE contexts, against `capacity.ues`. */
export const UES = 'ues';

/** The counter of a cell's connected UEs. */
export function uesInCell(cell: CellName): string {
  return `${UES}:${cell}`;
}

/** Finds a UE by what it says of itself on the radio. Its keys are those of `rntiKeys`. */
export const uesByRnti = sharedTable<UeId>('ue-by-rnti');

export const rntiKeys = {
  full: (iRnti: number): string => `i:${iRnti}`,
  short: (shortIRnti: number): string => `s:${shortIRnti}`,
  inCell: (cell: CellName, cRnti: number): string => `c:${cell}:${cRnti}`,
};

/** An inactive UE keeps its last C-RNTI as an input of its MAC-I, but the cell may give that to another. */
export function rntiKeysOf(ue: UeContext | undefined): string[] {
  if (ue?.suspension) {
    const { iRnti, shortIRnti } = ue.suspension;
    return [rntiKeys.full(iRnti), ...(shortIRnti === undefined ? [] : [rntiKeys.short(shortIRnti)])];
  }
  return ue?.state === 'connected' && ue.cRnti !== undefined ? [rntiKeys.inCell(ue.cell, ue.cRnti)] : [];
}

/** Every change of a context passes here, to keep the counters of cells and the index in step with it. */
function writeUe(step: Step, id: UeId, before: UeContext | undefined, after: UeContext | undefined): void {
  if (after) step.put(ues, id, after);
  else step.remove(ues, id);
  const [left, entered] = [before, after].map((ue) => (ue?.state === 'connected' ? ue.cell : undefined));
  if (left !== entered) {
    if (left) step.store.count(uesInCell(left), -1);
    if (entered) step.store.count(uesInCell(entered), 1);
  }
  if (
    after?.fromAmf?.rrcInactiveTransitionReportRequest &&
    (before?.state === 'inactive') !== (after.state === 'inactive')
  )
    step.ports.coreNetwork.rrcStateChanged(step, id);
  const [had, has] = [rntiKeysOf(before), rntiKeysOf(after)];
  for (const key of had) if (!has.includes(key) && step.get(uesByRnti, key) === id) step.remove(uesByRnti, key);
  for (const key of has) if (!had.includes(key)) step.put(uesByRnti, key, id);
}

export const ueReleased = indication<{ readonly ue: UeId; readonly reason: string }>('ueReleased');

/** An empty store gives the same ids again. The time keeps their handles apart, and costs no read of the store. */
export function newIncomingUeId(step: Step): UeId {
  return (
    INCOMING_PREFIX + String(Math.floor(step.now)).padStart(TIME_DIGITS, '0') + step.store.nextId('ue', () => false)
  );
}

const TIME_DIGITS = 13;
const INCOMING = new RegExp(`^${INCOMING_PREFIX}(\\d{${TIME_DIGITS}})?(\\d{1,10})$`);

/** The parts of a handle that the node has given. Those of earlier releases have no time. */
export function parseIncomingUeId(ue: UeId): { readonly id: number; readonly givenAt: number } | undefined {
  const [, time = 0, id] = INCOMING.exec(ue) ?? [];
  return id === undefined ? undefined : { id: Number(id), givenAt: Number(time) };
}

/** Stores a new context, unless the node is full. */
export function addUe(step: Step, ue: UeContext): boolean {
  if (!step.store.claim(UES, step.config.capacity.ues)) return false;
  writeUe(step, ue.id, undefined, ue);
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
  if (ue === undefined) return;
  const next = { ...ue, ...change(ue) };
  if (next.stored !== ue.stored) next.stored = withoutStaleContainer(ue.stored, next.stored);
  writeUe(step, id, ue, next);
}

/** Moves an expected UE to a free handle. Secondary legs know it by the old one, so they stay behind. */
export function renameUe(step: Step, from: UeId, to: UeId): void {
  const ue = requireUe(step, from);
  writeUe(step, from, ue, undefined);
  writeUe(step, to, undefined, { ...ue, id: to, secondaries: undefined });
}

/** Removes a context, ends what is under way for it, and tells the host why. */
export function removeUe(step: Step, id: UeId, reason: string): void {
  const ue = step.get(ues, id);
  if (ue === undefined) return;
  writeUe(step, id, ue, undefined);
  step.store.count(UES, -1);
  step.ports.coreNetwork.ueRemoved(step, id, reason);
  for (const ref of ue.mobility) step.abort(ref, 'ue-released');
  for (const { ref } of ue.secondaries ?? []) step.abort(ref, 'ue-released');
  step.tell(ueReleased, { ue: id, reason });
}
