/**
 * The procedures of 8.2 and 8.6 that dual connectivity uses too (TS 38.423 8.2.2, 8.2.6, 8.2.10, 8.6.3).
 *
 *   ◀── SN STATUS TRANSFER ──▶
 *   ◀── EARLY STATUS TRANSFER ──▶
 *   ◀── CELL SWITCH NOTIFICATION ──▶        from the serving secondary, through the master, to a candidate
 *   XN-U ADDRESS INDICATION ──▶
 */

import { Rejection } from '@xnplane/engine';
import { cellName } from '@xnplane/ran';
import type { CellSwitchNotification, XnUAddressIndication } from '@xnplane/xnap';
import { about, type Leg } from '../association/leg.ts';
import { isCandidate } from '../state/configuration.ts';
import { afterAddresses } from '../state/exchanges.ts';
import {
  drbStatusTransferred,
  earlyDrbStatusTransferred,
  psCellSwitchNotified,
  secondaryAddressesIndicated,
} from './host-contract.ts';
import { transfer } from './transfer.ts';

const SOURCE_AND_TARGET = ['sourceNGRANnodeUEXnAPID', 'targetNGRANnodeUEXnAPID'] as const;

export const statusTransfer = transfer({
  message: 'SNStatusTransfer',
  ids: SOURCE_AND_TARGET,
  received(leg, status, self) {
    self.tell(drbStatusTransferred, { ...about(leg, self), status });
    return undefined;
  },
});

export const earlyStatusTransfer = transfer({
  message: 'EarlyStatusTransfer',
  ids: SOURCE_AND_TARGET,
  sending({ leg }) {
    if (leg.role === 'master' && !isCandidate(leg.configuration))
      throw new Rejection('wrong-state', 'early status goes only to a candidate');
    return undefined;
  },
  received(leg, status, self) {
    // 8.2.10.4: early status is ignored where nothing is prepared.
    if (isCandidate(leg.configuration)) self.tell(earlyDrbStatusTransferred, { ...about(leg, self), status });
    return undefined;
  },
});

/** 8.6.3.2: a candidate learns from the notification which of its cells is to be the PSCell. */
function withTargetCell(
  { configuration }: Leg,
  { targetCellGlobalID }: Partial<CellSwitchNotification>,
): Partial<Leg> | undefined {
  const psCell = targetCellGlobalID && cellName(targetCellGlobalID);
  const prepared = psCell && isCandidate(configuration) && configuration.conditional?.cells.includes(psCell);
  return prepared ? { configuration: { ...configuration, psCell } } : undefined;
}

export const cellSwitch = transfer({
  message: 'CellSwitchNotification',
  ids: SOURCE_AND_TARGET,
  sending({ leg }, notification) {
    if (leg.role === 'secondary' && !leg.configuration.serving)
      throw new Rejection('wrong-state', 'only the serving secondary switches cells');
    return withTargetCell(leg, notification);
  },
  relaying: withTargetCell,
  received(leg, notification, self) {
    const cell = cellName(notification.targetCellGlobalID);
    if (leg.configuration.conditional?.cells.includes(cell))
      self.tell(psCellSwitchNotified, { ...about(leg, self), cell, notification });
    return withTargetCell(leg, notification);
  },
});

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
    // The two nodes would apply the indication and the modification in different orders.
    if (name === 'modifying' || name === 'deciding') throw new Rejection('wrong-state', 'a modification is under way');
    return withAddresses(leg, ies);
  },
  received(leg, addresses, self) {
    self.tell(secondaryAddressesIndicated, { ...about(leg, self), addresses });
    const { cpcDataForwardingIndicator: cpc } = addresses;
    return {
      ...withAddresses(leg, addresses),
      ...(cpc && { changeTriggered: cpc !== 'early-data-transmission-stop' }),
    };
  },
});
