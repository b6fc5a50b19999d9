import { type AnyProtocol, type Ie, inlinedContainer, type ResolvedType, resolve, type TypeRef } from '@xnplane/aper';

export type Fields = Readonly<Record<string, unknown>>;

/** A conditional IE or component: it is present if, and only if, its condition holds (10.3.3). */
export interface Condition {
  /** The type that holds both it and the property that it depends on. */
  readonly type: string;
  /** The properties that lead from there to its parent, where that is another type. */
  readonly within?: readonly string[];
  readonly key: string;
  readonly on: string;
  holds(on: unknown): boolean;
}

/** A property of a decoded value. */
export interface Part {
  readonly key: string;
  readonly shape: Shape;
  /** Set where it has an id and a criticality of its own. */
  readonly ie?: Ie;
  readonly optional: boolean;
}

/** A type, with its names resolved and its containers opened. */
export type Shape =
  | { readonly kind: 'plain' | 'enumerated'; readonly watched: false }
  | { readonly kind: 'list'; readonly watched: boolean; readonly item: Shape; readonly least: number }
  | Group;

export interface Group {
  readonly kind: 'sequence' | 'choice';
  /** Whether it has a condition, at any depth. */
  readonly watched: boolean;
  readonly parts: readonly Part[];
  readonly watchedParts: readonly Part[];
  readonly conditions: readonly Condition[];
}

/** A protocol's schema as clause 10 looks at it. A message's shape is made when it is first needed. */
export class Shapes {
  private readonly protocol: AnyProtocol;
  private readonly conditions: readonly Condition[];
  private readonly known = new Map<TypeRef, Shape>();

  constructor(protocol: AnyProtocol, conditions: readonly Condition[]) {
    this.protocol = protocol;
    this.conditions = conditions;
  }

  ofMessage(name: string): Group {
    return this.of(name) as Group;
  }

  private of(ref: TypeRef): Shape {
    let shape = this.known.get(ref);
    if (shape === undefined) {
      shape = this.make(resolve(this.protocol.schema, ref));
      this.known.set(ref, shape);
    }
    return shape;
  }

  private make(type: ResolvedType): Shape {
    switch (type.kind) {
      case 'enumerated':
        return { kind: 'enumerated', watched: false };
      case 'octets':
        return type.containing ? this.of(type.containing) : { kind: 'plain', watched: false };
      case 'list': {
        const item = this.of(type.of);
        return { kind: 'list', watched: item.watched, item, least: type.size.min };
      }
      case 'container':
        return this.group(type, type.style === 'single' ? 'choice' : 'sequence', this.partsOf(type.ies));
      case 'sequence':
      case 'choice': {
        const members = type.kind === 'sequence' ? type.fields : [...type.alternatives, ...(type.additions ?? [])];
        const parts = members.flatMap((member): Part[] => {
          const container = inlinedContainer(this.protocol.schema, type, member);
          if (container) return this.partsOf(container.ies);
          return [{ key: member.key, shape: this.of(member.type), optional: member.optional ?? false }];
        });
        return this.group(type, type.kind, parts);
      }
      default:
        return { kind: 'plain', watched: false };
    }
  }

  private partsOf(ies: readonly Ie[]): Part[] {
    return ies.map((ie) => ({ key: ie.key, shape: this.of(ie.type), ie, optional: ie.presence !== 'mandatory' }));
  }

  private group(type: ResolvedType, kind: Group['kind'], parts: readonly Part[]): Group {
    const conditions = this.conditions.filter((condition) => resolve(this.protocol.schema, condition.type) === type);
    const watchedParts = parts.filter(({ shape }) => shape.watched);
    return { kind, watched: conditions.length + watchedParts.length > 0, parts, watchedParts, conditions };
  }
}

export function partOf(group: Group, key: string): Part | undefined {
  return group.parts.find((part) => part.key === key);
}

/** Writes the conditions of a protocol, with the names of its types and their properties checked. */
export function conditionsOf<Holders>(): <Name extends keyof Holders & string, On extends keyof Holders[Name] & string>(
  type: Name,
  on: On,
  holds: (on: Holders[Name][On]) => boolean,
  key: (keyof Holders[Name] & string) | { readonly within: readonly string[]; readonly key: string },
) => Condition {
  return (type, on, holds, key) => ({ type, on, holds, ...(typeof key === 'string' ? { key } : key) });
}

export function is(...values: readonly unknown[]): (on: unknown) => boolean {
  return (on) => values.includes(on);
}
