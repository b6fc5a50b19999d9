import type {
  ChoiceType,
  ContainerType,
  EnumeratedType,
  ListType,
  Range,
  Schema,
  SequenceType,
  Type,
  TypeRef,
} from '@xnplane/aper';

/** The types that get a function of their own. All others are written in place. */
export type Constructed = SequenceType | ChoiceType | ListType | ContainerType | EnumeratedType;
export type Primitive = Exclude<Type, Constructed | { kind: 'alias' }>;

const CONSTRUCTED: ReadonlySet<Type['kind']> = new Set(['sequence', 'choice', 'list', 'container', 'enumerated']);

/** What the decoder and encoder generators share: the names of functions, and the constants that they use. */
export class Emission {
  readonly schema: Schema;
  /** Grows while it is walked, as types written in place are met. */
  readonly functions = new Map<Constructed, string>();
  private readonly constants = new Map<string, string>();

  constructor(schema: Schema) {
    this.schema = schema;
    for (const [name, type] of Object.entries(schema.types)) if (isConstructed(type)) this.functions.set(type, name);
  }

  /** The primitive type, or the name of the function that codes a constructed one. */
  lookUp(ref: TypeRef): Primitive | string {
    const type = typeof ref === 'string' ? (this.schema.types[ref] as Type) : ref;
    if (type.kind === 'alias') return this.lookUp(type.of);
    if (!isConstructed(type)) return type;
    const name = this.functions.get(type) ?? `$${this.functions.size}`;
    this.functions.set(type, name);
    return name;
  }

  constant(value: unknown, wrap: (json: string) => string = (json) => json): string {
    const code = wrap(JSON.stringify(value));
    const name = this.constants.get(code) ?? `k${this.constants.size}`;
    this.constants.set(code, name);
    return name;
  }

  declarations(): string[] {
    return [...this.constants].map(([code, name]) => `const ${name} = ${code};`);
  }
}

function isConstructed(type: Type): type is Constructed {
  return CONSTRUCTED.has(type.kind);
}

/** The bits that hold 0..count-1. */
export function bitsFor(count: number): number {
  return count <= 1 ? 0 : (count - 1).toString(2).length;
}

/** X.691 11.5.7: how a whole number within `range` is laid out. */
export function wholeNumberLayout({ min, max }: Range): {
  form: 'none' | 'few' | 'u8' | 'u16' | 'counted';
  /** Of the value for `few`, of the octet count for `counted`. */
  bits: number;
  /** Whether every bit pattern is within the range. */
  full: boolean;
} {
  const count = max - min + 1;
  const bits = bitsFor(count);
  if (count === 1) return { form: 'none', bits, full: true };
  if (count < 256) return { form: 'few', bits, full: count === 2 ** bits };
  if (count === 256) return { form: 'u8', bits, full: true };
  if (count <= 65536) return { form: 'u16', bits, full: count === 65536 };
  return { form: 'counted', bits: bitsFor(Math.ceil(bits / 8)), full: false };
}

/** X.691 11.9.4: from 64K up, a size is sent as if it had no bounds. */
export function isLong(size: Range): boolean {
  return size.max >= 65536;
}

/** Wraps a function's statements so that an error learns the member in `at`. */
export function tracked(coder: 'r' | 'w', statements: readonly string[], place = 'at'): string[] {
  return ["let at = '';", 'try {', ...statements, `} catch (e) { throw ${coder}.within(e, ${place}); }`];
}
