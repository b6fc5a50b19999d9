/** XnAP does not say where a node stands, so this is a map of links: the node in the middle, its neighbours around it. */
import type { CellView, NodeView, Overview } from '../src/views.ts';
import { button, byId, html, onChange, setText, svg } from './dom.ts';
import { KeyedList } from './keyed-list.ts';
import { rove } from './roving.ts';
import { count, nameOf } from './wording.ts';

/** More would have to be drawn too small to read, so they become tiles. */
const MAX_ON_RING = 6;
const RING = { x: 172, y: 98 };
const RADIUS = 13;
const STEP = RADIUS * Math.sqrt(3) + 1.5;

const polar = (radius: number, turn: number): [number, number] => [
  radius * Math.cos(turn * 2 * Math.PI),
  radius * Math.sin(turn * 2 * Math.PI),
];
const HEXAGON = [0, 1, 2, 3, 4, 5].map((n) => polar(RADIUS, (n + 0.5) / 6)).join(' ');
/** A honeycomb, filled from its middle. */
const COMB: readonly [number, number][] = [[0, 0], ...[0, 1, 2, 3, 4, 5].map((n) => polar(STEP, -n / 6))];

function hexagon([x, y]: readonly number[], className: string, text: string, tip: string): SVGElement {
  return svg(
    'g',
    { class: className, transform: `translate(${x} ${y})` },
    svg('title', {}, tip),
    svg('polygon', { points: HEXAGON }),
    svg('text', { y: 3.2 }, text),
  );
}

function tipOf({ name, pci, arfcn, tac, dormant }: CellView): string {
  return `${name}\nPCI ${pci}, ARFCN ${arfcn}, TAC ${tac}${dormant ? '\nSwitched off' : ''}`;
}

function site(
  { name, cellCount, cells }: NodeView,
  [x, y]: readonly number[],
  scale: number,
  className: string,
): SVGElement {
  const cut = cellCount > cells.length;
  const shown = cut ? cells.slice(0, COMB.length - 1) : cells;
  const spots = COMB.slice(0, Math.max(1, shown.length + Number(cut)));
  const mean = (axis: 0 | 1): number => spots.reduce((sum, spot) => sum + spot[axis], 0) / spots.length;
  const placed = spots.map(([left, top]) => [left - mean(0), top - mean(1)] as const);
  const hexagons = placed.map((spot, n) => {
    const cell = shown[n];
    if (cell) return hexagon(spot, cell.dormant ? 'cell dormant' : 'cell', String(cell.pci), tipOf(cell));
    return hexagon(spot, 'cell rest', cut ? '…' : '', `${count(cellCount - shown.length)} more cells`);
  });
  const below = Math.max(...placed.map(([, top]) => top)) + RADIUS + 14;
  const label = cut ? `${nameOf(name)} · ${count(cellCount)} cells` : nameOf(name);
  return svg(
    'g',
    { class: `site ${className}`, transform: `translate(${x} ${y}) scale(${scale})` },
    ...hexagons,
    svg('text', { class: 'name', y: below }, svg('title', {}, name), label),
  );
}

interface Placed {
  readonly node: NodeView;
  readonly at: readonly [number, number];
  readonly kind: 'own' | 'nr' | 'eutra';
}

export class NeighbourMap {
  private readonly onChoose: (node: string) => void;
  private readonly sites = new KeyedList<Placed>(
    byId('sites'),
    ({ node }) => node.name,
    (one) => this.site(one),
  );
  private readonly tiles = new KeyedList<Placed>(
    byId('tiles'),
    ({ node }) => node.name,
    (one) => this.tile(one),
  );
  private readonly drawLines = onChange((ends: readonly Placed['at'][]) =>
    byId('lines').replaceChildren(...ends.map(([x2, y2]) => svg('line', { y1: -8, x2, y2 }))),
  );

  constructor(onChoose: (node: string) => void) {
    this.onChoose = onChoose;
    rove(byId('map-view'), '.site, .tile');
  }

  draw({ node, neighbours, neighbourCount }: Overview): void {
    const around = neighbours.map((one, n): Placed => {
      const [x, y] = polar(1, (n + 0.5) / neighbours.length - 0.25);
      return { node: one, at: [x * RING.x, y * RING.y - 8], kind: one.name.startsWith('gnb') ? 'nr' : 'eutra' };
    });
    const all: Placed[] = [{ node, at: [0, -8], kind: 'own' }, ...around];
    const crowded = neighbours.length > MAX_ON_RING;
    const hadFocus = byId('map-view').contains(document.activeElement);
    this.drawLines(crowded ? [] : around.map(({ at }) => at));
    this.sites.show(crowded ? [] : all);
    this.tiles.show(crowded ? all.map((one) => ({ ...one, at: [0, 0] })) : []);
    byId('map-view').classList.toggle('crowded', crowded);
    if (hadFocus && !byId('map-view').contains(document.activeElement)) byId('map-view').focus();
    const cut = neighbourCount > neighbours.length;
    const hint = crowded ? 'Choose one for its cells' : 'Cells show their PCI';
    setText('map-note', cut ? `The first ${neighbours.length} of ${count(neighbourCount)}` : hint);
  }

  private site({ node, at, kind }: Placed): SVGElement {
    const element = site(node, at, kind === 'own' ? 1.1 : 1, kind);
    element.setAttribute('role', 'button');
    element.setAttribute('aria-label', `The cells of ${nameOf(node.name)}`);
    element.onclick = () => this.onChoose(node.name);
    element.onkeydown = (event) => {
      if (event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      this.onChoose(node.name);
    };
    return element;
  }

  private tile({ node: { name, cellCount }, kind }: Placed): HTMLElement {
    const cells = html('span', '', `${count(cellCount)} ${cellCount === 1 ? 'cell' : 'cells'}`);
    const element = button(`tile ${kind}`, () => this.onChoose(name), html('b', '', nameOf(name)), cells);
    element.title = name;
    return element;
  }
}
