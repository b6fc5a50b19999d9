/** Finds the abstract syntax errors of a decoded message (TS 38.413 10.3), for any protocol that follows that clause. */
import type { Criticality, Ie, WireIe } from '@xnplane/aper';
import { type Condition, type Fields, type Group, type Part, partOf, type Shape } from './shapes.ts';

/** maxNrOfErrors. */
export const MAX_FAULTS = 256;

/** An item of Criticality Diagnostics. */
export interface Fault {
  readonly ieCriticality: 'reject' | 'notify';
  readonly ieID: number;
  readonly typeOfError: 'not-understood' | 'missing';
}

export interface Verdict {
  /** The IEs that were understood. */
  readonly ies: Fields;
  /** Those of criticality reject come first. */
  readonly faults: readonly Fault[];
  /** Set, as a protocol cause, where nothing of the message may be executed. */
  readonly refusal?: 'abstract-syntax-error-reject' | 'abstract-syntax-error-falsely-constructed-message' | undefined;
}

/** Stands for a value of a later release: the IE around it is not understood (10.3.2). */
const UNKNOWN = Symbol('unknown');
/** Stands for an IE that was ignored, or a choice that held nothing but such an IE. */
const EMPTY = Symbol('empty');
/** Stands for an IE that was rejected. It has been reported, so the IEs around it need not be. */
const REJECTED = Symbol('rejected');

export const UNKNOWN_VALUE = /^unknown-\d+$/;

/** Unless the decoder found it `irregular`, a message is visited only where it leads to a condition, and is not copied. */
export function judge(message: Group, ies: Fields, irregular: boolean): Verdict {
  const reading = new Reading();
  if (irregular) return reading.verdict(reading.sequence(message, ies, undefined) as Fields);
  if (message.watched) reading.watch(message, ies, undefined);
  return reading.verdict(ies);
}

/** An IE that we know, but whose value did not decode, is in its container's layout only. */
function undecodedIe({ key, ie }: Part, container: Fields): WireIe | undefined {
  if (ie === undefined || container[key] !== undefined) return undefined;
  return (container.ieLayout as readonly WireIe[] | undefined)?.find(({ id }) => id === ie.id);
}

/** Whether the sender gave this property, comprehended or not. */
export function wasReceived(group: Group, received: Fields, key: string): boolean {
  if (received[key] !== undefined) return true;
  const part = received.ieLayout ? partOf(group, key) : undefined;
  return part !== undefined && undecodedIe(part, received) !== undefined;
}

class Reading {
  private found: Map<string, Fault> | undefined;
  private falselyConstructed = false;

  verdict(ies: Fields): Verdict {
    const faults = this.found ? [...this.found.values()] : [];
    const rejected = faults.filter((fault) => fault.ieCriticality === 'reject');
    if (this.falselyConstructed || rejected.length > 0) {
      return {
        ies,
        faults: [...rejected, ...faults.filter((fault) => fault.ieCriticality === 'notify')].slice(0, MAX_FAULTS),
        refusal: `abstract-syntax-error-${this.falselyConstructed ? 'falsely-constructed-message' : 'reject'}`,
      };
    }
    return { ies, faults: faults.length > MAX_FAULTS ? faults.slice(0, MAX_FAULTS) : faults };
  }

  /** Checks the conditions within a regular value. `around` is the innermost IE that holds it. */
  watch(shape: Shape, value: unknown, around: Ie | undefined): void {
    if (shape.kind === 'list') for (const item of value as unknown[]) this.watch(shape.item, item, around);
    else if (shape.kind === 'sequence' || shape.kind === 'choice') {
      const fields = value as Fields;
      for (const condition of shape.conditions) this.check(condition, shape, fields, fields, around);
      for (const { key, shape: inner, ie } of shape.watchedParts)
        if (fields[key] !== undefined) this.watch(inner, fields[key], ie ?? around);
    }
  }

  /** Gives what is understood of a value, or one of the three symbols. It reads on after a fault (10.3.1). */
  private read(shape: Shape, value: unknown, around: Ie | undefined): unknown {
    switch (shape.kind) {
      case 'plain':
        return value;
      case 'enumerated':
        return UNKNOWN_VALUE.test(value as string) ? UNKNOWN : value;
      case 'list': {
        const items = (value as unknown[])
          .map((item) => this.read(shape.item, item, around))
          .filter((item) => item !== EMPTY);
        return items.find((item) => typeof item === 'symbol') ?? (items.length < shape.least ? UNKNOWN : items);
      }
      case 'sequence':
        return this.sequence(shape, value as Fields, around);
      case 'choice':
        return this.choice(shape, value as Fields, around);
    }
  }

  sequence(group: Group, received: Fields, around: Ie | undefined): Fields | symbol {
    const layout = received.ieLayout as readonly WireIe[] | undefined;
    if (layout) this.checkLayout(group, layout);
    const understood: Record<string, unknown> = {};
    let spoilt: symbol | undefined;
    for (const part of group.parts) {
      const { key, ie, optional } = part;
      const undecoded = undecodedIe(part, received);
      const value =
        received[key] === undefined ? undecoded && this.notUnderstood(undecoded) : this.part(part, received, around);
      if (value !== undefined && typeof value !== 'symbol') understood[key] = value;
      else if (ie) {
        // Without a layout, an absent IE belongs to an extension container that is absent as a whole.
        if (!optional && (value === EMPTY || (value === undefined && layout)))
          this.note(ie.id, ie.criticality, 'missing');
      } else if (value === EMPTY) spoilt ??= optional ? undefined : UNKNOWN;
      else spoilt ??= value;
    }
    if (spoilt) return spoilt;
    for (const condition of group.conditions) this.check(condition, group, understood, received, around);
    return understood;
  }

  private choice(group: Group, received: Fields, around: Ie | undefined): Fields | symbol {
    const unknownIe = received.unknownIe as WireIe | undefined;
    if (unknownIe) return this.notUnderstood(unknownIe);
    const part = group.parts.find(({ key }) => received[key] !== undefined);
    if (part === undefined) return UNKNOWN;
    const value = this.part(part, received, around);
    return typeof value === 'symbol' ? value : { [part.key]: value };
  }

  /** An IE answers for what is unknown within it, by the criticality that the sender gave it. */
  private part({ key, shape, ie }: Part, parent: Fields, around: Ie | undefined): unknown {
    const value = this.read(shape, parent[key], ie ?? around);
    if (value !== UNKNOWN || ie === undefined) return value;
    const layout = parent.ieLayout as readonly WireIe[] | undefined;
    return this.notUnderstood(layout?.find(({ id }) => id === ie.id) ?? ie);
  }

  private notUnderstood({ id, criticality }: WireIe): symbol {
    this.note(id, criticality, 'not-understood');
    return criticality === 'reject' ? REJECTED : EMPTY;
  }

  /** 10.3.6: order and repetition are judged among the IEs that we know. */
  private checkLayout(group: Group, layout: readonly WireIe[]): void {
    const positions = new Map(group.parts.map(({ ie }, position) => [ie?.id, position]));
    let last = -1;
    for (const wireIe of layout) {
      const position = positions.get(wireIe.id);
      if (position === undefined) this.notUnderstood(wireIe);
      else if (position <= last) this.falselyConstructed = true;
      else last = position;
    }
  }

  private check(condition: Condition, group: Group, fields: Fields, received: Fields, around: Ie | undefined): void {
    const { within, key, on } = condition;
    // Where what it depends on is missing or not understood, nobody can say whether the condition holds.
    if (fields[on] === undefined && (wasReceived(group, received, on) || !partOf(group, on)?.optional)) return;
    let parent: Fields | undefined = fields;
    if (within) for (const step of within) parent = parent?.[step] as Fields | undefined;
    if (parent === undefined) return;
    const present = parent[key] !== undefined;
    if (present === condition.holds(fields[on])) return;
    // A component has no criticality of its own, so the IE around it stands in.
    const ie = partOf(group, key)?.ie ?? around;
    if (present) this.falselyConstructed = true;
    else if (ie && !this.found?.has(`${ie.id} reject not-understood`)) this.note(ie.id, ie.criticality, 'missing');
  }

  private note(ieID: number, ieCriticality: Criticality, typeOfError: Fault['typeOfError']): void {
    if (ieCriticality === 'ignore') return;
    this.found ??= new Map();
    this.found.set(`${ieID} ${ieCriticality} ${typeOfError}`, { ieCriticality, ieID, typeOfError });
  }
}
