import type { Step, TnlAssociationId } from '@xnplane/engine';
import { dropNeighbourLink, type ServedCell, storeNeighbour } from '@xnplane/ran';
import { carryOn, operationalLinks, profileOf, warnOfProfile } from '@xnplane/signalling';
import type { XnSetupResponse } from '@xnplane/xnap';
import { listAssociations } from '../associations/listing.ts';
import { setAnnounced } from '../configuration/announced.ts';
import { addressesAfter } from '../configuration/user-plane-addresses.ts';
import { forgetIds } from '../interface/ids.ts';
import { type Interface, interfaces, interfacesOn } from '../interface/instances.ts';
import { abortAll, extentOf, interfaceGone, neighbourGone, SETUP_MACHINE, uePartitions } from '../interface/release.ts';
import { type DownReason, neighbourDown, neighbourUp } from './host-contract.ts';
import { forgetRemoval } from './removed-interfaces.ts';
import { stopSetupDeadline } from './setup-deadline.ts';

export function servedCells({ listOfServedCellsNR = [], listOfServedCellsEUTRA = [] }: XnSetupResponse): ServedCell[] {
  return [...listOfServedCellsNR.map((nr) => ({ nr })), ...listOfServedCellsEUTRA.map((eutra) => ({ eutra }))];
}

/** Makes an interface operational from message `seq` on, with what the neighbour said in a request or a response. */
export function bringUp(step: Step, xn: Interface, said: XnSetupResponse, seq: number): void {
  const {
    globalNGRANNodeID: id,
    listOfServedCellsNR,
    listOfServedCellsEUTRA,
    criticalityDiagnostics,
    ieLayout,
    unknownAdditions,
    ...rest
  } = said;
  const details = { ...rest, tnlConfigurationInfo: addressesAfter(undefined, said.tnlConfigurationInfo) };
  const { link, neighbour, instance } = xn;
  const wasUp = interfacesOn(step, link).some((one) => one.instance === instance && one.neighbour === neighbour);
  if (!wasUp) {
    takeDown(step, link, instance, 'replaced');
    listInterfaces(step, link, [...interfacesOn(step, link), xn], seq);
  }
  carryOn(step, link, neighbour, wasUp);
  const { cellCount } = storeNeighbour(step, link, { name: neighbour, id, details }, servedCells(said));
  forgetRemoval(step, xn);
  stopSetupDeadline(step, link);
  step.tell(neighbourUp, { neighbour, cells: cellCount, interfaceInstance: instance });
  warnOfProfile(step, neighbour, profileOf(step, link), cellCount);
}

/** Ends an interface, if it is operational. Only Xn Removal releases UEs here: those of a lost association are retained. */
export function takeDown(step: Step, link: TnlAssociationId, instance: number | undefined, reason: DownReason): void {
  const xn = interfacesOn(step, link).find((one) => one.instance === instance);
  if (xn === undefined) return;
  const extent = extentOf(step, xn);
  const others = interfacesOn(step, link).filter((one) => one !== xn);
  listInterfaces(step, link, others);
  setAnnounced(step, xn, undefined);
  if (others.some(({ neighbour }) => neighbour === xn.neighbour)) return;
  abortAll(step, extent, 'link-lost', [SETUP_MACHINE]);
  if (reason === 'removed') for (const partition of uePartitions(step)) step.post(interfaceGone, partition, extent);
  leave(step, xn, reason);
}

/** Takes the TNL association from the interface's neighbour, and tells the host if that was its last. */
export function leave(step: Step, { link, neighbour }: Interface, reason: DownReason): void {
  if (!dropNeighbourLink(step, neighbour, link)) {
    listAssociations(step, neighbour);
    return;
  }
  step.tell(neighbourDown, { neighbour, reason });
  for (const partition of step.topology.all('mobility')) step.post(neighbourGone, partition, neighbour);
}

/** A UE-associated message names no instance, so it counts as a message of the first interface. */
export function listInterfaces(step: Step, link: TnlAssociationId, all: readonly Interface[], seq = 0): void {
  if (all[0] === undefined) {
    step.remove(interfaces, link);
    step.remove(operationalLinks, link);
    forgetIds(step, link);
    return;
  }
  const since = step.get(operationalLinks, link)?.since ?? seq;
  step.put(interfaces, link, all);
  step.put(operationalLinks, link, { neighbour: all[0].neighbour, since, instance: all[0].instance });
}
