/** `ctl describe`: what version 2 of the host API says of a name. It needs no node. */
import { contract, hostConverter, messageName } from '@xnplane/host/contract';
import {
  commentLines,
  exampleOf,
  type FieldLayout,
  fieldTypeText,
  type Layout,
  packageOf,
  shortName,
} from '@xnplane/protobuf';
import { closest } from '@xnplane/text';
import { UsageError } from '../usage-error.ts';

const HOST = packageOf(messageName('HostService'));
/** The last of each is the one that a host writes, or for an indication the only one. */
const MESSAGES = {
  command: ['Response', 'Request'],
  listing: ['Response', 'Request'],
  question: ['Question', 'Answer'],
  indication: ['Indication'],
} as const;

const FORM_OF_RUN = `That form is for gRPC clients such as grpcurl. xnplane ctl run takes the JSON of version 1 instead, with keys in camel
case, bytes as hex, and XnAP values as the codec writes them. xnplane ctl commands lists its keys.`;

const brief = (type: string): string => type.replace(/^xnplane\.(xnap|ngap|asn1)\.v1/, '$1');

/** The host API's own types are opened. Those of XnAP and NGAP are named, and can be described in turn. */
function fieldLines(layout: Layout, type: string, indent: string): string[] {
  const definition = layout[type];
  if (definition === undefined) return [];
  if (definition.kind === 'enum')
    return commentLines(definition.values.map(({ name }) => name).join(', ')).map((line) => indent + line.slice(3));
  return definition.fields.flatMap(({ name, type: held, many, required, oneof, comment }) => {
    const notes = [
      `${brief(fieldTypeText(held, HOST))}${many === 'list' ? '[]' : many ? '{}' : ''}`,
      required && 'required',
      oneof && `oneof ${oneof}`,
    ];
    const line = `${indent}${name}: ${notes.filter(Boolean).join(', ')}${comment ? `  // ${comment}` : ''}`;
    const opens = packageOf(held) === HOST && held !== messageName('Result') && held !== messageName('UeContext');
    return [line, ...(opens ? fieldLines(layout, held, `${indent}  `) : [])];
  });
}

/** All of the host API's own fields, and the mandatory ones of XnAP and NGAP. Raw IEs are left empty. */
function isShown(field: FieldLayout, path: readonly FieldLayout[], message: string): boolean {
  const holder = path.at(-1);
  if (holder && /^(ies|\w+_ies|stored)$/.test(holder.name) && holder.many === undefined) return field.required === true;
  return packageOf(holder?.type ?? message) === HOST || field.mandatory === true;
}

function messagesOf(layout: Layout, name: string): { heading: string; messages: string[] } {
  const definition = contract.definitions.find((one) => one.name.toLowerCase() === name.toLowerCase());
  if (definition) {
    const heading = [`${definition.name} (${definition.kind})`, definition.comment].filter(Boolean).join('\n');
    return { heading, messages: MESSAGES[definition.kind].map((ending) => messageName(definition.name, ending)) };
  }
  const types = new Map(
    Object.keys(layout).map((type) => [packageOf(type) === HOST ? shortName(type) : brief(type), type]),
  );
  const type = types.get(name) ?? types.get(`xnap.${name}`);
  if (type) return { heading: type, messages: [type] };
  const meant = closest(name, [...contract.definitions.map((one) => one.name), ...types.keys()]);
  throw new UsageError(
    `There is no command, question, indication or type ${JSON.stringify(name)}.${meant ? ` Did you mean ${meant}?` : ''}`,
  );
}

export function description(name: string): { text: string; message: string; example: object | undefined } {
  const { layout } = hostConverter();
  const { heading, messages } = messagesOf(layout, name);
  const message = messages.at(-1) as string;
  const ordered = message.endsWith('Request') ? messages.toReversed() : messages;
  const parts = [heading, ...ordered.map((one) => [shortName(one), ...fieldLines(layout, one, '  ')].join('\n'))];
  if (layout[message]?.kind === 'enum') return { text: parts.join('\n\n'), message, example: undefined };
  const example = exampleOf(layout, message, (field, path) => isShown(field, path, message));
  parts.push(
    `${shortName(message)} in protobuf's JSON, with placeholders for values:\n${JSON.stringify(example, undefined, 2)}`,
  );
  if (contract.definitions.some((one) => one.kind === 'command' && messageName(one.name, 'Request') === message))
    parts.push(FORM_OF_RUN);
  return { text: parts.join('\n\n'), message, example };
}

export function describe(name: string, { json }: { readonly json?: boolean }): void {
  const { text, example } = description(name);
  console.log(json ? JSON.stringify(example ?? {}) : text);
}
