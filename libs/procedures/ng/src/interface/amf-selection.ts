/** Chooses the AMF for a UE's new NG connection. TS 38.413 8.7.6.2 leaves the rules to TS 23.501 (5.21.2 and 6.3.5). */
import { Rejection, type Step, type TnlAssociationId } from '@xnplane/engine';
import type { FiveGSTMSI, GUAMI, ServedGUAMIItem, UnavailableGUAMIItem } from '@xnplane/ngap';
import type * as Xn from '@xnplane/xnap';
import { type Amf, amfsUp, requireAmf, storeAmfs, type UnavailableGuami } from './amfs.ts';

function sameSet(a: GUAMI, b: GUAMI): boolean {
  return a.plmnIdentity === b.plmnIdentity && a.amfRegionID === b.amfRegionID && a.amfSetID === b.amfSetID;
}

export function sameGuami(a: GUAMI, b: GUAMI): boolean {
  return sameSet(a, b) && a.amfPointer === b.amfPointer;
}

export function backupNameIn(item: ServedGUAMIItem | UnavailableGUAMIItem): string | undefined {
  const extended = item.extendedBackupAMFName;
  return item.backupAMFName ?? extended?.amfNameVisibleString ?? extended?.amfNameUTF8String;
}

function isNamed({ amfName, extendedAMFName: extended }: Amf, name: string | undefined): boolean {
  return name !== undefined && [amfName, extended?.amfNameVisibleString, extended?.amfNameUTF8String].includes(name);
}

function withdrawal(amf: Amf, guami: GUAMI): UnavailableGuami | undefined {
  return amf.unavailableGuamis?.find((item) => sameGuami(item.guami, guami));
}

function availableGuamis(amf: Amf): GUAMI[] {
  return amf.servedGUAMIList.map(({ guami }) => guami).filter((guami) => !withdrawal(amf, guami));
}

/** A name in AMF STATUS INDICATION outranks the one in the Served GUAMI List. */
function backupNameFor(amf: Amf, guami: GUAMI): string | undefined {
  const served = amf.servedGUAMIList.find((item) => sameGuami(item.guami, guami));
  return withdrawal(amf, guami)?.backupAmfName ?? (served && backupNameIn(served));
}

function largest(amfs: readonly Amf[]): Amf | undefined {
  return [...amfs].sort((a, b) => (b.relativeAMFCapacity ?? 0) - (a.relativeAMFCapacity ?? 0))[0];
}

function holderOf(step: Step, guami: GUAMI): Amf | undefined {
  const all = amfsUp(step);
  const serving = all.find((amf) => availableGuamis(amf).some((own) => sameGuami(own, guami)));
  if (serving) return serving;
  const others = all.filter((amf) => !withdrawal(amf, guami) && availableGuamis(amf).length > 0);
  const named = all.map((amf) => backupNameFor(amf, guami));
  return (
    others.find((amf) => named.some((name) => isNamed(amf, name))) ??
    others.find((amf) => amf.backupFor?.some((other) => sameGuami(other, guami))) ??
    largest(others.filter((amf) => availableGuamis(amf).some((own) => sameSet(own, guami)))) ??
    all.find((amf) => step.now < (withdrawal(amf, guami)?.usableUntil ?? 0))
  );
}

/**
 * The AMF that can reach the context of a UE with this GUAMI: the one that serves it, else its backup, else another
 * of its set. Failing those, an AMF that has withdrawn the GUAMI with the timer approach serves until the timer ends.
 */
export function amfFor(step: Step, { plmnID, amfRegionId, amfSetId, amfPointer }: Xn.GUAMI): Amf | undefined {
  return holderOf(step, { plmnIdentity: plmnID, amfRegionID: amfRegionId, amfSetID: amfSetId, amfPointer });
}

/** For an INITIAL UE MESSAGE whose AMF the host has not named. Any AMF can take a UE that registers anew. */
export function requireInitialAmf(step: Step, guami: Xn.GUAMI | undefined, tmsi: FiveGSTMSI | undefined): Amf {
  const all = amfsUp(step);
  // A 5G-S-TMSI holds only the set and the pointer of its GUAMI.
  const ofTmsi = all
    .flatMap((amf) => [...amf.servedGUAMIList.map((item) => item.guami), ...(amf.backupFor ?? [])])
    .find(({ amfSetID, amfPointer }) => amfSetID === tmsi?.amfSetID && amfPointer === tmsi.amfPointer);
  const holder = guami ? amfFor(step, guami) : ofTmsi && holderOf(step, ofTmsi);
  if (holder) return holder;
  const available = all.filter((amf) => availableGuamis(amf).length > 0);
  if (available.length === all.length && !guami && !tmsi) return requireAmf(step, undefined);
  const chosen = largest(available);
  if (chosen) return chosen;
  throw new Rejection(
    'not-found',
    all.length > 0 ? 'every AMF has withdrawn its GUAMIs' : 'NG is not set up with any AMF',
  );
}

/** Forgets an AMF whose association is gone. The backups that it named go on taking its UEs. */
export function forgetAmf(step: Step, link: TnlAssociationId): void {
  const gone = amfsUp(step).find((amf) => amf.link === link);
  if (gone === undefined) return;
  const guamis = [...gone.servedGUAMIList, ...(gone.unavailableGuamis ?? [])].map(({ guami }) => guami);
  const isOfGone = (guami: GUAMI): boolean => guamis.some((other) => sameGuami(other, guami));
  const distinct = guamis.filter((guami, index) => guamis.findIndex((other) => sameGuami(other, guami)) === index);
  const staying = amfsUp(step).filter((amf) => amf !== gone);
  storeAmfs(
    step,
    staying.map((amf) => {
      const backupFor = [
        ...(amf.backupFor ?? []).filter((guami) => !isOfGone(guami)),
        ...distinct.filter((guami) => isNamed(amf, backupNameFor(gone, guami))),
      ];
      return { ...amf, backupFor: backupFor.length > 0 ? backupFor : undefined };
    }),
  );
}
