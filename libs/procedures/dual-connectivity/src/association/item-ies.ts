/** Puts the host's IEs for single sessions, DRBs and flows into a message. */

import { CodecError, propertyTypes, resolve, type TypeRef } from '@xnplane/aper';
import { Rejection } from '@xnplane/engine';
import { type MessageName, type Types, xnap } from '@xnplane/xnap';
import { type Drb, qfisOf, type SessionPart } from '../state/configuration.ts';
import { itemFor } from '../state/sessions.ts';
import type { Endpoints } from './endpoints.ts';
import type { ItemIes } from './host-contract.ts';

type Fields = Readonly<Record<string, unknown>>;

/** What a part of a message is about. */
interface Subject {
  readonly session?: unknown;
  readonly drb?: unknown;
  readonly flow?: unknown;
}

/** A copy of `value` in which each of `pending` is at the first place that the entry's subject has for it. */
function place(ref: TypeRef, value: unknown, outer: Subject, entry: ItemIes, pending: Map<string, unknown>): unknown {
  const type = resolve(xnap.schema, ref);
  if (pending.size === 0 || value === undefined) return value;
  if (type.kind === 'list') return (value as unknown[]).map((item) => place(type.of, item, outer, entry, pending));
  if (type.kind !== 'sequence' && type.kind !== 'container') return value;
  const fields = value as Fields;
  const here = {
    session: fields.pduSessionId ?? outer.session,
    drb: fields.drbID ?? outer.drb,
    flow: fields.qfi ?? fields.qosFlowIdentifier ?? outer.flow,
  };
  if ((here.session ?? entry.session) !== entry.session) return value;
  const onDrb = here.drb === entry.drb || (entry.flow !== undefined && entry.drb === undefined);
  const members = propertyTypes(xnap.schema, type);
  const given =
    here.session === entry.session && here.flow === entry.flow && onDrb
      ? [...pending].filter(([name]) => members.has(name))
      : [];
  for (const [name] of given) pending.delete(name);
  const inner = [...members].flatMap(([name, member]) =>
    fields[name] === undefined ? [] : [[name, place(member, fields[name], here, entry, pending)]],
  );
  return { ...fields, ...Object.fromEntries([...inner, ...given]) };
}

function nameOf({ session, drb, flow }: ItemIes): string {
  return Object.entries({ flow, DRB: drb, session })
    .flatMap(([kind, id]) => (id === undefined ? [] : `${kind} ${id}`))
    .join(' of ');
}

/** Throws a `Rejection`, and frees the message's `endpoints`, if an IE has no place in the message or a wrong value. */
export function withItemIes<Message extends object>(
  name: MessageName & keyof Types,
  message: Message,
  entries: readonly ItemIes[] | undefined,
  endpoints: Endpoints,
): Message {
  if (!entries?.length) return message;
  try {
    const whole = entries.reduce((before: unknown, entry) => {
      const pending = new Map(Object.entries(entry.ies));
      const after = place(name, before, {}, entry, pending);
      const [left] = pending.keys();
      if (left) throw new CodecError(`${name} has no place for ${left} in ${nameOf(entry)}`);
      return after;
    }, message);
    xnap.encodeType(name, whole as Types[typeof name]);
    return whole as Message;
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    endpoints.discard();
    throw new Rejection('invalid', `itemIes: ${error.message}`);
  }
}

interface ModifiedItem {
  readonly pduSessionId: number;
  readonly snTerminated?: object | undefined;
  readonly mnTerminated?: object | undefined;
}

/** How a message names a part, and in it a DRB, without changing them. */
export interface BareItems<Item extends ModifiedItem> {
  secondary(info: Item['snTerminated'], part: SessionPart, drb: Drb | undefined): Item['snTerminated'];
  master(info: Item['mnTerminated'], part: SessionPart, drb: Drb | undefined): Item['mnTerminated'];
}

export function withDrb<Item>(
  items: readonly Item[] | undefined,
  item: NoInfer<Item> | undefined,
): readonly Item[] | undefined {
  return item ? [...(items ?? []), item] : items;
}

/** Whether any list of a modification info has the DRB, to be set up, modified or released. */
function lists(info: object | undefined, drb: number): boolean {
  const items: Fields[] = Object.values(info ?? {})
    .filter(Array.isArray)
    .flat();
  return items.some((item) => (item.drbID ?? item.drbId) === drb);
}

/** Adds an item for each existing session or DRB that `entries` name, and that the modification would not mention. */
export function withBareItems<Item extends ModifiedItem>(
  items: readonly Item[],
  parts: readonly SessionPart[],
  entries: readonly ItemIes[] | undefined,
  bare: BareItems<Item>,
): readonly (Item | Pick<Item, keyof ModifiedItem>)[] {
  let all: readonly Pick<Item, keyof ModifiedItem>[] = items;
  for (const { session, drb, flow } of entries ?? []) {
    const item = itemFor(all, session);
    const ofSession = parts.filter(
      (part) => part.session === session && (flow === undefined || qfisOf(part.flows).includes(flow)),
    );
    // An SN-terminated SCG bearer is not in any message.
    const drbIn = (part: SessionPart): Drb | undefined =>
      part.drbs.find((one) => one.drb === drb && (part.terminated === 'master' || one.bearer !== 'scg'));
    const part =
      drb === undefined
        ? (ofSession.find(({ terminated }) => terminated === 'secondary') ?? ofSession[0])
        : ofSession.find(drbIn);
    if (part === undefined) continue;
    const missing = (info: object | undefined): Drb | undefined =>
      drb === undefined || lists(info, drb) ? undefined : drbIn(part);
    const { snTerminated, mnTerminated } = item ?? {};
    const next = {
      pduSessionId: session,
      ...item,
      ...(part.terminated === 'secondary'
        ? { snTerminated: bare.secondary(snTerminated, part, missing(snTerminated)) }
        : { mnTerminated: bare.master(mnTerminated, part, missing(mnTerminated)) }),
    };
    all = item ? all.map((other) => (other === item ? next : other)) : [...all, next];
  }
  return all;
}
