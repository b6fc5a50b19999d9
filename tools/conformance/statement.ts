/** Reads docs/conformance.tsv, the statement of compliance. */

export const STATUSES = ['test', 'host', 'not supported'] as const;
export type Status = (typeof STATUSES)[number];

export interface Rule {
  readonly line: number;
  readonly clause: string;
  readonly role: string;
  readonly rule: string;
  readonly status: Status;
  /** `file: title` of a test, the path of a field of the host API, or why the rule is not supported. */
  readonly evidence: string;
}

const CLAUSE = /^(8(\.\d+)+|NGAP 8(\.\d+)+|proposal \w+)$/;

/** Lines that begin with # are comments. It throws for a row that is not whole. */
export function readStatement(text: string): Rule[] {
  return text.split('\n').flatMap((row, index) => {
    if (row === '' || row.startsWith('#') || row.startsWith('clause\t')) return [];
    const [clause = '', role, rule, given, evidence] = row.split('\t');
    const status = STATUSES.find((known) => known === given);
    if (!CLAUSE.test(clause) || !role || !rule || !status || !evidence)
      throw new Error(
        `line ${index + 1} must have a clause, a role, a rule, one of ${STATUSES.join(', ')}, and evidence`,
      );
    return { line: index + 1, clause, role, rule, status, evidence };
  });
}

const PARTS: readonly (readonly [prefix: string, title: string])[] = [
  ['8.2.', 'Basic mobility (8.2)'],
  ['8.3.', 'Dual connectivity (8.3)'],
  ['8.4.', 'Global procedures (8.4)'],
  ['8.5.', 'IAB (8.5)'],
  ['8.6.', 'LTM (8.6)'],
  ['proposal ', 'The four proposals'],
  ['NGAP ', 'NGAP handover and path switch'],
  ['', 'All'],
];

/** The table of totals in docs/procedures.md. */
export function totalsOf(rules: readonly Rule[]): string {
  const rows = PARTS.map(([prefix, title]) => {
    const part = rules.filter(({ clause }) => clause.startsWith(prefix));
    const counts = [part, ...STATUSES.map((one) => part.filter(({ status }) => status === one))];
    return `| ${title} | ${counts.map(({ length }) => length.toLocaleString('en')).join(' | ')} |\n`;
  });
  return `| Part | Rules | Shown by a test | Left to the host | Not supported |\n| --- | --- | --- | --- | --- |\n${rows.join('')}`;
}

const TOTALS = /(?<=from conformance\.tsv\. -->\n\n)(\|.*\n)+/;

/** The page, with its table of totals made anew. */
export function withTotals(page: string, rules: readonly Rule[]): string {
  if (!TOTALS.test(page)) throw new Error('the page lacks the table of totals');
  return page.replace(TOTALS, totalsOf(rules));
}
