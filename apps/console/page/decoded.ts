import type { TreeNode } from '@xnplane/display';
import type { Decoded, Rung } from '../src/views.ts';
import { ask } from './api.ts';
import { openDetail } from './detail.ts';
import { button, byId, html } from './dom.ts';
import { rove } from './roving.ts';
import { clock, nameOf } from './wording.ts';

/** So many lines are drawn at once. The rest are drawn when their branch is opened. */
const OPEN_LINES = 150;
const LONGEST_VALUE = 4096;

function branch({ label, value, masked, children = [] }: TreeNode, budget: { lines: number }): HTMLElement {
  budget.lines--;
  if (children.length === 0) {
    const text = value && value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}…` : value;
    const shown = masked ? html('span', 'masked', 'masked') : html('span', 'value', text ?? '');
    return html('div', 'leaf', html('span', '', label), ' ', shown);
  }
  const details = html('details', '', html('summary', '', label));
  const fill = (left: typeof budget): void => details.append(...children.map((child) => branch(child, left)));
  details.open = budget.lines > 0;
  if (details.open) fill(budget);
  else details.addEventListener('toggle', () => fill({ lines: OPEN_LINES }), { once: true });
  return details;
}

function draw(result: Decoded): HTMLElement {
  if ('problem' in result) return html('p', 'problem', result.problem);
  const budget = { lines: OPEN_LINES };
  return html(
    'div',
    'tree',
    html('h3', '', result.heading),
    ...(result.tree.children ?? []).map((ie) => branch(ie, budget)),
  );
}

let asked = 0;

async function show(asking: Promise<Decoded | Decoded[]>, ...head: HTMLElement[]): Promise<void> {
  const turn = ++asked;
  openDetail('message');
  const results = await asking.catch((error: Error) => ({ problem: error.message }));
  if (turn !== asked) return;
  const panel = byId('decoded');
  if (panel.contains(document.activeElement)) panel.focus();
  panel.replaceChildren(...head, ...[results].flat().map(draw));
  panel.scrollTop = 0;
}

export function showMessage(rung: Rung, onFollow: (search: string, neighbour: string) => void): void {
  const { id, time, sent, neighbour, peer, ids } = rung;
  const other = neighbour === undefined ? peer : `${nameOf(neighbour)} (${peer})`;
  const head = html('p', 'origin note', html('span', '', `${clock(time)} ${sent ? 'to' : 'from'} ${other}`));
  if (ids.length > 0) head.append(button('', () => onFollow(ids.join('/'), neighbour ?? ''), 'Follow this UE'));
  void show(ask('message', { id }), head);
}

export function startDecoded(): void {
  rove(byId('decoded'), 'summary');
  byId('paste').onsubmit = (event) => {
    event.preventDefault();
    void show(
      ask('decode', { protocol: byId<HTMLSelectElement>('protocol').value }, byId<HTMLTextAreaElement>('hex').value),
    );
  };
}
