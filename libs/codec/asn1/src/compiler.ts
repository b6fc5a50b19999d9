import { createHash } from 'node:crypto';
import {
  type ContainerType,
  CRITICALITIES,
  type Criticality,
  type Ie,
  inlinedContainer,
  type Member,
  type ProcedureSchema,
  type Range,
  type Schema,
  type Type,
  type TypeRef,
} from '@xnplane/aper';
import { propertyName, typeName } from './names.ts';
import { type Bounds, type Component, Definitions, parseModule, parseType, type Syntax } from './parser.ts';
import { Asn1Error, Cursor, type Token, tokenize } from './tokens.ts';

const CONTAINER_STYLES: Readonly<Record<string, ContainerType['style']>> = {
  'ProtocolIE-Container': 'ies',
  ProtocolExtensionContainer: 'extensions',
  'ProtocolIE-Single-Container': 'single',
  'ProtocolIE-SingleContainer': 'single',
};
const ALPHABETS = { PrintableString: 'printable', VisibleString: 'visible', UTF8String: 'utf8' } as const;
/** The PDU's frame is the same in every such protocol, and the runtime has it. */
const FRAME = /^(InitiatingMessage|SuccessfulOutcome|UnsuccessfulOutcome|\w+-PDU(?<=AP-PDU))$/;
const PRESENCES: readonly Ie['presence'][] = ['mandatory', 'optional', 'conditional'];

/** Compiles the `.asn` files of one 3GPP RAN application protocol, given by file name. */
export function compile(protocol: string, files: Readonly<Record<string, string>>): Schema {
  const definitions = new Definitions();
  const sources: Record<string, string> = {};
  for (const [file, text] of Object.entries(files).sort(([a], [b]) => (a < b ? -1 : 1))) {
    sources[file] = createHash('sha256').update(text).digest('hex');
    parseModule(tokenize(text, file), definitions);
  }
  const compiler = new Compiler(definitions);
  return { protocol, sources, procedures: compiler.procedures(), types: compiler.compileTypes() };
}

class Compiler {
  private readonly types: Record<string, Type> = {};
  private readonly definitions: Definitions;
  /** Two ASN.1 names may differ in hyphens alone; the later one keeps them as underscores. */
  private readonly names = new Map<string, string>();

  constructor(definitions: Definitions) {
    this.definitions = definitions;
    const taken = new Set<string>();
    for (const reference of [...definitions.types.keys()].sort().reverse()) {
      const name = taken.has(typeName(reference)) ? reference.replaceAll('-', '_') : typeName(reference);
      taken.add(name);
      this.names.set(reference, name);
    }
  }

  compileTypes(): Record<string, Type> {
    for (const [reference, syntax] of this.definitions.types) {
      if (FRAME.test(reference)) continue;
      try {
        const type = this.type(syntax);
        this.types[this.nameOf(reference)] = typeof type === 'string' ? { kind: 'alias', of: type } : type;
      } catch (error) {
        throw error instanceof Asn1Error ? new Asn1Error(`${reference}: ${error.message}`) : error;
      }
    }
    const entries = Object.entries(this.types).map(
      ([name, type]) => [name, this.withDistinctKeys(name, type)] as const,
    );
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  procedures(): ProcedureSchema[] {
    const procedures: ProcedureSchema[] = [];
    for (const [name, { className, body }] of this.definitions.objects) {
      if (!className.endsWith('ELEMENTARY-PROCEDURE')) continue;
      const cursor = new Cursor(body);
      const outcome = (word: string): string | undefined => {
        if (!cursor.take(word)) return undefined;
        cursor.expect('OUTCOME');
        return this.nameOf(cursor.next());
      };
      cursor.expect('INITIATING', 'MESSAGE');
      const initiatingMessage = this.nameOf(cursor.next());
      const successfulOutcome = outcome('SUCCESSFUL');
      const unsuccessfulOutcome = outcome('UNSUCCESSFUL');
      cursor.expect('PROCEDURE', 'CODE');
      procedures.push({
        name: propertyName(name),
        code: Number(this.value(cursor.next())),
        criticality: cursor.take('CRITICALITY') ? oneOf(cursor, CRITICALITIES) : 'ignore',
        initiatingMessage,
        ...(successfulOutcome && { successfulOutcome }),
        ...(unsuccessfulOutcome && { unsuccessfulOutcome }),
      });
    }
    return procedures.sort((a, b) => a.code - b.code);
  }

  private nameOf(reference: string): string {
    const name = this.names.get(reference);
    if (name === undefined) throw new Asn1Error(`the type ${reference} is not defined, or not supported`);
    return name;
  }

  private value(word: string): bigint {
    if (/^-?\d+$/.test(word)) return BigInt(word);
    const value = this.definitions.values.get(word);
    if (value === undefined) throw new Asn1Error(`the value ${word} is not defined`);
    return this.value(value);
  }

  private range(bounds: Bounds | undefined): Range {
    if (bounds === undefined) throw new Asn1Error('an INTEGER or SEQUENCE OF without bounds is not supported');
    const values = bounds.root.map((word) => Number(this.value(word)));
    if (!values.every((value) => Math.abs(value) < 2 ** 48)) throw new Asn1Error('these bounds are not supported');
    return { min: Math.min(...values), max: Math.max(...values), ...(bounds.extensible && { extensible: true }) };
  }

  private size(bounds: Bounds | undefined): { size?: Range } {
    return bounds ? { size: this.range(bounds) } : {};
  }

  private type(syntax: Syntax): TypeRef {
    switch (syntax.form) {
      case 'NULL':
        return { kind: 'null' };
      case 'OBJECT IDENTIFIER':
        return { kind: 'oid' };
      case 'class field':
        throw new Asn1Error('a class field outside the standard containers is not supported');
      case 'INTEGER':
        if (syntax.bounds?.root.join() === `0,${2n ** 64n - 1n}` && !syntax.bounds.extensible)
          return { kind: 'uint64' };
        return { kind: 'integer', ...this.range(syntax.bounds) };
      case 'BIT STRING':
        return { kind: 'bits', ...this.size(syntax.bounds) };
      case 'OCTET STRING':
        if (syntax.containing !== undefined) return { kind: 'octets', containing: this.nameOf(syntax.containing) };
        return { kind: 'octets', ...this.size(syntax.bounds) };
      case 'PrintableString':
      case 'VisibleString':
      case 'UTF8String':
        return { kind: 'text', alphabet: ALPHABETS[syntax.form], ...this.size(syntax.bounds) };
      case 'ENUMERATED':
        return { kind: 'enumerated', values: syntax.root, ...(syntax.additions && { additions: syntax.additions }) };
      case 'SEQUENCE':
        if (syntax.additions?.length) throw new Asn1Error('SEQUENCE extension additions are not supported');
        return { kind: 'sequence', fields: this.members(syntax.root), ...(syntax.additions && { extensible: true }) };
      case 'CHOICE':
        return {
          kind: 'choice',
          alternatives: this.members(syntax.root),
          ...(syntax.additions && { additions: this.members(syntax.additions) }),
        };
      case 'SEQUENCE OF': {
        const size = this.range(syntax.bounds);
        if (size.extensible) throw new Asn1Error('a SEQUENCE OF with an extensible size is not supported');
        return { kind: 'list', of: this.type(syntax.of), size };
      }
      case 'reference':
        return syntax.objectSet === undefined
          ? this.nameOf(syntax.name)
          : this.container(syntax.name, syntax.objectSet);
    }
  }

  private members(components: readonly Component[]): Member[] {
    return components.map(({ name, type, optional }) => ({
      name,
      key: propertyName(name),
      type: this.type(type),
      ...(optional && { optional }),
    }));
  }

  private container(name: string, objectSet: string): Type {
    if (name === 'PrivateIE-Container') {
      const fields: Member[] = [
        { name: 'id', key: 'id', type: this.nameOf('PrivateIE-ID') },
        { name: 'criticality', key: 'criticality', type: this.nameOf('Criticality') },
        { name: 'value', key: 'value', type: { kind: 'open' } },
      ];
      return { kind: 'list', of: { kind: 'sequence', fields }, size: { min: 1, max: 65535 } };
    }
    const style = CONTAINER_STYLES[name];
    if (style === undefined) throw new Asn1Error(`the parameterised type ${name} is not supported`);
    return { kind: 'container', style, ies: this.ies(objectSet) };
  }

  private ies(objectSet: string): Ie[] {
    const set = this.definitions.objectSets.get(objectSet);
    if (set === undefined) throw new Asn1Error(`the object set ${objectSet} is not defined`);
    const ies: Ie[] = [];
    for (const cursor = new Cursor(set.body); !cursor.done; ) {
      if (cursor.peek() === '{') ies.push(this.ie(cursor.group('{')));
      else if (!['|', ',', '...'].some((text) => cursor.take(text))) ies.push(...this.ies(cursor.next()));
    }
    if (new Set(ies.map((ie) => ie.id)).size < ies.length) throw new Asn1Error(`${objectSet} has an id twice`);
    return ies;
  }

  private ie(body: readonly Token[]): Ie {
    const cursor = new Cursor(body);
    cursor.expect('ID');
    const id = cursor.next();
    cursor.expect('CRITICALITY');
    const criticality: Criticality = oneOf(cursor, CRITICALITIES);
    oneOf(cursor, ['TYPE', 'EXTENSION']);
    const type = this.named(this.type(parseType(cursor)));
    cursor.expect('PRESENCE');
    const key = propertyName(id.replace(/^id-/, ''));
    return { id: Number(this.value(id)), key, criticality, presence: oneOf(cursor, PRESENCES), type };
  }

  /** An IE's type needs a name, because a repeated IE is decoded on its own. */
  private named(type: TypeRef): string {
    if (typeof type === 'string') return type;
    if (type.kind !== 'octets' || type.size) throw new Asn1Error('this IE type needs a name of its own');
    const name = type.containing ? `Containing${type.containing}` : 'OctetString';
    this.types[name] = type;
    return name;
  }

  /** An extension IE that is named like a field beside it gets a suffix, so that no field is ever renamed. */
  private withDistinctKeys(name: string, type: Type): Type {
    if (type.kind !== 'sequence' && type.kind !== 'choice') return type;
    const members = type.kind === 'sequence' ? type.fields : [...type.alternatives, ...(type.additions ?? [])];
    const taken = new Set<string>();
    const claim = (key: string): string => {
      if (taken.has(key)) throw new Asn1Error(`${name}: two members would be named ${key}`);
      taken.add(key);
      return key;
    };
    const inlined = (member: Member): ContainerType | undefined =>
      inlinedContainer({ types: this.types }, type, member);
    for (const member of members) if (!inlined(member)) claim(member.key);
    const rename = (member: Member): Member => {
      const container = inlined(member);
      if (container === undefined) return member;
      const ies = container.ies.map((ie) => ({ ...ie, key: claim(taken.has(ie.key) ? `${ie.key}Extension` : ie.key) }));
      return { ...member, type: { ...container, ies } };
    };
    if (type.kind === 'sequence') return { ...type, fields: type.fields.map(rename) };
    return {
      ...type,
      alternatives: type.alternatives.map(rename),
      ...(type.additions && { additions: type.additions.map(rename) }),
    };
  }
}

function oneOf<T extends string>(cursor: Cursor, allowed: readonly T[]): T {
  const found = allowed.find((word) => cursor.take(word));
  if (found === undefined) throw cursor.error(`expected ${allowed.join(' or ')}, found ${cursor.peek()}`);
  return found;
}
