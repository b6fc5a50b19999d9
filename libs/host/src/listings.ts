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
import { bytesOf, MAX_BYTES } from './parts.ts';

/** The tables that the API pages through. A store must keep an index of these. */
export const LISTED_TABLES: readonly string[] = [neighbours.name, neighbourCells.name, ues.name, secondaryUes.name];

/** A page gives these records whole, and a neighbour chooses their size. Of a UE it gives only a few short fields. */
const LISTED_WHOLE: readonly string[] = [neighbours.name, neighbourCells.name];
/** For the fields that an item has beside its record. */
const ITEM_BYTES = 128;

/** How many of the first values fit into one message. It is at least one, so that paging gets past any record. */
export function countThatFits(values: readonly unknown[]): number {
  let bytes = 0;
  const over = values.findIndex((value) => {
    bytes += bytesOf(value) + ITEM_BYTES;
    return bytes > MAX_BYTES;
  });
  return over < 0 ? values.length : Math.max(over, 1);
}

interface PageRequest {
  readonly pageSize?: number;
  readonly pageToken?: string;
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
  const fitting = LISTED_WHOLE.includes(table.name) ? countThatFits(values) : values.length;
  if (fitting < values.length) return page(backend, table, { pageSize: fitting, pageToken });
  return { values: values as Value[], nextPageToken: next };
}

export function neighbourMessage({ name, cellCount, links, associations, details }: Neighbour): host.Neighbour {
  return { name, cells: cellCount, links: (associations ?? links).length, json: toJson(details) };
}

export function cellSummary(cell: NeighbourCell): Pick<host.Cell, 'name' | 'pci' | 'arfcn' | 'tac'> {
  const { pci, arfcn } = radioIdentityOf(cell);
  const { tac } = cell.nr ? cell.nr.servedCellInfoNR : cell.eutra.servedCellInfoEUTRA;
  return { name: nameOfServedCell(cell), pci, arfcn, tac };
}

export function cellMessage(cell: NeighbourCell): host.Cell {
  return { ...cellSummary(cell), node: cell.neighbour, json: toJson(cell) };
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
