import { createHmac } from 'node:crypto';
import { fromHex } from '@xnplane/aper';
import { describe, expect, it } from 'vitest';
import { INTEGRITY, shortMacI } from './integrity.ts';

describe('RRC integrity', () => {
  it('gives the MAC of a 128-EIA1 test set of TS 33.401 annex C', () => {
    const input = {
      count: 0x38a6f056,
      bearer: 0x1f,
      direction: 0,
      message: fromHex('3332346263393861373479'),
    } as const;
    expect(INTEGRITY.nia1?.(fromHex('2bd6459f82c5b300952c49104881ff48'), input)).toBe(0x731f1165);
  });

  it('gives the MAC of a 128-EIA2 test set of TS 33.401 annex C', () => {
    const input = { count: 0x398a59b4, bearer: 0x1a, direction: 1, message: fromHex('484583d5afe082ae') } as const;
    expect(INTEGRITY.nia2?.(fromHex('d3c5d592327fb11c4035c6680af8c6d1'), input)).toBe(0xb93787e6);
  });

  // The inputs are pycrate's encodings of VarShortMAC-Input.
  it.each([
    ['NR', { nr: 0x8001 }, '02c0000200051804'],
    ['E-UTRA', { eUtra: 0x201 }, '000020105a3008'],
  ])('takes the low 16 bits over the %s input, under K_RRCint and with all ones for the rest', (_, cell, input) => {
    const key = new Uint8Array(32).fill(3);
    const rrcKey = createHmac('sha256', key).update(fromHex('69040001020001')).digest().subarray(16);
    const mac = INTEGRITY.nia2?.(rrcKey, { count: 0xffffffff, bearer: 31, direction: 1, message: fromHex(input) });
    expect(shortMacI({ key, integrity: 'nia2' }, { pci: 11, cRnti: 0x4601 }, cell)).toBe((mac ?? -1) % 0x10000);
  });
});
