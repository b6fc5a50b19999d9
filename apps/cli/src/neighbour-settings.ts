/** How the probe and the load generator reach a node, and who they claim to be. */
import { randomInt } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { fromHex } from '@xnplane/aper';
import type { ProbeSettings } from '@xnplane/probe';
import { cellNameSchema, plmnIdentity, targetCgi } from '@xnplane/ran';
import { openStack, type Transport } from '@xnplane/sctp';
import { orCodecError } from './protocols.ts';
import { sourceFor } from './route.ts';
import { UsageError } from './usage-error.ts';

export interface NeighbourOptions extends Omit<ProbeSettings['identity'], 'plmn'> {
  readonly transport?: Transport | 'auto';
  readonly udpPort?: number;
  readonly localAddress?: string;
  readonly localPort?: number;
  readonly localUdpPort?: number;
  readonly plmn: string;
  readonly cell?: string;
  readonly rrcContext?: string;
  readonly timeout: number;
}

const XN_PORT = 38422;
const SCTP_OVER_UDP_PORT = 9899;

/** `count` neighbours take as many local ports, one after another. */
export async function neighbourSettings(
  text: string,
  options: NeighbourOptions & { readonly quiet: number },
  count = 1,
): Promise<ProbeSettings> {
  const { plmn, cell, rrcContext, localAddress, udpPort, localUdpPort } = options;
  if (!/^\d{3}-\d{2,3}$/.test(plmn)) throw new UsageError('--plmn takes MCC-MNC, such as 001-01.');
  if (cell !== undefined && !cellNameSchema.safeParse(cell).success)
    throw new UsageError('--cell takes a cell such as nr:001-01:32769.');
  if (localAddress !== undefined && !isIP(localAddress)) throw new UsageError('--local-address takes an IP address.');
  const handoverPreparation = rrcContext === undefined ? undefined : orCodecError(() => fromHex(rrcContext));
  if (handoverPreparation instanceof Error) throw new UsageError('--rrc-context takes hex digits.');

  const node = { ...(await resolved(text)), udpPort: udpPort ?? SCTP_OVER_UDP_PORT };
  const address = localAddress ?? (await sourceFor(node.address));
  // Some nodes know a neighbour by its source port. On the node's own address that port is taken.
  const port = options.localPort ?? (address === node.address ? randomInt(49_152, 65_537 - count) : XN_PORT);
  if (port + count > 65_536) throw new UsageError('--local-port leaves no room for so many neighbours.');
  const transport = options.transport ?? (udpPort || localUdpPort ? 'udp' : 'auto');
  return {
    stack: await openStack(transport, localUdpPort ?? 0),
    local: { address, port },
    node,
    identity: { ...options, plmn: plmnIdentity(plmn) },
    cell: cell === undefined ? undefined : targetCgi(cell),
    handoverPreparation,
    timeoutMs: options.timeout,
    quietMs: options.quiet,
  };
}

/** For `play --listen`, where the address and the UDP port are our own. */
export async function listeningSettings(
  text: string,
  options: NeighbourOptions & { readonly quiet: number },
): Promise<ProbeSettings> {
  if (options.localAddress || options.localPort)
    throw new UsageError('With --listen, the address is the local one: leave out --local-address and --local-port.');
  const { address: localAddress, port: localPort } = await resolved(text);
  const udpPort = options.localUdpPort ?? options.udpPort;
  const transport = options.transport ?? (udpPort ? 'udp' : 'auto');
  const localUdpPort = udpPort ?? SCTP_OVER_UDP_PORT;
  return neighbourSettings(text, { ...options, transport, localAddress, localPort, localUdpPort });
}

async function resolved(text: string): Promise<{ address: string; port: number }> {
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([\w.-]+))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const host = isIP(text) ? text : (bracketed ?? plain);
  const port = Number(digits ?? XN_PORT);
  if (host === undefined || port < 1 || port > 65535)
    throw new UsageError(`${JSON.stringify(text)} is not an address such as 127.0.0.1 or [::1]:38422.`);
  const found = await lookup(host).catch((error: NodeJS.ErrnoException) => {
    throw new UsageError(`${host}: cannot be resolved (${error.code})`);
  });
  return { address: found.address, port };
}
