import type { Result } from './probe.ts';

const escaped = (text: string): string =>
  text.replace(/[&<>"]|[^ -~]/gu, (c) => `&#${Math.max(32, c.codePointAt(0) ?? 0)};`);
const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function testCase({ id, clause, title, verdict, detail = '', ms }: Result): string {
  const open = `    <testcase classname="${escaped(clause)}" name="${escaped(`${id}: ${title}`)}" time="${seconds(ms)}"`;
  if (verdict === 'pass') return `${open}/>`;
  const why = verdict === 'fail' ? `failure message="` : `skipped message="${verdict}: `;
  return `${open}>\n      <${why}${escaped(detail)}"/>\n    </testcase>`;
}

/** JUnit knows no "not supported" and no "inconclusive", so both are skipped, and their message says which. */
export function junitXml(name: string, results: readonly Result[]): string {
  const failures = results.filter(({ verdict }) => verdict === 'fail').length;
  const skipped = results.filter(({ verdict }) => verdict !== 'pass').length - failures;
  const time = seconds(results.reduce((sum, { ms }) => sum + ms, 0));
  const totals = `tests="${results.length}" failures="${failures}" errors="0" skipped="${skipped}" time="${time}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${escaped(name)}" ${totals}>`,
    ...results.map(testCase),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}
