import { createHash } from 'node:crypto';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { ASSOCIATIONS, type Table } from '@xnplane/engine';
import type { Backend } from '@xnplane/host';
import {
  type NeighbourCell,
  nameOfServedCell,
  neighbourCells,
  neighbours,
  ownCellName,
  ownNodeName,
  radioIdentityOf,
  UES,
  type UeContext,
  ues,
} from '@xnplane/ran';
import { Readings } from './readings.ts';
import type { CellView, NodeView, Overview, PageOf, UeView } from './views.ts';

const NODES_ON_MAP = 24;
const CELLS_ON_MAP = 7;
const ROWS = 100;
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
  private names: readonly string[] = [];

  constructor(backend: Backend) {
    this.backend = backend;
  }

  async overview(): Promise<Overview> {
    const { config, store } = this.backend;
    const [listed, totals] = await Promise.all([this.neighbours(), store.totals()]);
    const { byNode } = await this.cellsOf(listed);
    const name = ownNodeName(config);
    const cells = config.cells.slice(0, CELLS_ON_MAP).map(({ id, pci, arfcn, tac }) => ({
      name: ownCellName(config, id),
      node: name,
      pci,
      arfcn,
      tac,
      dormant: false,
    }));
    return {
      node: { name, cellCount: config.cells.length, cells },
      neighbours: listed.slice(0, NODES_ON_MAP).map((one) => ({ ...one, cells: byNode.get(one.name) ?? [] })),
      neighbourCount: listed.length,
      cellCount: listed.reduce((sum, { cellCount }) => sum + cellCount, 0),
      ueCount: totals[UES] ?? 0,
      associationCount: totals[ASSOCIATIONS] ?? 0,
    };
  }

  /** `filter` is a part of a cell's or its node's name, or `pci 17`. */
  async cells(filter: string, page: string): Promise<PageOf<CellView>> {
    const { all } = await this.cellsOf(await this.neighbours());
    const text = filter.trim().toLowerCase();
    const pci = /^pci\W*(\d+)$/.exec(text)?.[1];
    const wanted = all.filter((cell) =>
      pci ? cell.pci === Number(pci) : cell.name.includes(text) || cell.node.includes(text),
    );
    const from = Number(page) || 0;
    return { items: wanted.slice(from, from + ROWS), next: from + ROWS < wanted.length ? `${from + ROWS}` : undefined };
  }

  ues(page: string): Promise<PageOf<UeView>> {
    return this.ueReadings.get(page, async () => {
      const { values, next } = await this.backend.store.list(ues.name, ROWS, page || undefined);
      return { items: (values as UeContext[]).map(ueView), next };
    });
  }

  /** A cell's identity begins with its node's id. Only the neighbours that the page has been told of are tried. */
  nodeOf(cell: string): string | undefined {
    const [rat, plmn, identity] = cell.split(':');
    const [type, cellBits] = rat === 'nr' ? ['gnb', 36] : ['ng-enb', 28];
    return this.names.find((name) => {
      const bits = Number(name.slice(-2));
      return name === `${type}:${plmn}:${Math.floor(Number(identity) / 2 ** (cellBits - bits))}:${bits}`;
    });
  }

  private neighbours(): Promise<Listed[]> {
    return this.neighbourReadings.get('', async () => {
      const listed = await this.readAll(neighbours, ({ name, cellCount }) => ({ name, cellCount }));
      this.names = listed.slice(0, NODES_ON_MAP).map(({ name }) => name);
      return listed;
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

function ueView({ id, state, cell, sessions, security, mobility, secondaries = [] }: UeContext): UeView {
  return {
    ue: id,
    state: state === 'connected' && mobility.length > 0 ? 'moving' : state,
    cell,
    sessions: sessions.map(
      ({ pduSessionId, sNSSAI: { sst, sd } }) =>
        `${pduSessionId}: SST ${sst}${sd === undefined ? '' : `/${sd.toString(16).padStart(6, '0')}`}`,
    ),
    algorithms: `${security.algorithms.ciphering} ${security.algorithms.integrity}`,
    secondaryNodes: secondaries.map(({ neighbour }) => neighbour),
  };
}
