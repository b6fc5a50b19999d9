/**
 * Cell Activation (TS 38.423 8.4.3), in both roles.
 *
 *   CELL ACTIVATION REQUEST ──▶
 *   ◀── RESPONSE | FAILURE         the response lists what was switched on, in place of a configuration update
 */

import { type Definition, question, Rejection, receiver, type Step, type TnlAssociationId } from '@xnplane/engine';
import {
  type CellName,
  cellName,
  cellNameSchema,
  HOST_LATE,
  type NodeName,
  neighbourCells,
  type OwnCell,
  ownCellsNamed,
} from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { ActivatedServedCells, Cause, CellActivationRequest, ServedCellsToActivate } from '@xnplane/xnap';
import { z } from 'zod';
import { amendAnnounced, announcedOn } from '../configuration/announced.ts';
import { amendCells, awake } from '../configuration/own-changes.ts';
import { addressShape, interfaceCommand } from '../interface/commands.ts';
import { consultation } from '../interface/consultation.ts';
import { takeId } from '../interface/ids.ts';
import { echoing, indicating, interfaceOf, NOT_SET_UP } from '../interface/instances.ts';
import { requester } from '../interface/requester.ts';
import { eutraCgi, namesOf, nrCgi, ssbIndexSchema } from '../interface/values.ts';

/** Without `ssbs`, it is the whole cell with all its beams. */
const activationSchema = z.strictObject({
  cell: cellNameSchema,
  ssbs: z.array(ssbIndexSchema).min(1).max(64).optional(),
});
type Activation = z.output<typeof activationSchema>;

/** `cells` are those of the request that are off. The host answers with the ones that it has switched on. */
export const decideCellActivation = question<{ readonly neighbour: NodeName; readonly cells: readonly Activation[] }>()(
  'decideCellActivation',
  z.strictObject({ cells: z.array(activationSchema), cause: xnapValue('Cause').optional() }),
);

function switchedOn<Cell extends Pick<OwnCell, 'dormant' | 'coverage'>>(cell: Cell, { ssbs }: Activation): Cell {
  const on = awake(cell);
  if (on.coverage?.ssbs === undefined) return on;
  const beams = on.coverage.ssbs.map((beam) =>
    beam.state === 0 && (ssbs?.includes(beam.index) ?? true) ? { ...beam, state: 1 } : beam,
  );
  return { ...on, coverage: { ...on.coverage, ssbs: beams } };
}

/** The part of a request that names cells of ours, or beams, that are off. */
function stillOff(step: Step, wanted: readonly Activation[]): Activation[] {
  const cells = ownCellsNamed(step, namesOf(wanted));
  return [...byCell(wanted).values()].flatMap((activation) => {
    const cell = cells.get(activation.cell);
    if (cell?.dormant) return [activation];
    const off = cell?.coverage?.ssbs?.filter(({ state }) => state === 0).map(({ index }) => index) ?? [];
    const ssbs = activation.ssbs?.filter((index) => off.includes(index));
    return (ssbs ?? off).length > 0 ? [{ cell: activation.cell, ssbs }] : [];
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
    const beams = ssbs?.filter((index) => grant?.ssbs?.includes(index) ?? true);
    return grant && beams?.length !== 0 ? [{ cell, ssbs: beams }] : [];
  });
}

function listedIn(choice: ServedCellsToActivate | ActivatedServedCells): Activation[] {
  const { nrCells = [], eUtraCells = [] } = choice;
  const { nrCellsAndSSBsList: asked = [] } = choice as ServedCellsToActivate;
  const { activatedNRCellsAndSSBsList: activated = [] } = choice as ActivatedServedCells;
  const beamed = [
    ...asked.map((item) => [item.nrCGI, item.ssbstobeActivatedList] as const),
    ...activated.map((item) => [item.nrCGI, item.ssbsActivatedList] as const),
  ];
  return [
    ...nrCells.map((nr) => ({ cell: cellName({ nr }) })),
    ...eUtraCells.map((eUtra) => ({ cell: cellName({ eUtra }) })),
    ...beamed.map(([nr, ssbs]) => ({ cell: cellName({ nr }), ssbs: ssbs?.map(({ ssbIndex }) => ssbIndex) })),
  ];
}

function wholeCells(cells: readonly Activation[]): ServedCellsToActivate & ActivatedServedCells {
  const names = namesOf(cells);
  return names[0]?.startsWith('nr:') ? { nrCells: names.map(nrCgi) } : { eUtraCells: names.map(eutraCgi) };
}

const beamList = ({ ssbs }: Activation): { ssbIndex: number }[] | undefined => ssbs?.map((ssbIndex) => ({ ssbIndex }));

function refuse(step: Step, link: TnlAssociationId, request: CellActivationRequest, cause: Cause): void {
  const { activationIDforCellActivation } = request;
  step.sendOn(link, 'CellActivationFailure', { activationIDforCellActivation, cause, ...echoing(request) });
}

function nothingToActivate({ servedCellsToActivate }: CellActivationRequest): Cause {
  const beams = servedCellsToActivate.nrCellsAndSSBsList?.some((item) => item.ssbstobeActivatedList);
  return { radioNetwork: beams ? 'ssb-not-available' : 'cell-not-available' };
}

const deciding = consultation(
  'cell-activation-responder',
  decideCellActivation,
  (request: CellActivationRequest, answer, xn, self) => {
    // Another neighbour may have had a cell switched on while the host decided.
    const cells = granted(stillOff(self, listedIn(request.servedCellsToActivate)), answer?.cells ?? []);
    if (cells.length === 0) {
      refuse(self, xn.link, request, answer ? (answer.cause ?? nothingToActivate(request)) : HOST_LATE);
      return;
    }
    self.send('CellActivationResponse', {
      activatedServedCells: request.servedCellsToActivate.nrCellsAndSSBsList
        ? {
            activatedNRCellsAndSSBsList: cells.map((one) => ({
              nrCGI: nrCgi(one.cell),
              ssbsActivatedList: beamList(one),
            })),
          }
        : wholeCells(cells),
      activationIDforCellActivation: request.activationIDforCellActivation,
      ...echoing(request),
    });
    amendCells(self, new Map(cells.map((one) => [one.cell, (cell) => switchedOn(cell, one)])));
    // 8.4.3.2: the neighbour that asked gets no configuration update for this. The others do.
    const activations = byCell(cells);
    const told = announcedOn(self, xn)?.cells.filter(({ name }) => activations.has(name)) ?? [];
    const known = told.map((cell) => switchedOn(cell, activations.get(cell.name) as Activation));
    amendAnnounced(self, xn, known);
  },
);

const requested = receiver('CellActivationRequest', ({ link, seq, ies }, step) => {
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  const cells = stillOff(step, listedIn(ies.servedCellsToActivate));
  if (xn && cells.length > 0) deciding.begin(step, xn, seq, ies, { neighbour: xn.neighbour, cells });
  else refuse(step, link, ies, xn ? nothingToActivate(ies) : NOT_SET_UP);
});

const asking = requester({
  name: 'cell-activation-requester',
  messages: ['CellActivationRequest', 'CellActivationResponse', 'CellActivationFailure'],
  keyOf: (answer) => String(answer.activationIDforCellActivation),
  completed({ activatedServedCells }, { neighbour }, self) {
    const activated = listedIn(activatedServedCells);
    self.store.prefetch(neighbourCells, namesOf(activated));
    for (const activation of activated) {
      const cell = self.get(neighbourCells, activation.cell);
      if (cell?.neighbour === neighbour) self.put(neighbourCells, activation.cell, switchedOn(cell, activation));
    }
    return { activated };
  },
});

const ACTIVATION_IDS = { name: 'Activation ID', first: 0, last: 255 };

export const requestCellActivation = interfaceCommand<{ activated: readonly Activation[] }>()(
  'requestCellActivation',
  z.strictObject({ ...addressShape, cells: z.array(activationSchema).min(1).max(16384) }),
  ({ cells }, xn, step) => {
    const nr = cells.filter(({ cell }) => cell.startsWith('nr:')).length;
    const beams = cells.some(({ ssbs }) => ssbs);
    if (nr < cells.length && (nr > 0 || beams))
      throw new Rejection('invalid', 'a request names NR cells, or E-UTRA cells without beams');
    const id = takeId(step, xn.link, ACTIVATION_IDS, (one) => asking.isOpen(step, xn, String(one)));
    asking.request(step, xn, String(id), {
      servedCellsToActivate: beams
        ? { nrCellsAndSSBsList: cells.map((one) => ({ nrCGI: nrCgi(one.cell), ssbstobeActivatedList: beamList(one) })) }
        : wholeCells(cells),
      activationIDforCellActivation: id,
      ...indicating(xn),
    });
  },
);

export const activationDefinitions: readonly Definition[] = [
  requested,
  ...deciding.definitions,
  ...asking.definitions,
  ...requestCellActivation.definitions,
];
