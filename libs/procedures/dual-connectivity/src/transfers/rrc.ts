/**
 * RRC Transfer, Counter Check and F1-C Traffic Transfer (TS 38.423 8.3.9, 8.3.8, 8.5.1).
 *
 *   ◀── RRC TRANSFER ──▶
 *   ◀── S-NODE COUNTER CHECK REQUEST
 *   ◀── F1-C TRAFFIC TRANSFER ──▶
 */

import { indication } from '@xnplane/engine';
import { drbIdSchema } from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type { RRCTransfer } from '@xnplane/xnap';
import { z } from 'zod';
import { demand } from '../association/causes.ts';
import { about, type Leg } from '../association/leg.ts';
import type { Subject } from '../host-contract.ts';
import { drbIdsOf, partsAt, type Srb } from '../state/configuration.ts';
import { present, unlessEmpty, without } from '../state/lists.ts';
import { transfer, transferCommand } from './transfer.ts';

export interface RrcContent {
  readonly splitSrb?: RRCTransfer['splitSRBRRCTransfer'];
  readonly ueReport?: Uint8Array | undefined;
  readonly fastMcgRecovery?: Uint8Array | undefined;
  readonly qoe?: RRCTransfer['qoEMeasurementResults'];
}

export const dcRrcTransferred = indication<Subject & RrcContent>('dcRrcTransferred');

const isSplit = ({ configuration }: Leg, srb: string): boolean => configuration.splitSrbs.includes(srb as Srb);

export const rrcTransfer = transfer({
  message: 'RRCTransfer',
  sending({ leg }, ies) {
    const { splitSRBRRCTransfer: split, ueReportRRCTransfer: report, qoEMeasurementResults: qoe } = ies;
    const recovery = ies.fastMCGRecoveryRRCTransferMNToSN ?? ies.fastMCGRecoveryRRCTransferSNToMN;
    demand(
      split?.rrcContainer || split?.deliveryStatus !== undefined || report || recovery || qoe,
      'there is nothing to transfer',
    );
    demand(!split || isSplit(leg, split.srbType), `${split?.srbType} is not split`, 'not-allowed');
    demand(
      leg.role === 'secondary' || split?.deliveryStatus === undefined,
      'only the secondary reports delivery',
      'not-allowed',
    );
    demand(leg.role === 'master' || !report, 'only the master passes on a UE report', 'not-allowed');
    demand(!recovery || leg.configuration.fastMcgRecovery, 'fast MCG recovery is not set up', 'not-allowed');
    return undefined;
  },
  received(leg, { splitSRBRRCTransfer: split, ...ies }, self) {
    const atSecondary = leg.role === 'secondary';
    // 8.3.9.2
    if (atSecondary && split?.deliveryStatus !== undefined) return undefined;
    const content = unlessEmpty({
      // 8.3.9.4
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

export const transferDcRrc = transferCommand(
  'transferDcRrc',
  rrcTransfer,
  {
    splitSrb: z
      .strictObject({
        srbType: z.enum(['srb1', 'srb2']),
        rrcContainer: octets.optional(),
        deliveryStatus: xnapValue('DeliveryStatus').optional(),
      })
      .optional(),
    ueReport: octets.optional(),
    fastMcgRecovery: octets.optional(),
    qoe: xnapValue('QoEMeasurementResults').optional(),
  },
  ({ splitSrb, ueReport, fastMcgRecovery, qoe }, role) => ({
    splitSRBRRCTransfer: splitSrb,
    ueReportRRCTransfer: ueReport && { rrcContainer: ueReport },
    [role === 'master' ? 'fastMCGRecoveryRRCTransferMNToSN' : 'fastMCGRecoveryRRCTransferSNToMN']: fastMcgRecovery && {
      rrcContainer: fastMcgRecovery,
    },
    qoEMeasurementResults: qoe,
  }),
);

const count = z
  .int()
  .min(0)
  .max(2 ** 32 - 1);
const counts = z
  .array(z.strictObject({ drb: drbIdSchema, ulCount: count, dlCount: count }))
  .min(1)
  .max(32);

export const counterCheckRequested = indication<Subject & { readonly drbs: z.output<typeof counts> }>(
  'counterCheckRequested',
);

export const counterCheck = transfer({
  message: 'SNodeCounterCheckRequest',
  sender: 'secondary',
  sending({ leg }, { bearersSubjectToCounterCheck: bearers = [] }) {
    const [other] = without(
      bearers.map(({ drbID }) => drbID),
      drbIdsOf(partsAt(leg.configuration.sessions, 'secondary')),
    );
    demand(other === undefined, `this node does not terminate a DRB ${other}`, 'not-found');
    return undefined;
  },
  received(leg, { bearersSubjectToCounterCheck: bearers = [] }, self) {
    // 8.3.8.1: it is for SN-terminated bearers, whose ids the master has lent.
    const drbs = bearers
      .filter(({ drbID }) => leg.configuration.drbIds.includes(drbID))
      .map(({ drbID, ulCount, dlCount }) => ({ drb: drbID, ulCount, dlCount }));
    if (drbs.length > 0) self.tell(counterCheckRequested, { ...about(leg, self), drbs });
    return undefined;
  },
});

export const requestCounterCheck = transferCommand(
  'requestCounterCheck',
  counterCheck,
  { drbs: counts },
  ({ drbs }) => ({
    bearersSubjectToCounterCheck: drbs.map(({ drb, ...rest }) => ({ drbID: drb, ...rest })),
  }),
);

export const f1cTransferred = indication<Subject & { readonly traffic: Uint8Array }>('f1cTransferred');

// 8.5.1.1: it is only for IAB-nodes.
export const f1cTransfer = transfer({
  message: 'F1CTrafficTransfer',
  sending({ leg }) {
    demand(leg.configuration.stored.iabNodeIndication, `${leg.ue} is not an IAB-node`, 'not-allowed');
    return undefined;
  },
  received(leg, { f1cTrafficContainer: traffic }, self) {
    if (leg.configuration.stored.iabNodeIndication) self.tell(f1cTransferred, { ...about(leg, self), traffic });
    return undefined;
  },
});

export const transferF1c = transferCommand('transferF1c', f1cTransfer, { traffic: octets }, ({ traffic }) => ({
  f1cTrafficContainer: traffic,
}));
