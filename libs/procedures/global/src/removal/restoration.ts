/** Brings back interfaces that were removed or barred. */

import type { Step } from '@xnplane/engine';
import type { NodeName } from '@xnplane/ran';
import { linksFrom, type RemovedInterface, removedInterfaces, storeRemovals } from '../setup/removed-interfaces.ts';
import { restoreSetup } from '../setup/xn-setup.ts';

/** Has Xn Setup run for those of a neighbour's removed interfaces that `wanted` picks. Says whether there were any. */
export function restoreRemoved(step: Step, neighbour: NodeName, wanted: (one: RemovedInterface) => boolean): boolean {
  const all = removedInterfaces(step, neighbour);
  if (!all.some(wanted)) return false;
  storeRemovals(
    step,
    neighbour,
    all.map((one) => (wanted(one) ? { ...one, status: 'restored', at: step.now } : one)),
  );
  for (const { origin, instance } of all.filter(wanted))
    for (const link of linksFrom(step, origin))
      step.post(restoreSetup, step.topology.byKey('global', link), { link, instance });
  return true;
}
