import { setServedCells } from '@xnplane/global';
import { AMF_CONFIGURATION, Lab, type LabNode, ScriptedAmf, WITH_NG, withNgUp } from '@xnplane/lab';
import { plmnIdentity } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { ranConfigurationUpdateFailed, sendNgap } from './index.ts';

const ACKNOWLEDGE = 'RANConfigurationUpdateAcknowledge';
const FAILURE = 'RANConfigurationUpdateFailure';
const cause = { misc: 'om-intervention' } as const;
const OF_HOST = { type: 'RANConfigurationUpdate', ies: { ranNodeName: 'named' } } as const;

/** Moves every cell into one tracking area. */
async function serve(node: LabNode, tac: number, changes: object = {}, sst = 1): Promise<void> {
  const cells = node.config.cells.map((cell) => ({ ...cell, tac, ...changes }));
  const { result } = await node.run(setServedCells, { cells, trackingAreas: [{ tac, slices: [{ sst }] }] });
  expect(['changed', 'unchanged']).toContain(result);
}

async function announcedTacs(amf: ScriptedAmf): Promise<number[] | undefined> {
  return (await amf.expect('RANConfigurationUpdate')).supportedTAList?.map(({ tac }) => tac);
}

describe('8.7.2 RAN Configuration Update', () => {
  it('8.7.2.2 gives each AMF the whole list, once', async () => {
    const { lab, node, amf } = await withNgUp();
    const amfs = [amf, await new ScriptedAmf(lab, node).setUp()];
    await serve(node, 7);
    const broadcastPLMNList = [{ plmnIdentity: plmnIdentity('001-01'), taiSliceSupportList: [{ sNSSAI: { sst: 1 } }] }];
    for (const one of amfs) {
      expect(await one.expect('RANConfigurationUpdate')).toEqual({ supportedTAList: [{ tac: 7, broadcastPLMNList }] });
      expect(one.streamKey).toBeUndefined();
      one.send(ACKNOWLEDGE, {});
    }
    await serve(node, 7, { prbs: 51 });
    await lab.advance(120_000);
    for (const one of amfs) await one.expectSilence();
    expect(await node.heard(ngapReceived)).toEqual([]);
  });

  it.each([
    ['a slice', {}, 3, [{ taiSliceSupportList: [{ sNSSAI: { sst: 3 } }] }]],
    ['a PLMN', { plmns: ['001-01', '999-70'] }, 1, [{}, { plmnIdentity: plmnIdentity('999-70') }]],
  ])('8.7.2.2 announces a change of %s alone', async (_, changes, sst, broadcastPLMNList) => {
    const { node, amf } = await withNgUp({ trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }] });
    await serve(node, 1, changes, sst);
    expect((await amf.expect('RANConfigurationUpdate')).supportedTAList).toMatchObject([{ broadcastPLMNList }]);
  });

  it('8.7.2.2 holds later changes back until the answer, and then sends the last', async () => {
    const { node, amf } = await withNgUp();
    for (const tac of [7, 8, 9]) await serve(node, tac);
    expect(await announcedTacs(amf)).toEqual([7]);
    await amf.expectSilence();
    amf.send(ACKNOWLEDGE, {});
    expect(await announcedTacs(amf)).toEqual([9]);
  });

  it('8.7.2.3 keeps to Time to Wait, also with a new change', async () => {
    const { lab, node, amf } = await withNgUp();
    await serve(node, 7);
    await announcedTacs(amf);
    amf.send(FAILURE, { cause, timeToWait: 'v20s' });
    expect(await node.heard(ranConfigurationUpdateFailed)).toMatchObject([{ reason: 'refused', cause }]);
    await serve(node, 8);
    await lab.advance(19_999);
    await amf.expectSilence();
    await lab.advance(1);
    expect(await announcedTacs(amf)).toEqual([8]);
  });

  it('8.7.2.3 sends a refused list again only when the cells are set again', async () => {
    const { lab, node, amf } = await withNgUp();
    await serve(node, 7);
    await announcedTacs(amf);
    amf.send(FAILURE, { cause });
    await lab.advance(120_000);
    await amf.expectSilence();
    await serve(node, 7);
    expect(await announcedTacs(amf)).toEqual([7]);
  });

  it('8.7.2.4 repeats an unanswered request unchanged, ever more slowly', async () => {
    const { lab, node, amf } = await withNgUp();
    const { response } = node.config.timersMs;
    await serve(node, 7);
    await serve(node, 8);
    await announcedTacs(amf);
    await lab.advance(response);
    expect(await announcedTacs(amf)).toEqual([7]);
    expect(await node.heard(ranConfigurationUpdateFailed)).toMatchObject([{ reason: 'no-answer' }]);
    await lab.advance(2 * response - 1);
    await amf.expectSilence();
    await lab.advance(1);
    expect(await announcedTacs(amf)).toEqual([7]);
    amf.send(ACKNOWLEDGE, {});
    expect(await announcedTacs(amf)).toEqual([8]);
  });

  it('8.7.1.2 gives a later AMF the list in NG Setup, and updates one that changed meanwhile', async () => {
    const lab = new Lab();
    const node = await lab.node(1, WITH_NG);
    await serve(node, 7);
    const amf = new ScriptedAmf(lab, node);
    expect((await amf.expect('NGSetupRequest')).supportedTAList).toMatchObject([{ tac: 7 }]);
    await serve(node, 8);
    await amf.expectSilence();
    amf.send('NGSetupResponse', AMF_CONFIGURATION);
    expect(await announcedTacs(amf)).toEqual([8]);
    amf.cut();
    await node.expectNothingLeft();
    expect(node.records().filter((key) => key.startsWith('machine/'))).toEqual([]);
  });

  it("takes turns with the host's own updates, and gives the host their answers only", async () => {
    const { node, amf } = await withNgUp();
    await node.run(sendNgap, OF_HOST);
    expect(await amf.expect('RANConfigurationUpdate')).toEqual(OF_HOST.ies);
    await serve(node, 7);
    await amf.expectSilence();
    amf.send(ACKNOWLEDGE, {});
    expect(await announcedTacs(amf)).toEqual([7]);
    expect(await node.run(sendNgap, OF_HOST)).toEqual({ result: 'done' });
    await amf.expectSilence();
    amf.send(ACKNOWLEDGE, {});
    expect(await amf.expect('RANConfigurationUpdate')).toEqual(OF_HOST.ies);
    amf.send(FAILURE, { cause });
    expect((await node.heard(ngapReceived)).map(({ type }) => type)).toEqual([ACKNOWLEDGE, FAILURE]);
    await amf.expectSilence();
  });

  it('rejects more updates of the host than it can hold', async () => {
    const { node } = await withNgUp();
    for (let i = 0; i < 17; i++) expect(await node.run(sendNgap, OF_HOST)).toEqual({ result: 'done' });
    expect(await node.run(sendNgap, OF_HOST)).toMatchObject({ code: 'exhausted' });
  });
});
