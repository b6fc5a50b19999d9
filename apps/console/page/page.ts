/** Joins the panels, and keeps them fed. */
import type { Overview, Status } from '../src/views.ts';
import { ask, follow, Refusal } from './api.ts';
import { showMessage, startDecoded } from './decoded.ts';
import { startDetail } from './detail.ts';
import { byId, html, onChange } from './dom.ts';
import { drawFailureCounts, drawRates, startFamilies } from './families.ts';
import { Ladder } from './ladder.ts';
import { FilterBar } from './ladder-filter.ts';
import { NeighbourMap } from './map.ts';
import { StatusLine } from './status.ts';
import { Story } from './story.ts';
import type { Target } from './table-kinds.ts';
import { Tables } from './tables.ts';
import { count, nameOf, setOwnNode } from './wording.ts';

const AGAIN_MS = 1000;

const story = new Story();
const ladder = new Ladder((rung) => showMessage(rung, followUe));
const filters = new FilterBar((filter) => ladder.narrow(filter));
const tables = new Tables(openRow);
const map = new NeighbourMap((node) => tables.open('cells', nameOf(node)));
const status = new StatusLine({
  onSilence: () => drawRates(undefined),
  onGap: () => ladder.interrupt(),
  onRestart(text) {
    ladder.restart(text);
    tables.rewind();
  },
});

/** `neighbour` tells apart the UEs that have had one id. */
function followUe(ue: string, neighbour = ''): void {
  const found = story.follow(ue, neighbour);
  filters.set({ ue, neighbour });
  const { changes } = filters;
  // The handle also finds what the UE did with other neighbours.
  void found.then((handle) => handle && handle !== ue && changes === filters.changes && filters.set({ ue: handle }));
}

function openRow(target: Target): void {
  if ('ue' in target) followUe(target.ue);
  else if ('failures' in target) tables.open('failures', target.failures);
  else {
    const { ue, localId, peerId, neighbour = '' } = target.failure;
    const ids = [localId, peerId].filter((id) => id !== undefined).join('/');
    if (ue !== undefined) followUe(ue);
    else if (ids) followUe(ids, neighbour);
    else {
      story.showEntry(target.failure);
      filters.set({ neighbour });
    }
  }
}

function startSearch(): void {
  const search = byId<HTMLInputElement>('search');
  byId('find').onsubmit = (event) => {
    event.preventDefault();
    if (search.value.trim()) followUe(search.value.trim());
  };
  document.onkeydown = (event) => {
    if (event.key !== '/' || (event.target as Element).matches('input, textarea, select')) return;
    event.preventDefault();
    search.focus();
    search.select();
  };
}

const drawCounters = onChange((counters: Readonly<Record<string, number>>) =>
  byId('counters').replaceChildren(
    ...Object.entries(counters).map(([name, value]) =>
      html('div', '', html('dt', '', name), html('dd', '', count(value))),
    ),
  ),
);

const drawNode = onChange((name: string) => {
  setOwnNode(name);
  document.title = `${name} · xnplane`;
  byId('node').textContent = name;
});

function drawOverview(overview: Overview): void {
  drawNode(overview.node.name);
  drawCounters({
    Neighbours: overview.neighbourCount,
    'Their cells': overview.cellCount,
    UEs: overview.ueCount,
    'UE associations': overview.associationCount,
  });
  map.draw(overview);
  filters.offer([...overview.neighbours.map(({ name }) => name), ...ladder.neighbours]);
}

async function poll(): Promise<void> {
  if (document.hidden) return;
  const readStatus = async (): Promise<void> => {
    const { troubles, failures } = await ask<Status>('status');
    status.report(troubles);
    drawFailureCounts(failures);
  };
  try {
    drawOverview(await ask<Overview>('overview'));
    await Promise.all([readStatus(), tables.refresh(), story.refresh(), ladder.refresh(), filters.loadProcedures()]);
    status.polled('fine');
  } catch (error) {
    status.polled(error instanceof Refusal || hasTimedOut(error) ? 'refused' : 'unreachable');
  }
}

async function listen(): Promise<void> {
  const ending = await follow((tick) => {
    if (tick.greeting) drawNode(tick.greeting.node);
    status.heard(tick);
    ladder.add(tick);
    if (tick.families) drawRates(status.seesMessages ? tick.families : undefined);
  }).catch((error: unknown) => error);
  status.fallSilent(hasTimedOut(ending) ? 'silent' : 'lost');
}

function hasTimedOut(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'TimeoutError';
}

/** One at a time, so that a slow node is asked less often. */
async function repeat(work: () => Promise<void>): Promise<never> {
  for (;;) {
    await work();
    await new Promise((resolve) => setTimeout(resolve, AGAIN_MS));
  }
}

startDetail();
startDecoded();
startSearch();
startFamilies((family) => tables.open('causes', `family:${family}`));
void repeat(poll);
void repeat(listen);
