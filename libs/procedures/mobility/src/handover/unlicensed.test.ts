import { bitString } from '@xnplane/aper';
import { Lab } from '@xnplane/lab';
import { plmnIdentity } from '@xnplane/ran';
import { expect, it } from 'vitest';
import { handOver } from '../index.ts';

it('8.2.1.2, 9.2.3.53 keeps a UE that may not use NR in shared spectrum from such a cell, and from no other', async () => {
  const lab = new Lab();
  const node = await lab.node(1);
  const peer = lab.peer(node);
  const nrFrequencyInfo = { nrARFCN: 750_000, frequencyBandList: [{ nrFrequencyBand: 46 }] };
  const nrModeInfo = { tdd: { nrFrequencyInfo, nrTransmissonBandwidth: { nrscs: 'scs30', nrnrb: 'nrb106' } } } as const;
  const unlicensed = { servedCellInfoNR: { ...peer.servedCell(1).servedCellInfoNR, nrModeInfo } };
  await peer.setUp({ listOfServedCellsNR: [unlicensed, peer.servedCell(2)] });
  const servingPLMN = plmnIdentity('001-01');
  const ratRestrictions = [{ plmnIdentity: servingPLMN, ratRestrictionInformation: bitString(0x20, 8) }];
  const ue = await node.addUe({ stored: { mrl: { servingPLMN, ratRestrictions } } });
  expect(await node.run(handOver, { ue, cell: peer.cell(1) })).toMatchObject({
    code: 'not-allowed',
    reason: expect.stringContaining('RAT'),
  });
  void node.run(handOver, { ue, cell: peer.cell(2) });
  await peer.expect('HandoverRequest');
});
