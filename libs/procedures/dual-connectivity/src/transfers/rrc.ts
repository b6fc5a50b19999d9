/**
 * RRC Transfer, Counter Check and F1-C Traffic Transfer (TS 38.423 8.3.9, 8.3.8, 8.5.1).
 *
 *   ◀── RRC TRANSFER ──▶
 *   ◀── S-NODE COUNTER CHECK REQUEST
 *   ◀── F1-C TRAFFIC TRANSFER ──▶
 */

import { Rejection } from '@xnplane/engine';
import { about, type Leg } from '../association/leg.ts';
import { drbIdsOf, partsAt, type Srb } from '../state/configuration.ts';
import { present, unlessEmpty, without } from '../state/lists.ts';
import { counterCheckRequested, dcRrcTransferred, f1cTransferred } from './host-contract.ts';
import { transfer } from './transfer.ts';

const isSplit = ({ configuration }: Leg, srb: string): boolean => configuration.splitSrbs.includes(srb as Srb);

export const rrcTransfer = transfer({
  message: 'RRCTransfer',
  sending({ leg }, ies) {
    const { splitSRBRRCTransfer: split, ueReportRRCTransfer: report, qoEMeasurementResults: qoe } = ies;
    const recovery = ies.fastMCGRecoveryRRCTransferMNToSN ?? ies.fastMCGRecoveryRRCTransferSNToMN;
    const ofSplitSrb = split?.rrcContainer ?? split?.deliveryStatus;
    if ([ofSplitSrb, report, recovery, qoe].every((content) => content === undefined))
      throw new Rejection('invalid', 'there is nothing to transfer');
    if (split && !isSplit(leg, split.srbType)) throw new Rejection('not-allowed', `${split?.srbType} is not split`);
    if (leg.role === 'master' && split?.deliveryStatus !== undefined)
      throw new Rejection('not-allowed', 'only the secondary reports delivery');
    if (leg.role === 'secondary' && report) throw new Rejection('not-allowed', 'only the master passes on a UE report');
    if (recovery && !leg.configuration.fastMcgRecovery)
      throw new Rejection('not-allowed', 'fast MCG recovery is not set up');
    return undefined;
  },
  received(leg, { splitSRBRRCTransfer: split, ...ies }, self) {
    const atSecondary = leg.role === 'secondary';
    // 8.3.9.2: the secondary ignores a message with a Delivery Status.
    if (atSecondary && split?.deliveryStatus !== undefined) return undefined;
    const content = unlessEmpty({
      // 8.3.9.4: a transfer for an SRB that is not split is ignored.
      splitSrb:
        split && isSplit(leg, split.srbType) && (split.rrcContainer || split.deliveryStatus !== undefined)
          ? split
          : undefined,
      ueReport: ies.ueReportRRCTransfer?.rrcContainer,
      fastMcgRecovery: (atSecondary ? ies.fastMCGRecoveryRRCTransferMNToSN : ies.fastMCGRecoveryRRCTransferSNToMN)
        ?.rrcContainer,
      qoe: ies.qoEMeasurementResults,
    });
    if (content) self.tell(dcRrcTransferred, { ...about(leg, self), ...present(content) });
    return undefined;
  },
});

export const counterCheck = transfer({
  message: 'SNodeCounterCheckRequest',
  sender: 'secondary',
  sending({ leg }, { bearersSubjectToCounterCheck: bearers = [] }) {
    const [other] = without(
      bearers.map(({ drbID }) => drbID),
      drbIdsOf(partsAt(leg.configuration.sessions, 'secondary')),
    );
    if (other !== undefined) throw new Rejection('not-found', `this node does not terminate a DRB ${other}`);
    return undefined;
  },
  received(leg, { bearersSubjectToCounterCheck: bearers = [] }, self) {
    // 8.3.8.1: the check is for SN-terminated bearers, whose ids the master has lent.
    const drbs = bearers
      .filter(({ drbID }) => leg.configuration.drbIds.includes(drbID))
      .map(({ drbID, ulCount, dlCount }) => ({ drb: drbID, ulCount, dlCount }));
    if (drbs.length > 0) self.tell(counterCheckRequested, { ...about(leg, self), drbs });
    return undefined;
  },
});

// 8.5.1.1: the procedure is only for IAB-nodes.
export const f1cTransfer = transfer({
  message: 'F1CTrafficTransfer',
  sending({ leg }) {
    if (!leg.configuration.stored.iabNodeIndication) throw new Rejection('not-allowed', `${leg.ue} is not an IAB-node`);
    return undefined;
  },
  received(leg, { f1cTrafficContainer: traffic }, self) {
    if (leg.configuration.stored.iabNodeIndication) self.tell(f1cTransferred, { ...about(leg, self), traffic });
    return undefined;
  },
});
