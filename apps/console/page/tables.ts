import type { CellView, PageOf, UeView } from '../src/views.ts';
import { ask } from './api.ts';
import { byId, html, onChange, shortName } from './dom.ts';

interface Shown {
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly next: string | undefined;
}

const TABLES = {
  async ues(page: string): Promise<Shown> {
    const { items, next } = await ask<PageOf<UeView>>('ues', { page });
    const rows = items.map(({ ue, state, cell, sessions, algorithms, secondaryNodes }) => [
      ue,
      [state, ...secondaryNodes.map(shortName)].join(' + '),
      cell,
      sessions.join(', '),
      algorithms,
    ]);
    return { head: ['UE', 'State', 'Cell', 'Sessions', 'Security'], rows, next };
  },
  async cells(page: string, filter: string): Promise<Shown> {
    const { items, next } = await ask<PageOf<CellView>>('cells', { page, filter });
    const rows = items.map(({ name, node, pci, arfcn, tac, dormant }) =>
      [dormant ? `${name} (off)` : name, shortName(node), pci, arfcn, tac].map(String),
    );
    return { head: ['Cell', 'Node', 'PCI', 'ARFCN', 'TAC'], rows, next };
  },
};

const draw = onChange(({ head, rows }: Shown) => {
  const row = (tag: 'th' | 'td', cells: readonly string[]): HTMLElement =>
    html('tr', '', ...cells.map((text) => html(tag, '', text)));
  byId('table').replaceChildren(
    ...(rows.length === 0 ? [html('caption', 'note', 'There are none.')] : []),
    html('thead', '', row('th', head)),
    html('tbody', '', ...rows.map((cells) => row('td', cells))),
  );
});

/** The UE contexts or the neighbours' cells, a page at a time. */
export class Tables {
  private readonly filter = byId<HTMLInputElement>('cell-filter');
  private name: keyof typeof TABLES = 'ues';
  /** The pages that lead to the one that is shown. */
  private recorder = [''];
  private next: string | undefined;
  private asked = 0;

  constructor() {
    byId('show-ues').onclick = () => this.show('ues', ['']);
    byId('show-cells').onclick = () => this.show('cells', ['']);
    this.filter.oninput = () => this.show('cells', ['']);
    byId('previous').onclick = () => this.show(this.name, ['', ...this.recorder.slice(1, -1)]);
    byId('next').onclick = () => void (this.next && this.show(this.name, [...this.recorder, this.next]));
  }

  showCellsOf(node: string): void {
    this.filter.value = node;
    this.show('cells', ['']);
  }

  async refresh(): Promise<void> {
    const asked = ++this.asked;
    const shown = await TABLES[this.name](this.recorder.at(-1) ?? '', this.filter.value);
    if (asked !== this.asked) return;
    this.next = shown.next;
    byId<HTMLButtonElement>('previous').disabled = this.recorder.length === 1;
    byId<HTMLButtonElement>('next').disabled = shown.next === undefined;
    draw(shown);
  }

  private show(name: keyof typeof TABLES, recorder: string[]): void {
    this.name = name;
    this.recorder = recorder;
    this.next = undefined;
    this.filter.hidden = name !== 'cells';
    for (const tab of Object.keys(TABLES)) byId(`show-${tab}`).ariaPressed = String(tab === name);
    // The next regular refresh tries again, and says so if it fails.
    this.refresh().catch(() => {});
  }
}
