/**
 * The PDCP status at the source of an NG handover (TS 38.413 8.4.6, 8.4.9).
 *
 *   UPLINK RAN EARLY STATUS TRANSFER ──▶     DAPS
 *   UPLINK RAN STATUS TRANSFER ──▶           for a UE with a secondary node, once that has stopped
 */
import { Rejection } from '@xnplane/engine';
import { releaseSecondary, type Status, withSecondaryStatus } from '@xnplane/mobility';
import type { DRBsSubjectToEarlyStatusTransferList, DRBsSubjectToStatusTransferItem } from '@xnplane/xnap';
import { toNgap } from '../values/counterparts.ts';
import { ngapFirstCounts } from '../values/early-status.ts';
import { ngMessageSent } from './host-contract.ts';
import { type ConnectionEvents, type ConnectionSelf, type In, idsOf } from './state.ts';

type Prepared = In<'prepared'>;

export function transferStatus(handover: Prepared, status: Status, self: ConnectionSelf): Prepared {
  self.stop('executeHandover');
  const secondary = handover.secondary && releaseSecondary(handover.secondary, self);
  if (secondary && !secondary.drbs)
    return { ...handover, secondary: { ...secondary, waiting: [...secondary.waiting, status] } };
  sendStatus(handover, withSecondaryStatus(status, secondary?.drbs ?? []), self);
  return { ...handover, secondary: secondary && { ...secondary, drbs: [] } };
}

/** The secondary has stopped, or has not done so in time. The statuses that have waited for it go now. */
export function secondaryStopped(
  handover: Prepared,
  drbs: readonly DRBsSubjectToStatusTransferItem[],
  self: ConnectionSelf,
): Prepared {
  const { secondary } = handover;
  if (secondary === undefined || secondary.drbs) return handover;
  self.stop('secondary');
  const stopped: Prepared = { ...handover, secondary: { ...secondary, drbs, waiting: [] } };
  return secondary.waiting.reduce((next, status) => transferStatus(next, status, self), stopped);
}

function sendStatus({ ue }: Prepared, { drbs, drbIes, report }: Status, self: ConnectionSelf): void {
  const LIST = 'DRBsSubjectToStatusTransferList';
  const items = drbs?.map((item) => ({ ...item, ...drbIes?.find(({ drb }) => drb === item.drbID)?.ies }));
  const drbsSubjectToStatusTransferList = toNgap(LIST, LIST, items);
  if (drbsSubjectToStatusTransferList === undefined) return;
  const ies = { ...idsOf(self), ranStatusTransferTransparentContainer: { drbsSubjectToStatusTransferList } };
  self.send('ngap:UplinkRANStatusTransfer', ies);
  if (report) self.tell(ngMessageSent, { ue, amf: self.neighbour, type: 'UplinkRANStatusTransfer', ies });
}

export function transferEarlyStatus(
  handover: Prepared,
  { stage }: ConnectionEvents['transferEarlyStatus'],
  self: ConnectionSelf,
): Prepared {
  const counts = stage.firstDlCount?.drbsSubjectToEarlyStatusTransfer;
  if (counts === undefined) throw new Rejection('invalid', 'a handover through the AMF has no discardBelow');
  const other = counts.find(({ drbID }) => !handover.daps?.includes(drbID));
  if (other) throw new Rejection('not-allowed', `the target has not accepted DAPS for DRB ${other.drbID}`);
  sendEarlyStatus(counts, self);
  return handover;
}

export function sendEarlyStatus(counts: DRBsSubjectToEarlyStatusTransferList, self: ConnectionSelf): void {
  const earlyStatusTransferTransparentContainer = ngapFirstCounts(counts);
  if (earlyStatusTransferTransparentContainer)
    self.send('ngap:UplinkRANEarlyStatusTransfer', { ...idsOf(self), earlyStatusTransferTransparentContainer });
}
