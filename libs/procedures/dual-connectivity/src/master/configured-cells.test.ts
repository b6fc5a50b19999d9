import { anAdditionAcknowledge, EMPTY_CONTAINER, masterServed, type Peer } from '@xnplane/lab';
import { modifyUe, plmnIdentity, targetCgi } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import {
  addSecondary,
  changeSecondary,
  completeReconfiguration,
  notifyPsCellSwitch,
  releaseSecondary,
} from '../index.ts';
import { cellsOf, psCellItems } from '../state/exchanges.ts';

const cause = { misc: 'unspecified' } as const;
const home = plmnIdentity('001-01');
const forbidding = (...forbiddenTACs: number[]) => ({
  servingPLMN: home,
  forbiddenAreaInformation: [{ plmnIdentity: home, forbiddenTACs }],
});

/** A master with the secondary `peer`. `quiet` lists no cells, and the file gives it cell 1 in TAC 5 and cell 2 in TAC 6. */
async function stage(...forbidden: number[]) {
  const cells = [1, 2].map((id) => ({ id, pci: id, tac: 4 + id, ssbArfcn: 632_628 }));
  const config = { xn: { neighbours: [{ name: 'gnb:001-01:8:22', cells }] } };
  const served = await masterServed({}, { config });
  const { lab, node, peer, ue, ids } = served;
  const quiet: Peer = await lab.peer(node, 8).setUp({ listOfServedCellsNR: undefined });
  await node.run(modifyUe, { ue, stored: { mrl: forbidding(...forbidden) } });
  const admit = async (changes = {}) => {
    const request = await quiet.expect('SNodeAdditionRequest');
    quiet.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request, changes));
    return request;
  };
  const leave = async () => {
    const released = node.run(releaseSecondary, { ue });
    await peer.expect('SNodeReleaseRequest');
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await released;
  };
  const requireChange = () => {
    const targetSNGRANnodeID = quiet.configuration().globalNGRANNodeID;
    peer.send('SNodeChangeRequired', { ...ids, cause, targetSNGRANnodeID, snToMNContainer: EMPTY_CONTAINER });
  };
  return { ...served, quiet, admit, leave, requireChange, to: { ue, neighbour: quiet.name } };
}

describe('a secondary whose cells are only configured', () => {
  it('8.3.1.2 is added if the restriction list leaves one of them', async () => {
    const { node, to, admit, leave } = await stage(5);
    await leave();
    const outcome = node.run(addSecondary, to);
    await admit();
    expect(await outcome).toMatchObject({ result: 'added' });
  });

  it('8.3.1.2 is prepared for a conditional addition, and executed', async () => {
    const { node, quiet, to, admit, leave } = await stage(5);
    await leave();
    const outcome = node.run(addSecondary, { ...to, conditional: { kind: 'cpac' } });
    await admit({ cpaInformationAck: { candidatePscells: psCellItems([quiet.cell(2)]) } });
    expect(await outcome).toMatchObject({ configuration: { conditional: { cells: [quiet.cell(2)] } } });
    expect(await node.run(completeReconfiguration, to)).toMatchObject({
      result: 'executed',
      configuration: { psCell: quiet.cell(2) },
    });
  });

  it("8.3.1.2 is the target of the master's change", async () => {
    const { node, peer, quiet, ids, to, admit } = await stage(5);
    const outcome = node.run(changeSecondary, to);
    await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', { ...ids, snToMNContainer: EMPTY_CONTAINER });
    await admit();
    await peer.expect('SNodeReleaseRequest');
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await quiet.expect('SNodeReconfigurationComplete');
    expect(await outcome).toMatchObject({ result: 'changed', neighbour: quiet.name });
  });

  it("8.3.5.2 is the target of the secondary's change", async () => {
    const { peer, ids, admit, requireChange } = await stage(5);
    requireChange();
    await admit();
    expect(await peer.expect('SNodeChangeConfirm')).toMatchObject(ids);
  });

  it('8.2.1.2 is neither added nor changed to if the list bars them all', async () => {
    const { node, peer, quiet, to, leave, requireChange } = await stage(5, 6);
    expect(await node.run(changeSecondary, to)).toMatchObject({ code: 'not-allowed' });
    requireChange();
    expect((await peer.expect('SNodeChangeRefuse')).cause).toEqual({ radioNetwork: 'target-not-allowed' });
    await leave();
    for (const conditional of [undefined, { kind: 'cpac' as const }])
      expect(await node.run(addSecondary, { ...to, conditional })).toMatchObject({ code: 'not-allowed' });
    await quiet.expectSilence();
  });

  it('8.2.1.2 is suggested only the LTM cells that the list allows, and hears of a switch to one', async () => {
    const { node, quiet, to, admit } = await stage(5);
    const [barred, cell] = [quiet.cell(1), quiet.cell(2)];
    const prepare = (...cells: string[]) => node.run(addSecondary, { ...to, conditional: { kind: 'ltm', cells } });
    expect(await prepare(barred)).toMatchObject({ code: 'not-allowed' });
    const outcome = prepare(barred, cell);
    const ltmCandidatePSCellPreparedList = psCellItems([cell]).map((item) => ({ ...item, ltmNoSecurityChangeID: 1 }));
    const request = await admit({ ltmpsCellInformationAddReqAck: { ltmCandidatePSCellPreparedList } });
    expect(cellsOf(request.ltmpsCellInformationAddReq?.suggestedLTMCandidatePSCellList)).toEqual([cell]);
    const { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID } = await quiet.expect('SNodeModificationRequest');
    quiet.send('SNodeModificationRequestAcknowledge', { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID });
    expect(await outcome).toMatchObject({ result: 'prepared' });
    await node.run(notifyPsCellSwitch, { ...to, cell });
    expect((await quiet.expect('CellSwitchNotification')).targetCellGlobalID).toEqual(targetCgi(cell));
  });
});
