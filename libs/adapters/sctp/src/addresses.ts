import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

export type Family = 4 | 6;

export const FAMILIES: readonly Family[] = [4, 6];

export function isHostName(text: string): boolean {
  return isIP(text) === 0 && !ipaddr.IPv6.isValid(text);
}

export function familyOf(address: string): Family {
  return ipaddr.process(address).kind() === 'ipv4' ? 4 : 6;
}

/** An IPv6 address has many spellings. This is the one that the stacks report. */
export function canonical(address: string): string {
  return ipaddr.process(address).toString();
}

export function isWildcard(address: string): boolean {
  return ipaddr.parse(address).range() === 'unspecified';
}

/** Those of an endpoint's addresses that it can use in one family. `::` serves IPv4 too. */
export function ownAddressesIn(family: Family, own: readonly string[]): string[] {
  if (own.some((address) => canonical(address) === '::')) return [family === 4 ? '0.0.0.0' : '::'];
  return [...new Set(own.map(canonical))].filter((address) => familyOf(address) === family);
}
