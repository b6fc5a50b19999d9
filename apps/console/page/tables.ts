import { byId, html, onChange } from './dom.ts';
import { KeyedList } from './keyed-list.ts';
import { rove } from './roving.ts';
import { type Cell, type Row, TABLES, type TableKind, type TableName, type Target } from './table-kinds.ts';

const drawHead = onChange((head: readonly string[]) =>
  byId('head').replaceChildren(html('tr', '', ...head.map((text) => html('th', '', text)))),
);

function drawCell(cell: Cell): HTMLElement {
  return typeof cell === 'string'
    ? html('td', '', cell)
    : html('td', 'wraps', cell[0], ' ', html('small', '', cell[1]));
}

/** One of the tables, a page at a time. */
export class Tables {
  private readonly filter = byId<HTMLInputElement>('table-filter');
  private readonly rows = new KeyedList<Row>(
    byId('rows'),
    ({ key }) => key,
    (row) => this.drawRow(row),
  );
  private readonly onOpen: (target: Target) => void;
  private name: TableName = 'ues';
  /** The pages that lead to the one that is shown. */
  private pages = [''];
  private next: string | undefined;
  private turned = false;
  private asked = 0;

  constructor(onOpen: (target: Target) => void) {
    this.onOpen = onOpen;
    for (const name of Object.keys(TABLES) as TableName[])
      byId(`show-${name}`).onclick = () => this.open(name, this.sharesFilterWith(name) ? this.filter.value : '');
    this.filter.oninput = () => this.rewind();
    byId('previous').onclick = () => void (this.pages.length > 1 && this.turnTo(this.pages.slice(0, -1)));
    byId('next').onclick = () => void (this.next && this.turnTo([...this.pages, this.next]));
    rove(byId('table-view'), '#rows tr');
  }

  open(name: TableName, filter: string): void {
    const { hint }: TableKind = TABLES[name];
    this.name = name;
    this.filter.value = filter;
    this.filter.placeholder = hint ?? '';
    byId('table-filters').hidden = hint === undefined;
    for (const tab of Object.keys(TABLES)) byId(`show-${tab}`).ariaPressed = String(tab === name);
    byId('table-panel').scrollIntoView({ block: 'nearest' });
    this.rewind();
  }

  rewind(): void {
    this.turnTo(['']);
  }

  async refresh(): Promise<void> {
    const asked = ++this.asked;
    const { head, read } = TABLES[this.name];
    const { items, next } = await read(this.pages.at(-1) ?? '', this.filter.value);
    if (asked !== this.asked) return;
    // What was on this page has gone.
    if (items.length === 0 && this.pages.length > 1) return this.rewind();
    this.next = next;
    // A button that is disabled would drop the focus.
    byId('previous').ariaDisabled = String(this.pages.length === 1);
    byId('next').ariaDisabled = String(next === undefined);
    byId('no-rows').hidden = items.length > 0;
    byId('no-rows').textContent = this.filter.value.trim() ? 'None fits this filter.' : 'There are none.';
    drawHead(head);
    this.rows.show(items);
    if (this.turned) byId('table-view').scrollTo(0, 0);
    this.turned = false;
  }

  private sharesFilterWith(name: TableName): boolean {
    const [shown, other]: TableKind[] = [TABLES[this.name], TABLES[name]];
    return shown?.hint === other?.hint;
  }

  private turnTo(pages: string[]): void {
    this.pages = pages;
    this.next = undefined;
    this.turned = true;
    // The next regular refresh tries again, and says so if it fails.
    this.refresh().catch(() => {});
  }

  private drawRow({ cells, target }: Row): HTMLElement {
    const row = html('tr', target ? 'opens' : '', ...cells.map(drawCell));
    if (target === undefined) return row;
    row.onclick = () => this.onOpen(target);
    row.onkeydown = (event) => {
      if (event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      this.onOpen(target);
    };
    return row;
  }
}
