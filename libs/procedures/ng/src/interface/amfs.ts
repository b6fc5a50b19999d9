/** The AMFs with which NG is set up. */
import { Rejection, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import type { GUAMI, NGSetupResponse } from '@xnplane/ngap';
import { z } from 'zod';

/** `amf:address:port`. */
export type AmfId = string;

export const amfIdSchema: z.ZodType<AmfId, string> = z
  .string()
  .regex(/^amf:[\da-f.:]+:\d+$/, 'must be an AMF such as amf:127.0.0.1:38412');

/** A GUAMI that its AMF has withdrawn with AMF STATUS INDICATION. */
export interface UnavailableGuami {
  readonly guami: GUAMI;
  readonly backupAmfName?: string | undefined;
  /** With the timer approach: when the timer ends, in milliseconds since 1970. */
  readonly usableUntil?: number | undefined;
}

export interface Amf
  extends Pick<
    NGSetupResponse,
    'amfName' | 'extendedAMFName' | 'servedGUAMIList' | 'relativeAMFCapacity' | 'plmnSupportList'
  > {
  readonly amf: AmfId;
  readonly link: TnlAssociationId;
  readonly unavailableGuamis?: readonly UnavailableGuami[] | undefined;
  /** The GUAMIs of AMFs that named this one as their backup, and whose associations are gone. */
  readonly backupFor?: readonly GUAMI[] | undefined;
}

/** All AMFs are in one record, since every UE's procedures read them all and they seldom change. */
const amfs = sharedTable<readonly Amf[]>('amfs');
const ALL = 'all';

export function amfsUp(step: Step): readonly Amf[] {
  return step.get(amfs, ALL) ?? [];
}

export function storeAmfs(step: Step, all: readonly Amf[]): void {
  if (all.length > 0) step.put(amfs, ALL, all);
  else step.remove(amfs, ALL);
}

/** Adds an AMF, or replaces what is known of it. */
export function storeAmf(step: Step, amf: Amf): void {
  storeAmfs(step, [amf, ...amfsUp(step).filter((other) => other.link !== amf.link)]);
}

/** For a receiver, which runs only once NG is set up. */
export function amfOn(step: Step, link: TnlAssociationId): Amf {
  return amfsUp(step).find((amf) => amf.link === link) as Amf;
}

/** For commands: the AMF that is named, or the only one. */
export function requireAmf(step: Step, id: AmfId | undefined): Amf {
  const [found, another] = amfsUp(step).filter(({ amf }) => amf === (id ?? amf));
  if (found === undefined) throw new Rejection('not-found', `NG is not set up with ${id ?? 'any AMF'}`);
  if (another && id === undefined) throw new Rejection('invalid', 'amf: must be given where there are several');
  return found;
}
