/** The way from a message to one of its IEs, checked against the schema. */
import { type ContainerType, type Ie, inlinedContainer, type ResolvedType, resolve, type TypeRef } from '@xnplane/aper';
import { isSecret, messageTitle, typeNames } from '@xnplane/display';
import { type MessageName, xnap } from '@xnplane/xnap';
import { bare, Mistake, oneOf, quoted, suggestion } from './mistake.ts';

export const EVERY_ITEM = '*';

/** A place in a message. The message itself is the one without a parent. */
export interface Place {
  /** A property, the index of an item, or `EVERY_ITEM`. */
  readonly key: string | number;
  readonly parent?: Place;
  readonly type: ResolvedType;
  /** The names of its type, or `Type.member` where it has none. */
  readonly names: readonly string[];
  /** Set for a protocol IE, which has an id and a criticality on the wire. */
  readonly ie?: Pick<Ie, 'id' | 'criticality'> & { readonly type?: string };
  /** An IE that is given by its number, whose value is bytes. */
  readonly numbered?: true;
  readonly optional: boolean;
  readonly secret: boolean;
}

export function messageNamed(word: string): MessageName {
  const names = xnap.messages.map(({ name }) => name as MessageName);
  return names.find((name) => bare(messageTitle(name)) === bare(word)) ?? oneOf(word, names, 'a message of XnAP');
}

export function messagePlace(name: MessageName): Place {
  return { key: name, type: resolve(xnap.schema, name), names: [name], optional: false, secret: false };
}

function placeIn(parent: Place, key: string | number, ref: TypeRef, more: Partial<Place> = {}): Place {
  const type = resolve(xnap.schema, ref);
  const names = typeof ref === 'string' ? typeNames(xnap.schema, ref) : [`${parent.names.at(-1)}.${key}`];
  return { key, parent, type, names, optional: true, secret: parent.secret || isSecret(names, type), ...more };
}

function fieldsOf(type: ResolvedType) {
  if (type.kind === 'sequence') return type.fields;
  return type.kind === 'choice' ? [...type.alternatives, ...(type.additions ?? [])] : [];
}

/** The container of protocol IEs that a type is, or that it holds among its fields. */
export function containerOf(type: ResolvedType): ContainerType | undefined {
  if (type.kind === 'container') return type;
  if (type.kind !== 'sequence' && type.kind !== 'choice') return undefined;
  return fieldsOf(type)
    .map((field) => inlinedContainer(xnap.schema, type, field))
    .find(Boolean);
}

export function isChoice(type: ResolvedType): boolean {
  return type.kind === 'choice' || (type.kind === 'container' && type.style === 'single');
}

const membersCache = new WeakMap<Place, readonly Place[]>();

export function membersOf(place: Place): readonly Place[] {
  const { type } = place;
  let members = membersCache.get(place);
  if (members) return members;
  const fields =
    type.kind === 'sequence' || type.kind === 'choice'
      ? fieldsOf(type).filter((field) => !inlinedContainer(xnap.schema, type, field))
      : [];
  const container = containerOf(type);
  // An extension container may be absent as a whole, whatever the presence of its IEs.
  const isDue = (ie: Ie): boolean => ie.presence === 'mandatory' && container?.style === 'ies';
  members = [
    ...fields.map((field) => placeIn(place, field.key, field.type, { optional: field.optional === true })),
    ...(container?.ies ?? []).map((ie) => placeIn(place, ie.key, ie.type, { ie, optional: !isDue(ie) })),
  ];
  membersCache.set(place, members);
  return members;
}

export function itemOf(list: Place, index: number | typeof EVERY_ITEM): Place {
  if (list.type.kind !== 'list') throw new Mistake(`${pathText(list)} is not a list.`);
  if (typeof index === 'number' && index >= list.type.size.max)
    throw new Mistake(`${pathText(list)} holds at most ${list.type.size.max} items, and the first is [0].`);
  return placeIn(list, index, list.type.of);
}

function memberOf(place: Place, word: string): Place {
  if (word === EVERY_ITEM || (/^\d+$/.test(word) && place.type.kind === 'list'))
    return itemOf(place, word === EVERY_ITEM ? word : Number(word));
  if (place.type.kind === 'list')
    throw new Mistake(`${pathText(place)} is a list. Name an item first, as in ${place.key}[0].${printable(word)}.`);
  const members = membersOf(place);
  const ofType = members.filter(({ names }) => names.some((name) => bare(name) === bare(word)));
  const found =
    members.find(({ key }) => key === word) ??
    members.find(({ key }) => [bare(word), bare(word.replace(/^id-/, ''))].includes(bare(String(key)))) ??
    (ofType.length === 1 ? ofType[0] : undefined);
  if (found) return found;
  const number = /^ie(\d+)$/.exec(bare(word))?.[1];
  if (number !== undefined) return numberedIe(place, Number(number));
  const deeper = pathTo(place, bare(word));
  const keys = members.map(({ key }) => String(key));
  const hint = deeper ? `Did you mean ${deeper}?` : suggestion(word, keys);
  throw new Mistake(`${pathText(place)} has no IE ${quoted(word)}. ${hint}`);
}

function printable(word: string): string {
  return quoted(word).replaceAll('"', '');
}

function numberedIe(place: Place, id: number): Place {
  const container = containerOf(place.type);
  if (container === undefined) throw new Mistake(`${pathText(place)} has no container for IEs with a number.`);
  if (id > 65_535) throw new Mistake('The number of an IE is at most 65535.');
  const criticality = container.ies.find((ie) => ie.id === id)?.criticality ?? 'ignore';
  return placeIn(place, `IE ${id}`, { kind: 'open' }, { ie: { id, criticality }, numbered: true });
}

const SEARCH_DEPTH = 6;

/** The nearest IE of that name further down, for someone who has left out the way to it. */
function pathTo(from: Place, name: string): string | undefined {
  let level = [from];
  for (let depth = 0; depth < SEARCH_DEPTH; depth++) {
    level = level.flatMap((place) => (place.type.kind === 'list' ? [itemOf(place, 0)] : membersOf(place)));
    const found = level.find(({ key }) => bare(String(key)) === name);
    if (found) return pathText(found);
  }
  return undefined;
}

/** Follows a path such as `list[0].member`. */
export function follow(from: Place, path: string): Place {
  const words = path.split(/[.[\]]/).map((word) => word.trim());
  if (words.every((word) => word === '')) throw new Mistake('The name of an IE is missing.');
  return words.filter(Boolean).reduce(memberOf, from);
}

/** The places from the message's own IE down to this one. */
export function hops(place: Place): Place[] {
  return place.parent ? [...hops(place.parent), place] : [];
}

export function pathText(place: Place): string {
  const text = hops(place)
    .map(({ key }) => (typeof key === 'number' || key === EVERY_ITEM ? `[${key}]` : `.${key}`))
    .join('');
  return text.slice(1) || String(place.key);
}
