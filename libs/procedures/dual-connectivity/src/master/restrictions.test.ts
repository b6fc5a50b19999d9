import { bitString } from '@xnplane/aper';
import {
  aCompletion,
  anAdditionRequest,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  Lab,
  masterServed,
  secondaryPrepared,
  secondaryServing,
  withXnUp,
} from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { globalCellId, modifyUe, plmnIdentity, targetCgi } from '@xnplane/ran';
import { sampleConfig } from '@xnplane/simulated-gnb';
import type { MobilityRestrictionList, NRCGI } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { addSecondary, changeSecondary, requireSecondaryModification } from '../index.ts';

const [home, abroad] = [plmnIdentity('001-01'), plmnIdentity('002-02')];
const [NONE, NR] = [bitString(0, 8), bitString(0x40, 8)];
const cause = { misc: 'unspecified' } as const;
const list = (changes: Partial<MobilityRestrictionList>): MobilityRestrictionList => ({
  servingPLMN: home,
  ...changes,
});
const extended = (primaryRATRestriction = NONE, secondaryRATRestriction = NONE) =>
  list({
    ratRestrictions: [
      {
        plmnIdentity: home,
        ratRestrictionInformation: NR,
        extendedRATRestrictionInformation: { primaryRATRestriction, secondaryRATRestriction },
      },
    ],
  });
const forbidding = (tac: number) => list({ forbiddenAreaInformation: [{ plmnIdentity: home, forbiddenTACs: [tac] }] });

const BARRING: [string, MobilityRestrictionList][] = [
  ['a restricted RAT', list({ ratRestrictions: [{ plmnIdentity: home, ratRestrictionInformation: NR }] })],
  ['a restricted secondary RAT', extended(NONE, NR)],
  ['another PLMN', { servingPLMN: abroad }],
  [
    'an equivalent PLMN without 5GC',
    {
      servingPLMN: abroad,
      equivalentPLMNs: [home],
      cnTypeRestrictionsForEquivalent: [{ plmnIdentity: home, cnType: 'fiveGC-forbidden' }],
    },
  ],
  ['a forbidden area', forbidding(1)],
  ['a service area elsewhere', list({ serviceAreaInformation: [{ plmnIdentity: home, allowedTACsServiceArea: [2] }] })],
  ['a stand-alone network', list({ npnMobilityInformation: { snpnMobilityInformation: { servingNID: 5 } } })],
];
const ALLOWING: [string, MobilityRestrictionList][] = [
  ['an equivalent PLMN', { servingPLMN: abroad, equivalentPLMNs: [home] }],
  ['a RAT that is restricted only as the primary one', extended(NR, NONE)],
];

/** Cell 1 is as usual, and cell 2 has the changes. */
function twoCells(changes: object) {
  const { cells, trackingAreas } = sampleConfig(1);
  return {
    trackingAreas: [...trackingAreas, { tac: 2, slices: [{ sst: 1 }] }],
    cells: cells.map((cell) => (cell.id === 2 ? { ...cell, ...changes } : cell)),
  };
}

describe('the Mobility Restriction List at the master', () => {
  it.each(BARRING)('8.2.1.2 adds no secondary in spite of %s', async (_, mrl) => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe({ stored: { mrl } });
    expect(await node.run(addSecondary, { ue, neighbour: peer.name })).toMatchObject({ code: 'not-allowed' });
    await peer.expectSilence();
  });

  it.each(ALLOWING)('8.2.1.2 adds a secondary, and gives it the list, with %s', async (_, mrl) => {
    expect((await masterServed({}, { ue: { stored: { mrl } } })).request.mobilityRestrictionList).toEqual(mrl);
  });

  it('8.2.1.2 adds a secondary that has one allowed cell, unless LTM suggests only the others', async () => {
    const lab = new Lab();
    const [master, secondary] = [await lab.node(2), await lab.node(1, twoCells({ tac: 2 }))];
    await lab.connect(master, secondary);
    const request = { ue: await master.addUe({ stored: { mrl: forbidding(1) } }), neighbour: secondary.name };
    const conditional = { kind: 'ltm' as const, cells: [secondary.cell(1)] };
    expect(await master.run(addSecondary, { ...request, conditional })).toMatchObject({ code: 'not-allowed' });
    expect(await master.run(addSecondary, request)).toMatchObject({ configuration: { psCell: secondary.cell(2) } });
  });

  it('8.2.1.2 changes to no barred secondary, whichever node asks', async () => {
    const { lab, node, peer, ue, ids } = await masterServed();
    const other = await lab.peer(node, 10).setUp();
    await node.run(modifyUe, { ue, stored: { mrl: forbidding(1) } });
    expect(await node.run(changeSecondary, { ue, neighbour: other.name })).toMatchObject({ code: 'not-allowed' });
    const targetSNGRANnodeID = other.configuration().globalNGRANNodeID;
    peer.send('SNodeChangeRequired', { ...ids, cause, targetSNGRANnodeID, snToMNContainer: EMPTY_CONTAINER });
    expect((await peer.expect('SNodeChangeRefuse')).cause).toEqual({ radioNetwork: 'target-not-allowed' });
    await other.expectSilence();
  });

  it('8.2.1.2 keeps no barred secondary at a handover', async () => {
    const lab = new Lab();
    const [source, target, secondary] = [await lab.node(1), await lab.node(2), await lab.node(3)];
    await lab.connect(source, target);
    await lab.connect(source, secondary);
    const cable = await lab.connect(target, secondary);
    const ue = await source.addUe();
    await source.run(addSecondary, { ue, neighbour: secondary.name });
    await source.run(modifyUe, { ue, stored: { mrl: extended(NONE, NR) } });
    expect(await source.run(handOver, { ue, cell: target.cell() })).toEqual({ result: 'completed' });
    expect(cable.ladder()).toEqual([]);
  });
});

describe('the choice of cells at the secondary', () => {
  it.each(BARRING)(
    '8.3.1.2, 8.3.3.2 rejects an addition and a modification for %s',
    async (_, mobilityRestrictionList) => {
      const { node, peer, ids } = await secondaryServing();
      const rejected = { cause: { radioNetwork: 'cell-not-available' } };
      peer.send('SNodeModificationRequest', { ...ids, cause, mobilityRestrictionList });
      expect(await peer.expect('SNodeModificationRequestReject')).toMatchObject(rejected);
      peer.send('SNodeAdditionRequest', anAdditionRequest(node, { mNGRANnodeUEXnAPID: 8, mobilityRestrictionList }));
      expect(await peer.expect('SNodeAdditionRequestReject')).toMatchObject(rejected);
    },
  );

  it.each(ALLOWING)('8.3.1.2 admits, and stores the list, with %s', async (_, mobilityRestrictionList) => {
    const { node, ue } = await secondaryServing({ mobilityRestrictionList });
    expect((await dualConnectivityOf(node, ue)).configuration.stored).toMatchObject({ mobilityRestrictionList });
  });

  it('8.3.1.2 takes the cell that also broadcasts the PLMN of the UE', async () => {
    const config = twoCells({ plmns: ['001-01', '002-02'] });
    const { node, acknowledge } = await secondaryPrepared(
      { mobilityRestrictionList: { servingPLMN: abroad } },
      { config },
    );
    expect(acknowledge.locationInformationSN).toEqual(targetCgi(node.cell(2)));
  });

  it('8.3.3.2 leaves a PSCell that a new list bars, and does not go back to it', async () => {
    const { node, peer, ue, ids } = await secondaryServing({}, { config: twoCells({ tac: 2 }) });
    peer.send('SNodeModificationRequest', {
      ...ids,
      cause,
      mobilityRestrictionList: forbidding(1),
      mnToSNContainer: EMPTY_CONTAINER,
    });
    expect((await peer.expect('SNodeModificationRequestAcknowledge')).locationInformationSN).toEqual(
      targetCgi(node.cell(2)),
    );
    peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    await peer.expectSilence();
    expect(await node.run(requireSecondaryModification, { ue, psCell: node.cell(1) })).toMatchObject({
      code: 'invalid',
    });
  });

  it('8.3.1.2 looks for the PSCell among the neighbours that the master announced for the PCell', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const peer = lab.peer(node);
    const pCell = peer.servedCell(1);
    const neighbour = {
      nrPCI: 12,
      nrCgi: targetCgi(node.cell(2)).nr as NRCGI,
      tac: 1,
      nrModeInfo: { tddInfo: { nrFreqInfo: { nrARFCN: 632_628, frequencyBandList: [{ nrFrequencyBand: 78 }] } } },
      connectivitySupport: pCell.servedCellInfoNR.connectivitySupport,
      measurementTimingConfiguration: Uint8Array.of(0),
    };
    await peer.setUp({ listOfServedCellsNR: [{ ...pCell, neighbourInfoNR: [neighbour] }] });
    peer.send('SNodeAdditionRequest', anAdditionRequest(node, { pCellID: globalCellId(peer.cell(1)) }));
    expect((await peer.expect('SNodeAdditionRequestAcknowledge')).locationInformationSN).toEqual(
      targetCgi(node.cell(2)),
    );
  });
});
