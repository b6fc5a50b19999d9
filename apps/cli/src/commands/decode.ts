import { type FoundPdu, readPdus } from '@xnplane/capture';
import { PROTOCOL_TITLES, ProtocolGuesser } from '@xnplane/display';
import type { ProtocolName } from '@xnplane/engine';
import { Input } from '../input.ts';
import { FORMATS } from '../output/formats.ts';
import { type FilterOptions, pduFilter } from '../pdu-filter.ts';
import { loadProtocol, orCodecError } from '../protocols.ts';

interface Options extends FilterOptions {
  readonly format: keyof typeof FORMATS;
  readonly protocol?: ProtocolName;
  readonly showSecrets?: boolean;
}

export async function decode(file: string, options: Options): Promise<void> {
  const protocols = { xnap: await loadProtocol('xnap'), ngap: await loadProtocol('ngap') };
  // A line of JER does not name its protocol, so a file of them holds only one.
  const only = options.protocol ?? (options.format === 'jer' ? 'xnap' : undefined);
  const wanted = pduFilter(options, only ? [protocols[only]] : Object.values(protocols));
  const format = FORMATS[options.format](options);
  const guesser = new ProtocolGuesser(protocols);
  const input = new Input(file);
  const count = { decoded: 0, shown: 0, otherProtocol: 0 };

  const show = (name: ProtocolName, found: FoundPdu, remark?: string): void => {
    const protocol = protocols[name];
    const fault = orCodecError(() => {
      const { pdu } = protocol.inspect(found.bytes);
      count.decoded++;
      if (!wanted(protocol, pdu)) return;
      if (remark) input.note(remark, found.place);
      input.print(format(protocol, pdu, found));
      count.shown++;
    });
    if (fault) input.problem(fault.message, found.place);
  };

  const take = (found: FoundPdu): void => {
    const { name, doubt } = found.protocol
      ? { name: found.protocol, doubt: undefined }
      : guesser.guess(found.bytes, found.likely ?? options.protocol);
    const title = PROTOCOL_TITLES[name];
    if (only === undefined || name === only)
      show(name, found, doubt && !options.protocol ? `${doubt}; --protocol chooses` : undefined);
    else if (found.protocol || found.likely) count.otherProtocol++;
    else if (options.protocol) show(only, found, `looks like ${title}, but is read as --protocol says`);
    else input.problem(`${doubt ? 'may be' : 'is'} ${title}, which --protocol ${name} decodes`, found.place);
  };

  const isClaimed = (bytes: Uint8Array): boolean =>
    options.protocol !== undefined && guesser.fits(options.protocol, bytes);
  for await (const findings of readPdus(input.chunks(), guesser.isPdu, isClaimed)) {
    for (const found of findings) {
      if (found.kind === 'pdu') take(found);
      else if (found.kind === 'note') input.note(found.message);
      else if (only && found.protocol && found.protocol !== only) count.otherProtocol++;
      else input.problem(found.message, found.place);
    }
    await input.flush();
  }
  if (count.otherProtocol > 0 && (options.protocol === undefined || count.decoded === 0)) {
    const other = only === 'xnap' ? 'ngap' : 'xnap';
    input.note(`PDUs passed over, which --protocol ${other} decodes: ${count.otherProtocol}`);
  }
  if (count.shown === 0 && count.decoded > 0) input.note(`PDUs, none of which passes the filter: ${count.decoded}`);
}
