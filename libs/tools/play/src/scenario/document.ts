/** YAML as text, lists and mappings, each with its line. */
import { printable } from '@xnplane/display';
import { type ErrorCode, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { ScenarioFileError } from './mistake.ts';

export type Node = { readonly line: number } & (
  | { readonly kind: 'text'; readonly text: string; readonly quoted: boolean }
  | { readonly kind: 'list'; readonly items: readonly Node[] }
  | { readonly kind: 'map'; readonly pairs: readonly Pair[] }
);

export interface Pair {
  readonly key: string;
  readonly line: number;
  readonly value: Node;
}

const HINTS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'it is indented with a tab; use spaces',
  MULTIPLE_DOCS: 'a second document starts here; remove the ---',
  DUPLICATE_KEY: 'this key is given twice; each step begins with a dash of its own',
  BLOCK_AS_IMPLICIT_KEY: 'a value is followed by a colon; check the indentation of this line and the next',
};
/** Aliases of aliases multiply. */
const MAX_NODES = 500_000;
const MAX_DEPTH = 100;

export function readDocument(text: string, file: string): Node {
  if (text.includes('\0')) throw new ScenarioFileError(`${file}: is neither a capture, nor text in UTF-8 or UTF-16.`);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, schema: 'failsafe', prettyErrors: false, logLevel: 'error' });
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line);
  const refusal = (line: number, why: string): Error => new ScenarioFileError(`${file}:${line}: ${why}.`);
  const [syntax] = document.errors;
  if (syntax) {
    const brackets = /\[(\d+|\*)\]/.test(text.split('\n')[lineAt(syntax.pos[0]) - 1] ?? '');
    const why = HINTS[syntax.code] ?? printable(syntax.message.replace(/[0-9a-f]{16,}/gi, '…'));
    const hint = brackets ? '. Within [ ] or { }, put a path with brackets in quotes' : '';
    throw refusal(lineAt(syntax.pos[0]), `is not valid YAML: ${why}${hint}`);
  }

  let count = 0;
  const convert = (node: unknown, near: number, depth: number): Node => {
    const line = isNode(node) && node.range ? lineAt(node.range[0]) : near;
    if (++count > MAX_NODES || depth > MAX_DEPTH) throw refusal(line, 'is too large or too deep, with its aliases');
    if (isAlias(node)) {
      const target = node.resolve(document);
      if (target === undefined) throw refusal(line, 'an alias has no anchor before it');
      return convert(target, line, depth + 1);
    }
    if (isSeq(node)) return { kind: 'list', line, items: node.items.map((item) => convert(item, line, depth + 1)) };
    if (isMap(node)) {
      const pairs = node.items.flatMap((pair): readonly Pair[] => {
        const key = convert(pair.key, line, depth + 1);
        if (key.kind !== 'text') throw refusal(key.line, 'a key must be text; put it in quotes');
        const value = convert(pair.value, key.line, depth + 1);
        return key.text === '<<' && value.kind === 'map' ? value.pairs : [{ key: key.text, line: key.line, value }];
      });
      return { kind: 'map', line, pairs: [...new Map(pairs.map((pair) => [pair.key, pair])).values()] };
    }
    const typed = isScalar(node) ? String(node.value ?? '') : '';
    if (typed.includes('\ufffd')) throw refusal(line, 'has a character that is not UTF-8; save the file as UTF-8');
    // A word processor curls quotes, and YAML takes those for part of the value.
    const plain = !isScalar(node) || node.type === 'PLAIN';
    const straight = plain ? typed.replace(/^[“”„‘’](.*)[“”‘’]$/, '$1') : typed;
    return { kind: 'text', line, text: straight, quoted: !plain || straight !== typed };
  };
  return convert(document.contents, 1, 0);
}
