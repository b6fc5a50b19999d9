import { fromHex } from '@xnplane/aper';
import type { ProtocolName } from '@xnplane/engine';
import { convertLines } from '../convert-lines.ts';
import { tree } from '../output/tree.ts';
import { loadProtocol } from '../protocols.ts';

export async function decode(file: string, options: { format: 'tree' | 'jer'; protocol: ProtocolName }): Promise<void> {
  const protocol = await loadProtocol(options.protocol);
  await convertLines(file, (line) => {
    const { pdu } = protocol.inspect(fromHex(line));
    return options.format === 'jer' ? protocol.toJer(pdu) : tree(pdu.type, 'ies' in pdu ? pdu.ies : pdu);
  });
}
