import { dualConnectivityOf, expectNoDualConnectivity, Lab, type LabNodeOptions, latestUeAt } from '@xnplane/lab';
import {
  admitHandover,
  describeHandover,
  handOver,
  prepareConditionalHandover,
  reportArrival,
  retrieveUeContext,
} from '@xnplane/mobility';
import { modifyUe } from '@xnplane/ran';
import { sampleMacI } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const RELEASE = ['SNodeReleaseRequest', 'SNodeReleaseRequestAcknowledge', 'SNStatusTransfer', 'UEContextRelease'];
const cRnti = 5;

/** M serves a UE with the secondary S. N has Xn with both, and T with M. */
async function served(ofN: LabNodeOptions = {}, ofM: LabNodeOptions = {}) {
  const lab = new Lab();
  const [M, N, S, T] = [await lab.node(1, {}, ofM), await lab.node(2, {}, ofN), await lab.node(3), await lab.node(4)];
  await lab.connect(M, N);
  const [MS, MT, NS] = [await lab.connect(M, S), await lab.connect(M, T), await lab.connect(N, S)];
  const ue = await M.addUe({ cRnti });
  await M.run(dc.addSecondary, { ue, neighbour: S.name });
  const atS = await latestUeAt(S);
  MS.ladder();
  const atN = async () => (await N.ues())[0]?.id ?? '';
  const expectReleased = async () => {
    for (const node of [M, S, T]) await expectNoDualConnectivity(node);
    await expectNoDualConnectivity(N, await atN());
  };
  return { lab, M, N, S, T, MS, MT, NS, ue, atS, atN, expectReleased };
}

describe('a UE that leaves its master without its secondary', () => {
  it('8.3.6.2 loses it when a conditional handover is executed, and not when it is prepared', async () => {
    const { M, N, S, MS, NS, ue, atS, atN, expectReleased } = await served();
    expect(await M.run(prepareConditionalHandover, { ue, cell: N.cell() })).toMatchObject({ result: 'prepared' });
    expect(await dualConnectivityOf(S, atS)).toMatchObject({ standing: 'serving' });
    expect(MS.ladder()).toEqual([]);
    expect(await N.run(reportArrival, { ue: await atN() })).toMatchObject({ result: 'done' });
    await expectReleased();
    expect(MS.sent[0]?.pdu.ies).not.toHaveProperty('ueContextKeptIndicator');
    // 8.2.8.2: the secondary forwards its data to the cell that the UE has gone to.
    const withAddresses = [...RELEASE.slice(0, 2), 'XnUAddressIndication', ...RELEASE.slice(2)];
    expect([MS.ladder(), NS.ladder()]).toEqual([withAddresses, []]);
  });

  it.each(['resume', 'reestablishment'])('8.3.6.2 loses it in a retrieval for a %s, unless refused', async (kind) => {
    const { M, N, S, MS, NS, ue, atS, expectReleased } = await served();
    if (kind === 'resume') await M.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: cRnti } });
    const [cell, pci] = [N.cell(), M.config.cells[0]?.pci ?? 0];
    const macI = sampleMacI(M.config, ue, cRnti, cell);
    const identity = kind === 'resume' ? { resume: { iRnti: cRnti } } : { reestablishment: { cRnti, pci } };
    const given = { ue, neighbour: M.name, cell, cRnti: 105, macI, ...identity };
    expect(await N.run(retrieveUeContext, { ...given, macI: macI ^ 1 })).toMatchObject({ result: 'refused' });
    expect(await dualConnectivityOf(S, atS)).toMatchObject({ standing: 'serving' });
    expect(await N.run(retrieveUeContext, given)).toMatchObject({ result: 'retrieved' });
    await N.run(reportArrival, { ue });
    await expectReleased();
    expect(MS.sent[0]?.pdu.ies).not.toHaveProperty('ueContextKeptIndicator');
    // 8.2.6.2: the secondary forwards its data to the new node.
    const withAddresses = [...RELEASE.slice(0, 2), 'XnUAddressIndication', ...RELEASE.slice(2)];
    expect([MS.ladder(), NS.ladder()]).toEqual([withAddresses, []]);
  });
});

describe('a handover that begins during a change of the secondary', () => {
  it('8.3.6.2 does not tell the new secondary to keep a context that the target has not taken', async () => {
    const { M, N, S, T, MT, ue, atS, atN, expectReleased } = await served({ scripted: [admitHandover] });
    MT.hold();
    const change = S.run(dc.requireSecondaryChange, { ue: atS, targets: [{ node: T.name }], rrcConfig: '0000' });
    await M.totals();
    const handover = M.run(handOver, { ue, cell: N.cell() });
    const asked = await N.asked(admitHandover);
    MT.release();
    await change;
    await M.totals();
    await asked.answer({ admit: true, rrcCommand: '001000' });
    expect(await handover).toEqual({ result: 'completed' });
    expect(MT.sent.find(({ pdu }) => pdu.type === 'SNodeReleaseRequest')?.pdu.ies).toEqual(
      expect.not.objectContaining({ ueContextKeptIndicator: 'true' }),
    );
    await N.run(dc.releaseSecondary, { ue: await atN() });
    await expectReleased();
  });

  it('8.3.6.2 keeps the new secondary where the change was over before the request was sent', async () => {
    const { lab, M, N, S, T, MT, ue, atS } = await served({}, { scripted: [describeHandover] });
    await lab.connect(N, T);
    MT.hold();
    const change = S.run(dc.requireSecondaryChange, { ue: atS, targets: [{ node: T.name }], rrcConfig: '0000' });
    await M.totals();
    const handover = M.run(handOver, { ue, cell: N.cell() });
    const asked = await M.asked(describeHandover);
    MT.release();
    await change;
    await asked.answer({ rrcContext: '0000' });
    expect(await handover).toEqual({ result: 'completed' });
    expect(MT.sent.find(({ pdu }) => pdu.type === 'SNodeReleaseRequest')?.pdu.ies).toMatchObject({
      ueContextKeptIndicator: 'true',
    });
  });
});
