import {
  type BitsType,
  type ChoiceType,
  type ContainerType,
  CRITICALITIES,
  type EnumeratedType,
  fixedSize,
  type Ie,
  type IntegerType,
  inlinedContainer,
  type ListType,
  type Member,
  type OctetsType,
  type Range,
  type SequenceType,
  stringForm,
  type TypeRef,
} from '@xnplane/aper';
import { type Constructed, type Emission, isLong, tracked, wholeNumberLayout } from './emission.ts';

/** One way to write a choice: the property that selects it, and the statements that follow. */
interface Branch {
  readonly key: string;
  readonly code: string;
}

/** Writes straight-line encoders over a `Writer` named `w`. */
export class EncoderEmitter {
  private readonly emission: Emission;

  constructor(emission: Emission) {
    this.emission = emission;
  }

  function(name: string, type: Constructed): string {
    return [`function e${name}(w, v) {`, ...this.body(type), '}'].join('\n');
  }

  /** Statements that check and write the value in the variable `x`. */
  write(ref: TypeRef, x: string): string {
    const type = this.emission.lookUp(ref);
    if (typeof type === 'string') return `e${type}(w, ${x});`;
    switch (type.kind) {
      case 'null':
        return `w.nothing(${x});`;
      case 'oid':
        return `w.oid(${x});`;
      case 'open':
        return `w.octets(w.asBytes(${x}));`;
      case 'uint64':
        return `w.uint64(${x});`;
      case 'integer':
        return integer(type, x);
      case 'text':
        return `{ const t = w.asText(${x}, '${type.alphabet}'); ${octets(type.alphabet === 'utf8' ? undefined : type.size, 't')} }`;
      case 'bits':
        if (stringForm(type) === 'bit-string') return `w.asBitString(${x}); ${bitString(type.size, x)}`;
        return fixedString(type, 1, x);
      case 'octets':
        if (type.containing) return `{ const c = w.open(); ${this.write(type.containing, x)} w.close(c); }`;
        return stringForm(type) === 'number' ? fixedString(type, 8, x) : `w.asBytes(${x}); ${octets(type.size, x)}`;
    }
  }

  private body(type: Constructed): string[] {
    switch (type.kind) {
      case 'enumerated':
        return this.enumerated(type);
      case 'list':
        return this.list(type);
      case 'sequence':
        return ['w.object(v);', ...tracked('w', this.sequence(type))];
      case 'choice':
        return this.oneOf(this.choice(type));
      case 'container':
        if (type.style === 'single') return this.oneOf(this.single(type));
        return ['w.object(v);', ...tracked('w', this.container(type))];
    }
  }

  private enumerated({ values, additions }: EnumeratedType): string[] {
    const names = this.emission.constant(values);
    const index =
      values.length <= 6
        ? `${values.map((value, i) => `v === '${value}' ? ${i} : `).join('')}undefined`
        : `${this.emission.constant(values, (json) => `new Map(${json}.map((name, i) => [name, i]))`)}.get(v)`;
    return [
      `const i = ${index};`,
      `if (i !== undefined) { ${rootIndex(values.length, additions !== undefined, 'i')} }`,
      additions
        ? `else w.addition(v, ${names}, ${this.emission.constant(additions)});`
        : `else throw w.notAmong(v, ${names});`,
    ];
  }

  private list({ of, size }: ListType): string[] {
    const items = (end: string): string =>
      `try { for (; i < ${end}; i++) { const x = v[i]; ${this.write(of, 'x')} } } catch (e) { throw w.within(e, i); }`;
    return [
      `const n = w.size(w.list(v).length, ${size.min}, ${size.max}); let i = 0;`,
      isLong(size)
        ? `for (let part = 16384; part >= 16384; ) { part = w.length(n - i); const end = i + part; ${items('end')} }`
        : `${wholeNumber(size, 'n')} ${items('n')}`,
    ];
  }

  private sequence(type: SequenceType): string[] {
    const loads = type.extensible ? ['const more = v.unknownAdditions;'] : [];
    const flags = type.extensible ? ['more !== undefined'] : [];
    const writes = type.fields.map((field, index) => {
      const container = inlinedContainer(this.emission.schema, type, field);
      const x = `f${index}`;
      if (container === undefined) {
        loads.push(`const ${x} = v.${field.key};`);
        const code = `at = '${field.key}'; ${this.write(field.type, x)}`;
        if (!field.optional) return code;
        flags.push(`${x} !== undefined`);
        return `if (${x} !== undefined) { ${code} }`;
      }
      const code = this.container(container).join('\n');
      if (!field.optional) return `{ ${code} }`;
      const present = container.ies.map((ie) => `v.${ie.key} !== undefined || `).join('');
      loads.push(`const ${x} = ${present}(v.ieLayout !== undefined && w.keepsIes(v.ieLayout));`);
      flags.push(x);
      return `if (${x}) { ${code} }`;
    });
    const preamble: string[] = [];
    for (let done = 0; done < flags.length; done += 8) {
      const word = flags.slice(done, done + 8);
      preamble.push(
        `w.few(${word.map((flag, i) => `(${flag} ? ${1 << (word.length - 1 - i)} : 0)`).join(' | ')}, ${word.length});`,
      );
    }
    const additions = "if (more !== undefined) { at = 'unknownAdditions'; w.unknownAdditions(more); }";
    return [...loads, ...preamble, ...writes, type.extensible ? additions : ''];
  }

  private ie(ie: Ie): string {
    return `s = w.ie(${ie.id}, ${CRITICALITIES.indexOf(ie.criticality)}); ${this.write(ie.type, 'x')} w.close(s);`;
  }

  private container({ ies, style }: ContainerType): string[] {
    return [
      'const layout = v.ieLayout, start = w.openContainer(); let n = 0, x, s;',
      ...ies.map((ie) => {
        const present = `if ((x = v.${ie.key}) !== undefined) { at = '${ie.key}'; ${this.ie(ie)} n++; }`;
        if (ie.presence !== 'mandatory') return present;
        return `${present} else if (layout === undefined) { at = '${ie.key}'; throw w.missing(); }`;
      }),
      `at = ''; w.closeContainer(start, n, ${style === 'extensions' ? 1 : 0}, layout);`,
    ];
  }

  private single({ ies }: ContainerType): Branch[] {
    const known = ies.map((ie) => ({
      key: ie.key,
      code: `let s; const start = (w.pos + 7) >> 3; ${this.ie(ie)} if (v.ieLayout !== undefined) w.size(w.rearrange(start, 1, v.ieLayout), 1, 1);`,
    }));
    return [...known, { key: 'unknownIe', code: 'w.wireIe(x);' }];
  }

  private choice(type: ChoiceType): Branch[] {
    const branches = (member: Member, before: string, after: string): Branch[] => {
      const container = inlinedContainer(this.emission.schema, type, member);
      const bare = container ? this.single(container) : [{ key: member.key, code: this.write(member.type, 'x') }];
      return bare.map(({ key, code }) => ({ key, code: `${before} ${code} ${after}` }));
    };
    const { alternatives, additions } = type;
    return [
      ...alternatives.flatMap((member, i) =>
        branches(member, rootIndex(alternatives.length, additions !== undefined, `${i}`), ''),
      ),
      ...(additions ?? []).flatMap((member, i) =>
        branches(member, `w.extensionIndex(${i}); const o = w.open();`, 'w.close(o);'),
      ),
      ...(additions ? [{ key: 'unknownAlternative', code: 'w.unknownAlternative(x);' }] : []),
    ];
  }

  private oneOf(branches: readonly Branch[]): string[] {
    const named = branches.map(({ key }) => key).filter((key) => key !== 'unknownIe' && key !== 'unknownAlternative');
    return [
      'w.object(v); let x;',
      `if (${branches.map(({ key }) => `(v.${key} !== undefined ? 1 : 0)`).join(' + ')} !== 1) throw w.notOneOf(${this.emission.constant(named)});`,
      ...tracked(
        'w',
        branches.map(({ key, code }) => `if ((x = v.${key}) !== undefined) { at = '${key}'; ${code} return; }`),
      ),
    ];
  }
}

/** Writes `x`, which is known to be within the range. */
function wholeNumber(range: Range, x: string): string {
  const { form, bits } = wholeNumberLayout(range);
  const offset = range.min === 0 ? x : `${x} - (${range.min})`;
  if (form === 'none') return '';
  return form === 'few' || form === 'counted' ? `w.${form}(${offset}, ${bits});` : `w.${form}(${offset});`;
}

/** A clear extension bit, where there is one, and then a whole number: in one write if they fit. */
function rootWholeNumber(range: Range, x: string): string {
  if (!range.extensible) return wholeNumber(range, x);
  const { form, bits } = wholeNumberLayout(range);
  if (form === 'few' && bits < 8) return `w.few(${x} - (${range.min}), ${bits + 1});`;
  return `w.few(0, 1); ${wholeNumber(range, x)}`;
}

function rootIndex(count: number, extensible: boolean, x: string): string {
  return rootWholeNumber({ min: 0, max: count - 1, ...(extensible && { extensible }) }, x);
}

function checked(x: string, min: number, max: number): string {
  return `w.${max < 2 ** 31 ? 'int' : 'large'}(${x}, ${min}, ${max})`;
}

function integer(type: IntegerType, x: string): string {
  if (!type.extensible) return `${checked(x, type.min, type.max)}; ${wholeNumber(type, x)}`;
  return `if (Number.isInteger(${x}) && ${x} >= ${type.min} && ${x} <= ${type.max}) { ${rootWholeNumber(type, x)} } else w.unbounded(${x});`;
}

function fixedString(type: BitsType | OctetsType, unitBits: number, x: string): string {
  const bits = (fixedSize(type.size) as number) * unitBits;
  if (stringForm(type) === 'bytes') return `w.size(w.asBytes(${x}).length, ${bits / 8}, ${bits / 8}); w.bytes(${x});`;
  const value = checked(x, 0, 2 ** bits - 1);
  if (bits <= 16) return `w.${bits <= 8 ? 'few' : 'bits'}(${value}, ${bits});`;
  return bits === 24 ? `w.u24(${value});` : `w.wide(${value}, ${bits});`;
}

function sized(size: Range, x: string, root: string, beyond: string): string {
  const length = `${x}.length`;
  if (isLong(size)) return `w.size(${length}, ${size.min}, ${size.max}); ${beyond}`;
  const within = `${rootWholeNumber(size, length)} ${root}`;
  if (!size.extensible) return `w.size(${length}, ${size.min}, ${size.max}); ${within}`;
  return `if (${length} >= ${size.min} && ${length} <= ${size.max}) { ${within} } else { w.few(1, 1); ${beyond} }`;
}

function octets(size: Range | undefined, x: string): string {
  return size ? sized(size, x, `w.bytes(${x});`, `w.octets(${x});`) : `w.octets(${x});`;
}

function bitString(size: Range | undefined, x: string): string {
  const long = `w.longBitString(${x});`;
  if (size === undefined) return long;
  return sized(size, x, `w.${size.min === size.max && size.max <= 16 ? 'shortBitString' : 'bitString'}(${x});`, long);
}
