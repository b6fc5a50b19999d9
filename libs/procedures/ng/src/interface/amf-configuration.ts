/**
 * AMF Configuration Update (TS 38.413 8.7.3) and AMF Status Indication (8.7.6). They change which UEs an AMF takes.
 *
 *   ◀── AMF STATUS INDICATION       withdraws GUAMIs
 *
 *   ◀── AMF CONFIGURATION UPDATE    a GUAMI that it lists is available again
 *   ACKNOWLEDGE ──▶
 */
import { type Definition, receiver, type Step } from '@xnplane/engine';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { backupNameIn, sameGuami } from './amf-selection.ts';
import { type Amf, amfOn, storeAmf, type UnavailableGuami } from './amfs.ts';
import { acknowledgeUpdate } from './associations.ts';
import { amfStatusChanged } from './host-contract.ts';

/** An AMF may withdraw a GUAMI that it no longer lists, so there is room for a second full list. */
const MAX_UNAVAILABLE = 512;

const statusIndicated = receiver('ngap:AMFStatusIndication', ({ link, neighbour, ies }, step) => {
  const amf = amfOn(step, link);
  const timerEnds = step.now + (step.config.ng?.guamiRemovalMs ?? 0);
  const withdrawn = ies.unavailableGUAMIList.map(
    (item): UnavailableGuami => ({
      guami: item.guami,
      backupAmfName: backupNameIn(item),
      usableUntil: item.timerApproachForGUAMIRemoval === 'apply-timer' ? timerEnds : undefined,
    }),
  );
  const earlier = unavailableBut(amf, withdrawn);
  changeStatus(step, amf, [...earlier, ...withdrawn].slice(-MAX_UNAVAILABLE));
  step.tell(ngapReceived, { amf: neighbour, type: 'AMFStatusIndication', ies });
});

const updated = receiver('ngap:AMFConfigurationUpdate', (received, step) => {
  const { link, neighbour, ies } = received;
  const before = amfOn(step, link);
  const {
    amfName = before.amfName,
    extendedAMFName = before.extendedAMFName,
    servedGUAMIList = before.servedGUAMIList,
    relativeAMFCapacity = before.relativeAMFCapacity,
    plmnSupportList = before.plmnSupportList,
  } = ies;
  const amf = { ...before, amfName, extendedAMFName, servedGUAMIList, relativeAMFCapacity, plmnSupportList };
  const unavailable = unavailableBut(before, ies.servedGUAMIList ?? []);
  if (unavailable.length < (before.unavailableGuamis?.length ?? 0)) changeStatus(step, amf, unavailable);
  else storeAmf(step, amf);
  acknowledgeUpdate(step, received);
  step.tell(ngapReceived, { amf: neighbour, type: 'AMFConfigurationUpdate', ies });
});

function unavailableBut(amf: Amf, listed: readonly Pick<UnavailableGuami, 'guami'>[]): UnavailableGuami[] {
  return amf.unavailableGuamis?.filter(({ guami }) => !listed.some((item) => sameGuami(item.guami, guami))) ?? [];
}

function changeStatus(step: Step, amf: Amf, unavailableGuamis: readonly UnavailableGuami[]): void {
  storeAmf(step, { ...amf, unavailableGuamis: unavailableGuamis.length > 0 ? unavailableGuamis : undefined });
  step.tell(amfStatusChanged, { amf: amf.amf, unavailableGuamis });
}

export const amfConfigurationDefinitions: readonly Definition[] = [statusIndicated, updated];
