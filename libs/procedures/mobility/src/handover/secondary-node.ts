/**
 * The UE's secondary node in a handover (TS 37.340 10.7.2, 10.8.2). Its associations are the
 * dual-connectivity family's, and may be in another process, so each step here is a signal.
 *
 *   source                         target                        secondary
 *   HANDOVER REQUEST ──▶           S-NODE ADDITION REQUEST ──▶   with the id that it has for the UE
 *   ◀── ACKNOWLEDGE (context kept) ◀── ACKNOWLEDGE
 *   S-NODE RELEASE REQUEST ────────────────────────────────────▶
 *   ◀─────────────────────────────────────────────────────────── SN STATUS TRANSFER, unless it is kept
 *   SN STATUS TRANSFER ──▶         RECONFIGURATION COMPLETE ──▶
 *   ◀── UE CONTEXT RELEASE
 *   UE CONTEXT RELEASE ────────────────────────────────────────▶
 *
 * In a conditional handover or LTM the release begins at HANDOVER SUCCESS, and our target adds no secondary by itself.
 */

import type { Expiry, PeerId, Ref, Self, Step } from '@xnplane/engine';
import {
  type HandoverToLeg,
  keepSecondary,
  type LegToHandover,
  neighbours,
  nodeName,
  type SecondaryLeg,
  type SessionForwarding,
  type UeId,
  ues,
} from '@xnplane/ran';
import type {
  DRBsSubjectToStatusTransferItem,
  HandoverRequest,
  HandoverRequestAcknowledge,
  PDUSessionResourcesAdmittedList,
} from '@xnplane/xnap';
import type { Status } from '../context/host-contract.ts';
import { sendStatus } from '../context/status.ts';
import type { HandoverKind } from './host-contract.ts';

const MAX_DRBS = 32;

/** Every entry of `secondaries` is a machine of the dual-connectivity family, which takes a handover's signals. */
type Leg = SecondaryLeg & { readonly ref: Ref<HandoverToLeg> };

function legOf(step: Step, ue: UeId, status: SecondaryLeg['standing']): Leg | undefined {
  return step.get(ues, ue)?.secondaries?.find((leg) => leg.standing === status) as Leg | undefined;
}

/** What a handover hears of the secondary: its signal, or that it has not come in time. */
type Hears<Signal extends keyof LegToHandover> = Self<Pick<LegToHandover, Signal> & { secondary: Expiry }>;

/** 8.2.1.2: UE Context Reference at the S-NG-RAN node. */
export function referenceAtSecondary(step: Step, ue: UeId): HandoverRequest['ueContextRefAtSNHORequest'] {
  const leg = legOf(step, ue, 'serving');
  const globalNGRANNodeID = leg && step.get(neighbours, leg.neighbour)?.id;
  return globalNGRANNodeID && leg.peerId !== undefined
    ? { globalNGRANNodeID, snNGRANnodeUEXnAPID: leg.peerId }
    : undefined;
}

/** 9.1.1.1: what the serving secondary last gave for the node that follows it. */
export function qmcOfSecondary(step: Step, ue: UeId): HandoverRequest['sourceSNToTargetSNQMCInfo'] {
  const leg = legOf(step, ue, 'serving');
  return step.get(ues, ue)?.secondaryReports?.find(({ ref }) => ref === leg?.ref)?.qmc;
}

/** What the target's acknowledge means for the UE's secondary node. */
export type Terms = Omit<HandoverToLeg['handingOver'], 'handover'>;

/** At the source: the release of the UE's secondary node, from the acknowledge or from HANDOVER SUCCESS on. */
export interface Parting {
  readonly ue: UeId;
  readonly leg: Ref<HandoverToLeg>;
  readonly terms: Terms;
  /** Set once the secondary's association has been told of the handover. */
  readonly told?: true;
  /** Set once the secondary has stopped. These DRBs go into the next SN STATUS TRANSFER. */
  readonly drbs?: readonly DRBsSubjectToStatusTransferItem[] | undefined;
  /** The statuses that the host gave before the secondary had stopped. */
  readonly waiting: readonly Status[];
}

export function servingLeg(step: Step, ue: UeId): Ref | undefined {
  return legOf(step, ue, 'serving')?.ref;
}

export function forwardingIn(admitted: PDUSessionResourcesAdmittedList = []): SessionForwarding[] {
  return admitted.flatMap(
    ({ pduSessionId: session, pduSessionResourceAdmittedInfo: { dataForwardingInfoFromTarget: accepted } }) =>
      accepted ? [{ session, accepted }] : [],
  );
}

export function termsOf(acknowledge: HandoverRequestAcknowledge): Terms {
  return {
    kept: acknowledge.ueContextKeptIndicator === 'true',
    statusExpected: acknowledge.snStatusFromSn !== undefined,
    drbsTransferredToMN: acknowledge.drbsTransferredToMN,
    forwarding: forwardingIn(acknowledge.pduSessionResourcesAdmittedList),
  };
}

/** 8.2.1.2: the target can have kept only the secondary that the request `named`. A change may have replaced it since. */
export function partingOf(step: Step, ue: UeId, named: Ref | undefined, terms: Terms): Parting | undefined {
  const leg = legOf(step, ue, 'serving');
  return leg && { ue, leg: leg.ref, terms: { ...terms, kept: terms.kept && leg.ref === named }, waiting: [] };
}

/** Has the secondary released. A handover that is only prepared leaves it alone, so that a cancel costs nothing. */
export function releaseSecondary(parting: Parting, self: Hears<'secondaryStopped'>): Parting {
  if (parting.told) return parting;
  if (!self.get(ues, parting.ue)?.secondaries?.some(({ ref }) => ref === parting.leg))
    return { ...parting, told: true, drbs: [] };
  self.signal(parting.leg, 'handingOver', { ...parting.terms, handover: self.ref });
  self.start('secondary', self.config.dualConnectivity.statusWaitMs);
  return { ...parting, told: true };
}

/** 8.2.2: SN STATUS TRANSFER, at once if the UE has no secondary node, and otherwise when that has stopped. */
export function sendStatusOrWait(
  parting: Parting | undefined,
  targetId: PeerId,
  status: Status,
  self: Hears<'secondaryStopped'>,
): Parting | undefined {
  const secondary = parting && releaseSecondary(parting, self);
  if (secondary && !secondary.drbs) return { ...secondary, waiting: [...secondary.waiting, status] };
  sendStatus(self, targetId, withSecondaryStatus(status, secondary?.drbs ?? []));
  return secondary && { ...secondary, drbs: [] };
}

/** The secondary has stopped, or has not done so in time. The statuses that have waited for it go now. */
export function sendWaitingStatus(
  parting: Parting | undefined,
  targetId: PeerId,
  drbs: LegToHandover['secondaryStopped'],
  self: Hears<'secondaryStopped'>,
): Parting | undefined {
  if (parting === undefined || parting.drbs) return parting;
  self.stop('secondary');
  return parting.waiting.reduce<Parting | undefined>((next, status) => sendStatusOrWait(next, targetId, status, self), {
    ...parting,
    drbs,
    waiting: [],
  });
}

/** 8.2.7.2: the secondary's context can go once the handover is over. */
export function endParting(parting: Parting, completed: boolean, self: Hears<'secondaryStopped'>): void {
  const { told, leg } = completed ? releaseSecondary(parting, self) : parting;
  if (told) self.signal(leg, 'handoverOver', undefined);
}

/** 8.2.1.2: for a DRB that host and secondary both name, the secondary's status holds, as the PDCP was there. */
export function withSecondaryStatus(status: Status, drbs: readonly DRBsSubjectToStatusTransferItem[]): Status {
  if (drbs.length === 0) return status;
  const { drbsSubjectToStatusTransferList: given = status.drbs, ...ies } = status.ies ?? {};
  const own = given?.filter(({ drbID }) => !drbs.some((other) => other.drbID === drbID)) ?? [];
  return { ...status, ies, drbs: [...drbs, ...own].slice(0, MAX_DRBS).sort((a, b) => a.drbID - b.drbID) };
}

/** At the target: begins to add the secondary that the request names, if that can be. Says whether it did. */
export function tryToKeep(
  ue: UeId,
  {
    ueContextRefAtSNHORequest: reference,
    ueContextInfoHORequest: info,
    sourceSNToTargetSNQMCInfo: qmc,
  }: HandoverRequest,
  self: Hears<'secondaryKept'>,
): boolean {
  const neighbour = reference && nodeName(reference.globalNGRANNodeID);
  if (!neighbour || !self.config.dualConnectivity.keepSecondaryAtHandover || !self.get(neighbours, neighbour))
    return false;
  const offers = info.pduSessionResourcesToBeSetupList.flatMap(
    ({ pduSessionId, dataforwardinginfofromSource: offer }) =>
      offer ? [{ pduSessionId, dataforwardingInfofromSource: offer }] : [],
  );
  const source = { neighbour: self.neighbour, rrcContext: info.rrcContext, offers, qmc };
  keepSecondary(self, { ue, neighbour, secondaryId: reference.snNGRANnodeUEXnAPID, handover: self.ref, source });
  // A silent secondary must not cost the handover, and the source's TXnRELOCprep is likely to be like ours.
  self.start('secondary', Math.ceil(self.config.timersMs.relocPrep / 2));
  return true;
}

/** The secondary that is ready for the UE, unless it has gone since. */
export function keptLeg(step: Step, ue: UeId): Ref<HandoverToLeg> | undefined {
  return legOf(step, ue, 'preparing')?.ref;
}

/** At the target: what the acknowledge says of the secondary. `snStatusFromSn` is sent only where its proposal is on. */
export function secondaryIes(
  step: Step,
  kind: HandoverKind,
  { ue, keepsSecondary }: { readonly ue: UeId; readonly keepsSecondary?: boolean | undefined },
): Pick<HandoverRequestAcknowledge, 'ueContextKeptIndicator' | 'snStatusFromSn'> {
  if (keepsSecondary && keptLeg(step, ue)) return { ueContextKeptIndicator: 'true' };
  return kind === 'immediate' ? { snStatusFromSn: 'sn-status-expected' } : {};
}
