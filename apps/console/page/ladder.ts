import type { Rung, Tick } from '../src/views.ts';
import { byId, count, html, shortName } from './dom.ts';

const MAX_ROWS = 200;
/** Further peers share the last lane. */
const MAX_LANES = 6;
const MAX_NAMES = 4096;

const CLOCK = new Intl.DateTimeFormat('en-GB', {
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  fractionalSecondDigits: 3,
});

/** This node's lane is on the left, and each peer gets one as it appears. A click stops the ladder, so that it can be read. */
export class Ladder {
  private readonly list = byId('ladder');
  private readonly button = byId('pause');
  private readonly onChoose: (id: string) => void;
  private readonly names = new Map<string, string>();
  private readonly lanes: string[] = [];
  private crowded = false;
  private paused = false;
  private missed = 0;

  constructor(onChoose: (id: string) => void) {
    this.onChoose = onChoose;
    this.button.onclick = () => this.pause(!this.paused);
    // On the press, because the row may have moved on by the release.
    this.list.onpointerdown = () => this.pause(true);
    this.list.onwheel = ({ deltaY }) => void (deltaY < 0 && this.pause(true));
    this.drawLanes();
  }

  add({ rungs, skipped }: Tick): void {
    this.missed += skipped;
    if (this.paused) this.missed += rungs.length;
    if (this.paused || rungs.length === 0) return;
    const gap = this.missed > 0 ? [html('p', 'skipped note', `${count(this.missed)} more, counted and not shown`)] : [];
    this.missed = 0;
    this.list.append(...gap, ...rungs.map((rung) => this.row(rung)));
    while (this.list.childElementCount > MAX_ROWS) this.list.firstElementChild?.remove();
    this.list.scrollTop = this.list.scrollHeight;
  }

  private pause(paused: boolean): void {
    this.paused = paused && this.list.childElementCount > 0;
    this.button.textContent = this.paused ? 'Resume' : 'Pause';
    this.button.ariaPressed = String(this.paused);
  }

  private row(rung: Rung): HTMLElement {
    const { id, time, peer, sent, family, title, detail, failure } = rung;
    const arrow = html('i', sent ? 'sent' : 'received');
    arrow.style.setProperty('--lane', String(this.streamKeyOf(rung)));
    const row = html(
      'button',
      `rung ${failure ? 'failure' : family}`,
      html('time', '', CLOCK.format(time)),
      html('span', 'track', html('span', 'label', html('b', '', title), ' ', detail), arrow),
    );
    row.title = `${sent ? 'To' : 'From'} ${this.names.get(peer) ?? ''} ${peer}\n${detail}`;
    row.onclick = () => {
      this.pause(true);
      this.list.querySelector('.chosen')?.classList.remove('chosen');
      row.classList.add('chosen');
      this.onChoose(id);
    };
    return row;
  }

  private streamKeyOf({ peer, neighbour }: Rung): number {
    const renamed = neighbour !== undefined && this.names.get(peer) !== neighbour && this.names.size < MAX_NAMES;
    if (renamed) this.names.set(peer, neighbour);
    const stranger = !this.lanes.includes(peer) && !this.crowded;
    if (stranger && this.lanes.length < MAX_LANES - 1) this.lanes.push(peer);
    else if (stranger) this.crowded = true;
    if (renamed || stranger) this.drawLanes();
    return this.lanes.indexOf(peer) + 1 || MAX_LANES;
  }

  private drawLanes(): void {
    const heads = this.lanes.map((peer) => {
      const name = this.names.get(peer);
      // Peers on one machine differ in their ports alone, so it is the start that is cut.
      const head = html('span', name ? '' : 'address', html('bdi', '', name ? shortName(name) : peer));
      head.title = `${name ?? ''} ${peer}`;
      return head;
    });
    if (this.crowded) heads.push(html('span', '', 'Others'));
    byId('lanes').replaceChildren(html('span', 'own', 'This node'), ...heads);
    byId('ladder-panel').style.setProperty('--lanes', String(heads.length + 1));
  }
}
