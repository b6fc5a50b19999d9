import { type AnyProtocol, CodecError } from '@xnplane/aper';

/** A PDU's type, and a few words on it: its size, its cause and its UE ids. Never a key. */
export function summarise(protocol: AnyProtocol, bytes: Uint8Array): { type: string; detail: string } {
  const size = `${bytes.length} bytes`;
  try {
    const { pdu } = protocol.inspect(bytes);
    const ies = Object.entries('ies' in pdu ? (pdu.ies as object) : {});
    const ids = ies.filter(([key]) => /UEXnAPID$|UENGAPID$|^ngranNode\dID$/i.test(key)).map(([, id]) => id);
    const causes = ies
      .filter(([key]) => key === 'cause')
      .flatMap(([, cause]) => Object.values(cause).filter((value) => typeof value === 'string'));
    return { type: pdu.type, detail: [size, ...(ids.length > 0 ? [`UE ${ids.join('/')}`] : []), ...causes].join(', ') };
  } catch (error) {
    if (error instanceof CodecError) return { type: '(undecodable)', detail: size };
    throw error;
  }
}
