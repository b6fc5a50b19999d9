import type { host } from '@xnplane/contracts';
import { type SecondaryUe, secondaryUes } from '@xnplane/dual-connectivity';
import type { Table } from '@xnplane/engine';
import {
  type Neighbour,
  type NeighbourCell,
  nameOfServedCell,
  neighbourCells,
  neighbours,
  radioIdentityOf,
  type UeContext,
  ues,
} from '@xnplane/ran';
import type { Backend } from './backend.ts';
import { toJson } from './json.ts';

/** The tables that the API pages through. A store must keep an index of these. */
export const LISTED_TABLES: readonly string[] = [neighbours.name, neighbourCells.name, ues.name, secondaryUes.name];

interface PageRequest {
  readonly pageSize: number;
  readonly pageToken: string;
}

export async function page<Value>(
  backend: Backend,
  table: Table<Value>,
  { pageSize, pageToken }: PageRequest,
): Promise<{ values: Value[]; nextPageToken: string }> {
  const { values, next = '' } = await backend.store.list(
    table.name,
    Math.min(pageSize || 100, 1000),
    pageToken || undefined,
  );
  return { values: values as Value[], nextPageToken: next };
}

export function neighbourMessage({ name, cellCount, links, details }: Neighbour): host.Neighbour {
  return { name, cells: cellCount, links: links.length, json: toJson(details) };
}

export function cellMessage(cell: NeighbourCell): host.Cell {
  const { pci, arfcn } = radioIdentityOf(cell);
  const { tac } = cell.nr ? cell.nr.servedCellInfoNR : cell.eutra.servedCellInfoEUTRA;
  return { name: nameOfServedCell(cell), node: cell.neighbour, pci, arfcn, tac, json: toJson(cell) };
}

export function ueMessage({ id, state, cell, sessions, mobility, secondaries = [] }: UeContext): host.Ue {
  return {
    ue: id,
    state,
    cell,
    sessions: sessions.map((session) => session.pduSessionId),
    moving: mobility.length > 0,
    secondaryNodes: secondaries.map((leg) => leg.neighbour),
  };
}

export function secondaryUeMessage({ id, masters }: SecondaryUe): host.SecondaryUe {
  return {
    ue: id,
    masters: masters.map(({ neighbour, standing = '', psCell = '', sessions }) => ({
      node: neighbour,
      status: standing,
      psCell,
      sessions: [...new Set(sessions.map(({ session }) => session))],
    })),
  };
}
