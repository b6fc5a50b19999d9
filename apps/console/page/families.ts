import { FAMILIES, type Family, type FamilyView, type Latency } from '../src/views.ts';
import { byId, count, html, svg } from './dom.ts';

const TITLES: Readonly<Record<Family, string>> = {
  mobility: 'Mobility',
  'dual-connectivity': 'Dual connectivity',
  global: 'Global',
  ng: 'NG',
};
const SECONDS = 60;
/** The figure is a mean over so many seconds, so that it can be read. */
const MEAN_OF = 5;

const milliseconds = (value: number): string => (value < 10 ? value.toFixed(1) : count(Math.round(value)));

function latency(who: string, measured: Latency | undefined): HTMLElement[] {
  const text = measured ? `${milliseconds(measured.median)} / ${milliseconds(measured.p99)} ms` : '–';
  return [html('dt', '', who), html('dd', '', text)];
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

export function drawFamilies(views: Readonly<Record<Family, FamilyView>> | undefined): void {
  const cards = FAMILIES.map((family) => {
    const { rates = [], failures = 0, ours, theirs } = views?.[family] ?? {};
    const latest = rates.slice(-MEAN_OF);
    const rate = latest.reduce((sum, one) => sum + one, 0) / (latest.length || 1);
    const figure = rate < 10 ? rate.toFixed(1) : count(Math.round(rate));
    const facts = html(
      'dl',
      '',
      ...latency('We answer', ours),
      ...latency('Peers answer', theirs),
      html('dt', '', 'Failures'),
      html('dd', failures > 0 ? 'problem' : '', count(failures)),
    );
    facts.title = 'Over the last minute. Latency is the median, and the 99th percentile.';
    const head = html('div', '', html('h2', '', TITLES[family]), html('p', 'rate', html('b', '', figure), ' msg/s'));
    const legend = html('p', 'note', 'Last minute; p50 / p99');
    return html('section', family, head, facts, sparkline(rates), legend);
  });
  byId('families').replaceChildren(...cards);
}
