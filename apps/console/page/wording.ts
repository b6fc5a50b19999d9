/** How the page writes numbers, times and names. */
import { shortName } from '../src/names.ts';
import type { Family } from '../src/views.ts';

export const FAMILY_TITLES: Readonly<Record<Family, string>> = {
  mobility: 'Mobility',
  'dual-connectivity': 'Dual connectivity',
  global: 'Global',
  ng: 'NG',
};

const TIME = { hour: '2-digit', minute: '2-digit', second: '2-digit' } as const;
const SECONDS = new Intl.DateTimeFormat('en-GB', TIME);
const MILLISECONDS = new Intl.DateTimeFormat('en-GB', { ...TIME, fractionalSecondDigits: 3 });
const DAY = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short' });

let ownNode: string | undefined;

export function setOwnNode(name: string): void {
  ownNode = name;
}

export function nameOf(node: string | undefined): string {
  return node === undefined ? 'Before setup' : shortName(node, ownNode);
}

export function count(value: number): string {
  return value.toLocaleString('en');
}

export function clock(time: number): string {
  return MILLISECONDS.format(time);
}

/** With the day, unless that is today. */
export function moment(time: number): string {
  const day = DAY.format(time);
  return `${day === DAY.format(Date.now()) ? '' : `${day} `}${SECONDS.format(time)}`;
}
