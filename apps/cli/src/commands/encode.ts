import { toHex } from '@xnplane/aper';
import type { ProtocolName } from '@xnplane/engine';
import { convertLines } from '../convert-lines.ts';
import { loadProtocol } from '../protocols.ts';

export async function encode(file: string, options: { protocol: ProtocolName }): Promise<void> {
  const protocol = await loadProtocol(options.protocol);
  await convertLines(file, (line) => toHex(protocol.encode(protocol.fromJer(line))));
}
