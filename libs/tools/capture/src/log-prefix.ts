/** What Docker, Kubernetes, syslog and loggers put before each line of a program's output. */
import { stripVTControlCharacters } from 'node:util';
import { beginsLikePdu } from './binary-pdus.ts';
import { hexLine } from './hex-line.ts';

export interface LogLine {
  /** The prefix without its timestamps. It tells apart the programs whose lines are interleaved. */
  readonly writer: string;
  readonly text: string;
  /** Whether the prefix is one that only a log has. A word in brackets is not enough. */
  readonly isLogged: boolean;
}

const CLOCK = String.raw`\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;
const DATE = String.raw`(?:\d{4}[-/])?\d\d[-/]\d\d[T _]|[A-Z][a-z]{2} [ \d]?\d `;
const TIMESTAMP = `(?:${DATE})?${CLOCK}`;
const TIMES = new RegExp(String.raw`${TIMESTAMP}|\d+\.\d{3,}`, 'g');
/** A host and a program. The offset of a dump also ends in a colon, and is not a program. */
const SYSLOG_SENDER = String.raw`\S+ (?!(?:0x)?[0-9a-fA-F]+:)[\w./@-]+(?:\[\d+\])?:`;
const LOGGED = new RegExp(
  [
    String.raw`^\[?${TIMESTAMP}\]?:?(?: ${SYSLOG_SENDER}| std(?:out|err) [FP])?(?:\s+|$)`,
    // Docker Compose, and then kubectl --prefix.
    String.raw`^(?!\d+\s)[\w.-]+\s+\|(?:\s+|$)`,
    String.raw`^\[pod/[^\]]+\]\s*`,
  ].join('|'),
);
const TAG = /^\[[^[\]]{1,200}\]:?\s*/;
const MAX_PREFIX = 512;

export function withoutPrefix(raw: string): LogLine {
  const line = withoutColours(fromDockerJson(raw)).trim();
  let at = 0;
  let isLogged = false;
  while (at < MAX_PREFIX) {
    const head = line.slice(at, at + MAX_PREFIX);
    const logged = LOGGED.exec(head);
    const part = logged ?? TAG.exec(head);
    if (part === null) break;
    isLogged ||= logged !== null;
    at += part[0].length;
  }
  // Hex can look like a prefix: `[0x00, 0x06]`, `00:06:40 0f`.
  const bytes = at > 0 && hexLine(line);
  if (at === 0 || (bytes instanceof Buffer && (at === line.length || beginsLikePdu(bytes))))
    return { writer: '', text: line, isLogged: false };
  return { writer: writerOf(line.slice(0, at)), text: line.slice(at), isLogged };
}

export function writerOf(prefix: string): string {
  return prefix.replace(TIMES, '').replace(/\s+/g, '');
}

/** rsyslog writes the escape character as `#033`. */
function withoutColours(line: string): string {
  if (!line.includes('\x1b') && !line.includes('#033[')) return line;
  return line.length > 2 ** 20 ? line : stripVTControlCharacters(line.replaceAll('#033[', '\x1b['));
}

/** Docker's own log files hold each line as a JSON object. */
function fromDockerJson(line: string): string {
  if (!line.startsWith('{"log":"') || line.length > 2 ** 20) return line;
  try {
    return String(JSON.parse(line).log);
  } catch {
    return line;
  }
}
