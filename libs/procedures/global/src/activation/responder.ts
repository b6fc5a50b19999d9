/**
 * Cell Activation (TS 38.423 8.4.3) at the node whose cells are off.
 *
 *   ──▶ CELL ACTIVATION REQUEST
 *   RESPONSE | FAILURE ◀──         the response lists what was switched on, in place of a configuration update
 */

import {
  type Answered,
  type AnswerOf,
  type Definition,
  end,
  machine,
  receiver,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { type CellName, HOST_LATE, nrCgi, ownCellsNamed, WRONG_STATE } from '@xnplane/ran';
import type { ActivatedServedCells, Cause, CellActivationRequest } from '@xnplane/xnap';
import { amendAnnounced, announcedOn } from '../configuration/announced.ts';
import { amendCells } from '../configuration/own-changes.ts';
import { echoing, type Interface, interfaceOf } from '../interface/instances.ts';
import { namesOf } from '../interface/values.ts';
import { beamList, isBeamOff, listedIn, switchedOn, wholeCells } from './activations.ts';
import { type Activation, decideCellActivation } from './host-contract.ts';

const requested = receiver('CellActivationRequest', ({ link, seq, ies: request }, step) => {
  const xn = interfaceOf(step, link, request.interfaceInstanceIndication);
  const cells = stillOff(step, listedIn(request.servedCellsToActivate));
  // 8.4.1.4 for an instance that is not set up; 8.4.3.3 where no cell or beam can be activated, as none is off.
  if (xn === undefined) refuse(step, link, request, WRONG_STATE);
  else if (cells.length === 0) refuse(step, link, request, nothingToActivate(request));
  else {
    step.spawn(responder, xn, String(seq), (self) => {
      self.ask(decideCellActivation, { neighbour: xn.neighbour, cells });
      return { name: 'asking' as const, xn, context: request };
    });
  }
});

interface Asking {
  readonly name: 'asking';
  readonly xn: Interface;
  readonly context: CellActivationRequest;
}

const responder = machine<Asking, { decideCellActivation: Answered<AnswerOf<typeof decideCellActivation>> }>({
  name: 'cell-activation-responder',
  states: {
    asking: {
      decideCellActivation({ xn, context: request }, { answer }, self) {
        // Another neighbour may have had a cell switched on while the host decided.
        const asked = stillOff(self, listedIn(request.servedCellsToActivate));
        const cells = granted(asked, answer?.cells ?? []);
        if (cells.length === 0) {
          refuse(self, xn.link, request, answer ? (answer.cause ?? nothingToActivate(request)) : HOST_LATE);
          return end('answered');
        }
        const activatedServedCells = request.servedCellsToActivate.nrCellsAndSSBsList
          ? withBeams(cells)
          : wholeCells(cells);
        self.send('CellActivationResponse', {
          activatedServedCells,
          activationIDforCellActivation: request.activationIDforCellActivation,
          ...echoing(request),
        });
        switchOn(self, xn, cells, listedIn(activatedServedCells));
        return end('answered');
      },
    },
  },
});

function switchOn(step: Step, xn: Interface, cells: readonly Activation[], reported: readonly Activation[]): void {
  amendCells(step, new Map(cells.map((one) => [one.cell, (cell) => switchedOn(cell, one)])));
  // 8.4.3.2: the neighbour that asked gets no configuration update for what the response says. The others do.
  const activations = byCell(reported);
  const told = announcedOn(step, xn)?.cells.filter(({ name }) => activations.has(name)) ?? [];
  const known = told.map((cell) => switchedOn(cell, activations.get(cell.name) as Activation));
  amendAnnounced(step, xn, known);
}

function withBeams(cells: readonly Activation[]): ActivatedServedCells {
  return {
    activatedNRCellsAndSSBsList: cells.map((one) => ({ nrCGI: nrCgi(one.cell), ssbsActivatedList: beamList(one) })),
  };
}

/** The part of a request that names cells of ours, or beams, that are off. */
function stillOff(step: Step, wanted: readonly Activation[]): Activation[] {
  const cells = ownCellsNamed(step, namesOf(wanted));
  return [...byCell(wanted).values()].flatMap((activation) => {
    const cell = cells.get(activation.cell);
    if (cell?.dormant) return [activation];
    if (cell?.coverage === undefined) return [];
    const ssbs = activation.ssbs?.filter((index) => isBeamOff(cell, index));
    const anyOff = cell.coverage.unlistedSsbsOff ?? cell.coverage.ssbs?.some(({ state }) => state === 0);
    return (ssbs ? ssbs.length > 0 : anyOff) ? [{ cell: activation.cell, ssbs }] : [];
  });
}

function byCell(activations: readonly Activation[]): Map<CellName, Activation> {
  return new Map(activations.map((activation) => [activation.cell, activation]));
}

/** The host can grant less than was asked, and no more. */
function granted(asked: readonly Activation[], answer: readonly Activation[]): Activation[] {
  const given = byCell(answer);
  return asked.flatMap(({ cell, ssbs }) => {
    const grant = given.get(cell);
    const beams =
      ssbs?.filter((index) => grant?.ssbs?.includes(index) ?? true) ??
      (cell.startsWith('nr:') ? grant?.ssbs : undefined);
    return grant && beams?.length !== 0 ? [{ cell, ssbs: beams }] : [];
  });
}

function refuse(step: Step, link: TnlAssociationId, request: CellActivationRequest, cause: Cause): void {
  const { activationIDforCellActivation } = request;
  step.sendOn(link, 'CellActivationFailure', { activationIDforCellActivation, cause, ...echoing(request) });
}

function nothingToActivate({ servedCellsToActivate }: CellActivationRequest): Cause {
  const beams = servedCellsToActivate.nrCellsAndSSBsList?.some((item) => item.ssbstobeActivatedList);
  return { radioNetwork: beams ? 'ssb-not-available' : 'cell-not-available' };
}

export const activationResponderDefinitions: readonly Definition[] = [requested, responder, decideCellActivation];
