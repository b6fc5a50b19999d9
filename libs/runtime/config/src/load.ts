import { readFileSync } from 'node:fs';
import { servedCellProblems } from '@xnplane/ran/served-cells';
import { type Config, ConfigError, type ConfigInput, configSchema, withSuggestion } from '@xnplane/settings';
import { decodeText } from '@xnplane/text';
import {
  type Document,
  type ErrorCode,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Scalar,
  visit,
} from 'yaml';
import type { z } from 'zod';
import { doubtAbout, parseLeniently, plmnSpelling, sdSpelling } from './spellings.ts';

/** Digits that are text. YAML would read `sd: 000010` as ten, and `sd: 0001e3` as a thousand. */
const TEXT_KEYS: readonly [key: RegExp, spelling: (typed: string) => string][] = [
  [/^sd$/, sdSpelling],
  [/plmns?$/i, plmnSpelling],
  [/^(nids|measurementTiming)$/, (typed) => typed.replace(/^0x|\s/gi, '')],
];

const SYNTAX_HINTS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'it is indented with a tab; use spaces',
  MULTIPLE_DOCS: 'a second document starts here; remove the ---',
  DUPLICATE_KEY: 'this key is given twice',
};

export function loadConfig(file: string): Config {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new ConfigError(`${file}: cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
  return parseConfig(decodeText(bytes), file);
}

export function parseConfig(text: string, file: string): Config {
  if (text.includes('\0')) throw new ConfigError(`${file}: is not text in UTF-8 or UTF-16`);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const place = (offset: number): string => `${file}:${Math.max(1, lineCounter.linePos(offset).line)}`;
  const [syntax] = document.errors;
  if (syntax)
    throw new ConfigError(`${place(syntax.pos[0])}: is not valid YAML: ${SYNTAX_HINTS[syntax.code] ?? syntax.message}`);
  const doubts = readScalars(document).map(({ offset, doubt }) => `${place(offset)}: ${doubt}`);
  if (doubts.length > 0) throw configError(doubts);
  let data: unknown;
  try {
    data = document.toJS();
  } catch (error) {
    throw new ConfigError(`${file}: is not valid YAML: ${(error as Error).message}`);
  }
  return checked(parseLeniently(configSchema, data), (path) => place(offsetOf(document, path)));
}

/** Checks a configuration that a program made, and fills in its defaults. */
export function makeConfig(input: ConfigInput): Config {
  return checked(configSchema.safeParse(input, { reportInput: true }), () => 'configuration');
}

/** Settles what only the source text shows, and returns the values that it leaves in doubt. */
function readScalars(document: Document): { offset: number; doubt: string }[] {
  const doubts: { offset: number; doubt: string }[] = [];
  visit(document, {
    Scalar(role, scalar, ancestors) {
      const isNumber = typeof scalar.value === 'number';
      if (!isNumber && typeof scalar.value !== 'string') return;
      // A word processor curls quotes, and YAML takes those for part of the value.
      const typed = (scalar.source ?? '').replace(/^[“”„‘’](.*)[“”‘’]$/, scalar.type === 'PLAIN' ? '$1' : '$&');
      const doubt = (text: string | undefined): void => {
        if (text) doubts.push({ offset: scalar.range?.[0] ?? 0, doubt: text });
      };
      if (typed.includes('\ufffd')) doubt('has a character that is not UTF-8; save the file as UTF-8');
      if (role === 'key') {
        const inBraces = (ancestors.at(-2) as { flow?: boolean } | undefined)?.flow;
        if (inBraces && /^\d{3}$/.test(typed))
          doubt(`a comma ends the value before ${typed}; write the number without it`);
        else if (/^\w+[:=]\S/.test(typed))
          doubt(`${/^\w+/.exec(typed)?.[0]} needs a colon and a space before its value`);
        return;
      }
      const key = String((ancestors.findLast(isPair)?.key as Scalar | undefined)?.value);
      // A cell's `ies` are written as the host API writes them, where a PLMN is a number.
      const inIes = ancestors.some((node) => isPair(node) && isScalar(node.key) && node.key.value === 'ies');
      const spelling = inIes ? undefined : TEXT_KEYS.find(([pattern]) => pattern.test(key))?.[1];
      if (spelling) scalar.value = spelling(typed);
      else if (!isNumber) scalar.value = typed;
      else if (doubtAbout(typed)) doubt(`${key}: ${doubtAbout(typed)}`);
    },
  });
  return doubts;
}

function checked(result: z.ZodSafeParseResult<Config>, place: (path: readonly PropertyKey[]) => string): Config {
  if (result.success) {
    const problems = [...servedCellProblems(result.data, result.data.cells)];
    if (problems.length === 0) return result.data;
    throw configError(problems.map(({ path, message }) => `${place(path)}: ${keyName(path)} ${message}`));
  }
  throw configError(
    result.error.issues.flatMap((issue: z.core.$ZodIssue) => {
      const line = (path: readonly PropertyKey[], message: string): string =>
        `${place(path)}: ${keyName(path)} ${message}`;
      if (issue.code === 'unrecognized_keys')
        return issue.keys.map((key) => line([...issue.path, key], withSuggestion(issue.message, key)));
      const absent =
        issue.input === undefined
          ? 'is missing; it '
          : issue.input === null && issue.path.length > 0
            ? 'is empty; it '
            : '';
      return line(issue.path, (issue.code === 'custom' ? '' : absent) + issue.message);
    }),
  );
}

function configError(lines: readonly string[]): ConfigError {
  const more = lines.length > 20 ? [`and ${lines.length - 20} more`] : [];
  return new ConfigError([...lines.slice(0, 20), ...more].join('\n'));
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
