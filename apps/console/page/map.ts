/** XnAP does not say where a node stands, so this is a map of links: the node in the middle, its neighbours around it. */
import type { CellView, NodeView, Overview } from '../src/views.ts';
import { byId, count, shortName, svg } from './dom.ts';

const RING = { x: 172, y: 112 };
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
  const label = cut ? `${shortName(name)} · ${count(cellCount)} cells` : shortName(name);
  return svg(
    'g',
    { class: `site ${className}`, transform: `translate(${x} ${y}) scale(${scale})` },
    ...hexagons,
    svg('text', { class: 'name', y: below }, svg('title', {}, name), label),
  );
}

export function drawMap(
  { node, neighbours, neighbourCount }: Pick<Overview, 'node' | 'neighbours' | 'neighbourCount'>,
  onChoose: (node: string) => void,
): void {
  const scale = Math.max(0.45, Math.min(1, 9 / neighbours.length));
  const placed = neighbours.map((neighbour, n) => {
    const [x, y] = polar(1, (n + 0.5) / neighbours.length - 0.25);
    return { neighbour, at: [x * RING.x, y * RING.y - 8] as const };
  });
  const sites = placed.map(({ neighbour, at }) => {
    const element = site(neighbour, at, scale, neighbour.name.startsWith('gnb') ? 'nr' : 'eutra');
    element.setAttribute('role', 'button');
    element.setAttribute('aria-label', `The cells of ${neighbour.name}`);
    element.tabIndex = 0;
    element.onclick = () => onChoose(neighbour.name);
    element.onkeydown = ({ key }) => void (key === 'Enter' && onChoose(neighbour.name));
    return element;
  });
  byId<SVGElement>('map').replaceChildren(
    ...placed.map(({ at: [x2, y2] }) => svg('line', { y1: -8, x2, y2 })),
    ...sites,
    site(node, [0, -8], 1.25, 'own'),
  );
  byId('map-note').textContent =
    neighbourCount > neighbours.length
      ? `The first ${neighbours.length} of ${count(neighbourCount)}`
      : 'Cells show their PCI';
}
