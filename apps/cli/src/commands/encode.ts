import { toHex } from '@xnplane/aper';
import { JunkLimit, readLines } from '@xnplane/capture';
import type { ProtocolName } from '@xnplane/engine';
import type { Line } from '@xnplane/text';
import { Input } from '../input.ts';
import { JsonValues } from '../json-values.ts';
import { encodePlain, plainLine } from '../plain-pdu.ts';
import { loadProtocol, orCodecError } from '../protocols.ts';

export async function encode(file: string, options: { protocol?: ProtocolName }): Promise<void> {
  const protocol = await loadProtocol(options.protocol ?? 'xnap');
  const protocols = new Map([[options.protocol ?? 'xnap', protocol]]);
  const input = new Input(file);
  const values = new JsonValues();
  const limit = new JunkLimit();
  const hexOf = (json: string | undefined): string | { message: string } => {
    if (json === undefined) return { message: 'is too long' };
    if (/^\s*\[\s*{/.test(json)) return { message: 'is a JSON array; give one PDU a line, without the brackets' };
    const plain = plainLine(json);
    if (plain === undefined) return orCodecError(() => toHex(protocol.encode(protocol.fromJer(json))));
    const own = plain.protocol === undefined ? protocol : protocols.get(plain.protocol as ProtocolName);
    if (own === undefined) return { message: `is not of the protocol ${[...protocols.keys()].join(' or ')}` };
    return orCodecError(() => toHex(encodePlain(own, plain)));
  };
  const convert = ({ number, text }: Line): void => {
    const hex = hexOf(text);
    limit.count(typeof hex === 'string');
    if (typeof hex === 'string') input.print(hex);
    else input.problem(hex.message, `line ${number}`);
  };
  for await (const lines of readLines(input.chunks(), limit)) {
    // A line of plain JSON names its protocol. NGAP is slow to load, so that waits for the first such line.
    if (!options.protocol && typeof lines !== 'string' && lines.some(({ text }) => text?.includes('"ngap"')))
      protocols.set('ngap', await loadProtocol('ngap'));
    if (typeof lines === 'string') input.problem(lines);
    else lines.flatMap((line) => values.push(line)).forEach(convert);
    await input.flush();
  }
  values.end().forEach(convert);
  await input.flush();
}
