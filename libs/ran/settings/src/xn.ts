import { z } from 'zod';
import { address, dscp, host, listOf, network, oneOf, port, section, whole } from './fields.ts';
import { neighbourList } from './neighbours.ts';
import { profile } from './profile.ts';

export const MAX_PEERS = 4096;

export const hosts = z
  .union([host, listOf(host, 1, 8)], { error: 'must be an IP address or a host name, or a list of 1 to 8' })
  .describe(
    'An IP address or a host name, or a list of those of one multi-homed node. Names are resolved at each dial.',
  );

export const remoteUdpPort = port.default(9899).describe('Its UDP port, with the transport `udp`.');

export const peer = section({
  address: hosts,
  port: port.default(38422).describe('Its SCTP port.'),
  udpPort: remoteUdpPort,
  profile: profile
    .optional()
    .describe(
      "How it departs from the standard: `ocudu`, `oai`, or switches. Unlike a profile in `xn.neighbours`, it applies from the first message, before the neighbour's name is known.",
    ),
});

export const acceptList = listOf(network, 0, 4096);

export const xn = section({
  transport: oneOf('auto', 'kernel', 'raw', 'udp')
    .default('auto')
    .describe(
      "The SCTP stack: the kernel's, or usrsctp on raw sockets or over UDP. `auto` takes the first that is possible.",
    ),
  listen: listOf(address, 1, 8)
    .default(['127.0.0.1'])
    .describe('The addresses that the node listens on and dials from. Several make it multi-homed.'),
  port: port.default(38422).describe('The SCTP port that the node listens on and dials from.'),
  udpPort: port.default(9899).describe("The node's UDP port, with the transport `udp`."),
  dscp: dscp.optional().describe('The DSCP of the SCTP packets of Xn. Without it they are not marked.'),
  accept: acceptList
    .default([])
    .describe('The addresses and networks that may connect, besides the peers. It can change at run time.'),
  peers: listOf(peer, 0, MAX_PEERS).default([]).describe('The nodes to dial. They can change at run time.'),
  neighbours: neighbourList
    .default([])
    .describe('What the operator says of neighbours, by their names. It can change at run time.'),
  errorReports: section({
    perSecond: whole(1, 1_000_000).default(100).describe('The lasting rate.'),
    burst: whole(1, 1_000_000).default(500).describe('The most at once.'),
  })
    .prefault({})
    .describe("How many of one TNL association's errors are reported, in an ERROR INDICATION and to the host."),
  maxAssociations: whole(1, 1_000_000)
    .default(8192)
    .describe('The most SCTP associations that a gateway holds. Beyond it only those of the peers are taken.'),
  maxAssociationsPerAddress: whole(1, 1_000_000)
    .default(2048)
    .describe('The most SCTP associations that a gateway takes from one address, besides those of the peers.'),
  streams: whole(2, 1024).default(8).describe('The outbound SCTP streams of an association.'),
  maxCellListSize: whole(1, 16384)
    .optional()
    .describe('The most served cells that the node takes from one neighbour in Xn Setup.'),
});
