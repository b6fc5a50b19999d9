import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from '@typescript/typescript6';
import type { Rule } from './statement.ts';

/** The titles of a file's tests, as the source writes them. A test that is skipped or only planned has none. */
function titlesIn(file: string): Set<string> {
  const titles = new Set<string>();
  if (!existsSync(file)) return titles;
  const source = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true);
  const visit = (node: ts.Node): void => {
    if (
      ts.isCallExpression(node) &&
      node.arguments.length > 1 &&
      /^it\b(?!\.(skip|todo|fails)\b)/.test(node.getText())
    ) {
      const title = node.arguments[0] as ts.Expression;
      titles.add(ts.isStringLiteralLike(title) ? title.text : title.getText().slice(1, -1));
    }
    ts.forEachChild(node, visit);
  };
  visit(source);
  return titles;
}

/** The rules that name a test which does not exist. */
export function withoutTheirTest(root: string, rules: readonly Rule[]): Rule[] {
  const titles = new Map<string, Set<string>>();
  return rules.filter(({ status, evidence }) => {
    if (status !== 'test') return false;
    const [, file = '', title = ''] = /^(\S+\.test\.ts): (.+)$/.exec(evidence) ?? [];
    if (!titles.has(file)) titles.set(file, file ? titlesIn(join(root, file)) : new Set());
    return !titles.get(file)?.has(title);
  });
}
