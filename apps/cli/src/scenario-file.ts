import { type FoundPdu, readPdus } from '@xnplane/capture';
import { readScenario, replayOf, type Scenario, ScenarioFileError, type Sides } from '@xnplane/play';
import { decodeText } from '@xnplane/text';
import { Input } from './input.ts';
import { UsageError } from './usage-error.ts';

/** The first bytes of pcap in both byte orders and precisions, of pcapng, and of gzip. */
const CAPTURE = /^(a1b2(c3d4|3c4d|cd34)|(d4c3|4d3c|34cd)b2a1|0a0d0d0a|1f8b)/;
const MAX_REPLAYED_PDUS = 200_000;
const MAX_REPLAYED_BYTES = 2 ** 27;
const MAX_SCENARIO_BYTES = 2 ** 24;

/** A scenario in YAML, or one side of a capture. The content says which. */
export async function loadScenario(file: string, sides: Sides): Promise<Scenario> {
  const input = new Input(file);
  const chunks = input.chunks();
  const head = (await chunks.next()).value ?? Buffer.alloc(0);
  async function* whole(): AsyncGenerator<Buffer> {
    yield head;
    yield* chunks;
  }
  try {
    if (CAPTURE.test(head.toString('hex', 0, 4))) {
      const { scenario, note } = replayOf(await pdusOf(whole(), input, file), file, sides);
      console.error(note);
      return scenario;
    }
    if (sides.as || sides.with) throw new UsageError(`--as and --with are for a capture, and ${file} is none.`);
    const parts: Buffer[] = [];
    let size = 0;
    for await (const part of whole()) {
      size += part.length;
      if (size > MAX_SCENARIO_BYTES) throw new UsageError(`${file}: is no capture, and too large for a scenario.`);
      parts.push(part);
    }
    return readScenario(decodeText(Buffer.concat(parts)), file);
  } catch (error) {
    throw error instanceof ScenarioFileError ? new UsageError(error.message) : error;
  }
}

async function pdusOf(chunks: AsyncGenerator<Buffer>, input: Input, file: string): Promise<FoundPdu[]> {
  const pdus: FoundPdu[] = [];
  let size = 0;
  for await (const findings of readPdus(chunks, () => false))
    for (const found of findings) {
      if (found.kind === 'problem' && found.protocol !== 'ngap') input.note(found.message, found.place);
      if (found.kind !== 'pdu' || found.protocol !== 'xnap') continue;
      size += found.bytes.length;
      if (pdus.push({ ...found, bytes: Uint8Array.from(found.bytes) }) > MAX_REPLAYED_PDUS || size > MAX_REPLAYED_BYTES)
        throw new UsageError(`${file}: has too much XnAP to replay. Cut out a part, for example with editcap.`);
    }
  return pdus;
}
