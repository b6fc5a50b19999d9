import {
  type BitsType,
  type ChoiceType,
  type ContainerType,
  CRITICALITIES,
  type EnumeratedType,
  fixedSize,
  inlinedContainer,
  type ListType,
  type Member,
  type OctetsType,
  type Range,
  type SequenceType,
  stringForm,
  type TypeRef,
} from '@xnplane/aper';
import { bitsFor, type Constructed, type Emission, isLong, tracked, wholeNumberLayout } from './emission.ts';

/** Writes straight-line decoders over a `Reader` named `r`. */
export class DecoderEmitter {
  private readonly emission: Emission;

  constructor(emission: Emission) {
    this.emission = emission;
  }

  function(name: string, type: Constructed): string {
    return [`function d${name}(r) {`, ...this.body(type), '}'].join('\n');
  }

  /** An expression that reads a value of the type. */
  read(ref: TypeRef): string {
    const type = this.emission.lookUp(ref);
    if (typeof type === 'string') return `d${type}(r)`;
    switch (type.kind) {
      case 'null':
        return 'null';
      case 'oid':
        return 'r.oid()';
      case 'open':
        return 'r.octets()';
      case 'uint64':
        return 'r.uint64()';
      case 'integer':
        return extensible(type, wholeNumber(type, 'inRange'), 'r.unbounded()');
      case 'text':
        return `r.text(${type.alphabet === 'utf8' ? 'r.octets()' : octets(type.size)}, '${type.alphabet}')`;
      case 'bits':
        return stringForm(type) === 'bit-string' ? bitString(type.size) : fixedString(type, 1);
      case 'octets':
        if (type.containing) return `contained(r, d${this.emission.lookUp(type.containing)})`;
        return stringForm(type) === 'number' ? fixedString(type, 8) : octets(type.size);
    }
  }

  private body(type: Constructed): string[] {
    switch (type.kind) {
      case 'enumerated':
        return this.enumerated(type);
      case 'list':
        return this.list(type);
      case 'sequence':
        return tracked('r', this.sequence(type));
      case 'choice':
        return tracked('r', this.choice(type));
      case 'container':
        return tracked(
          'r',
          type.style === 'single' ? this.single(type, '') : ['const v = {};', ...this.container(type), 'return v;'],
        );
    }
  }

  private enumerated({ values, additions }: EnumeratedType): string[] {
    return [
      additions ? `if (r.bit()) return r.addition(${this.emission.constant(additions)});` : '',
      `const i = ${wholeIndex(values.length)};`,
      `return i < ${values.length} ? ${this.emission.constant(values)}[i] : r.noSuch('value', i);`,
    ];
  }

  private list({ of, size }: ListType): string[] {
    const item = this.read(of);
    const guarded = (loop: string): string => `try { ${loop} } catch (e) { throw r.within(e, i); }`;
    if (isLong(size)) {
      return [
        'const v = []; let i = 0, n;',
        `do { n = r.length(); r.inSize(i + n, 0, ${size.max}); ${guarded(`for (const end = i + n; i < end; i++) v.push(${item});`)} } while (n >= 16384);`,
        `r.inSize(i, ${size.min}, ${size.max});`,
        'return v;',
      ];
    }
    // A long list grows as its items arrive, so a claimed count allocates nothing.
    return [
      `const n = ${wholeNumber(size, 'inSize')}, v = n <= 16 ? new Array(n) : []; let i = 0;`,
      guarded(`for (; i < n; i++) v[i] = ${item};`),
      'return v;',
    ];
  }

  private sequence(type: SequenceType): string[] {
    const flags = (type.extensible ? 1 : 0) + type.fields.filter((field) => field.optional).length;
    const lines: string[] = [];
    for (let done = 0; done < flags; done += 8) lines.push(`const p${done / 8} = r.few(${Math.min(8, flags - done)});`);
    let used = 0;
    const nextFlag = (): string => {
      const word = Math.floor(used / 8);
      return `p${word} & ${1 << (Math.min(8, flags - word * 8) - 1 - (used++ % 8))}`;
    };
    const extended = type.extensible ? nextFlag() : undefined;
    // The mandatory fields go into one literal, which gives V8 one shape to allocate.
    const literal: string[] = [];
    const later: string[] = [];
    let container: string[] = [];
    type.fields.forEach((field, index) => {
      const inlined = inlinedContainer(this.emission.schema, type, field);
      const condition = field.optional ? nextFlag() : undefined;
      if (inlined) {
        const statements = ["at = '';", ...this.container(inlined)];
        container = [condition ? `if (${condition}) {` : '{', ...statements, '}'];
        if (index === type.fields.length - 1) return;
        lines.push('const x = {};', '{ const v = x;', ...container, '}');
        container = ['Object.assign(v, x);'];
      } else if (condition) {
        lines.push(`let f${index}; if (${condition}) { at = '${field.key}'; f${index} = ${this.read(field.type)}; }`);
        later.push(`if (${condition}) v.${field.key} = f${index};`);
      } else {
        lines.push(`at = '${field.key}'; const f${index} = ${this.read(field.type)};`);
        literal.push(`${field.key}: f${index}`);
      }
    });
    return [
      ...lines,
      `const v = { ${literal.join(', ')} };`,
      ...later,
      ...container,
      extended ? `if (${extended}) { at = ''; v.unknownAdditions = r.unknownAdditions(); }` : '',
      'return v;',
    ];
  }

  /** Reads a container's IEs into `v`. Whatever departs from the schema only sets `odd`, and is looked at afterwards. */
  private container({ ies, style }: ContainerType): string[] {
    const mandatory = ies.filter((ie) => ie.presence === 'mandatory');
    const promised = mandatory.filter((ie) => ie.criticality === 'reject').map((ie) => ie.key);
    const cases = ies.flatMap((ie, index) => [
      `case ${ie.id}:`,
      `if (last >= ${index}) { odd = true; if (v.${ie.key} !== undefined) { r.octets(); break; } } else last = ${index};`,
      `if (c !== ${CRITICALITIES.indexOf(ie.criticality)}) odd = true;`,
      `at = '${ie.key}'; o = r.enter(); y = ${this.read(ie.type)}; r.leave(o); v.${ie.key} = y; at = '';`,
      ie.presence === 'mandatory' ? 'need--; break;' : 'break;',
    ]);
    return [
      `const n = r.u16()${style === 'extensions' ? ' + 1' : ''}, start = r.pos, buf = r.buf, end = r.end;`,
      `let last = -1, need = ${mandatory.length}, odd = false, o, y, undecoded;`,
      'for (let i = 0; i < n; i++) {',
      'const head = r.u24(), c = (head >> 6) & 3, pos = r.pos;',
      'try { switch (head >> 8) {',
      ...cases,
      'default: odd = true; r.octets();',
      "} } catch (e) { r.undecoded(e, buf, pos, end); (undecoded ??= []).push(head >> 8); odd = true; at = ''; }",
      '}',
      `if (odd || need > 0) { v.ieLayout = r.layout(start, n, ${this.emission.constant(ies.map((ie) => ie.id))}, undecoded);`,
      promised.length > 0 ? `r.require(v, ${this.emission.constant(promised)}); }` : '}',
    ];
  }

  private single({ ies }: ContainerType, beforeReturn: string): string[] {
    const cases = ies.flatMap((ie) => [
      `case ${ie.id}: { at = '${ie.key}'; const o = r.enter(); v = { ${ie.key}: ${this.read(ie.type)} }; r.leave(o);`,
      `if (criticality !== '${ie.criticality}') v.ieLayout = [{ id, criticality }]; break; }`,
    ]);
    return [
      'const id = r.u16(), criticality = r.criticality(), buf = r.buf, pos = r.pos, end = r.end; let v;',
      'try { switch (id) {',
      ...cases,
      'default: r.irregular = true; v = { unknownIe: { id, criticality, bytes: r.octets() } };',
      '} } catch (e) { v = { unknownIe: { id, criticality, bytes: r.undecoded(e, buf, pos, end) } }; }',
      `${beforeReturn} return v;`,
    ];
  }

  private choice(type: ChoiceType): string[] {
    const alternative = (member: Member, index: number, open: boolean): string[] => {
      const container = inlinedContainer(this.emission.schema, type, member);
      const leave = open ? 'r.leave(outer);' : '';
      const body = container
        ? this.single(container, leave)
        : [`at = '${member.key}'; const v = { ${member.key}: ${this.read(member.type)} }; ${leave} return v;`];
      return [`case ${index}: {`, open ? 'const outer = r.enter();' : '', ...body, '}'];
    };
    const additions = type.additions && [
      'if (r.bit()) { const i = r.small(); switch (i) {',
      ...type.additions.flatMap((member, index) => alternative(member, index, true)),
      'default: return r.unknownAlternative(i); } }',
    ];
    return [
      ...(additions ?? []),
      `const i = ${wholeIndex(type.alternatives.length)};`,
      'switch (i) {',
      ...type.alternatives.flatMap((member, index) => alternative(member, index, false)),
      "default: return r.noSuch('alternative', i); }",
    ];
  }
}

function rawWholeNumber(range: Range): string {
  const { form, bits } = wholeNumberLayout(range);
  if (form === 'none') return '0';
  if (form === 'counted') return `r.wide((r.few(${bits}) + 1) * 8)`;
  return form === 'few' ? `r.few(${bits})` : `r.${form}()`;
}

function wholeIndex(count: number): string {
  return bitsFor(count) === 0 ? '0' : rawWholeNumber({ min: 0, max: count - 1 });
}

function wholeNumber(range: Range, check: 'inRange' | 'inSize'): string {
  const value = range.min === 0 ? rawWholeNumber(range) : `(${rawWholeNumber(range)} + ${range.min})`;
  return wholeNumberLayout(range).full ? value : `r.${check}(${value}, ${range.min}, ${range.max})`;
}

function extensible(range: Range, root: string, beyond: string): string {
  return range.extensible ? `(r.bit() ? ${beyond} : ${root})` : root;
}

/** X.691 16.9, 16.10, 17.6 and 17.7: up to 16 bits of fixed size are not aligned. */
function fixedString(type: BitsType | OctetsType, unitBits: number): string {
  const bits = (fixedSize(type.size) as number) * unitBits;
  if (stringForm(type) === 'bytes') return `r.bytes(${bits / 8})`;
  if (bits <= 16) return bits <= 8 ? `r.few(${bits})` : `r.bits(${bits})`;
  return bits === 24 ? 'r.u24()' : `r.wide(${bits})`;
}

function octets(size: Range | undefined): string {
  return size ? extensible(size, `r.bytes(${wholeNumber(size, 'inSize')})`, 'r.octets()') : 'r.octets()';
}

function bitString(size: Range | undefined): string {
  if (size === undefined) return 'r.longBitString()';
  let root = `r.bitString(${wholeNumber(size, 'inSize')})`;
  if (isLong(size)) root = `sized(r, r.longBitString(), ${size.min}, ${size.max})`;
  else if (size.min === size.max && size.max <= 16) root = `r.shortBitString(${size.max})`;
  return extensible(size, root, 'r.longBitString()');
}

export const DECODER_PRELUDE = [
  'function contained(r, decode) { const o = r.enter(), v = decode(r); r.leave(o); return v; }',
  'function sized(r, v, min, max) { r.inSize(v.length, min, max); return v; }',
];
