import { encodingOf, type Line, LineSplitter } from '@xnplane/text';
import { BinaryPdus, pduLength } from './binary-pdus.ts';
import { captureReader } from './capture-file.ts';
import { type ChunkReader, type Finding, type IsPdu, type Report, Unreadable } from './findings.ts';
import { Frames } from './frames.ts';
import { HexText } from './hex-text.ts';
import { type Chunks, unpack } from './unpack.ts';

/** Finds the PDUs in a file of any form, in bounded memory. It yields what each chunk of the file completes. */
export async function* readPdus(chunks: Chunks, isPdu: IsPdu): AsyncGenerator<Finding[]> {
  const findings: Finding[] = [];
  const report: Report = (finding) => findings.push(finding);
  const frames = new Frames(report);
  let reader: ChunkReader | undefined;
  let going = true;
  try {
    for await (const chunk of unpack(chunks)) {
      reader ??= captureReader(chunk, frames) ?? (isRaw(chunk) ? new BinaryPdus(report) : text(report, frames, isPdu));
      going = attempt(() => reader?.push(chunk), report);
      if (!going) break;
      yield findings.splice(0);
    }
  } catch (error) {
    report(asProblem(error));
  }
  if (going) attempt(() => reader?.end(), report);
  frames.end();
  yield findings;
}

/** Finds the PDUs in pasted text: hex or a dump, in any form that `readPdus` takes. */
export function readHex(pasted: string, isPdu: IsPdu): Finding[] {
  const findings: Finding[] = [];
  const report: Report = (finding) => findings.push(finding);
  const frames = new Frames(report);
  const reader = text(report, frames, isPdu);
  if (attempt(() => reader.push(Buffer.from(pasted)), report)) attempt(() => reader.end(), report);
  frames.end();
  return findings;
}

/** The lines of a text file, however it is saved, in batches. A file that cannot be read on ends with the reason. */
export async function* readLines(chunks: Chunks): AsyncGenerator<Line[] | string> {
  const splitter = new LineSplitter();
  try {
    for await (const chunk of unpack(chunks)) yield splitter.push(chunk);
    yield splitter.end();
  } catch (error) {
    yield asProblem(error).message;
  }
}

/** A PDU has a zero in its first seven bytes: the high byte of its count of IEs, if no other. */
function isRaw(head: Buffer): boolean {
  return encodingOf(head) === 'utf-8' && pduLength(head) !== undefined && head.subarray(0, 7).includes(0);
}

function text(report: Report, frames: Frames, isPdu: IsPdu): ChunkReader {
  const splitter = new LineSplitter();
  const hex = new HexText(report, frames, isPdu);
  return {
    push(chunk) {
      for (const line of splitter.push(chunk)) hex.line(line);
    },
    end() {
      for (const line of splitter.end()) hex.line(line);
      hex.end();
    },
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
