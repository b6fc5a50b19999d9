/**
 * OD-SIB1 Configuration Provision and its Status Update (TS 38.423 8.4.17, 8.4.18) at the node of the NES cell.
 *
 *   PROVISION REQUEST ──▶
 *   ◀── RESPONSE | FAILURE
 *   ◀── STATUS UPDATE
 */

import { type Definition, indication } from '@xnplane/engine';
import { type CellName, cellName, type NodeName, nrCellSchema } from '@xnplane/ran';
import { octets } from '@xnplane/signalling';
import { z } from 'zod';
import { addressShape, interfaceCommand, requireOwnCell } from '../interface/commands.ts';
import { indicating, interfaceReceiver } from '../interface/instances.ts';
import { requester } from '../interface/requester.ts';
import { nrCgi } from '../interface/values.ts';

/** The neighbour no longer broadcasts for our cell: in `cellA`, or else anywhere. */
export const odSib1ProvisionStopped = indication<{
  readonly neighbour: NodeName;
  readonly nesCell: CellName;
  readonly cellA: CellName | undefined;
}>('odSib1ProvisionStopped');

const asking = requester({
  name: 'od-sib1-requester',
  messages: [
    'ODSIB1ConfigurationProvisionRequest',
    'ODSIB1ConfigurationProvisionResponse',
    'ODSIB1ConfigurationProvisionFailure',
  ],
  keyOf: ({ nesCellID }) => (nesCellID ? cellName({ nr: nesCellID }) : ''),
});

export const startOdSib1Provision = interfaceCommand()(
  'startOdSib1Provision',
  z.strictObject({ ...addressShape, nesCell: nrCellSchema, cellA: nrCellSchema.optional(), configuration: octets }),
  ({ nesCell, cellA, configuration }, xn, step) => {
    requireOwnCell(step, nesCell);
    const cellAID = cellA === undefined ? undefined : nrCgi(cellA);
    const start = { odsib1Configuration: configuration, nesCellID: nrCgi(nesCell), cellAID };
    asking.request(step, xn, nesCell, { requestType: { start }, ...indicating(xn) });
  },
);

/** The cell need not be ours any more. */
export const stopOdSib1Provision = interfaceCommand()(
  'stopOdSib1Provision',
  z.strictObject({ ...addressShape, nesCell: nrCellSchema }),
  ({ nesCell }, xn, step) =>
    asking.request(step, xn, nesCell, { requestType: { stop: nrCgi(nesCell) }, ...indicating(xn) }),
);

export const nesNodeDefinitions: readonly Definition[] = [
  odSib1ProvisionStopped,
  ...asking.definitions,
  ...startOdSib1Provision.definitions,
  ...stopOdSib1Provision.definitions,
  interfaceReceiver('ODSIB1ConfigurationProvisionStatus', ({ nesCellID, cellAID, provisionStatus }, xn, step) => {
    if (nesCellID === undefined || provisionStatus !== 'stopped') return;
    const cells = { nesCell: cellName({ nr: nesCellID }), cellA: cellAID && cellName({ nr: cellAID }) };
    step.tell(odSib1ProvisionStopped, { neighbour: xn.neighbour, ...cells });
  }),
];
