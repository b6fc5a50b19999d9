/** Makes the tables of docs/configuration.md from the schema of the configuration file. */
import { z } from 'zod';

type Schema = z.ZodType;

/** The schemas that one key passes through, from the outside in: its default, its conversions, and what they wrap. */
function layersOf(schema: Schema): Schema[] {
  if (schema instanceof z.ZodPipe)
    return [schema, ...layersOf((schema.in instanceof z.ZodTransform ? schema.out : schema.in) as Schema)];
  const { innerType } = schema.def as { innerType?: Schema };
  return innerType ? [schema, ...layersOf(innerType)] : [schema];
}

function coreOf(schema: Schema): Schema {
  return layersOf(schema).at(-1) as Schema;
}

/** The mapping that a key holds, alone or as the items of a list. */
function mappingOf(schema: Schema): { readonly mapping: z.ZodObject; readonly suffix: string } | undefined {
  const core = coreOf(schema);
  if (core instanceof z.ZodObject) return { mapping: core, suffix: '' };
  const item = core instanceof z.ZodArray ? coreOf(core.element as Schema) : undefined;
  return item instanceof z.ZodObject ? { mapping: item, suffix: '[]' } : undefined;
}

const isPreprocessed = (layer: Schema): boolean => layer instanceof z.ZodPipe && layer.in instanceof z.ZodTransform;

/** What a key allows, in the words with which the node refuses anything else. */
function allowedBy(schema: Schema): string {
  const core = coreOf(schema);
  if (core instanceof z.ZodObject) return layersOf(schema).some(isPreprocessed) ? 'a name or a mapping' : 'a mapping';
  const complaint = core.safeParse(Symbol()).error?.issues[0]?.message ?? '';
  const allowed = complaint.replace(/^must be /, '').replace(/^a whole number from /, '');
  if (!(core instanceof z.ZodArray)) return allowed;
  return mappingOf(core) ? allowed : `${allowed}, each ${allowedBy(core.element as Schema)}`;
}

function defaultOf(schema: Schema): string {
  const { success, data } = schema.safeParse(undefined);
  if (!success) return 'Required';
  if (Array.isArray(data)) return data.length > 0 ? `\`[${data.join(', ')}]\`` : '';
  return data === undefined || typeof data === 'object' ? '' : `\`${data}\``;
}

function meaningOf(path: string, schema: Schema): string {
  const meaning = layersOf(schema).find(({ description }) => description)?.description;
  if (meaning === undefined) throw new Error(`the configuration key ${path} has no description`);
  return meaning;
}

class Reference {
  /** Where each mapping was first listed. One that several keys share stands once. */
  private readonly listed = new Map<z.ZodRawShape, string>();

  rows(path: string, schema: Schema): string[] {
    const inner = mappingOf(schema);
    const earlier = inner && this.listed.get(inner.mapping.shape);
    const meaning = meaningOf(path, schema) + (earlier ? ` It has the keys of \`${earlier}\`.` : '');
    const row = `| \`${path}\` | ${allowedBy(schema)} | ${defaultOf(schema)} | ${meaning} |`;
    return earlier ? [row] : [row, ...this.innerRows(path, schema)];
  }

  innerRows(path: string, schema: Schema): string[] {
    const inner = mappingOf(schema);
    if (inner === undefined) return [];
    const entries = Object.entries<Schema>(inner.mapping.shape);
    this.listed.set(inner.mapping.shape, path + inner.suffix);
    return entries.flatMap(([key, member]) => this.rows(`${path}${inner.suffix}.${key}`, member));
  }
}

const HEAD = ['| Key | Values | Default | Meaning |', '| --- | --- | --- | --- |'];

/** A section for each top-level mapping, and one for the other top-level keys. It throws for a key without a description. */
export function configurationReference(root: z.ZodObject): string {
  const reference = new Reference();
  const entries = Object.entries<Schema>(root.shape);
  const sections = entries
    .filter(([, schema]) => mappingOf(schema))
    .map(([key, schema]) => {
      const list = mappingOf(schema)?.suffix ? ` It is ${allowedBy(schema)}.` : '';
      return [`## ${key}`, '', meaningOf(key, schema) + list, '', ...HEAD, ...reference.innerRows(key, schema)];
    });
  const others = entries.flatMap(([key, schema]) => (mappingOf(schema) ? [] : reference.rows(key, schema)));
  return [...sections, ['## Other keys', '', ...HEAD, ...others]].map((lines) => `${lines.join('\n')}\n`).join('\n');
}

const MARK = '<!-- `npm run docs` makes the rest of this page from libs/ran/settings. -->\n\n';

/** The page, with what follows its mark made anew. */
export function withReference(page: string, root: z.ZodObject): string {
  if (!page.includes(MARK)) throw new Error(`the page lacks the line ${MARK.trim()}`);
  return page.slice(0, page.indexOf(MARK)) + MARK + configurationReference(root);
}
