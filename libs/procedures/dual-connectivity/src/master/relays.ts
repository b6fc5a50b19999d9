/** What the serving secondary sends for the candidates, through the master (8.2.10, 8.6.3). */

import type { Ref, Self } from '@xnplane/engine';
import { cellName, type LegToHandover, ues } from '@xnplane/ran';
import type { CellSwitchNotification, EarlyStatusTransfer } from '@xnplane/xnap';
import { about } from '../association/leg.ts';
import { isCandidate } from '../state/configuration.ts';
import { earlyDrbStatusTransferred, psCellSwitchNotified } from '../transfers/host-contract.ts';
import { liveLegs, type Master, type MasterEvents, statusOf } from './state.ts';

export function relayEarlyStatus(state: Master, status: EarlyStatusTransfer, self: Self<MasterEvents>): Master {
  self.tell(earlyDrbStatusTransferred, { ...about(state.leg, self), status });
  for (const other of liveLegs(self, state.leg.ue, self.ref)) {
    if (isCandidate(other.state.leg.configuration))
      self.signal(other.ref, 'transfer', { message: 'EarlyStatusTransfer', ies: status, relayed: true });
  }
  // 8.2.10.2: the targets of a conditional handover get it too. Any other mobility association drops the signal.
  const mobility = statusOf(state) === 'serving' ? self.get(ues, state.leg.ue)?.mobility : undefined;
  for (const ref of mobility ?? [])
    self.signal(ref as Ref<Pick<LegToHandover, 'secondaryEarlyStatus'>>, 'secondaryEarlyStatus', status.procedureStage);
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
