import { status } from '@grpc/grpc-js';
import type { host } from '@xnplane/contracts';
import { printable } from '@xnplane/display';
import { type Connection, isServiceError } from './connection.ts';
import { allPeers } from './look-ups.ts';

export function peerRow({ protocol, peer, name, state, detail }: host.Peer): Record<string, string> {
  return {
    peer,
    interface: protocol === 'ngap' ? 'NG' : 'Xn',
    name: name || '-',
    state,
    why: printable(detail) || '-',
  };
}

/** The peers and AMFs that are not up. An older node or an absent gateway must not cost the rest of a listing. */
export async function peersDown(api: Connection): Promise<host.Peer[]> {
  try {
    return (await allPeers(api)).filter(({ state }) => state !== 'up');
  } catch (error) {
    if (!isServiceError(error)) throw error;
    if (error.code !== status.UNIMPLEMENTED)
      console.error(`The peers' status is not known: ${printable(error.details)}`);
    return [];
  }
}
