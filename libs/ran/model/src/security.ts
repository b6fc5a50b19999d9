import { createHmac } from 'node:crypto';
import { type BitString, hasBit } from '@xnplane/aper';
import type { Config } from '@xnplane/settings';
import type { ASSecurityInformation, UESecurityCapabilities } from '@xnplane/xnap';
import { z } from 'zod';
import type { RadioIdentity } from './neighbours.ts';

export interface Algorithms {
  readonly ciphering: Config['security']['ciphering'][number];
  readonly integrity: Config['security']['integrity'][number];
}

export const algorithmsSchema: z.ZodType<Algorithms, Algorithms> = z.strictObject({
  ciphering: z.enum(['nea0', 'nea1', 'nea2', 'nea3']),
  integrity: z.enum(['nia0', 'nia1', 'nia2', 'nia3']),
});

export interface SecurityContext {
  readonly capabilities: UESecurityCapabilities;
  readonly algorithms: Algorithms;
  /** K_gNB, or K_eNB at an ng-eNB. */
  readonly key: Uint8Array;
  readonly ncc: number;
  /** A {NH, NCC} pair from the AMF that no handover has used yet. */
  readonly nextHop?: { readonly nh: Uint8Array; readonly ncc: number } | undefined;
}

/**
 * The best allowed algorithms that the UE has. In 9.2.3.49 bit n stands for algorithm n.
 * Null ciphering is in every UE. Null integrity counts as present for handover (8.2.1.4), and not at a secondary node.
 */
export function chooseAlgorithms(
  config: Config,
  capabilities: UESecurityCapabilities,
  nullIntegrityImplied = true,
): Algorithms | undefined {
  const nr = config.node.type === 'gnb';
  const best = <Name extends string>(
    allowed: readonly Name[],
    bitmap: BitString,
    withNull: boolean,
  ): Name | undefined => allowed.find((name) => (name.endsWith('0') ? withNull : hasBit(bitmap, Number(name.at(-1)))));
  const ciphering = best(
    config.security.ciphering,
    nr ? capabilities.nrEncyptionAlgorithms : capabilities.eUtraEncyptionAlgorithms,
    true,
  );
  const integrity = best(
    config.security.integrity,
    nr ? capabilities.nrIntegrityProtectionAlgorithms : capabilities.eUtraIntegrityProtectionAlgorithms,
    nullIntegrityImplied,
  );
  return ciphering && integrity && { ciphering, integrity };
}

/** Why the algorithms that the host states cannot protect this UE here, if they cannot. */
export function algorithmsFault(
  config: Config,
  capabilities: UESecurityCapabilities,
  { ciphering, integrity }: Algorithms,
): string | undefined {
  if (!config.security.ciphering.includes(ciphering)) return `security.ciphering does not allow ${ciphering}`;
  if (!config.security.integrity.includes(integrity)) return `security.integrity does not allow ${integrity}`;
  const security = { ...config.security, ciphering: [ciphering], integrity: [integrity] };
  return chooseAlgorithms({ ...config, security }, capabilities)
    ? undefined
    : `the UE does not have both ${ciphering} and ${integrity}`;
}

/** The key derivation function of TS 33.220 B.2. Each parameter is a number and its length in octets. */
export function deriveKey(
  key: Uint8Array,
  fc: number,
  ...parameters: readonly (readonly [value: number, octets: number])[]
): Uint8Array {
  const input = [fc];
  for (const [value, octets] of parameters) {
    for (let octet = octets - 1; octet >= 0; octet--) input.push((value >>> (octet * 8)) & 0xff);
    input.push(0, octets);
  }
  return new Uint8Array(createHmac('sha256', key).update(Uint8Array.from(input)).digest());
}

/** K_NG-RAN* for a target gNB (TS 33.501 A.11) or ng-eNB (A.12): from an unused NH where there is one (6.9.2.3.2). */
export function keyForTarget(
  { key, ncc, nextHop }: Pick<SecurityContext, 'key' | 'ncc' | 'nextHop'>,
  target: RadioIdentity,
): ASSecurityInformation {
  const keyNGRANStar = deriveKey(
    nextHop?.nh ?? key,
    target.rat === 'nr' ? 0x70 : 0x71,
    [target.pci, 2],
    [target.arfcn, 3],
  );
  return { keyNGRANStar, ncc: nextHop?.ncc ?? ncc };
}
