import { withXnUp } from '@xnplane/lab';
import { describe, expect, it } from 'vitest';

describe('the refusal of a command', () => {
  const cell = { id: 1, pci: 1, tac: 1, band: 78, arfcn: 632_628, duplex: 'tdd', scsKhz: 30, prbs: 106 };

  it.each([
    ['setServedCells', { cells: [cell, { ...cell, ssbArfnc: 1 }] }, 'cells[1].ssbArfnc: is not a known key'],
    ['setServedCells', { cells: [{ ...cell, one: 1, other: 2 }] }, 'cells[0].one: is not a known key'],
    ['setServedCells', { cells: [{ ...cell, one: 1, other: 2 }] }, 'cells[0].other: is not a known key'],
    ['setServedCells', { cells: [cell], trackingAreas: [{ tac: 1, slice: [] }] }, 'trackingAreas[0].slice: is not a'],
    ['setPeer', { address: '127.0.0.1', prot: 1 }, 'prot: is not a known key'],
    ['releaseUe', { ue: 'a', eu: 'a' }, 'Unrecognized key: "eu"'],
    ['pageUe', { ue: 'a', area: { cells: ['nr:001-01:1'], ranArea: 1 } }, 'ranArea'],
    ['indicateFailure', { rlfReport: { nr: '00', ltee: '00' } }, 'ltee'],
    ['indicateFailure', { rlfReport: { ltee: '00' } }, 'ltee'],
  ])('%s names the unknown key in %j', async (name, input, reason) => {
    const { node } = await withXnUp();
    expect(await node.local.run({ name }, input)).toMatchObject({
      code: 'invalid',
      reason: expect.stringContaining(reason),
    });
  });
});
