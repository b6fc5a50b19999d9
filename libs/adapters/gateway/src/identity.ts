/** What tells one gateway from the others of its node: its name, its addresses and ports, and its epochs. */
import { createHash, randomBytes } from 'node:crypto';
import { isWildcard, type Transport } from '@xnplane/sctp';
import { type Config, ConfigError, formatAddress, type GatewaySettings } from '@xnplane/settings';

export interface Identity {
  readonly name: string;
  readonly listen: readonly string[];
  /** Those that a neighbour can reach. */
  readonly addresses: readonly string[];
  /** It listens on this SCTP port, and dials from it. */
  readonly xnPort: number;
  /** It also listens on this one, which it has in common with other gateways of its address. */
  readonly sharedXnPort: number | undefined;
  readonly ngPort: number | undefined;
  /** Only under SCTP over UDP. */
  readonly udpPort: number | undefined;
}

/**
 * A peer knows an association by address and SCTP port, and not by UDP port. So gateways that share an address must
 * dial from different SCTP ports. Under UDP they take them from the UDP port, which no other process of the host has.
 */
export function identityOf({ xn, ng }: Config, transport: Transport, own: Partial<GatewaySettings>): Identity {
  const { index = 0, listen = xn.listen } = own;
  const addresses = (own.advertise ?? listen).filter((address) => !isWildcard(address));
  const udpPort = transport === 'udp' ? xn.udpPort + index : undefined;
  const sharesPort = udpPort !== undefined && index > 0;
  const unlessTaken = (port: number): number => (port === xn.port || port === ng?.port ? port ^ 0x4000 : port);
  const xnPort = sharesPort ? unlessTaken(udpPort) : xn.port + 2 * index;
  const ngPort = ng && (sharesPort ? unlessTaken(udpPort ^ 0x8000) : ng.port + 2 * index);
  if (Math.max(udpPort ?? 0, xnPort, ngPort ?? 0) > 65535)
    throw new ConfigError(`XNPLANE_GATEWAY_INDEX=${index} gives a port above 65535`);
  const name = own.name ?? formatAddress({ host: addresses[0] ?? (listen[0] as string), port: xnPort });
  return { name, listen, addresses, xnPort, sharedXnPort: sharesPort ? xn.port : undefined, ngPort, udpPort };
}

/** The partitions take an epoch to replace the earlier ones of its name. Without a name, it replaces all. */
export function newEpoch(name?: string): string {
  const random = randomBytes(4).toString('hex');
  return name === undefined ? random : `${createHash('sha256').update(name).digest('hex').slice(0, 8)}_${random}`;
}
