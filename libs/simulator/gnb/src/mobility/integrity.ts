/** RRC integrity (TS 33.501 D.3), as far as a retrieval needs it. It is made for the simulation: its time is not constant. */
import { createCipheriv } from 'node:crypto';
import { type Algorithms, type CellName, deriveKey, type Field, globalCellId, packBits } from '@xnplane/ran';
import type { NGRANCellIdentity } from '@xnplane/xnap';
import { snow3gMac } from './snow3g.ts';

export interface MacInput {
  readonly count: number;
  readonly bearer: number;
  readonly direction: 0 | 1;
  readonly message: Uint8Array;
}

/** NIST SP 800-38B, cut to 32 bits. */
function aesCmac(key: Uint8Array, message: Uint8Array): number {
  const encrypt = (blocks: Uint8Array): Buffer =>
    createCipheriv('aes-128-cbc', key, new Uint8Array(16)).setAutoPadding(false).update(blocks);
  const double = (block: Uint8Array): Uint8Array =>
    Uint8Array.from(
      block,
      (byte, i) => (byte << 1) ^ (i < 15 ? (block[i + 1] as number) >> 7 : ((block[0] as number) >> 7) * 0x87),
    );
  const whole = message.length > 0 && message.length % 16 === 0;
  const blocks = new Uint8Array(whole ? message.length : (Math.floor(message.length / 16) + 1) * 16);
  blocks.set(whole ? message : [...message, 0x80]);
  const first = double(encrypt(new Uint8Array(16)));
  const last = blocks.subarray(-16);
  last.set((whole ? first : double(first)).map((byte, i) => byte ^ (last[i] as number)));
  return encrypt(blocks).readUInt32BE(blocks.length - 16);
}

/** 128-NIA3 is not here, so the simulated host can verify no UE that uses it. */
export const INTEGRITY: Partial<Record<Algorithms['integrity'], (key: Uint8Array, input: MacInput) => number>> = {
  nia0: () => 0,
  nia1: (key, { count, bearer, direction, message }) => snow3gMac(key, count, bearer << 27, direction, message),
  nia2: (key, { count, bearer, direction, message }) =>
    aesCmac(key, Uint8Array.from([...packBits([count, 32], [bearer, 5], [direction, 1], [0, 26]), ...message])),
};

export interface Protection {
  /** K_gNB. */
  readonly key: Uint8Array;
  readonly integrity: Algorithms['integrity'];
}

/** Under K_RRCint (TS 33.501 A.8). */
export function rrcMac({ key, integrity }: Protection, input: MacInput): number | undefined {
  const rrcIntegrityKey = deriveKey(key, 0x69, [4, 1], [Number(integrity.at(-1)), 1]).subarray(16);
  return INTEGRITY[integrity]?.(rrcIntegrityKey, input);
}

/** The resumeMAC-I or shortMAC-I of a UE that comes from `source` (TS 38.331 5.3.7.4 and 5.3.13.3, and TS 36.331). */
export function shortMacI(
  protection: Protection,
  source: { readonly pci: number; readonly cRnti: number },
  target: NGRANCellIdentity | CellName,
): number | undefined {
  const { nr, eUtra = 0 } = typeof target === 'string' ? globalCellId(target).ngRANCellId : target;
  const cells: Field[] =
    nr === undefined
      ? [
          [eUtra, 28],
          [source.pci, 9],
        ]
      : [
          [source.pci, 10],
          [nr, 36],
        ];
  const message = packBits(...cells, [source.cRnti, 16]);
  const mac = rrcMac(protection, { count: 0xffffffff, bearer: 0x1f, direction: 1, message });
  return mac === undefined ? undefined : mac & 0xffff;
}
