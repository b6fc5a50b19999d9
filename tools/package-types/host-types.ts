/** A type for each message that a host meets, as the client's layout has it. */
import { clientLayout } from '@xnplane/host/client';
import { type Contract, contract, messageName } from '@xnplane/host/contract';
import { protocolLayouts } from '@xnplane/host/protocol-layouts';
import { type FieldLayout, isScalar, type Layout, packageOf, pascalCase, shortName } from '@xnplane/protobuf';
import { docComment } from './doc-comment.ts';

const SCALARS: Readonly<Record<string, string>> = {
  bool: 'boolean',
  string: 'string',
  bytes: 'Uint8Array',
  counter: 'bigint',
};

const OPERATORS = `type OneOf<T> = { [K in keyof T]: { readonly [P in K]: T[P] } & { readonly [P in Exclude<keyof T, K>]?: undefined } }[keyof T];
type Partly<T> = T extends Uint8Array | readonly unknown[] ? T : T extends object ? { readonly [K in keyof T]?: Partly<T[K]> | undefined } : T;
export {};`;

class Declarations {
  private readonly layout: Layout = clientLayout();
  /** Here only ASN.1's extensible enums have additions. The client's layout gives them to every enum. */
  private readonly protocols: Layout = protocolLayouts().layout;
  /** By namespace, and then by name. */
  private readonly texts = new Map<string, Map<string, string>>();

  /**
   * Declares a type with all that it holds, and gives its name. Where a host may leave out what the node always gives,
   * the form that the host writes is a second type, such as `UeContextInput`, which also takes the first.
   */
  named(fullName: string, isInput: boolean): string {
    const ending = isInput && !/(Request|Answer)$/.test(fullName) && this.asksLess(fullName) ? 'Input' : '';
    const [namespace = '', name] = [packageOf(fullName).split('.')[1], shortName(fullName) + ending];
    const texts = this.texts.get(namespace) ?? new Map<string, string>();
    this.texts.set(namespace, texts);
    if (!texts.has(name)) {
      texts.set(name, '');
      texts.set(
        name,
        `${docComment(this.layout[fullName]?.comment)}export type ${name} = ${this.body(fullName, isInput)};`,
      );
    }
    return namespace === 'host' ? name : `${namespace}.${name}`;
  }

  text(): string {
    const parts = [...this.texts].map(([namespace, texts]) => {
      const all = [...texts.values()].join('\n');
      return namespace === 'host' ? all : `export declare namespace ${namespace} {\n${all}\n}`;
    });
    return [OPERATORS, ...parts].join('\n');
  }

  private asksLess(fullName: string): boolean {
    const type = contract.layout[fullName];
    return (
      type !== undefined && type.kind !== 'enum' && type.fields.some((one) => one.always || this.asksLess(one.type))
    );
  }

  private body(fullName: string, isInput: boolean): string {
    const type = this.layout[fullName];
    if (type === undefined) throw new Error(`the layout has no ${fullName}`);
    if (type.kind === 'enum') {
      const later = 'firstAddition' in (this.protocols[fullName] ?? {}) ? [`\`unknown-\${number}\``] : [];
      return [...type.values.map(({ value }) => JSON.stringify(value)), ...later].join(' | ');
    }
    const [only] = type.fields;
    if (type.kind === 'wrapper')
      return only ? `${this.held(only, fullName, isInput)}${only.many ? '' : ' | null'}` : 'null';
    const members = (fields: readonly FieldLayout[]): string =>
      `{\n${fields.map((field) => this.member(field, fullName, isInput)).join('')}}`;
    const plain = type.fields.filter(({ oneof }) => !oneof);
    const oneofs = [...new Set(type.fields.flatMap(({ oneof }) => oneof ?? []))].map(
      (name) => `OneOf<${members(type.fields.filter(({ oneof }) => oneof === name))}>`,
    );
    if (type.fields.length === 0) return 'Record<string, never>';
    return [...(plain.length > 0 ? [members(plain)] : []), ...oneofs].join(' & ');
  }

  private member(field: FieldLayout, holder: string, isInput: boolean): string {
    const type = this.held(field, holder, isInput);
    const isPresent = field.always ? !isInput : field.required || field.mandatory || field.oneof;
    return `${docComment(field.comment)}readonly ${JSON.stringify(field.key)}${isPresent ? `: ${type}` : `?: ${type} | undefined`};\n`;
  }

  private held({ type, many, key, oneof }: FieldLayout, holder: string, isInput: boolean): string {
    let one = isScalar(type) ? (SCALARS[type] ?? 'number') : this.named(type, isInput);
    // These are some IEs of a message, whose others the node gives.
    if (holder in contract.layout && (key === 'draft' || holder === messageName('ServedCellIes')))
      one = `Partly<${one}>`;
    else if (holder in contract.layout && type in this.protocols && (/^ies$|Ies$/.test(key) || oneof === 'message'))
      one = `Partial<${one}>`;
    if (many === 'map') return `{ readonly [key: string]: ${one} }`;
    return many ? `ReadonlyArray<${one}>` : one;
  }
}

export function hostTypes(): Record<'host-messages' | 'host-contract', string> {
  const declarations = new Declarations();
  const type = (name: string, ending: string): string =>
    `messages.${declarations.named(messageName(name, ending), ending === 'Request' || ending === 'Answer')}`;
  const fieldsOf = (name: string, ending: string): readonly FieldLayout[] => {
    const message = contract.layout[messageName(name, ending)];
    if (message?.kind !== 'object') throw new Error(`${pascalCase(name)}${ending} must be an object`);
    return message.fields;
  };
  const request = (name: string): string =>
    `request${fieldsOf(name, 'Request').some(({ required, oneof }) => required || oneof) ? '' : '?'}: ${type(name, 'Request')}`;
  const outcome = (name: string): string =>
    `messages.${declarations.named(fieldsOf(name, 'Response').find(({ key }) => key === 'outcome')?.type ?? '', false)}`;
  const each = (kind: Contract['definitions'][number]['kind'], member: (name: string) => string): string =>
    contract.definitions
      .filter((definition) => definition.kind === kind)
      .map(({ name, comment }) => `${docComment(comment)}${member(name)};\n`)
      .join('');
  const text = `import type * as messages from './host-messages.ts';
export interface Methods<Options> {
${each('command', (name) => `${name}(${request(name)}, options?: Options): Promise<${outcome(name)}>`)}
${each('listing', (name) => `${name}(${request(name)}): Promise<Omit<${type(name, 'Response')}, 'omitted'>>`)}}
export interface QuestionHandlers<Context> {
${each('question', (name) => `readonly ${name}?: ((question: ${type(name, 'Question')}, context: Context) => ${type(name, 'Answer')} | Promise<${type(name, 'Answer')}>) | undefined`)}}
export interface IndicationHandlers<Context> {
${each('indication', (name) => `readonly ${name}?: ((indication: ${type(name, 'Indication')}, context: Context) => unknown) | undefined`)}}`;
  return { 'host-contract': text, 'host-messages': declarations.text() };
}
