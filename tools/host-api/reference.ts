/** The reference page of version 2. */
import type { Contract } from '@xnplane/host/contract';
import { fieldTypeText, pascalCase } from '@xnplane/protobuf';
import { PACKAGE } from './shape.ts';

const SECTIONS = [
  ['command', 'Commands', ['Request', 'Response']],
  ['question', 'Questions', ['Question', 'Answer']],
  ['indication', 'Indications', ['Indication']],
  ['listing', 'Listings', ['Request', 'Response']],
] as const;

const HEAD = `# Host API reference

\`npm run docs\` makes this page, like \`proto/xnplane/host/v2/host.proto\`, from the definitions in the source. It lists
the messages of [version 2](host-api.md#version-2). Bold fields must be given, or are always there, and every command's
request also has \`request_id\`. The proto and \`xnplane ctl describe NAME\` explain the fields and the types within them.`;

export function referencePage({ definitions, layout }: Contract): string {
  const line = (fullName: string): string => {
    const message = layout[fullName];
    const fields = message?.kind === 'enum' ? [] : (message?.fields ?? []);
    const outcome = fullName.endsWith('Response') && fields.find(({ name }) => name === 'outcome');
    if (outcome) return line(outcome.type);
    const texts = fields
      .filter(({ name }) => name !== 'request_id' && name !== 'omitted')
      .map(({ name, type, many, required }) => {
        const held = fieldTypeText(type, PACKAGE).replace(/^xnplane\.(\w+)\.v1/, '$1');
        return `${required ? `**${name}**` : name} \`${held}${many === 'list' ? '[]' : many ? '{}' : ''}\``;
      });
    return `- \`${fieldTypeText(fullName, PACKAGE)}\`: ${message?.kind === 'union' ? 'one of ' : ''}${texts.join(', ') || 'no fields'}`;
  };
  const sections = SECTIONS.flatMap(([kind, title, endings]) => [
    `## ${title}`,
    ...definitions
      .filter((one) => one.kind === kind)
      .flatMap(({ name, comment }) => [
        `### ${name}`,
        ...(comment ? [comment] : []),
        endings.map((ending) => line(`${PACKAGE}.${pascalCase(name)}${ending}`)).join('\n'),
      ]),
  ]);
  return `${[HEAD, ...sections].join('\n\n')}\n`;
}
