/** Turns a list of gRPC targets into one target for each server. */
import { isIP } from 'node:net';
import { formatAddress } from '@xnplane/settings';

export interface NamedTarget {
  readonly host: string;
  readonly port: number;
}

/** Gives a target that leads to one server, or a DNS name whose addresses each lead to one. */
export function parseTargets(list: string): (string | NamedTarget)[] {
  const targets = list.split(',').map((one) => one.trim().replace(/^ipv[46]:(\/\/\/)?/, ''));
  return [...new Set(targets)].filter(Boolean).map((target) => {
    const [, host, port] = /^(?:dns:(?:\/\/\/)?)?([\w.-]+):(\d{1,5})$/.exec(target) ?? [];
    return host === undefined || isIP(host) ? target : { host, port: Number(port) };
  });
}

/**
 * The targets of each server behind a name. One address of each family is taken for one server, as with `localhost`.
 * Of several servers it is not known which addresses belong together, so only the family with the most is used.
 */
export function serversAt(addresses: readonly string[], port: number): (readonly [string, ...string[]])[] {
  const [v4 = [], v6 = []] = [4, 6].map((family) =>
    [...new Set(addresses)].filter((one) => isIP(one) === family).map((host) => formatAddress({ host, port })),
  );
  if (v4.length === 1 && v6.length === 1) return [[v4[0] as string, ...v6]];
  return (v4.length >= v6.length ? v4 : v6).map((target) => [target]);
}
