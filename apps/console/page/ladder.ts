import type { LadderFilter, Rung, Tick } from '../src/views.ts';
import { ask } from './api.ts';
import { button, byId, html } from './dom.ts';
import { KeyedList } from './keyed-list.ts';
import { drawLanes, MAX_LANES } from './lanes.ts';
import { rove } from './roving.ts';
import { clock, count, nameOf } from './wording.ts';

const MAX_ROWS = 200;

/** A message, or a remark between two. */
type Row = Rung | { readonly id: string; readonly remark: string };

/** The latest rows that fit on the page, and in its lanes. */
function latest(rows: readonly Row[]): Row[] {
  const lanes = new Set<string | undefined>();
  const tooOld = rows.findLastIndex((row) => 'link' in row && lanes.add(row.neighbour).size > MAX_LANES);
  return rows.slice(tooOld + 1).slice(-MAX_ROWS);
}

/** This node's lane is on the left. A click or the focus stops the ladder, so that it can be read. */
export class Ladder {
  private readonly view = byId('ladder');
  private readonly list = new KeyedList<Row>(
    this.view,
    ({ id }) => id,
    (row) => this.draw(row),
  );
  private readonly onChoose: (rung: Rung) => void;
  /** They go on coming while the ladder is paused or filtered. */
  private live: Row[] = [];
  private selected: Rung[] = [];
  private filter: LadderFilter | undefined;
  private chosen: string | undefined;
  private paused = false;
  private remarks = 0;

  constructor(onChoose: (rung: Rung) => void) {
    this.onChoose = onChoose;
    byId('pause').onclick = () => this.pause(!this.paused);
    // On the press, because the row may have moved on by the release.
    this.view.onpointerdown = () => this.hold();
    this.view.onwheel = ({ deltaY }) => void (deltaY < 0 && this.hold());
    this.view.addEventListener('focusin', ({ target }) => void (target !== this.view && this.hold()));
    rove(this.view, '.rung', 'last');
    this.show();
  }

  /** Of the rows, so an AMF and a neighbour that has gone are among them. */
  get neighbours(): string[] {
    return this.live.flatMap((row) => ('link' in row && row.neighbour) || []);
  }

  add({ rungs, skipped, named }: Tick): void {
    if (rungs.length === 0 && named === undefined) return;
    if (skipped > 0) this.remark(`${count(skipped)} more, counted and not shown`);
    const renamed = this.live.map((row) =>
      'link' in row && !row.neighbour ? { ...row, neighbour: named?.[row.link] } : row,
    );
    this.live = latest([...renamed, ...rungs]);
    if (this.filter === undefined) this.show();
  }

  /** Marks that messages have passed unseen, unless the last row says so already. */
  interrupt(): void {
    if (!('link' in (this.live.at(-1) ?? {}))) return;
    this.remark('The connection was lost here');
    this.show();
  }

  restart(remark: string): void {
    this.live = [];
    this.selected = [];
    this.remark(remark);
    this.pause(false);
  }

  narrow(filter: LadderFilter | undefined): void {
    this.filter = filter;
    this.selected = [];
    this.view.dataset.empty = filter ? 'Looking…' : 'Messages appear here as they pass.';
    this.pause(false);
    // The next regular refresh tries again, and says so if it fails.
    this.refresh().catch(() => {});
  }

  /** The stream leaves out most of a flood, so a filter searches what the server has kept. */
  async refresh(): Promise<void> {
    const { filter } = this;
    if (filter === undefined) return;
    const found = await ask<Rung[]>('rungs', { ...filter });
    if (filter !== this.filter) return;
    const ids = new Set(found.map(({ id }) => id));
    const all = [...this.selected.filter(({ id }) => !ids.has(id)), ...found];
    this.selected = all.sort((a, b) => a.time - b.time).slice(-MAX_ROWS);
    this.view.dataset.empty = 'No message fits. Only those that pass while a console is open are kept.';
    this.show();
  }

  private remark(remark: string): void {
    this.live.push({ id: `remark-${++this.remarks}`, remark });
  }

  private hold(): void {
    if (this.view.childElementCount > 0) this.pause(true);
  }

  private pause(paused: boolean): void {
    this.paused = paused;
    byId('pause').textContent = paused ? 'Resume' : 'Pause';
    byId('pause').ariaPressed = String(paused);
    this.show();
  }

  private show(): void {
    if (this.paused) return;
    if (this.view.contains(document.activeElement)) this.view.focus({ preventScroll: true });
    this.list.show(this.filter ? latest(this.selected) : this.live);
    drawLanes(this.view.querySelectorAll<HTMLElement>('.rung'));
    this.view.scrollTop = this.view.scrollHeight;
  }

  private draw(rung: Row): HTMLElement {
    if ('remark' in rung) return html('p', 'skipped note', rung.remark);
    const { id, time, peer, neighbour, sent, family, title, detail, failure } = rung;
    const choose = (): void => {
      this.chosen = id;
      this.view.querySelector('.chosen')?.classList.remove('chosen');
      row.classList.add('chosen');
      this.onChoose(rung);
    };
    const row = button(
      `rung ${failure ? 'failure' : family}${id === this.chosen ? ' chosen' : ''}`,
      choose,
      html('span', 'when', html('b', '', nameOf(neighbour)), ' ', html('time', '', clock(time))),
      html(
        'span',
        'track',
        html('span', 'label', html('b', '', title), ' ', detail),
        html('i', sent ? 'sent' : 'received'),
      ),
    );
    row.dataset.lane = neighbour ?? '';
    row.title = `${sent ? 'To' : 'From'} ${neighbour ?? 'a peer'} at ${peer}\n${detail}`;
    return row;
  }
}
