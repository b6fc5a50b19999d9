/**
 * NG-RAN node Configuration Update (TS 38.423 8.4.2) at the receiver.
 *
 *   ──▶ NG-RAN NODE CONFIGURATION UPDATE
 *   ACKNOWLEDGE | FAILURE ◀──                a failure keeps the old data
 */
import { type Definition, indication, receiver, type Step } from '@xnplane/engine';
import {
  cellNamesOf,
  type Neighbour,
  type NeighbourDetails,
  type NodeName,
  nameOfServedCell,
  neighbourCells,
  neighbours,
  nodeName,
  ownCells,
  ownNodeName,
  type ServedCell,
  storeNeighbour,
} from '@xnplane/ran';
import type {
  NGRANNodeConfigurationUpdateAcknowledge as Acknowledge,
  NGRANNodeConfigurationUpdateFailure as Failure,
  GlobalNGRANNodeID,
  RespondingNodeTypeConfigUpdateAck,
  NGRANNodeConfigurationUpdate as Update,
} from '@xnplane/xnap';
import { echoing, type Interface, interfaceOf, interfacesOn, NOT_SET_UP } from '../interface/instances.ts';
import { same, some } from '../interface/values.ts';
import { leave, listInterfaces, neighbourUp } from '../setup/interface-table.ts';
import { cellsAskedFor, limitsAskedIn, servedEutraCell, servedNrCell, within } from '../setup/own-configuration.ts';
import { amendAnnounced, announcedOn, asListed, setAnnounced } from './announced.ts';
import { applyCells, applyCoverage, type CellChanges, CellDraft } from './cell-draft.ts';

/** maxnoofCellsinNG-RANnode and maxnoofAMFRegions */
const MOST_CELLS = 16384;
const MOST_REGIONS = 16;

/** `update` is absent where the cells came in the acknowledge of an update of ours. */
export const neighbourUpdated = indication<
  CellChanges & { readonly neighbour: NodeName; readonly update?: Update | undefined }
>('neighbourUpdated');

const updated = receiver('NGRANNodeConfigurationUpdate', ({ link, ies: update }, step) => {
  const xn = interfaceOf(step, link, update.interfaceInstanceIndication);
  const failure = xn ? apply(step, xn, update) : { cause: NOT_SET_UP };
  if (xn === undefined || failure) {
    step.sendOn(link, 'NGRANNodeConfigurationUpdateFailure', { ...failure, ...echoing(update) });
    return;
  }
  step.sendOn(link, 'NGRANNodeConfigurationUpdateAcknowledge', {
    respondingNodeTypeConfigUpdateAck: cellsOnRequest(step, interfaceOf(step, link, xn.instance) ?? xn, update),
    // The gateway dials the peers of its configuration, and no address that a neighbour names.
    tnlaFailedToSetupList: update.tnlaToAddList?.map(({ tnlAssociationTransportLayerAddress }) => ({
      tnlAssociationTransportLayerAddress,
      cause: { transport: 'transport-resource-unavailable' },
    })),
    ...echoing(update),
  });
});

function apply(step: Step, xn: Interface, update: Update): Failure | undefined {
  const neighbour = step.get(neighbours, xn.neighbour) as Neighbour;
  const id = update.globalNGRANNodeID ?? neighbour.id;
  const name = nodeName(id);
  if (name === undefined || name === ownNodeName(step.config)) return { cause: { protocol: 'semantic-error' } };
  if (name !== xn.neighbour && step.get(neighbours, name)) return { cause: { protocol: 'semantic-error' } };

  const { partialListIndicatorNR, partialListIndicatorEUTRA } = neighbour.details;
  const draft = new CellDraft(step, xn.neighbour);
  const sizeBefore = draft.size;
  if (!applyCells(draft, update, (partialListIndicatorNR ?? partialListIndicatorEUTRA) !== undefined))
    return { cause: { radioNetwork: 'cell-not-available' } };
  if (draft.size > Math.max(sizeBefore, mostCells(step)))
    return { cause: { misc: 'control-processing-overload' }, timeToWait: 'v60s' };
  const regions = amfRegionsAfter(neighbour.details, update);
  if (regions.length > MOST_REGIONS) return { cause: { protocol: 'semantic-error' } };
  applyCoverage(draft, update, step.now);

  const details = {
    ...detailsAfter(neighbour.details, update),
    taiSupportList: update.taiSupportList ?? neighbour.details.taiSupportList,
    amfRegionInformation: some(regions),
  };
  const changes = draft.store({ ...neighbour, details });
  if (name !== xn.neighbour) rename(step, xn, name, id, details);
  step.tell(neighbourUpdated, { neighbour: name, ...changes, update });
  return undefined;
}

function mostCells(step: Step): number {
  return step.config.xn.maxCellListSize ?? MOST_CELLS;
}

function amfRegionsAfter(
  before: NeighbourDetails,
  update: Update,
): NonNullable<NeighbourDetails['amfRegionInformation']> {
  const { amfRegionInformationToAdd: added = [], amfRegionInformationToDelete: deleted = [] } = update;
  const keyOf = ({ plmnID, amfRegionId }: (typeof added)[number]): string => `${plmnID} ${amfRegionId}`;
  const regions = new Map(before.amfRegionInformation?.map((region) => [keyOf(region), region]));
  for (const region of deleted) regions.delete(keyOf(region));
  for (const region of added) regions.set(keyOf(region), region);
  return [...regions.values()];
}

/** The IEs that an update and its acknowledge have in common. */
function detailsAfter(before: NeighbourDetails, said: Update | Acknowledge): NeighbourDetails {
  const removed = same(before.localNGRANNodeIdentifier, said.localNGRANNodeIdentifierRemoval);
  return {
    ...before,
    localNGRANNodeIdentifier: said.localNGRANNodeIdentifier ?? (removed ? undefined : before.localNGRANNodeIdentifier),
    neighbourNGRANNodeList: said.neighbourNGRANNodeList ?? before.neighbourNGRANNodeList,
    tnlConfigurationInfo: said.tnlConfigurationInfo ?? before.tnlConfigurationInfo,
    wabMTID: said.wabMTID ?? before.wabMTID,
  };
}

/** A new Global NG-RAN Node ID. The host sees one neighbour go and another come; what is under way goes on. */
function rename(step: Step, old: Interface, name: NodeName, id: GlobalNGRANNodeID, details: NeighbourDetails): void {
  const names = cellNamesOf(step, old.neighbour);
  step.prefetch(neighbourCells, names);
  const cells = names.flatMap((cell) => step.get(neighbourCells, cell) ?? []);
  const renamed = interfacesOn(step, old.link).map((xn) =>
    xn.neighbour === old.neighbour ? { ...xn, neighbour: name } : xn,
  );
  listInterfaces(step, old.link, renamed);
  for (const xn of renamed) setAnnounced(step, xn, announcedOn(step, xn));
  leave(step, old, 'replaced');
  const own = cells.filter((cell) => cell.neighbour === old.neighbour);
  storeNeighbour(step, old.link, { name, id, details }, own);
  step.tell(neighbourUp, { neighbour: name, cells: own.length, interfaceInstance: old.instance });
}

/** 8.4.2.2: Cell Assistance Information asks for our cells. */
function cellsOnRequest(step: Step, xn: Interface, update: Update): RespondingNodeTypeConfigUpdateAck {
  const { gnb, ngENB } = update.configurationUpdateInitiatingNodeChoice ?? {};
  const { cellAssistanceInfoNR: nr, cellAssistanceInfoEUTRA: eutra } = gnb ?? ngENB ?? {};
  const isGnb = step.config.node.type === 'gnb';
  if ((isGnb ? nr : eutra) === undefined) return isGnb ? { gnb: {} } : { ngENB: {} };
  const all = ownCells(step);
  const announced = announcedOn(step, xn);
  const cells = within(all, { only: cellsAskedFor(step, nr, eutra), most: announced?.limits.most });
  const told = new Set(announced?.cells.map((cell) => cell.name));
  amendAnnounced(step, xn, cells.filter((cell) => !told.has(cell.name)).map(asListed));
  const partial = cells.length < all.length ? 'partial' : undefined;
  return isGnb
    ? { gnb: { servedNRCells: some(cells.map(servedNrCell)), partialListIndicatorNR: partial } }
    : { ngENB: { listOfServedCellsEUTRA: some(cells.map(servedEutraCell)), partialListIndicatorEUTRA: partial } };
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
    if (draft.has(name) || draft.size < mostCells(step)) draft.put(cell, draft.get(name));
  }
  step.tell(neighbourUpdated, { neighbour: xn.neighbour, ...draft.store({ ...neighbour, details }) });
}

export const neighbourUpdateDefinitions: readonly Definition[] = [updated, neighbourUpdated];
