/** What the serving secondary sends for the candidates, through the master (8.2.10, 8.6.3). */

import type { Self } from '@xnplane/engine';
import { cellName } from '@xnplane/ran';
import type { CellSwitchNotification, EarlyStatusTransfer } from '@xnplane/xnap';
import { about } from '../association/leg.ts';
import { isCandidate } from '../state/configuration.ts';
import { earlyDrbStatusTransferred, psCellSwitchNotified } from '../transfers/host-contract.ts';
import { liveLegs, type Master, type MasterEvents } from './state.ts';

export function relayEarlyStatus(state: Master, status: EarlyStatusTransfer, self: Self<MasterEvents>): Master {
  self.tell(earlyDrbStatusTransferred, { ...about(state.leg, self), status });
  for (const other of liveLegs(self, state.leg.ue, self.ref)) {
    if (isCandidate(other.state.leg.configuration))
      self.signal(other.ref, 'transfer', { message: 'EarlyStatusTransfer', ies: status, relayed: true });
  }
  return state;
}

export function relayCellSwitch(state: Master, notification: CellSwitchNotification, self: Self<MasterEvents>): Master {
  const cell = cellName(notification.targetCellGlobalID);
  const target = liveLegs(self, state.leg.ue, self.ref).find(
    ({ state: { leg } }) =>
      leg.configuration.conditional?.kind === 'ltm' && leg.configuration.conditional.cells.includes(cell),
  );
  if (target)
    self.signal(target.ref, 'transfer', { message: 'CellSwitchNotification', ies: notification, relayed: true });
  self.tell(psCellSwitchNotified, { ...about(state.leg, self), cell, target: target?.neighbour, notification });
  return state;
}
