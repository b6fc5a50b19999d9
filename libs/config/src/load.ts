import { readFileSync } from 'node:fs';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import type { z } from 'zod';
import { type Config, type ConfigInput, configSchema } from './schema.ts';

/** Its message has one line for each problem: the file, the line, the key, and what is allowed. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';
}

/** Digits that are text. YAML would read `sd: 000010` as ten, and `sd: 0001e3` as a thousand. */
const TEXT_KEYS: ReadonlySet<unknown> = new Set(['sd', 'plmn']);

export function loadConfig(file: string): Config {
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (error) {
    throw new ConfigError(`${file}: cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
  return parseConfig(text, file);
}

export function parseConfig(text: string, file: string): Config {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const place = (offset: number): string => `${file}:${Math.max(1, lineCounter.linePos(offset).line)}`;
  const [syntax] = document.errors;
  if (syntax) throw new ConfigError(`${place(syntax.pos[0])}: is not valid YAML: ${syntax.message}`);
  visit(document, {
    Pair(_, { key, value }) {
      if (isScalar(key) && TEXT_KEYS.has(key.value) && isScalar(value) && typeof value.value === 'number')
        value.value = value.source;
    },
  });
  let data: unknown;
  try {
    data = document.toJS();
  } catch (error) {
    throw new ConfigError(`${file}: is not valid YAML: ${(error as Error).message}`);
  }
  return check(data, (path) => place(offsetOf(document, path)));
}

/** Checks a configuration that a program made, and fills in its defaults. */
export function makeConfig(input: ConfigInput): Config {
  return check(input, () => 'configuration');
}

function check(data: unknown, place: (path: readonly PropertyKey[]) => string): Config {
  const result = configSchema.safeParse(data, { reportInput: true });
  if (result.success) return result.data;
  const lines = result.error.issues.flatMap((issue: z.core.$ZodIssue) => {
    const paths = issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...issue.path, key]) : [issue.path];
    const missing = issue.code !== 'custom' && issue.input === undefined ? 'is missing; it ' : '';
    return paths.map((path) => `${place(path)}: ${keyName(path)} ${missing}${issue.message}`);
  });
  const more = lines.length > 20 ? [`and ${lines.length - 20} more`] : [];
  throw new ConfigError([...lines.slice(0, 20), ...more].join('\n'));
}

function keyName(path: readonly PropertyKey[]): string {
  const name = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`)).join('');
  return name.slice(1) || 'the file';
}

/** Where the key is written, or else the nearest one above it. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const part of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === part) : undefined;
    node = isSeq(node) ? node.items[part as number] : pair?.value;
    const mark = pair?.key ?? node;
    if (!isNode(mark)) break;
    offset = mark.range?.[0] ?? offset;
  }
  return offset;
}
