/** Changes at any depth of a message. Each gives a new value, and leaves the old one as it was. */
import type { WireIe } from '@xnplane/aper';
import { xnap } from '@xnplane/xnap';
import { Mistake } from '../scenario/mistake.ts';
import { containerOf, EVERY_ITEM, isChoice, type Place, pathText } from '../scenario/paths.ts';
import type { Edit, Ies } from '../scenario/steps.ts';

/** An IE that is made unknown gets this plus its own id, which is far beyond those of any release. */
const UNKNOWN_IDS = 60_000;
const UNKNOWN_VALUE = 'unknown-63';

type Change = (value: unknown) => unknown;
/** Gives the value of a place that the message does not have yet. */
export type Fill = (place: Place) => unknown;

/** Changes the value at a place. What is absent on the way there is filled in, and a new item copies the first. */
export function changed(ies: unknown, place: Place, change: Change, fill: Fill): unknown {
  const { parent, key } = place;
  if (parent === undefined) return change(ies);
  const inHolder: Change = (holder) => {
    if (Array.isArray(holder)) {
      if (key === EVERY_ITEM) return holder.map((item) => change(item));
      const items = resized(holder, Math.max(holder.length, Number(key) + 1), () => fill(place));
      return items.with(Number(key), change(items[Number(key)]));
    }
    const members = holder as Ies;
    const value = change(members[key] === undefined ? fill(place) : members[key]);
    return isChoice(parent.type) && members[key] === undefined ? { [key]: value } : { ...members, [key]: value };
  };
  return changed(ies, parent, inHolder, fill);
}

export function resized(items: readonly unknown[], length: number, fill: () => unknown): unknown[] {
  return Array.from({ length }, (_, index) => items[index] ?? items[0] ?? fill());
}

/** The IEs of a container as they will stand on the wire. */
function layoutOf(holder: Ies, parent: Place): WireIe[] {
  const known = containerOf(parent.type)?.ies ?? [];
  const layout = [...((holder.ieLayout as readonly WireIe[] | undefined) ?? [])];
  known.forEach(({ id, key, criticality }, position) => {
    if (holder[key] === undefined || layout.some((ie) => ie.id === id)) return;
    const next = layout.findIndex((ie) => !known.slice(0, position).some((earlier) => earlier.id === ie.id));
    layout.splice(next < 0 ? layout.length : next, 0, { id, criticality });
  });
  return layout;
}

/** Gives an IE, known or not, these bytes for its value. */
export function withNumberedIe(ies: unknown, { parent, ie }: Place, bytes: Uint8Array, fill: Fill): unknown {
  if (parent === undefined || ie === undefined) return ies;
  const wire = { id: ie.id, criticality: ie.criticality, bytes };
  const key = containerOf(parent.type)?.ies.find(({ id }) => id === ie.id)?.key;
  const put: Change = (holder) => {
    if (isChoice(parent.type)) return { unknownIe: wire };
    const layout = layoutOf(holder as Ies, parent);
    const position = layout.findIndex(({ id }) => id === ie.id);
    const ieLayout = position < 0 ? [...layout, wire] : layout.with(position, wire);
    return { ...(holder as Ies), ...(key && { [key]: undefined }), ieLayout };
  };
  return changed(ies, parent, put, fill);
}

/** Refuses what aligned PER has no way to write. */
export function checkEdit(edit: Edit): Edit {
  const { kind, place } = edit;
  const path = pathText(place);
  const inChoice = place.parent !== undefined && isChoice(place.parent.type);
  const isItem = place.parent?.type.kind === 'list';
  let nearest = place;
  while (nearest.parent && !nearest.ie) nearest = nearest.parent;
  const instead = `The nearest IE with an id of its own is ${pathText(nearest)}.`;
  if (inChoice && (kind === 'drop' || kind === 'duplicate'))
    throw new Mistake(`${path} is an alternative of a choice, which has exactly one. ${instead}`);
  if (place.ie) return edit;
  if (kind === 'drop' && !place.optional)
    throw new Mistake(`${path} is a mandatory field, and the encoding has no way to leave it out. ${instead}`);
  if (kind === 'duplicate' && !isItem)
    throw new Mistake(`${path} is a field without an id, and the encoding has no way to repeat it. ${instead}`);
  if (kind === 'criticality') throw new Mistake(`${path} is a field without a criticality. ${instead}`);
  if (kind === 'unknown' && unknownValueOf(place) === undefined) {
    const host = [place, place.parent].find((one) => one && containerOf(one.type));
    const add = host ? ` To add an unknown IE there, set ${pathText(host)}.IE60000 in ies.` : '';
    throw new Mistake(`${path} is a field without an id, so no node could fail to know it. ${instead}${add}`);
  }
  return edit;
}

function unknownValueOf({ type }: Place): unknown {
  if (type.kind === 'enumerated' && type.additions) return UNKNOWN_VALUE;
  if (!isChoice(type) || !containerOf(type)) return undefined;
  return { unknownIe: { id: UNKNOWN_IDS, criticality: 'reject', bytes: Uint8Array.of(0) } };
}

export function withEdit(ies: unknown, edit: Edit, fill: Fill): unknown {
  const { kind, place } = edit;
  const { parent, key } = place;
  if (parent === undefined) return ies;
  if (kind === 'unknown' && !place.ie) return changed(ies, place, () => unknownValueOf(place), fill);
  const inList = (items: readonly unknown[]): unknown[] =>
    items.flatMap((item, index) =>
      key !== EVERY_ITEM && key !== index ? [item] : kind === 'drop' ? [] : [item, item],
    );
  const inHolder: Change = (holder) => {
    if (Array.isArray(holder)) return inList(holder);
    return place.ie ? inContainer(holder as Ies, parent, edit) : { ...(holder as Ies), [key]: undefined };
  };
  if (kind === 'drop') return changedIfThere(ies, parent, inHolder);
  const present = place.numbered ? ies : changed(ies, place, (value) => value, fill);
  return changed(present, parent, inHolder, fill);
}

/** To drop an IE must not bring in the optional IEs around it. */
function changedIfThere(ies: unknown, { parent, key }: Place, change: Change): unknown {
  if (parent === undefined) return change(ies);
  return changedIfThere(ies, parent, (holder) => {
    if (Array.isArray(holder))
      return holder.map((item, index) => (key === EVERY_ITEM || key === index ? change(item) : item));
    const members = holder as Ies;
    return members[key] === undefined ? holder : { ...members, [key]: change(members[key]) };
  });
}

function inContainer(holder: Ies, parent: Place, edit: Edit): Ies {
  const { id = 0 } = edit.place.ie ?? {};
  const known = containerOf(parent.type)?.ies.find((ie) => ie.id === id);
  const bytesOf = (ie: WireIe): Uint8Array =>
    ie.bytes ?? xnap.untyped.encodeType(known?.type ?? '', holder[known?.key ?? '']);
  const edited = (ie: WireIe): WireIe[] => {
    if (ie.id !== id) return [ie];
    if (edit.kind === 'criticality') return [{ ...ie, criticality: edit.criticality }];
    if (edit.kind === 'duplicate') return [ie, { ...ie, bytes: bytesOf(ie) }];
    return edit.kind === 'drop' ? [] : [{ ...ie, id: known ? UNKNOWN_IDS + id : id, bytes: bytesOf(ie) }];
  };
  const layout = holder.unknownIe ? [holder.unknownIe as WireIe] : layoutOf(holder, parent);
  if (edit.kind !== 'drop' && !layout.some((ie) => ie.id === id))
    throw new Mistake(`${pathText(edit.place)} is not in the message; give it a value in ies`);
  const ieLayout = layout.flatMap(edited);
  if (isChoice(parent.type) && ieLayout[0]?.bytes) return { unknownIe: ieLayout[0] };
  const gone = known && (edit.kind === 'drop' || edit.kind === 'unknown');
  return { ...holder, ...(gone && { [known.key]: undefined }), ieLayout };
}
