import type { AnyProtocol } from '@xnplane/aper';
import { type FoundPdu, readPdus } from '@xnplane/capture';
import type { ProtocolName } from '@xnplane/engine';
import { Input } from '../input.ts';
import { FORMATS } from '../output/formats.ts';
import { type FilterOptions, pduFilter } from '../pdu-filter.ts';
import { inspect, loadProtocol, orCodecError } from '../protocols.ts';

interface Options extends FilterOptions {
  readonly format: keyof typeof FORMATS;
  readonly protocol?: ProtocolName;
  readonly showSecrets?: boolean;
}

export async function decode(file: string, options: Options): Promise<void> {
  const assumed = options.protocol ?? 'xnap';
  // A line of JER does not name its protocol, so a file of them holds only one.
  const names: ProtocolName[] = options.protocol || options.format === 'jer' ? [assumed] : ['xnap', 'ngap'];
  const protocols = new Map<ProtocolName, AnyProtocol>();
  for (const name of names) protocols.set(name, await loadProtocol(name));
  const wanted = pduFilter(options, [...protocols.values()]);
  const format = FORMATS[options.format](options);
  const input = new Input(file);
  const count = { decoded: 0, shown: 0, otherProtocol: 0 };

  const isPdu = (bytes: Uint8Array): boolean => {
    const pdu = inspect(protocols.get(assumed) as AnyProtocol, bytes);
    return 'ies' in pdu;
  };
  const show = (protocol: AnyProtocol, found: FoundPdu): void => {
    const { pdu } = protocol.inspect(found.bytes);
    count.decoded++;
    if (!wanted(protocol, pdu)) return;
    input.print(format(protocol, pdu, found));
    count.shown++;
  };

  for await (const findings of readPdus(input.chunks(), isPdu)) {
    for (const found of findings) {
      const protocol = found.kind === 'note' ? undefined : protocols.get(found.protocol ?? assumed);
      if (found.kind === 'note') input.note(found.message);
      else if (protocol === undefined) count.otherProtocol++;
      else {
        const fault = found.kind === 'problem' ? found : orCodecError(() => show(protocol, found));
        if (fault) input.problem(fault.message, found.place);
      }
    }
    await input.flush();
  }
  if (count.otherProtocol > 0 && (options.protocol === undefined || count.decoded === 0)) {
    const other = assumed === 'xnap' ? 'ngap' : 'xnap';
    input.note(`PDUs passed over, which --protocol ${other} decodes: ${count.otherProtocol}`);
  }
  if (count.shown === 0 && count.decoded > 0) input.note(`PDUs, none of which passes the filter: ${count.decoded}`);
}
