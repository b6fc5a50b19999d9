import { FAMILIES, type FailureCounts, type Family, type FamilyView, type Latency } from '../src/views.ts';
import { button, byId, html, setText, svg } from './dom.ts';
import { count, FAMILY_TITLES } from './wording.ts';

const SECONDS = 60;
/** The figure is a mean over so many seconds, so that it can be read. */
const MEAN_OF = 5;

const milliseconds = (value: number): string => (value < 10 ? value.toFixed(1) : count(Math.round(value)));

function latency(measured: Latency | undefined): string {
  return measured ? `${milliseconds(measured.median)} / ${milliseconds(measured.p99)} ms` : '–';
}

function sparkline(rates: readonly number[]): SVGElement {
  const top = Math.max(4, ...rates);
  const first = SECONDS - rates.length;
  const bars = rates.map((rate, n) => `M${first + n + 0.5} 20v${(-20 * rate) / top}`).join('');
  return svg(
    'svg',
    { viewBox: `0 0 ${SECONDS} 20`, preserveAspectRatio: 'none', 'aria-hidden': 'true' },
    svg('path', { d: bars }),
  );
}

function named<Kind extends HTMLElement>(id: string, element: Kind): Kind {
  element.id = id;
  return element;
}

/** The cards are made once, and only their figures change, so that their buttons keep the focus. */
export function startFamilies(onFailures: (family: Family) => void): void {
  const cards = FAMILIES.map((family) => {
    const figure = (name: string, tag: 'b' | 'dd' | 'div'): HTMLElement => named(`${family}-${name}`, html(tag));
    const failures = named(
      `${family}-failures`,
      button('link', () => onFailures(family), 'Failures –'),
    );
    failures.title = "In the node's history, timeouts included";
    const facts = html('dl', '', html('dt', '', 'We answer'), figure('ours', 'dd'));
    facts.append(html('dt', '', 'Peers answer'), figure('theirs', 'dd'));
    facts.title = 'Over the last minute: the median, and the 99th percentile';
    return html(
      'section',
      family,
      html('div', 'head', html('h2', '', FAMILY_TITLES[family]), failures),
      html('p', 'rate', figure('rate', 'b'), ' msg/s'),
      facts,
      figure('spark', 'div'),
      html('p', 'note', 'Last minute; p50 / p99'),
    );
  });
  byId('families').replaceChildren(...cards);
  drawRates(undefined);
}

/** Without `views` nothing is known, which is not a rate of 0. */
export function drawRates(views: Readonly<Record<Family, FamilyView>> | undefined): void {
  for (const family of FAMILIES) {
    const { rates = [], ours, theirs } = views?.[family] ?? {};
    const latest = rates.slice(-MEAN_OF);
    const rate = latest.reduce((sum, one) => sum + one, 0) / (latest.length || 1);
    setText(`${family}-rate`, views === undefined ? '–' : rate < 10 ? rate.toFixed(1) : count(Math.round(rate)));
    setText(`${family}-ours`, latency(ours));
    setText(`${family}-theirs`, latency(theirs));
    byId(`${family}-spark`).replaceChildren(sparkline(rates));
  }
}

export function drawFailureCounts({ total, kept }: FailureCounts): void {
  const someAreGone = FAMILIES.reduce((sum, family) => sum + kept[family], 0) < total;
  for (const family of FAMILIES) {
    setText(`${family}-failures`, `Failures ${count(kept[family])}${someAreGone ? '+' : ''}`);
    byId(`${family}-failures`).classList.toggle('problem', kept[family] > 0);
  }
  setText('failure-count', count(total));
  byId('failure-count').classList.toggle('problem', total > 0);
}
