/**
 * NG-RAN node Configuration Update (TS 38.423 8.4.2) at the receiver.
 *
 *   ──▶ NG-RAN NODE CONFIGURATION UPDATE
 *   ACKNOWLEDGE | FAILURE ◀──                a failure keeps the old data
 */

import {
  type Definition,
  internalMessage,
  type Received,
  receiver,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import {
  announcedCellNamesOf,
  isXnBarred,
  type Neighbour,
  type NeighbourDetails,
  type NodeName,
  neighbourCells,
  neighbours,
  ownCells,
  SEMANTIC_ERROR,
  servedEutraCell,
  servedNrCell,
  storeNeighbour,
  WRONG_STATE,
} from '@xnplane/ran';
import {
  activated,
  closeAssociation,
  homeOf,
  join,
  noteRequest,
  operationalLinks,
  reportLogicalError,
} from '@xnplane/signalling';
import type {
  NGRANNodeConfigurationUpdateFailure as Failure,
  GlobalNGRANNodeID,
  RespondingNodeTypeConfigUpdateAck,
  NGRANNodeConfigurationUpdate as Update,
} from '@xnplane/xnap';
import { interfaceNamed } from '../associations/additional.ts';
import { listAssociations } from '../associations/listing.ts';
import { acknowledgeUpdate, xnLists } from '../associations/lists.ts';
import { echoing, type Interface, interfaceOf, interfacesOn } from '../interface/instances.ts';
import { some } from '../interface/values.ts';
import { BARRED, usableName } from '../setup/acceptance.ts';
import { neighbourUp } from '../setup/host-contract.ts';
import { leave, listInterfaces } from '../setup/interface-table.ts';
import { cellsAskedFor, cellsAskedForTimings, within } from '../setup/own-configuration.ts';
import { amendAnnounced, announcedOn, asListed, setAnnounced } from './announced.ts';
import { announce } from './announcer.ts';
import { applyCells, applyCoverage, CellDraft } from './cell-draft.ts';
import { neighbourUpdated } from './host-contract.ts';
import { detailsAfter, maxNeighbourCells } from './neighbour-data.ts';
import { hasTooManyAddresses } from './user-plane-addresses.ts';

/** One message lists 16 AMF regions, but updates add up. A PLMN has no more than this, and it bounds what we store. */
const MAX_REGIONS = 256;

type ReceivedUpdate = Received<'NGRANNodeConfigurationUpdate'>;

const updated = receiver('NGRANNodeConfigurationUpdate', (received, step) => {
  if (step.get(operationalLinks, received.link)) answer(step, received);
  else joinInterface(step, received);
});

/** Says whether the update was accepted. */
function answer(step: Step, received: ReceivedUpdate, isFirst = false): boolean {
  const { link, ies: update } = received;
  const xn = interfaceOf(step, link, update.interfaceInstanceIndication);
  // 8.4.1.4: nothing but a setup may come on an instance that is not set up.
  const failure = xn
    ? isFirst && onlyNamesNode(update)
      ? undefined
      : apply(step, xn, update)
    : { cause: WRONG_STATE };
  if (xn === undefined || failure) {
    step.sendOn(link, 'NGRANNodeConfigurationUpdateFailure', { ...failure, ...echoing(update) });
    return false;
  }
  acknowledgeUpdate(step, received, {
    respondingNodeTypeConfigUpdateAck: cellsOnRequest(step, interfaceOf(step, link, xn.instance) ?? xn, update),
    ...echoing(update),
  });
  return true;
}

function onlyNamesNode(update: Update): boolean {
  const {
    globalNGRANNodeID,
    interfaceInstanceIndication,
    configurationUpdateInitiatingNodeChoice: choice,
    ...rest
  } = update;
  return [rest, choice?.gnb ?? choice?.ngENB ?? {}].every((ies) => Object.values(ies).every((ie) => ie === undefined));
}

/** The first message of a TNL association adds that to the interface of the node that it names. */
function joinInterface(step: Step, received: ReceivedUpdate): void {
  const { link: id, ies } = received;
  const link = interfaceNamed(step, id, ies);
  if (link === undefined) {
    // 8.4.1.4
    reportLogicalError(step, id, 'NGRANNodeConfigurationUpdate', ies);
    return;
  }
  const seq = join(step, link, { protocol: 'xnap', member: { id, pending: 'update' }, seq: received.seq });
  // Both ends may have dialled it, and begun a setup or an update of their own.
  for (const ref of step.refs(id)) step.abort(ref, 'superseded');
  step.post(joined, homeOf(step, link), { id, received: { ...received, link, seq } });
}

const joined = internalMessage<{ readonly id: TnlAssociationId; readonly received: ReceivedUpdate }>(
  'association-joined',
  ({ id, received }, step) => {
    noteRequest(step, received.link, 'NGRANNodeConfigurationUpdate', id);
    if (answer(step, received, true)) step.post(activated, step.partition, { link: received.link, id });
    else closeAssociation(step, id);
  },
);

function apply(step: Step, xn: Interface, update: Update): Failure | undefined {
  const neighbour = step.get(neighbours, xn.neighbour) as Neighbour;
  const id = update.globalNGRANNodeID ?? neighbour.id;
  const name = usableName(step, id);
  if (name === undefined) return { cause: SEMANTIC_ERROR };
  // Two neighbours cannot share the id by which each is known.
  if (name !== xn.neighbour && step.get(neighbours, name)) return { cause: SEMANTIC_ERROR };
  if (name !== xn.neighbour && isXnBarred(step, name)) return { cause: BARRED };

  const draft = new CellDraft(step, xn.neighbour);
  const sizeBefore = draft.size;
  applyCells(draft, update);
  // 8.4.2.3: the operator's limit, or the most cells that a node can have.
  if (draft.size > Math.max(sizeBefore, maxNeighbourCells(step)))
    return { cause: { misc: 'control-processing-overload' }, timeToWait: 'v60s' };
  const regions = amfRegionsAfter(neighbour.details, update);
  if (regions.length > MAX_REGIONS) return { cause: { misc: 'control-processing-overload' } };
  applyCoverage(draft, update, step.now + step.wallOffset);

  const details = {
    ...detailsAfter(neighbour.details, update),
    taiSupportList: update.taiSupportList ?? neighbour.details.taiSupportList,
    amfRegionInformation: some(regions),
  };
  if (hasTooManyAddresses(details.tnlConfigurationInfo)) return { cause: { misc: 'control-processing-overload' } };
  const changes = draft.store({ ...neighbour, details });
  if (name !== xn.neighbour) rename(step, xn, name, id, details);
  step.tell(neighbourUpdated, { neighbour: name, ...changes, update });
  return undefined;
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

/** A new Global NG-RAN Node ID. The host sees one neighbour go and another come; what is under way goes on. */
function rename(step: Step, old: Interface, name: NodeName, id: GlobalNGRANNodeID, details: NeighbourDetails): void {
  const names = announcedCellNamesOf(step, old.neighbour);
  step.store.prefetch(neighbourCells, names);
  const cells = names.flatMap((cell) => step.get(neighbourCells, cell) ?? []);
  const renamed = interfacesOn(step, old.link).map((xn) =>
    xn.neighbour === old.neighbour ? { ...xn, neighbour: name } : xn,
  );
  listInterfaces(step, old.link, renamed);
  for (const xn of renamed) setAnnounced(step, xn, announcedOn(step, xn));
  leave(step, old, 'replaced');
  const own = cells.filter((cell) => cell.neighbour === old.neighbour);
  const { cellCount } = storeNeighbour(step, old.link, { name, id, details }, own);
  listAssociations(step, name);
  step.tell(neighbourUp, { neighbour: name, cells: cellCount, interfaceInstance: old.instance });
}

/** 8.4.2.2: Cell Assistance Information and Served Cell Specific Info Request ask for our cells. */
function cellsOnRequest(step: Step, xn: Interface, update: Update): RespondingNodeTypeConfigUpdateAck {
  const { gnb, ngENB } = update.configurationUpdateInitiatingNodeChoice ?? {};
  const { cellAssistanceInfoNR: nr, cellAssistanceInfoEUTRA: eutra } = gnb ?? ngENB ?? {};
  const isGnb = step.config.node.type === 'gnb';
  const requested = gnb
    ? cellsAskedForTimings(step, [gnb, ...(gnb.servedCellsToUpdateNR?.servedCellsToAddNR ?? [])])
    : [];
  const asksForCells = (isGnb ? nr : eutra) !== undefined;
  if (!asksForCells && requested.length === 0) return isGnb ? { gnb: {} } : { ngENB: {} };
  const all = ownCells(step);
  const announced = announcedOn(step, xn);
  const only = asksForCells ? cellsAskedFor(step, nr, eutra) : [];
  const cells = within(all, { only, most: announced?.limits.most }, requested);
  const told = new Set(announced?.cells.map((cell) => cell.name));
  const untold = cells.filter((cell) => !told.has(cell.name));
  amendAnnounced(step, xn, untold.map(asListed));
  // The list cannot say that a cell is dormant, or what its coverage is. An update must.
  if (untold.some((cell) => cell.dormant || cell.coverage)) step.post(announce, step.partition, xn);
  const partial = cells.length < all.length ? 'partial' : undefined;
  return isGnb
    ? { gnb: { servedNRCells: some(cells.map(servedNrCell)), partialListIndicatorNR: partial } }
    : { ngENB: { listOfServedCellsEUTRA: some(cells.map(servedEutraCell)), partialListIndicatorEUTRA: partial } };
}

export const neighbourUpdateDefinitions: readonly Definition[] = [
  updated,
  joined,
  xnLists.definition,
  neighbourUpdated,
];
