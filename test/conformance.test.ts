import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { withoutTheirField } from '../tools/conformance/named-fields.ts';
import { withoutTheirTest } from '../tools/conformance/named-tests.ts';
import { readStatement, withTotals } from '../tools/conformance/statement.ts';

const root = fileURLToPath(new URL('..', import.meta.url));
const rules = readStatement(readFileSync(`${root}docs/conformance.tsv`, 'utf8'));
const page = readFileSync(`${root}docs/procedures.md`, 'utf8');

describe('the statement of compliance', () => {
  it('names only tests that exist', () => {
    const wrong = readStatement('8.2.1.2\ttarget\ta rule\ttest\ttest/conformance.test.ts: no such title');
    expect(withoutTheirTest(root, [...rules, ...wrong])).toEqual(wrong);
  });

  it('names only fields that the host API has', () => {
    const wrong = readStatement('8.2.1.2\ttarget\ta rule\thost\tadmitHandover.request.noSuchIe');
    expect(withoutTheirField(root, [...rules, ...wrong])).toEqual(wrong);
  });

  it('has rules of each of the 60 procedures', () => {
    const procedures = page.match(/(?<=^\| )8\.\d+\.\d+/gm) ?? [];
    expect(procedures).toHaveLength(60);
    expect(procedures.filter((one) => !rules.some(({ clause }) => `${clause}.`.startsWith(`${one}.`)))).toEqual([]);
  });

  it('has its totals in docs/procedures.md (npm run docs renews them)', () => {
    const unaligned = (text: string): string => text.replace(/ +/g, ' ').replace(/-{3,}/g, '---');
    expect(unaligned(page)).toBe(unaligned(withTotals(page, rules)));
  });
});
