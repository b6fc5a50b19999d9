import type { CoreNetwork } from '@xnplane/ran';
import { amfFor, ngConnectionOf, ngConnections } from './interface/amfs.ts';
import { goesOverNg, handOverByNg, switchPath } from './ue/entries.ts';
import type { ConnectionEvents } from './ue/state.ts';

export const coreNetwork: CoreNetwork = {
  serves: (step, guami) => step.config.ng === undefined || amfFor(step, guami) !== undefined,
  switchPath,
  isOnlyWayTo: goesOverNg,
  handOver: handOverByNg,
  cancelHandover(step, ue, handover, cause, cells) {
    const connection = ngConnectionOf<ConnectionEvents>(step, ue);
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
