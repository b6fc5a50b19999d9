import { Rejection } from '@xnplane/engine';
import { nrCgi } from '@xnplane/ran';
import { interfaceCommand, requireOwnCell } from '../interface/interface-command.ts';
import { startOdSib1ProvisionSchema, stopOdSib1BroadcastSchema, stopOdSib1ProvisionSchema } from './host-contract.ts';
import { requestProvision } from './nes-node.ts';
import { providerOf } from './provider.ts';

export const startOdSib1Provision = interfaceCommand()(
  'startOdSib1Provision',
  startOdSib1ProvisionSchema,
  ({ nesCell, cellA, configuration }, xn, step) => {
    requireOwnCell(step, nesCell);
    const cellAID = cellA === undefined ? undefined : nrCgi(cellA);
    const start = { odsib1Configuration: configuration, nesCellID: nrCgi(nesCell), cellAID };
    requestProvision(step, xn, nesCell, { start });
  },
);

/** The NES cell need not be ours any more. */
export const stopOdSib1Provision = interfaceCommand()(
  'stopOdSib1Provision',
  stopOdSib1ProvisionSchema,
  ({ nesCell }, xn, step) => requestProvision(step, xn, nesCell, { stop: nrCgi(nesCell) }),
);

/** The host no longer broadcasts for a neighbour's cell: in `cellA`, or else anywhere. */
export const stopOdSib1Broadcast = interfaceCommand()(
  'stopOdSib1Broadcast',
  stopOdSib1BroadcastSchema,
  ({ nesCell, cellA }, { link }, step) => {
    const ref = providerOf(step, link, nesCell);
    if (step.instance(ref) === undefined) throw new Rejection('not-found', 'there is no such broadcast');
    step.forward(ref, 'withdraw', { cellA });
  },
);
