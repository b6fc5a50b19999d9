import { deactivateCells } from '@xnplane/global';
import {
  aCompletion,
  anAdditionRequest,
  EMPTY_CONTAINER,
  latestUeAt,
  secondaryPrepared,
  secondaryServing,
  withXnUp,
} from '@xnplane/lab';
import { globalCellId, plmnIdentity, psCellsIn, targetCgi } from '@xnplane/ran';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { requireSecondaryChange, requireSecondaryModification } from '../index.ts';
import { cellsOf, psCellItems } from '../state/exchanges.ts';

const cause = { misc: 'unspecified' } as const;
const home = plmnIdentity('001-01');
const forbidding = (tac: number) => ({
  servingPLMN: home,
  forbiddenAreaInformation: [{ plmnIdentity: home, forbiddenTACs: [tac] }],
});
const cpac = (maxNoOfPscells: number) => ({ cpaInformationRequest: { maxNoOfPscells } });
const NO_CELL = { radioNetwork: 'cell-not-available' };

type Stage = Pick<Awaited<ReturnType<typeof withXnUp>>, 'node' | 'peer'>;

async function switchOff({ node, peer }: Stage, cell: number): Promise<void> {
  void node.run(deactivateCells, { cells: [node.cell(cell)] });
  await peer.expect('NGRANNodeConfigurationUpdate');
  peer.send('NGRANNodeConfigurationUpdateAcknowledge', { respondingNodeTypeConfigUpdateAck: { gnb: {} } });
}

describe('a dormant cell', () => {
  it('8.3.1.2 becomes neither the PSCell nor a candidate, and an addition is rejected if all are dormant', async () => {
    const stage = await withXnUp();
    const { node, peer } = stage;
    await switchOff(stage, 1);
    peer.send('SNodeAdditionRequest', anAdditionRequest(node));
    expect((await peer.expect('SNodeAdditionRequestAcknowledge')).locationInformationSN).toEqual(
      targetCgi(node.cell(2)),
    );
    peer.send('SNodeAdditionRequest', anAdditionRequest(node, { mNGRANnodeUEXnAPID: 8, ...cpac(8) }));
    const { cpaInformationAck } = await peer.expect('SNodeAdditionRequestAcknowledge');
    expect(cellsOf(cpaInformationAck?.candidatePscells)).toEqual([node.cell(2)]);
    await switchOff(stage, 2);
    peer.send('SNodeAdditionRequest', anAdditionRequest(node, { mNGRANnodeUEXnAPID: 9 }));
    expect((await peer.expect('SNodeAdditionRequestReject')).cause).toEqual(NO_CELL);
  });

  it('8.3.4.2 cannot be named as the new PSCell', async () => {
    const stage = await secondaryServing();
    const { node, ue } = stage;
    await switchOff(stage, 2);
    expect(await node.run(requireSecondaryModification, { ue, psCell: node.cell(2) })).toMatchObject({
      code: 'invalid',
    });
  });
});

describe('the restriction list at the secondary', () => {
  it('8.3.3.2 rejects a new list that bars every cell which the candidate has prepared', async () => {
    const { cells, trackingAreas } = sampleConfig(1);
    const config = {
      trackingAreas: [...trackingAreas, { tac: 2, slices: [{ sst: 1 }] }],
      cells: cells.map((cell) => ({ ...cell, tac: cell.id })),
    };
    const { peer, ids } = await secondaryPrepared(cpac(1), { config });
    peer.send('SNodeModificationRequest', { ...ids, cause, mobilityRestrictionList: forbidding(1) });
    expect((await peer.expect('SNodeModificationRequestReject')).cause).toEqual(NO_CELL);
    peer.send('SNodeModificationRequest', { ...ids, cause, mobilityRestrictionList: forbidding(2) });
    await peer.expect('SNodeModificationRequestAcknowledge');
  });

  it('8.3.1.2 asks for no change to a neighbour of which the list bars every cell', async () => {
    const name = 'gnb:001-01:8:22';
    const config = { xn: { neighbours: [{ name, cells: [{ id: 1, pci: 1, tac: 5, ssbArfcn: 632_628 }] }] } };
    const { lab, node, peer, ue } = await secondaryServing({ mobilityRestrictionList: forbidding(5) }, { config });
    await lab.peer(node, 8).setUp({ listOfServedCellsNR: undefined });
    const outcome = node.run(requireSecondaryChange, { ue, targets: [{ node: name }], rrcConfig: EMPTY_CONTAINER });
    await peer.expectSilence();
    expect(await outcome).toMatchObject({ code: 'not-allowed' });
  });
});

describe('the PSCell that a secondary reports', () => {
  async function changeRequired({ node, peer }: Stage, ue: string) {
    const targets = [{ node: 'gnb:001-01:8:22' }];
    void node.run(requireSecondaryChange, { ue, targets, rrcConfig: EMPTY_CONTAINER });
    return peer.expect('SNodeChangeRequired');
  }

  it('8.3.5.2 is the only candidate, once a conditional addition is executed', async () => {
    const stage = await secondaryServing(cpac(1));
    expect((await changeRequired(stage, stage.ue)).sourcePSCellID).toEqual(globalCellId(stage.node.cell(1)));
  });

  it('8.3.3.2 is not guessed among several candidates', async () => {
    const { peer, ids } = await secondaryServing(cpac(2));
    peer.send('SNodeModificationRequest', { ...ids, cause, desiredActNotificationLevel: 'ue-level' });
    expect((await peer.expect('SNodeModificationRequestAcknowledge')).locationInformationSN).toBeUndefined();
  });

  it('8.3.5.2, 8.6.3.2 is the cell of the LTM switch', async () => {
    const stage = await withXnUp();
    const { node, peer } = stage;
    const ltmpsCellInformationAddReq = {
      ltmRequestIndication: 'request' as const,
      maxNrofPSCellsToPrepare: 2,
      suggestedLTMCandidatePSCellList: psCellItems([node.cell(1), node.cell(2)]),
      proposedLTMNoSecurityChangeIDList: [1],
    };
    peer.send('SNodeAdditionRequest', anAdditionRequest(node, { ltmpsCellInformationAddReq }));
    const { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID } = await peer.expect('SNodeAdditionRequestAcknowledge');
    const ids = { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID };
    const ueContextInfoSNModRequest = { sNgRANnodeSecurityKey: new Uint8Array(32) };
    peer.send('SNodeModificationRequest', { ...ids, cause, ueContextInfoSNModRequest });
    await peer.expect('SNodeModificationRequestAcknowledge');
    peer.send('CellSwitchNotification', {
      sourceNGRANnodeUEXnAPID: mNGRANnodeUEXnAPID,
      targetNGRANnodeUEXnAPID: sNGRANnodeUEXnAPID,
      targetCellGlobalID: targetCgi(node.cell(2)),
    });
    peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    expect((await changeRequired(stage, await latestUeAt(node))).sourcePSCellID).toEqual(globalCellId(node.cell(2)));
  });

  it('8.3.1.2 keeps its history under a new master', async () => {
    const { lab, node, peer, ue, ids } = await secondaryServing();
    await lab.advance(3000);
    void node.run(requireSecondaryModification, { ue, psCell: node.cell(2) });
    await peer.expect('SNodeModificationRequired');
    peer.send('SNodeModificationConfirm', ids);
    await lab.advance(2000);
    const next = await lab.peer(node, 8).setUp();
    next.send('SNodeAdditionRequest', anAdditionRequest(node, { sNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID }));
    const { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID } = await next.expect('SNodeAdditionRequestAcknowledge');
    const nextIds = { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID };
    next.send('SNodeReconfigurationComplete', aCompletion(nextIds));
    next.send('SNodeModificationRequest', { ...nextIds, cause, psCellHistoryInformationRetrieve: 'query' });
    const { scgueHistoryInformation = {} } = await next.expect('SNodeModificationRequestAcknowledge');
    expect(psCellsIn(scgueHistoryInformation).map(({ timeStay }) => timeStay)).toEqual([20, 30]);
  });
});
