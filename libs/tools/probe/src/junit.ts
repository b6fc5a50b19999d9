import type { Result } from './probe.ts';

/** XML has no way to write a control character, half a surrogate pair, or the last two of the first plane. */
const escaped = (text: string): string =>
  text
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]|[^ -~]/gu, (c) => `&#${Math.max(32, c.codePointAt(0) ?? 0)};`);
const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function testCase({ id, clause, title, verdict, detail = '', report, ms }: Result): string {
  const open = `    <testcase classname="${escaped(clause)}" name="${escaped(`${id}: ${title}`)}" time="${seconds(ms)}"`;
  if (verdict === 'pass') return `${open}/>`;
  if (report !== undefined) {
    const body = report.split('\n').map(escaped).join('\n');
    return `${open}>\n      <failure message="${escaped(detail)}">${body}</failure>\n    </testcase>`;
  }
  const why = verdict === 'fail' ? `failure message="` : `skipped message="${verdict}: `;
  return `${open}>\n      <${why}${escaped(detail)}"/>\n    </testcase>`;
}

/**
 * JUnit knows no "not supported" and no "inconclusive", so both are skipped, and their message says which.
 * With `strict`, an inconclusive check is a failure.
 */
export function junitXml(name: string, judged: readonly Result[], strict = false): string {
  const results = judged.map(
    (result): Result =>
      strict && result.verdict === 'inconclusive'
        ? { ...result, verdict: 'fail', detail: `inconclusive: ${result.detail}` }
        : result,
  );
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
