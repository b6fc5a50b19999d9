/** `ctl describe`: what version 2 of the host API says of a name. It needs no node. */
import { contract, messageName } from '@xnplane/host/contract';
import { protocolLayouts } from '@xnplane/host/protocol-layouts';
import { commentLines, fieldTypeText, type Layout, packageOf, shortName } from '@xnplane/protobuf';
import { closest } from '@xnplane/text';
import { UsageError } from '../usage-error.ts';
import { type Examples, examplesOf } from './examples.ts';

const HOST = packageOf(messageName('HostService'));
/** The last of each is the one that a host writes, or for an indication the only one. */
const MESSAGES = {
  command: ['Response', 'Request'],
  listing: ['Response', 'Request'],
  question: ['Question', 'Answer'],
  indication: ['Indication'],
} as const;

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
    const opens = packageOf(held) === HOST && held !== messageName('Result') && held !== messageName('StoredIes');
    return [line, ...(opens ? fieldLines(layout, held, `${indent}  `) : [])];
  });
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

interface Description {
  readonly text: string;
  readonly message: string;
  readonly examples: Examples | undefined;
}

export async function description(name: string): Promise<Description> {
  const layout = { ...protocolLayouts().layout, ...contract.layout };
  const { heading, messages } = messagesOf(layout, name);
  const message = messages.at(-1) as string;
  const ordered = message.endsWith('Request') ? messages.toReversed() : messages;
  const parts = [heading, ...ordered.map((one) => [shortName(one), ...fieldLines(layout, one, '  ')].join('\n'))];
  if (layout[message]?.kind === 'enum') return { text: parts.join('\n\n'), message, examples: undefined };
  const examples = await examplesOf(layout, message);
  const [least, whole] = [examples.least, examples.whole].map((one) => JSON.stringify(one, undefined, 2));
  parts.push(`${shortName(message)} in protobuf's JSON, with made-up values:\n${least}`);
  if (whole !== least) parts.push(`With the optional fields that can go together:\n${whole}`);
  return { text: parts.join('\n\n'), message, examples };
}

export async function describe(
  name: string,
  options: { readonly json?: boolean; readonly whole?: boolean },
): Promise<void> {
  const { text, examples } = await description(name);
  console.log(
    options.json || options.whole ? JSON.stringify(examples?.[options.whole ? 'whole' : 'least'] ?? {}) : text,
  );
}
