/** What a neighbour says of itself in either direction of NG-RAN node Configuration Update (TS 38.423 8.4.2). */

import type { Step } from '@xnplane/engine';
import { type NeighbourDetails, nameOfServedCell, neighbours, type ServedCell, same } from '@xnplane/ran';
import type {
  NGRANNodeConfigurationUpdateAcknowledge as Acknowledge,
  NGRANNodeConfigurationUpdate as Update,
} from '@xnplane/xnap';
import { type Interface, interfaceOf } from '../interface/instances.ts';
import { limitsAskedIn } from '../setup/own-configuration.ts';
import { amendAnnounced } from './announced.ts';
import { CellDraft } from './cell-draft.ts';
import { neighbourUpdated } from './host-contract.ts';

/** maxnoofCellsinNG-RANnode */
const MAX_CELLS = 16384;

export function maxNeighbourCells(step: Step): number {
  return step.config.xn.maxCellListSize ?? MAX_CELLS;
}

/** The IEs that an update and its acknowledge have in common. */
export function detailsAfter(before: NeighbourDetails, said: Update | Acknowledge): NeighbourDetails {
  const removed = same(before.localNGRANNodeIdentifier, said.localNGRANNodeIdentifierRemoval);
  return {
    ...before,
    localNGRANNodeIdentifier: said.localNGRANNodeIdentifier ?? (removed ? undefined : before.localNGRANNodeIdentifier),
    neighbourNGRANNodeList: said.neighbourNGRANNodeList ?? before.neighbourNGRANNodeList,
    tnlConfigurationInfo: said.tnlConfigurationInfo ?? before.tnlConfigurationInfo,
    wabMTID: said.wabMTID ?? before.wabMTID,
  };
}

/** Stores what the neighbour says of itself in the acknowledge of our `update`. */
export function takeAcknowledge(step: Step, asked: Interface, update: Update, acknowledge: Acknowledge): void {
  const xn = interfaceOf(step, asked.link, asked.instance);
  const neighbour = xn && step.get(neighbours, xn.neighbour);
  if (xn === undefined || neighbour === undefined) return;
  const { gnb, ngENB } = acknowledge.respondingNodeTypeConfigUpdateAck ?? {};
  const limits = limitsAskedIn(step, { ...gnb, ...ngENB });
  if (limits.most !== undefined || limits.only) amendAnnounced(step, xn, [], [], { limits });

  const details = detailsAfter(neighbour.details, acknowledge);
  const cells: ServedCell[] = [
    ...(gnb?.servedNRCells ?? []).map((nr) => ({ nr })),
    ...(ngENB?.listOfServedCellsEUTRA ?? []).map((eutra) => ({ eutra })),
  ];
  if (cells.length === 0) {
    if (!same(details, neighbour.details)) step.put(neighbours, xn.neighbour, { ...neighbour, details });
    return;
  }
  const choice = update.configurationUpdateInitiatingNodeChoice;
  const { cellAssistanceInfoNR, cellAssistanceInfoEUTRA } = choice?.gnb ?? choice?.ngENB ?? {};
  const whole = gnb
    ? cellAssistanceInfoNR?.fullList && !gnb.partialListIndicatorNR
    : cellAssistanceInfoEUTRA?.fullList && !ngENB?.partialListIndicatorEUTRA;
  const names = cells.map(nameOfServedCell);
  const draft = new CellDraft(step, xn.neighbour);
  if (whole) draft.keepOnly(new Set(names));
  draft.prefetch(names);
  for (const cell of cells) {
    const name = nameOfServedCell(cell);
    if (draft.has(name) || draft.size < maxNeighbourCells(step)) draft.put(cell, draft.get(name));
  }
  step.tell(neighbourUpdated, { neighbour: xn.neighbour, ...draft.store({ ...neighbour, details }) });
}
