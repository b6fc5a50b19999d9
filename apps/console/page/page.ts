import type { Overview } from '../src/views.ts';
import { ask, follow } from './api.ts';
import { showMessage, startHexBox } from './decoded.ts';
import { byId, count, html, onChange } from './dom.ts';
import { drawFamilies } from './families.ts';
import { Ladder } from './ladder.ts';
import { drawMap } from './map.ts';
import { Tables } from './tables.ts';

const AGAIN_MS = 1000;

const ladder = new Ladder(showMessage);
const tables = new Tables();
const redrawMap = onChange((part: Pick<Overview, 'node' | 'neighbours' | 'neighbourCount'>) =>
  drawMap(part, (node) => tables.showCellsOf(node)),
);

const drawOverview = onChange((overview: Overview) => {
  const { node, neighbours, neighbourCount } = overview;
  document.title = `${node.name} · xnplane`;
  byId('node').textContent = node.name;
  const counters = {
    Neighbours: neighbourCount,
    'Their cells': overview.cellCount,
    UEs: overview.ueCount,
    'UE associations': overview.associationCount,
  };
  byId('counters').replaceChildren(
    ...Object.entries(counters).map(([name, value]) =>
      html('div', '', html('dt', '', name), html('dd', '', count(value))),
    ),
  );
  redrawMap({ node, neighbours, neighbourCount });
});

function showTrouble(source: 'stream' | 'store', trouble: boolean): void {
  const { classList } = byId('status');
  classList.toggle(`no-${source}`, trouble);
  const text = classList.contains('no-stream')
    ? 'Reconnecting'
    : classList.contains('no-store')
      ? 'Tables are stale'
      : 'Live';
  if (byId('status').textContent !== text) byId('status').textContent = text;
}

/** One at a time, so that a slow node is asked less often. */
async function repeat(source: 'stream' | 'store', work: () => Promise<unknown>): Promise<never> {
  for (;;) {
    await work().catch(() => showTrouble(source, true));
    await new Promise((resolve) => setTimeout(resolve, AGAIN_MS));
  }
}

startHexBox();
drawFamilies(undefined);
byId('status').classList.add('no-stream');
void repeat('store', async () => {
  if (document.hidden) return;
  await Promise.all([ask<Overview>('overview').then(drawOverview), tables.refresh()]);
  showTrouble('store', false);
});
void repeat('stream', async () => {
  await follow((tick) => {
    showTrouble('stream', false);
    ladder.add(tick);
    if (tick.families) drawFamilies(tick.families);
  });
  showTrouble('stream', true);
});
