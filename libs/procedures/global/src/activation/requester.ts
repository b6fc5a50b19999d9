/**
 * Cell Activation (TS 38.423 8.4.3) at the node that asks.
 *
 *   CELL ACTIVATION REQUEST ──▶
 *   ◀── RESPONSE | FAILURE         the response lists what was switched on, in place of a configuration update
 */

import { type Definition, type Expiry, end, machine, type Ref, type Step } from '@xnplane/engine';
import { type CellName, neighbourCells, nrCgi } from '@xnplane/ran';
import type { CellActivationResponse } from '@xnplane/xnap';
import { neighbourUpdated } from '../configuration/host-contract.ts';
import { takeId } from '../interface/ids.ts';
import { answerOnInterface, type Interface, indicating } from '../interface/instances.ts';
import { namesOf } from '../interface/values.ts';
import { beamList, listedIn, switchedOn, wholeCells } from './activations.ts';
import type { Activation } from './host-contract.ts';

const ACTIVATION_IDS = { name: 'Activation ID', first: 0, last: 255 };

interface Requesting {
  readonly name: 'requesting';
  readonly xn: Interface;
}

const requester = machine<Requesting, { unanswered: Expiry }>({
  name: 'cell-activation-requester',
  states: {
    requesting: {
      CellActivationResponse: (_, response) => end('completed', { activated: listedIn(response.activatedServedCells) }),
      CellActivationFailure: (_, { cause }) => end('refused', { cause }),
      unanswered: () => end('timed-out'),
    },
  },
});

export function requestActivation(step: Step, xn: Interface, cells: readonly Activation[]): void {
  const inUse = (id: number): boolean => step.instance(requester.refAt(step, xn.link, String(id))) !== undefined;
  const id = takeId(step, xn.link, ACTIVATION_IDS, inUse);
  step.spawn(requester, xn, String(id), (self) => {
    self.hold();
    self.send('CellActivationRequest', {
      servedCellsToActivate: cells.some(({ ssbs }) => ssbs)
        ? { nrCellsAndSSBsList: cells.map((one) => ({ nrCGI: nrCgi(one.cell), ssbstobeActivatedList: beamList(one) })) }
        : wholeCells(cells),
      activationIDforCellActivation: id,
      ...indicating(xn),
    });
    self.start('unanswered', self.config.timersMs.response);
    return { name: 'requesting' as const, xn };
  });
}

function requesterOf(step: Step, xn: Interface, answer: { activationIDforCellActivation: number }): Ref {
  return requester.refAt(step, xn.link, String(answer.activationIDforCellActivation));
}

/** 8.4.3.2: no configuration update follows a response, so its cells are on even if the request has timed out. */
function takeResponse(step: Step, xn: Interface, response: CellActivationResponse): Ref {
  const activated = listedIn(response.activatedServedCells);
  const modified: CellName[] = [];
  step.store.prefetch(neighbourCells, namesOf(activated));
  for (const activation of activated) {
    const cell = step.get(neighbourCells, activation.cell);
    if (cell?.neighbour !== xn.neighbour) continue;
    step.put(neighbourCells, activation.cell, switchedOn(cell, activation));
    modified.push(activation.cell);
  }
  const ref = requesterOf(step, xn, response);
  if (step.instance(ref) === undefined && modified.length > 0)
    step.tell(neighbourUpdated, { neighbour: xn.neighbour, added: [], modified, deleted: [] });
  return ref;
}

export const activationRequesterDefinitions: readonly Definition[] = [
  requester,
  answerOnInterface('CellActivationResponse', takeResponse),
  answerOnInterface('CellActivationFailure', requesterOf),
];
