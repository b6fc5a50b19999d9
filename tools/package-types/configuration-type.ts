/** The configuration as a type that needs no zod. */
import { configSchema } from '@xnplane/settings';
import { z } from 'zod';
import { docComment } from './doc-comment.ts';

type Schema = z.core.JSONSchema.JSONSchema;

function objectType({ properties, required = [], additionalProperties }: Schema): string {
  if (properties === undefined) return `{ readonly [key: string]: ${typeOf(additionalProperties)} }`;
  const members = Object.entries(properties).map(([key, schema]) => {
    const type = required.includes(key) ? `: ${typeOf(schema)}` : `?: ${typeOf(schema)} | undefined`;
    return `${docComment((schema as Schema).description)}readonly ${JSON.stringify(key)}${type};\n`;
  });
  return `{\n${members.join('')}}`;
}

function typeOf(schema: Schema | Schema['items']): string {
  if (typeof schema !== 'object' || Array.isArray(schema)) return 'unknown';
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (values) return values.map((value) => JSON.stringify(value)).join(' | ');
  const members = schema.anyOf ?? schema.oneOf ?? (Array.isArray(schema.type) && schema.type.map((type) => ({ type })));
  if (members) return members.map(typeOf).join(' | ');
  if (schema.type === 'array') return `ReadonlyArray<${typeOf(schema.items)}>`;
  if (schema.type === 'object') return objectType(schema);
  return schema.type === 'integer' ? 'number' : String(schema.type ?? 'unknown');
}

export function configurationType(): string {
  const schema = z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' });
  return `${docComment('What the configuration file holds.')}export type Configuration = ${typeOf(schema)};`;
}
