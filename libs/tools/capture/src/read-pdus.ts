import { encodingOf, type Line, LineSplitter } from '@xnplane/text';
import { BinaryPdus, pduLength } from './binary-pdus.ts';
import { captureReader } from './capture-file.ts';
import { type ChunkReader, type Finding, type IsPdu, type Report, Unreadable } from './findings.ts';
import { Frames } from './frames.ts';
import { HexText } from './hex-text.ts';
import { JunkLimit } from './junk-limit.ts';
import { type Chunks, unpack } from './unpack.ts';

/** A line that is too long to hold is skipped, but only as far as this, since it may never end. */
const ENDLESS_LINE = 2 ** 26;
/** A paste is read on the event loop of a running node. */
const MAX_BAD_IN_A_PASTE = 1000;

/**
 * Finds the PDUs in a file of any form, in bounded memory. It yields what each chunk of the file completes.
 * `isClaimed` picks out PDUs under the user-defined link types that are otherwise taken for other protocols.
 */
export async function* readPdus(chunks: Chunks, isPdu: IsPdu, isClaimed?: IsPdu): AsyncGenerator<Finding[]> {
  const findings: Finding[] = [];
  const report: Report = (finding) => findings.push(finding);
  const limit = new JunkLimit();
  let reader: ChunkReader | undefined;
  let going = true;
  try {
    for await (const chunk of unpack(chunks, limit)) {
      reader ??= readerFor(chunk, report, isPdu, limit, isClaimed);
      going = attempt(() => reader?.push(chunk), report);
      if (!going) break;
      yield findings.splice(0);
    }
  } catch (error) {
    report(asProblem(error));
  }
  if (going) attempt(() => reader?.end(), report);
  reader?.sumUp?.();
  yield findings;
}

/** Finds the PDUs in pasted text: hex or a dump, in any form that `readPdus` takes. */
export function readHex(pasted: string, isPdu: IsPdu): Finding[] {
  const findings: Finding[] = [];
  const report: Report = (finding) => findings.push(finding);
  const reader = textReader(report, isPdu, new JunkLimit(MAX_BAD_IN_A_PASTE));
  if (attempt(() => reader.push(Buffer.from(pasted)), report)) attempt(() => reader.end(), report);
  reader.sumUp?.();
  return findings;
}

/**
 * The lines of a text file, however it is saved, in batches. A file that cannot be read on ends with the reason.
 * The caller counts its good and bad PDUs in `limit`.
 */
export async function* readLines(chunks: Chunks, limit: JunkLimit): AsyncGenerator<Line[] | string> {
  const splitter = new LineSplitter();
  try {
    for await (const chunk of unpack(chunks, limit)) {
      const lines = splitter.push(chunk);
      yield lines;
      checkText(splitter, limit, chunk, lines);
    }
    yield splitter.end();
  } catch (error) {
    yield asProblem(error).message;
  }
}

function readerFor(head: Buffer, report: Report, isPdu: IsPdu, limit: JunkLimit, isClaimed?: IsPdu): ChunkReader {
  // A capture has no junk limit: most of it may be other traffic, and a short snapshot length may cut every PDU.
  const frames = new Frames(report, isClaimed);
  const capture = captureReader(head, frames);
  if (capture) return { push: (chunk) => capture.push(chunk), end: () => capture.end(), sumUp: () => frames.end() };
  return isRaw(head) ? new BinaryPdus(limited(report, isPdu, limit)) : textReader(report, isPdu, limit);
}

/** A PDU has a zero in its first seven bytes: the high byte of its count of IEs, if no other. */
function isRaw(head: Buffer): boolean {
  return encodingOf(head) === 'utf-8' && pduLength(head) !== undefined && head.subarray(0, 7).includes(0);
}

function textReader(report: Report, isPdu: IsPdu, limit: JunkLimit): ChunkReader {
  const splitter = new LineSplitter();
  const frames = new Frames((finding) => {
    if (finding.kind === 'pdu') limit.count(true);
    report(finding);
  });
  const hex = new HexText(limited(report, isPdu, limit), frames, isPdu);
  return {
    push(chunk) {
      const lines = splitter.push(chunk);
      for (const line of lines) hex.line(line);
      checkText(splitter, limit, chunk, lines);
    },
    end() {
      for (const line of splitter.end()) hex.line(line);
      hex.end();
    },
    sumUp: () => frames.end(),
  };
}

function checkText(splitter: LineSplitter, limit: JunkLimit, chunk: Buffer, lines: readonly Line[]): void {
  if (splitter.unendedLength > ENDLESS_LINE)
    throw new Unreadable(`a line has not ended after ${ENDLESS_LINE / 2 ** 20} MiB, so the rest is not read`);
  limit.check();
  limit.read(chunk.length, lines.length);
}

function limited(report: Report, isPdu: IsPdu, limit: JunkLimit): Report {
  return (finding) => {
    report(finding);
    limit.count(finding.kind === 'pdu' && isPdu(finding.bytes));
    limit.check();
  };
}

function attempt(work: () => void, report: Report): boolean {
  try {
    work();
    return true;
  } catch (error) {
    report(asProblem(error));
    return false;
  }
}

function asProblem(error: unknown): Extract<Finding, { kind: 'problem' }> {
  if (!(error instanceof Unreadable)) throw error;
  return { kind: 'problem', place: error.place, message: error.message };
}
