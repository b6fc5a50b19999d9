/** The command that starts E-UTRA - NR Cell Resource Coordination. */
import { command, Rejection } from '@xnplane/engine';
import { neighbourCells, ownCell } from '@xnplane/ran';
import { coordinationWanted, isGnb, requireInterface } from './coordination.ts';
import { coordinationInput } from './host-contract.ts';

/** It ends `done`, with the neighbour's `SharedResources`, or `timed-out`. */
export const coordinateCellResources = command({
  name: 'coordinateCellResources',
  input: coordinationInput,
  partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
  run(request, step) {
    const { neighbour } = request;
    const { link } = requireInterface(step, request);
    if (neighbour.startsWith('gnb') === isGnb(step))
      throw new Rejection('not-allowed', 'only an ng-eNB and a gNB coordinate their cells');
    const strange = request.cells.find(
      (name) => !ownCell(step, name) && !(isGnb(step) && step.get(neighbourCells, name)?.neighbour === neighbour),
    );
    if (strange) throw new Rejection('not-found', `the request cannot name the cell ${strange}`);
    step.post(coordinationWanted, step.topology.byKey('global', link), { ...request, link });
  },
});
