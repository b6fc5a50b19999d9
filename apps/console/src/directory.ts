import { createHash } from 'node:crypto';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { ASSOCIATIONS, type Table } from '@xnplane/engine';
import type { Backend } from '@xnplane/host';
import {
  type NeighbourCell,
  nameOfServedCell,
  neighbourCells,
  neighbours,
  ownNodeName,
  radioIdentityOf,
  readOwnCells,
  UES,
  type UeContext,
  ues,
} from '@xnplane/ran';
import { cellFilter } from './cell-filter.ts';
import { ueView } from './describing.ts';
import { byName } from './names.ts';
import { pageOf, ROWS } from './paging.ts';
import { Readings } from './readings.ts';
import type { CellView, NodeView, Overview, PageOf, UeView } from './views.ts';

const NODES_ON_MAP = 256;
const NODES_WITH_CELLS = 24;
const CELLS_ON_MAP = 7;
const STORE_PAGE = 2048;
/** Of neighbours, and of their cells. */
const MAX_READ = 65_536;

interface Cells {
  readonly all: readonly CellView[];
  /** The first few of each neighbour. */
  readonly byNode: ReadonlyMap<string, CellView[]>;
}

type Listed = Omit<NodeView, 'cells'>;

/** The node's neighbours, cells and UEs, in pieces of a size that a browser can show. */
export class Directory {
  private readonly backend: Backend;
  private readonly neighbourReadings = new Readings<Listed[]>(900);
  private readonly cellReadings = new Readings<Cells>(4900);
  private readonly ueReadings = new Readings<PageOf<UeView>>(900);
  private readonly ownReadings = new Readings<CellView[]>(900);

  constructor(backend: Backend) {
    this.backend = backend;
  }

  async overview(): Promise<Overview> {
    const { config, store } = this.backend;
    const [listed, own, totals] = await Promise.all([this.neighbours(), this.ownCells(), store.totals()]);
    const { byNode } = await this.cellsOf(listed);
    return {
      node: { name: ownNodeName(config), cellCount: own.length, cells: own.slice(0, CELLS_ON_MAP) },
      neighbours: listed
        .slice(0, NODES_ON_MAP)
        .map((one, n) => ({ ...one, cells: n < NODES_WITH_CELLS ? (byNode.get(one.name) ?? []) : [] })),
      neighbourCount: listed.length,
      cellCount: listed.reduce((sum, { cellCount }) => sum + cellCount, 0),
      ueCount: totals[UES] ?? 0,
      associationCount: totals[ASSOCIATIONS] ?? 0,
    };
  }

  /** The node's own come first. */
  async cells(filter: string, page: string): Promise<PageOf<CellView>> {
    const [own, { all }] = await Promise.all([this.ownCells(), this.cellsOf(await this.neighbours())]);
    return pageOf([...own, ...all].filter(cellFilter(filter, ownNodeName(this.backend.config))), page);
  }

  ues(page: string): Promise<PageOf<UeView>> {
    return this.ueReadings.get(page, async () => {
      const { values, next } = await this.backend.store.list(ues.name, ROWS, page || undefined);
      return { items: (values as UeContext[]).map(ueView), next };
    });
  }

  private ownCells(): Promise<CellView[]> {
    const { config, store } = this.backend;
    const node = ownNodeName(config);
    return this.ownReadings.get('', async () =>
      (await readOwnCells(store, config)).map(({ name, pci, arfcn, tac, dormant = false }) => ({
        name,
        node,
        pci,
        arfcn,
        tac,
        dormant,
      })),
    );
  }

  private neighbours(): Promise<Listed[]> {
    return this.neighbourReadings.get('', async () => {
      const listed = await this.readAll(neighbours, ({ name, cellCount }) => ({ name, cellCount }));
      return listed.sort((a, b) => byName(a.name, b.name));
    });
  }

  /** They are read again at once when a neighbour comes, goes, or has another number of cells. */
  private cellsOf(listed: readonly Listed[]): Promise<Cells> {
    return this.cellReadings.get(createHash('sha256').update(JSON.stringify(listed)).digest('hex'), async () => {
      const all = await this.readAll(neighbourCells, cellView);
      const byNode = new Map<string, CellView[]>();
      for (const cell of all) {
        const first = byNode.get(cell.node) ?? [];
        if (first.length < CELLS_ON_MAP) byNode.set(cell.node, [...first, cell]);
      }
      return { all, byNode };
    });
  }

  private async readAll<Value, View>(table: Table<Value>, view: (value: Value) => View): Promise<View[]> {
    const views: View[] = [];
    let after: string | undefined;
    do {
      const { values, next } = await this.backend.store.list(table.name, STORE_PAGE, after);
      views.push(...(values as Value[]).map(view));
      after = next;
      // A store in memory never waits, and the procedures must have their turns.
      if (after !== undefined) await yieldTurn();
    } while (after !== undefined && views.length < MAX_READ);
    return views;
  }
}

function cellView(cell: NeighbourCell): CellView {
  const { pci, arfcn } = radioIdentityOf(cell);
  const { tac } = cell.nr ? cell.nr.servedCellInfoNR : cell.eutra.servedCellInfoEUTRA;
  return { name: nameOfServedCell(cell), node: cell.neighbour, pci, arfcn, tac, dormant: cell.dormant === true };
}
