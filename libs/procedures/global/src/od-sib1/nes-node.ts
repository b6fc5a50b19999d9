/**
 * OD-SIB1 Configuration Provision and its Status Update (TS 38.423 8.4.17, 8.4.18) at the node of the NES cell.
 *
 *   PROVISION REQUEST ──▶
 *   ◀── RESPONSE | FAILURE
 *   ◀── STATUS UPDATE
 */

import { type Definition, type Expiry, end, machine, type Ref, receiver, type Step } from '@xnplane/engine';
import { type CellName, cellName } from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type { NRCGI } from '@xnplane/xnap';
import { answerOnInterface, type Interface, indicating, interfaceOrReport } from '../interface/instances.ts';
import { requireNoOpenRequest } from '../interface/interface-command.ts';
import { odSib1ProvisionStopped } from './host-contract.ts';

interface Requesting {
  readonly name: 'requesting';
  readonly xn: Interface;
}

const requester = machine<Requesting, { unanswered: Expiry }>({
  name: 'od-sib1-requester',
  states: {
    requesting: {
      ODSIB1ConfigurationProvisionResponse: () => end('completed'),
      ODSIB1ConfigurationProvisionFailure: (_, { cause }) => end('refused', { cause }),
      unanswered: () => end('timed-out'),
    },
  },
});

export function requestProvision(
  step: Step,
  xn: Interface,
  nesCell: CellName,
  requestType: Outbound<'ODSIB1ConfigurationProvisionRequest'>['requestType'],
): void {
  requireNoOpenRequest(step, requester.refAt(step, xn.link, nesCell));
  step.spawn(requester, xn, nesCell, (self) => {
    self.hold();
    self.send('ODSIB1ConfigurationProvisionRequest', { requestType, ...indicating(xn) });
    self.start('unanswered', self.config.timersMs.response);
    return { name: 'requesting' as const, xn };
  });
}

function requesterOf(step: Step, xn: Interface, { nesCellID }: { nesCellID?: NRCGI | undefined }): Ref {
  return requester.refAt(step, xn.link, nesCellID ? cellName({ nr: nesCellID }) : '');
}

const statusUpdated = receiver('ODSIB1ConfigurationProvisionStatus', (received, step) => {
  const xn = interfaceOrReport(step, 'ODSIB1ConfigurationProvisionStatus', received);
  const { nesCellID, cellAID, provisionStatus } = received.ies;
  if (xn === undefined || nesCellID === undefined || provisionStatus !== 'stopped') return;
  const cells = { nesCell: cellName({ nr: nesCellID }), cellA: cellAID && cellName({ nr: cellAID }) };
  step.tell(odSib1ProvisionStopped, { neighbour: xn.neighbour, ...cells });
});

export const nesNodeDefinitions: readonly Definition[] = [
  requester,
  answerOnInterface('ODSIB1ConfigurationProvisionResponse', requesterOf),
  answerOnInterface('ODSIB1ConfigurationProvisionFailure', requesterOf),
  statusUpdated,
  odSib1ProvisionStopped,
];
