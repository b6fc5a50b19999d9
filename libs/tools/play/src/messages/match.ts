/** Compares a message of the node with the patterns of an `expect` step. */
import { isDeepStrictEqual } from 'node:util';
import { toPlainJson, type WireIe } from '@xnplane/aper';
import { spell } from '@xnplane/display';
import type { Memory } from '../memory.ts';
import { EVERY_ITEM, isChoice, membersOf, type Place, pathText } from '../scenario/paths.ts';
import type { Entry, Ies } from '../scenario/steps.ts';

export interface Difference {
  readonly path: string;
  readonly expected: string;
  readonly received: string;
}

const MASKED = '(masked)';
const MAX_SHOWN = 200;

/** Several values, where the way leads through `[*]`. */
export function valuesAt(ies: Ies, place: Place): unknown[] {
  const { parent, key } = place;
  if (parent === undefined) return [ies];
  return valuesAt(ies, parent).flatMap((holder): unknown[] => {
    if (holder === undefined) return [];
    if (key === EVERY_ITEM) return holder as unknown[];
    const members = holder as Ies;
    if (place.numbered) {
      const wire = [...((members.ieLayout ?? []) as WireIe[]), members.unknownIe as WireIe | undefined];
      const bytes = wire.find((ie) => ie?.id === place.ie?.id && ie?.bytes)?.bytes;
      return bytes ? [bytes] : [];
    }
    return members[key] === undefined ? [] : [members[key]];
  });
}

export function shown(place: Place, value: unknown): string {
  if (place.secret) return MASKED;
  if (Array.isArray(value)) return `${value.length} ${value.length === 1 ? 'item' : 'items'}`;
  const text = spell(place.names, place.type, value);
  if (text !== undefined) return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
  const members = membersOf(place).flatMap((member) => {
    const inner = (value as Ies)[member.key];
    return inner === undefined ? [] : [`${member.key}: ${shown(member, inner)}`];
  });
  return `{ ${members.join(', ')} }`;
}

const same = (one: unknown, other: unknown): boolean =>
  one === other || (typeof one === 'object' && isDeepStrictEqual(toPlainJson(one), toPlainJson(other)));

function holds(ies: Ies, { place, term }: Entry, memory: Memory): boolean {
  const values = valuesAt(ies, place);
  switch (term.kind) {
    case 'either':
      return term.options.some((option) => holds(ies, option, memory));
    case 'absent':
      return values.length === 0;
    case 'value':
      return values.some((value) => same(value, term.value));
    case 'variable':
      return values.some((value) => same(value, memory.variables.get(term.name)?.value));
    case 'range':
      return values.some((value) => typeof value === 'number' && value >= term.min && value <= term.max);
    case 'items':
      return values.some((value) => Array.isArray(value) && value.length === term.count);
    default:
      return values.length > 0;
  }
}

function wanted({ place, term }: Entry, memory: Memory): string {
  switch (term.kind) {
    case 'either':
      return term.options.map((option) => wanted(option, memory)).join(' | ');
    case 'absent':
      return 'absent';
    case 'value':
      return shown(place, term.value);
    case 'variable': {
      const { value, secret } = memory.variables.get(term.name) ?? {};
      // The saved value may be of another type than this place, so only a plain one is spelled out.
      const plain =
        !secret &&
        !place.secret &&
        (typeof value === 'number' || (typeof value === 'string' && /^[\w-]+$/.test(value)));
      return plain ? `${value} ($${term.name})` : `$${term.name}`;
    }
    case 'range':
      return place.secret ? MASKED : `${term.min}..${term.max}`;
    case 'items':
      return `${term.count} ${term.count === 1 ? 'item' : 'items'}`;
    default:
      return 'any value';
  }
}

/** Where an alternative is absent, what tells the reader more is the one that the choice has. */
function found(ies: Ies, place: Place): string {
  const values = valuesAt(ies, place);
  if (values.length > 0)
    return values
      .slice(0, 8)
      .map((value) => shown(place, value))
      .join(', ');
  for (let above = place.parent; above?.parent; above = above.parent) {
    const [value] = valuesAt(ies, above);
    if (value !== undefined) return isChoice(above.type) ? `absent; ${above.key} is ${shown(above, value)}` : 'absent';
  }
  return 'absent';
}

export function differences(ies: Ies, entries: readonly Entry[], memory: Memory): Difference[] {
  return entries
    .filter((entry) => !holds(ies, entry, memory))
    .map((entry) => ({
      path: pathText(entry.place),
      expected: wanted(entry, memory),
      received: found(ies, entry.place),
    }));
}
