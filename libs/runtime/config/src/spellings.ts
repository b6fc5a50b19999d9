/** Other ways in which people type a value. Each is taken only where it can mean one thing. */
import type { z } from 'zod';

type Issue = z.core.$ZodIssue;
type Holder = Record<PropertyKey, unknown>;

const FLAGS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);
/** Mending a list or a mapping can uncover faults inside it. */
const MAX_ROUNDS = 8;

/** Checks the data, and mends in place what is only spelled another way. */
export function parseLeniently<T>(schema: z.ZodType<T>, data: unknown): z.ZodSafeParseResult<T> {
  for (let round = 0; ; round++) {
    const result = schema.safeParse(data, { reportInput: true });
    if (result.success || round === MAX_ROUNDS) return result;
    if (!result.error.issues.map((issue) => mend(data, issue)).includes(true)) return result;
  }
}

function mend(data: unknown, issue: Issue): boolean {
  const key = issue.path.at(-1);
  const holder = issue.path.slice(0, -1).reduce((value, part) => (value as Holder | undefined)?.[part], data);
  if (key === undefined || typeof holder !== 'object' || holder === null) return false;
  const meant = meaning(issue, (holder as Holder)[key]);
  if (meant !== undefined) (holder as Holder)[key] = meant;
  return meant !== undefined;
}

function meaning(issue: Issue, value: unknown): unknown {
  const word = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
  if (issue.code === 'invalid_value') return issue.values.find((known) => String(known).toLowerCase() === word);
  if (issue.code !== 'invalid_type' || value === undefined) return undefined;
  if (issue.expected === 'object') return value === null ? {} : undefined;
  if (issue.expected === 'array') return value === null ? [] : typeof value === 'object' ? undefined : [value];
  if (word === undefined) return undefined;
  if (issue.expected === 'boolean') return FLAGS.get(word);
  if (issue.expected !== 'number' && issue.expected !== 'int') return undefined;
  const digits = issue.path.at(-1) === 'band' ? word.replace(/^[nb]/, '') : word;
  return /^(0*\d|[1-9]\d*|[1-9]\d{0,2}(_\d{3})+|0x[0-9a-f]+)$/.test(digits)
    ? Number(digits.replaceAll('_', ''))
    : undefined;
}

/** `00101`, `001 01` and `001/01` as `001-01`. An MCC always has three digits. */
export function plmnSpelling(typed: string): string {
  return typed.trim().replace(/^(\d{3})\s*[-–/.]?\s*(\d{2,3})$/, '$1-$2');
}

/** `0x1` as `000001`. Fewer than six bare digits stay wrong, since they may be meant as decimal. */
export function sdSpelling(typed: string): string {
  return typed.trim().replace(/^0x([0-9a-f]{1,6})$/i, (_, digits: string) => digits.padStart(6, '0'));
}

/** Why a number as it is typed could be another number than YAML takes it for. */
export function doubtAbout(typed: string): string | undefined {
  const padded = /^0+([1-9]\d+)$/.exec(typed)?.[1];
  if (padded) return `${typed} could be decimal, octal or hex; write ${padded} or 0x${padded}`;
  if (/^0\d*e\d+$/i.test(typed)) return `${typed} looks like hex; write 0x${typed}`;
  if (/^[1-9]\d{0,2}\.\d{3}$/.test(typed))
    return `${typed} could be ${Number(typed)} or ${typed.replace('.', '')}; write one of them`;
  return undefined;
}
