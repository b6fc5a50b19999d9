/**
 * RAN Paging and RAN Multicast Group Paging at a node that serves a part of the area (TS 38.423 8.2.5, 8.2.11).
 *
 *   ──▶ RAN PAGING | RAN MULTICAST GROUP PAGING
 */
import { receiver } from '@xnplane/engine';
import { ownCellsIn } from './area.ts';
import { usableFor, usableForGroup } from './audience.ts';
import { multicastPagingRequested, pagingRequested } from './host-contract.ts';

export const pagingReceived = receiver('RANPaging', ({ neighbour, ies }, step) => {
  // 9.1.1.7: the further extended index takes the place of the extended one.
  const { extendedUEIdentityIndexValue, ...rest } = ies;
  const paging = ies.furtherExtendedUEIdentityIndexValue === undefined ? ies : rest;
  const cells = ownCellsIn(step, paging.ranPagingArea, usableFor(paging));
  // The identity has criticality ignore, but there is nobody to page without it.
  if (cells.length > 0 && paging.ueranPagingIdentity) step.tell(pagingRequested, { neighbour, cells, paging });
});

export const multicastPagingReceived = receiver('RANMulticastGroupPaging', ({ neighbour, ies: paging }, step) => {
  const cells = ownCellsIn(step, paging.multicastRANPagingArea, usableForGroup(paging.mbsSessionID));
  if (cells.length > 0) step.tell(multicastPagingRequested, { neighbour, cells, paging });
});
