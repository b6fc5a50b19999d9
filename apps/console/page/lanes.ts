import { byName } from '../src/names.ts';
import { byId, html, onChange } from './dom.ts';
import { nameOf } from './wording.ts';

/** The ladder's oldest rows go where they would need more. */
export const MAX_LANES = 25;

const drawHeads = onChange((lanes: readonly string[]) => {
  const heads = lanes.map((lane) => {
    const head = html('span', '', nameOf(lane || undefined));
    head.title = lane;
    return head;
  });
  byId('lanes').replaceChildren(html('span', 'own', 'This node'), ...heads);
  byId('ladder-panel').style.setProperty('--lanes', String(lanes.length + 1));
  fitHeads();
});

/** The names stand upright once one of them no longer fits its lane. */
function fitHeads(): void {
  const { classList, children } = byId('lanes');
  classList.remove('upright');
  classList.toggle(
    'upright',
    [...children].some(({ scrollWidth, clientWidth }) => scrollWidth > clientWidth),
  );
}

/** Gives a lane to each neighbour that has a row, in the order of their names. Unnamed peers share the last. */
export function drawLanes(rows: Iterable<HTMLElement>): void {
  const all = [...rows];
  const lanes = [...new Set(all.map(({ dataset }) => dataset.lane ?? ''))].sort(
    (a, b) => Number(!a) - Number(!b) || byName(a, b),
  );
  for (const { style, dataset } of all) style.setProperty('--lane', String(lanes.indexOf(dataset.lane ?? '') + 1));
  drawHeads(lanes);
}

window.addEventListener('resize', fitHeads);
