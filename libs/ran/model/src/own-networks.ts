/** The public and non-public networks that our cells broadcast. */
import { type Access, accessesOf } from './accesses.ts';
import { type NamedCell, servedEutraCell, servedNrCell } from './served-cells.ts';

const known = new WeakMap<NamedCell, readonly Access[]>();

/** They are read from what the cell announces, so that a neighbour and this node judge a UE alike. */
export function networksOfOwnCell(cell: NamedCell): readonly Access[] {
  let networks = known.get(cell);
  if (networks === undefined) {
    networks = accessesOf(cell.name.startsWith('nr:') ? { nr: servedNrCell(cell) } : { eutra: servedEutraCell(cell) });
    known.set(cell, networks);
  }
  return networks;
}

export function broadcastsPlmn(cell: NamedCell, plmn: number): boolean {
  return networksOfOwnCell(cell).some((network) => network.plmn === plmn);
}

/** A PLMN of a tracking area, or with `nid` a stand-alone network. */
export interface AreaNetwork {
  readonly tac: number;
  readonly plmn: number;
  readonly nid?: number | undefined;
}

/** What the cells broadcast, each network of each tracking area once. Absent while all have the node's PLMN alone. */
export function areaNetworks(cells: readonly NamedCell[]): AreaNetwork[] | undefined {
  if (!cells.some(({ plmns, npn, ies }) => plmns ?? npn ?? ies)) return undefined;
  const all = cells
    .flatMap(networksOfOwnCell)
    .flatMap(({ tac, plmn, nids }): AreaNetwork[] => nids?.map((nid) => ({ tac, plmn, nid })) ?? [{ tac, plmn }]);
  return [...new Map(all.map((network) => [`${network.tac} ${network.plmn} ${network.nid}`, network])).values()];
}
