import { z } from 'zod';
import { address, listOf, network, oneOf, port, section, whole } from './fields.ts';

/** One address, or several of a multi-homed neighbour. */
export const addresses = z.union([address, listOf(address, 1, 8)], {
  error: 'must be an IP address, or a list of 1 to 8',
});

const peer = section({
  address: addresses,
  port: port.default(38422),
  udpPort: port.default(9899),
});

export const xn = section({
  transport: oneOf('auto', 'kernel', 'raw', 'udp').default('auto'),
  listen: listOf(address, 1, 8).default(['127.0.0.1']),
  port: port.default(38422),
  udpPort: port.default(9899),
  /** Who may connect, besides the peers. */
  accept: listOf(network, 0, 4096).default([]),
  peers: listOf(peer, 0, 4096).default([]),
  streams: whole(2, 1024).default(8),
  /** The most served cells that we take from one neighbour in Xn Setup. */
  maxCellListSize: whole(1, 16384).optional(),
});
