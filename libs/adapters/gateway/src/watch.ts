import type { Gateway, Passing } from './gateway.ts';

/** A passing PDU, in the flat form of the gRPC contracts. */
export interface Watched extends Pick<Passing, 'protocol' | 'sent' | 'stream' | 'ppid' | 'link'> {
  readonly localAddress: string;
  readonly localPort: number;
  readonly peerAddress: string;
  readonly peerPort: number;
  readonly aper: Uint8Array;
}

/** The result ends the watch. */
export function watchGateway(gateway: Gateway, onPdu: (pdu: Watched) => void): () => void {
  const listener = ({ local, peer, bytes, ...rest }: Passing): void =>
    onPdu({
      ...rest,
      localAddress: local.address,
      localPort: local.port,
      peerAddress: peer.address,
      peerPort: peer.port,
      aper: bytes,
    });
  gateway.on('passing', listener);
  return () => gateway.off('passing', listener);
}
