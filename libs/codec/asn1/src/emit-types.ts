import {
  type ChoiceType,
  type ContainerType,
  inlinedContainer,
  MESSAGE_KINDS,
  type Schema,
  type SequenceType,
  stringForm,
  type TypeRef,
} from '@xnplane/aper';

const STRING_FORMS = { number: 'number', bytes: 'Uint8Array', 'bit-string': 'aper.BitString' } as const;

/** The TypeScript types of a schema, with a map of its messages and one of all its types. */
export function emitTypes(schema: Schema): string {
  const emitter = new TypeEmitter(schema);
  const declarations = Object.entries(schema.types).map(([name, type]) => {
    if (type.kind !== 'sequence') return `export type ${name} = ${emitter.type(type)};`;
    const { bases, body } = emitter.sequence(type);
    return `export interface ${name}${bases.length > 0 ? ` extends ${bases.join(', ')}` : ''} ${body}`;
  });
  const messages = schema.procedures.flatMap((procedure) => MESSAGE_KINDS.flatMap((kind) => procedure[kind] ?? []));
  const map = (names: readonly string[]): string => block(names.map((name) => `${name}: ${name};`));
  return [
    "import type * as aper from '@xnplane/aper';",
    ...declarations,
    `export interface Messages ${map(messages)}`,
    `export interface Types ${map(Object.keys(schema.types))}`,
    '',
  ].join('\n');
}

function block(lines: readonly string[]): string {
  return `{\n${lines.map((line) => `  ${line.replaceAll('\n', '\n  ')}\n`).join('')}}`;
}

class TypeEmitter {
  private readonly schema: Schema;

  constructor(schema: Schema) {
    this.schema = schema;
  }

  type(type: TypeRef): string {
    if (typeof type === 'string') return type;
    switch (type.kind) {
      case 'alias':
        return type.of;
      case 'null':
        return 'null';
      case 'integer':
        return 'number';
      case 'uint64':
        return 'bigint';
      case 'oid':
      case 'text':
        return 'string';
      case 'open':
        return 'Uint8Array';
      case 'bits':
        return STRING_FORMS[stringForm(type)];
      case 'octets':
        return type.containing ?? STRING_FORMS[stringForm(type)];
      case 'enumerated': {
        const values = [...type.values, ...(type.additions ?? [])].map((value) => `'${value}'`);
        return [...values, ...(type.additions ? ['aper.UnknownValue'] : [])].join(' | ');
      }
      case 'list':
        return `ReadonlyArray<${this.type(type.of)}>`;
      case 'sequence': {
        const { bases, body } = this.sequence(type);
        return [body, ...bases].join(' & ');
      }
      case 'choice':
        return this.choice(type);
      case 'container':
        if (type.style !== 'single') return `${block(this.ies(type))} & aper.WithIeLayout`;
        return `aper.OneOf<${block(this.alternativeIes(type))}> & aper.WithIeLayout`;
    }
  }

  sequence(type: SequenceType): { bases: string[]; body: string } {
    const bases = type.extensible ? ['aper.WithAdditions'] : [];
    const lines = type.fields.flatMap((field) => {
      const container = inlinedContainer(this.schema, type, field);
      if (container === undefined) return property(field.key, this.type(field.type), field.optional === true);
      bases.push('aper.WithIeLayout');
      return this.ies(container, field.optional);
    });
    return { bases, body: block(lines) };
  }

  private ies(container: ContainerType, optional = false): string[] {
    return container.ies.map((ie) => {
      const mandatory = ie.presence === 'mandatory';
      const note = mandatory && ie.criticality === 'ignore' ? '; a peer may leave it out' : '';
      const promised = mandatory && ie.criticality === 'reject' && !optional;
      return `/** IE ${ie.id}, ${ie.presence}, ${ie.criticality}${note}. */\n${property(ie.key, ie.type, !promised)}`;
    });
  }

  private alternativeIes(container: ContainerType): string[] {
    return [...container.ies.map((ie) => `${ie.key}: ${ie.type};`), 'unknownIe: aper.WireIe;'];
  }

  private choice(type: ChoiceType): string {
    let layout = '';
    const lines = [...type.alternatives, ...(type.additions ?? [])].flatMap((alternative) => {
      const container = inlinedContainer(this.schema, type, alternative);
      if (container === undefined) return `${alternative.key}: ${this.type(alternative.type)};`;
      if (container.ies.length > 0) layout = ' & aper.WithIeLayout';
      return this.alternativeIes(container);
    });
    if (type.additions) lines.push('unknownAlternative: aper.UnknownAlternative;');
    return `aper.OneOf<${block(lines)}>${layout}`;
  }
}

function property(key: string, type: string, optional: boolean): string {
  return optional ? `readonly ${key}?: ${type} | undefined;` : `readonly ${key}: ${type};`;
}
