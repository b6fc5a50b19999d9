/** What a neighbour says of itself in either direction of NG-RAN node Configuration Update (TS 38.423 8.4.2). */

import type { Step } from '@xnplane/engine';
import {
  type Neighbour,
  type NeighbourDetails,
  nameOfServedCell,
  neighbours,
  type ServedCell,
  same,
} from '@xnplane/ran';
import type {
  NGRANNodeConfigurationUpdateAcknowledge as Acknowledge,
  NGRANNodeConfigurationUpdate as Update,
} from '@xnplane/xnap';
import { type Interface, interfaceOf } from '../interface/instances.ts';
import { limitsAskedIn } from '../setup/own-configuration.ts';
import { amendAnnounced, announcedOn } from './announced.ts';
import { CellDraft } from './cell-draft.ts';
import { neighbourUpdated } from './host-contract.ts';
import { identifiersAfter } from './local-identifiers.ts';
import { addressesAfter, hasTooManyAddresses } from './user-plane-addresses.ts';

/** maxnoofCellsinNG-RANnode */
const MAX_CELLS = 16384;

export function maxNeighbourCells(step: Step): number {
  return step.config.xn.maxCellListSize ?? MAX_CELLS;
}

/** The IEs that an update and its acknowledge have in common. */
export function detailsAfter(before: NeighbourDetails, said: Update | Acknowledge): NeighbourDetails {
  return {
    ...before,
    ...identifiersAfter(before, said.localNGRANNodeIdentifier, said.localNGRANNodeIdentifierRemoval),
    neighbourNGRANNodeList: said.neighbourNGRANNodeList ?? before.neighbourNGRANNodeList,
    tnlConfigurationInfo: addressesAfter(before.tnlConfigurationInfo, said.tnlConfigurationInfo),
    wabMTID: said.wabMTID ?? before.wabMTID,
  };
}

/**
 * Stores what the neighbour says of itself in the acknowledge of our `update`.
 * The result is true if the neighbour now wants to hear of other cells of ours than before.
 */
export function takeAcknowledge(step: Step, asked: Interface, update: Update, acknowledge: Acknowledge): boolean {
  const xn = interfaceOf(step, asked.link, asked.instance);
  const neighbour = xn && step.get(neighbours, xn.neighbour);
  if (xn === undefined || neighbour === undefined) return false;
  const { gnb, ngENB } = acknowledge.respondingNodeTypeConfigUpdateAck ?? {};
  const { details: before } = neighbour;
  const common = detailsAfter(before, acknowledge);
  const details = {
    ...common,
    // An acknowledge cannot be refused, so addresses beyond the limit are not stored.
    ...(hasTooManyAddresses(common.tnlConfigurationInfo) && { tnlConfigurationInfo: before.tnlConfigurationInfo }),
    cellAndCapacityAssistanceInfoNR: amended(
      before.cellAndCapacityAssistanceInfoNR,
      gnb?.cellAndCapacityAssistanceInfoNR,
    ),
    cellAndCapacityAssistanceInfoEUTRA: amended(
      before.cellAndCapacityAssistanceInfoEUTRA,
      ngENB?.cellAndCapacityAssistanceInfoEUTRA,
    ),
  };
  if (gnb?.servedNRCells || ngENB?.listOfServedCellsEUTRA)
    takeCells(step, { ...neighbour, details }, update, acknowledge);
  else if (!same(details, before)) {
    step.put(neighbours, xn.neighbour, { ...neighbour, details });
    step.tell(neighbourUpdated, { neighbour: xn.neighbour, added: [], modified: [], deleted: [] });
  }
  const limitsBefore = announcedOn(step, xn)?.limits;
  const limits = limitsAskedIn(step, { ...gnb, ...ngENB }, limitsBefore);
  if (same(limits, limitsBefore)) return false;
  amendAnnounced(step, xn, [], [], { limits });
  return true;
}

/** The maximum and the cells asked for are each optional, and each holds until it is sent again. */
function amended<Info extends object>(before: Info | undefined, said: Info | undefined): Info | undefined {
  const given = Object.entries(said ?? {}).filter(([, value]) => value !== undefined);
  return before && said ? { ...before, ...Object.fromEntries(given) } : (said ?? before);
}

function takeCells(step: Step, neighbour: Neighbour, update: Update, acknowledge: Acknowledge): void {
  const { gnb, ngENB } = acknowledge.respondingNodeTypeConfigUpdateAck ?? {};
  const cells: ServedCell[] = [
    ...(gnb?.servedNRCells ?? []).map((nr) => ({ nr })),
    ...(ngENB?.listOfServedCellsEUTRA ?? []).map((eutra) => ({ eutra })),
  ];
  const choice = update.configurationUpdateInitiatingNodeChoice;
  const { cellAssistanceInfoNR, cellAssistanceInfoEUTRA } = choice?.gnb ?? choice?.ngENB ?? {};
  const allAsked = (gnb ? cellAssistanceInfoNR : cellAssistanceInfoEUTRA)?.fullList !== undefined;
  const isWhole = allAsked && !(gnb?.partialListIndicatorNR ?? ngENB?.partialListIndicatorEUTRA);
  const names = cells.map(nameOfServedCell);
  const draft = new CellDraft(step, neighbour.name);
  const indicator = gnb ? 'partialListIndicatorNR' : 'partialListIndicatorEUTRA';
  // A few cells on request leave a list complete that was so, unless they are all that we have.
  const wasComplete = draft.size > 0 && !neighbour.details[indicator];
  if (isWhole) draft.keepOnly(new Set(names));
  draft.prefetch(names);
  for (const cell of cells) {
    const name = nameOfServedCell(cell);
    if (draft.has(name) || draft.size < maxNeighbourCells(step)) draft.put(cell, draft.get(name));
  }
  const isComplete = (allAsked ? isWhole : wasComplete) && names.every((name) => draft.has(name));
  const details = { ...neighbour.details, [indicator]: isComplete ? undefined : 'partial' };
  step.tell(neighbourUpdated, { neighbour: neighbour.name, ...draft.store({ ...neighbour, details }) });
}
