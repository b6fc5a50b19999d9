/** NG as the Xn procedures see it. */
import type { Self, Step } from '@xnplane/engine';
import { requireMovable } from '@xnplane/mobility';
import {
  type CoreNetwork,
  type NgHandoverRequest,
  type NgTarget,
  neighbourCells,
  ownCell,
  type PathSwitchEvents,
  removeUe,
  type UeContext,
  type UeId,
  ues,
} from '@xnplane/ran';
import { amfFor } from './interface/amf-selection.ts';
import { announceAreas } from './interface/ran-configuration.ts';
import { ngConnection } from './ue/connection.ts';
import { describePathSwitch } from './ue/host-contract.ts';
import { PATH_SWITCH_FAILED } from './ue/path-switch.ts';
import { type Connection, ngConnectionOf, ngConnections, requireConnection, type Switch } from './ue/state.ts';
import { requireTarget } from './ue/target-node.ts';

export const coreNetwork: CoreNetwork = {
  serves: (step, guami) => step.config.ng === undefined || amfFor(step, guami) !== undefined,
  switchPath,
  isOnlyWayTo: (step, ue, cell) =>
    ngConnectionOf(step, ue) !== undefined && !step.get(neighbourCells, cell) && !ownCell(step, cell),
  handOver,
  announceAreas,
  cancelHandover(step, ue, handover, cause, cells) {
    const connection = ngConnectionOf(step, ue);
    if (connection !== handover) return false;
    step.forward(connection, 'cancel', { cause, cells });
    return true;
  },
  rrcStateChanged(step, ue) {
    const connection = ngConnectionOf(step, ue);
    if (connection) step.signal(connection, 'rrcStateChanged', undefined);
  },
  ueRemoved(step, ue, reason) {
    const connection = ngConnectionOf(step, ue);
    if (connection === undefined) return;
    step.remove(ngConnections, ue);
    step.signal(connection, 'ueGone', reason);
  },
};

function switchPath(self: Self<PathSwitchEvents>, ue: UeId, refused: Switch['refused'] = []): boolean {
  const context = self.config.ng && self.get(ues, ue);
  if (context === undefined) return false;
  const found = amfFor(self, context.guami);
  if (found === undefined) {
    self.signal(self.ref, 'pathSwitchEnded', { result: PATH_SWITCH_FAILED });
    removeUe(self, ue, PATH_SWITCH_FAILED);
    return true;
  }
  self.open(ngConnection, { link: found.link, neighbour: found.amf, ue }, (connection): Connection => {
    connection.put(ngConnections, ue, connection.ref);
    connection.ask(describePathSwitch, { ue, amf: found.amf });
    return { name: 'describing-switch', ue, teids: [], waiter: self.ref, refused };
  });
  return true;
}

function handOver(step: Step, ue: UeContext, request: NgHandoverRequest, target: NgTarget): void {
  const to = requireTarget(step, ue, request.cell, target);
  requireMovable(ue);
  step.forward(requireConnection(step, ue.id), 'depart', { ...request, ...to });
}
