/**
 * The procedures of 8.2 and 8.6 that dual connectivity uses too (TS 38.423 8.2.2, 8.2.6, 8.2.10, 8.6.3).
 *
 *   ◀── SN STATUS TRANSFER ──▶
 *   ◀── EARLY STATUS TRANSFER ──▶
 *   ◀── CELL SWITCH NOTIFICATION ──▶        from the serving secondary, through the master, to a candidate
 *   XN-U ADDRESS INDICATION ──▶
 */
import { indication } from '@xnplane/engine';
import { type CellName, cellName, type NodeName, targetCgi } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type {
  CellSwitchNotification,
  EarlyStatusTransfer,
  SNStatusTransfer,
  XnUAddressIndication,
} from '@xnplane/xnap';
import { demand } from '../association/causes.ts';
import { nrCell } from '../association/inputs.ts';
import { about, type Leg } from '../association/leg.ts';
import type { Subject } from '../host-contract.ts';
import { isCandidate } from '../state/configuration.ts';
import { afterAddresses } from '../state/exchanges.ts';
import { transfer, transferCommand } from './transfer.ts';

const SOURCE_AND_TARGET = ['sourceNGRANnodeUEXnAPID', 'targetNGRANnodeUEXnAPID'] as const;

export const drbStatusTransferred = indication<Subject & { readonly status: SNStatusTransfer }>('drbStatusTransferred');

export const statusTransfer = transfer({
  message: 'SNStatusTransfer',
  ids: SOURCE_AND_TARGET,
  received(leg, status, self) {
    self.tell(drbStatusTransferred, { ...about(leg, self), status });
    return undefined;
  },
});

export const transferDrbStatus = transferCommand(
  'transferDrbStatus',
  statusTransfer,
  { drbs: xnapValue('DRBsSubjectToStatusTransferList') },
  ({ drbs }) => ({
    drbsSubjectToStatusTransferList: drbs,
  }),
);

export const earlyDrbStatusTransferred = indication<Subject & { readonly status: EarlyStatusTransfer }>(
  'earlyDrbStatusTransferred',
);

export const earlyStatusTransfer = transfer({
  message: 'EarlyStatusTransfer',
  ids: SOURCE_AND_TARGET,
  sending({ leg }) {
    demand(
      leg.role === 'secondary' || isCandidate(leg.configuration),
      'early status goes only to a candidate',
      'wrong-state',
    );
    return undefined;
  },
  received(leg, status, self) {
    // 8.2.10.4
    if (isCandidate(leg.configuration)) self.tell(earlyDrbStatusTransferred, { ...about(leg, self), status });
    return undefined;
  },
});

export const transferEarlyDrbStatus = transferCommand(
  'transferEarlyDrbStatus',
  earlyStatusTransfer,
  { stage: xnapValue('ProcedureStageChoice') },
  ({ stage }) => ({
    procedureStage: stage,
  }),
);

/** At the master, `target` is the candidate that it has passed the notification to. */
export const psCellSwitchNotified = indication<
  Subject & {
    readonly cell: CellName;
    readonly target?: NodeName | undefined;
    readonly notification: CellSwitchNotification;
  }
>('psCellSwitchNotified');

export const cellSwitch = transfer({
  message: 'CellSwitchNotification',
  ids: SOURCE_AND_TARGET,
  sending({ leg }) {
    demand(
      leg.role === 'master' || leg.configuration.serving,
      'only the serving secondary switches cells',
      'wrong-state',
    );
    return undefined;
  },
  received(leg, notification, self) {
    const cell = cellName(notification.targetCellGlobalID);
    if (leg.configuration.conditional?.cells.includes(cell))
      self.tell(psCellSwitchNotified, { ...about(leg, self), cell, notification });
    return undefined;
  },
});

export const notifyPsCellSwitch = transferCommand('notifyPsCellSwitch', cellSwitch, { cell: nrCell }, ({ cell }) => ({
  targetCellGlobalID: targetCgi(cell),
}));

/** At the secondary: where to send data. The forwarding tunnels of S-NODE RELEASE CONFIRM come this way too. */
export const secondaryAddressesIndicated = indication<Subject & { readonly addresses: XnUAddressIndication }>(
  'secondaryAddressesIndicated',
);

/** 9.1.1.11: the list means nothing in a message that only coordinates. */
function withAddresses({ configuration }: Leg, ies: Partial<XnUAddressIndication>): Partial<Leg> | undefined {
  const { xnUAddressInfoperPDUSessionList, choMRDCIndicator, cpcDataForwardingIndicator } = ies;
  if (!xnUAddressInfoperPDUSessionList || [choMRDCIndicator, cpcDataForwardingIndicator].includes('coordination-only'))
    return undefined;
  return { configuration: afterAddresses(configuration, { xnUAddressInfoperPDUSessionList }) };
}

export const addressIndication = transfer({
  message: 'XnUAddressIndication',
  sender: 'master',
  ids: ['newNGRANnodeUEXnAPID', 'oldNGRANnodeUEXnAPID'],
  sending({ name, leg }, ies) {
    // The two nodes would apply it and the modification in different orders.
    demand(name !== 'modifying' && name !== 'deciding', 'a modification is under way', 'wrong-state');
    return withAddresses(leg, ies);
  },
  received(leg, addresses, self) {
    self.tell(secondaryAddressesIndicated, { ...about(leg, self), addresses });
    return withAddresses(leg, addresses);
  },
});

export const indicateSecondaryAddresses = transferCommand(
  'indicateSecondaryAddresses',
  addressIndication,
  { sessions: xnapValue('XnUAddressInfoperPDUSessionList') },
  ({ sessions }) => ({
    xnUAddressInfoperPDUSessionList: sessions,
  }),
);
