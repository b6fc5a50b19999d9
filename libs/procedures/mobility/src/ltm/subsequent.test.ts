import { bitString } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer, type Cable, idsOf, Lab, type LabNode, withXnUp } from '@xnplane/lab';
import { type CellName, modifyUe, plmnIdentity, targetCgi } from '@xnplane/ran';
import { sampleFlow, sampleSession } from '@xnplane/simulated-gnb';
import type { MessageName, Messages, NRCGI } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  admitLtmUpdate,
  cancelCandidate,
  candidateCancelled,
  cellSwitchNotified,
  notifyCellSwitch,
  prepareLtmCandidate,
  reportArrival,
  statusTransferred,
  taInformationTransferred,
  transferTaInformation,
  updateLtmConfiguration,
} from '../index.ts';

const nr = (cell: CellName) => targetCgi(cell).nr as NRCGI;
const HOME = plmnIdentity('001-01');
const lastOn = <Name extends MessageName>(cable: Cable, type: Name) =>
  cable.sent.findLast(({ pdu }) => pdu.type === type)?.pdu.ies as Messages[Name];

async function move(ue: string, from: LabNode, to: LabNode): Promise<string> {
  await from.run(notifyCellSwitch, { ue, cell: to.cell(), keepCandidates: true });
  const next = (await to.heard(cellSwitchNotified))[0]?.ue ?? '';
  await to.run(reportArrival, { ue: next });
  await from.expectNothingLeft();
  return next;
}

/** A serves a UE with candidates at B, C and D, and two of them at C. */
async function prepared() {
  const lab = new Lab();
  const [a, b, c, d] = [await lab.node(1), await lab.node(2), await lab.node(3), await lab.node(4)];
  const [ab, , ad] = [await lab.connect(a, b), await lab.connect(a, c), await lab.connect(a, d)];
  const [bc] = [await lab.connect(b, c), await lab.connect(b, d), await lab.connect(c, d)];
  const ue = await a.addUe();
  for (const cell of [b.cell(), c.cell(1), c.cell(2), d.cell()]) await a.run(prepareLtmCandidate, { ue, cell });
  return { a, b, c, d, ab, ad, bc, ue };
}

describe('what follows the UE to its next serving node', () => {
  it("8.6.1.2 tells a candidate node the others' forwarding tunnels, which it stores and passes on", async () => {
    const { a, b, c, d, ab, ad, bc, ue } = await prepared();
    const [admitted] = lastOn(ad, 'HandoverRequestAcknowledge').pduSessionResourcesAdmittedList ?? [];
    const dataForwardingInfoFromTargetNGRANnode = admitted?.pduSessionResourceAdmittedInfo.dataForwardingInfoFromTarget;
    const ofD = {
      candidateCellID: nr(d.cell()),
      dataForwardingInfoForLTMList: [{ pduSessionID: 1, dataForwardingInfoFromTargetNGRANnode }],
    };
    await a.run(updateLtmConfiguration, { ue, neighbour: b.name });
    expect(lastOn(ab, 'LTMConfigurationUpdate').ltmUpdatesToCandidateCellInformationList).toContainEqual(ofD);
    await b.run(updateLtmConfiguration, { ue: await move(ue, a, b), neighbour: c.name });
    expect(lastOn(bc, 'LTMConfigurationUpdate').ltmUpdatesToCandidateCellInformationList).toContainEqual(ofD);
    expect((await c.ues())[0]?.origin?.ltmForwarding).toEqual([
      { cell: d.cell(), sessions: [{ session: 1, accepted: dataForwardingInfoFromTargetNGRANnode }] },
    ]);
  });

  it('8.6.3.2 names the candidates that it has not taken over to the next serving node', async () => {
    const { a, b, c, d, ue } = await prepared();
    const atB = await move(ue, a, b);
    await b.run(updateLtmConfiguration, { ue: atB, neighbour: c.name });
    expect(await c.run(updateLtmConfiguration, { ue: await move(atB, b, c), neighbour: d.name })).toMatchObject({
      result: 'updated',
    });
  });

  it('8.6.4.2 tells a new serving node of a cell that has gone since the switch', async () => {
    const { a, b, c, ue } = await prepared();
    const atB = await move(ue, a, b);
    await c.run(cancelCandidate, { ue: (await c.ues()).find(({ cell }) => cell === c.cell(2))?.id ?? '' });
    await b.run(updateLtmConfiguration, { ue: atB, neighbour: c.name });
    expect(await b.heard(candidateCancelled)).toMatchObject([{ ue: atB, cell: c.cell(2) }]);
    expect(await b.run(notifyCellSwitch, { ue: atB, cell: c.cell(2) })).toMatchObject({ code: 'wrong-state' });
  });

  it('8.6.1.1 does not take over a cell that the restriction list now bars', async () => {
    const { a, b, c, ue } = await prepared();
    const atB = await move(ue, a, b);
    const mrl = { servingPLMN: HOME, forbiddenAreaInformation: [{ plmnIdentity: HOME, forbiddenTACs: [1] }] };
    await b.run(modifyUe, { ue: atB, stored: { mrl } });
    expect(await b.run(updateLtmConfiguration, { ue: atB, neighbour: c.name })).toMatchObject({ code: 'not-allowed' });
  });
});

it("8.6.1.2 gives the serving node's host the configurations that an update has changed", async () => {
  const { a, b, ue } = await prepared();
  const changed = { candidateCellID: nr(b.cell()), ltmCandidateConfiguration: expect.any(Uint8Array) };
  expect(await a.run(updateLtmConfiguration, { ue, neighbour: b.name, security: true })).toMatchObject({
    acknowledge: { ltmUpdatesFromCandidateCellInformationList: [changed] },
  });
});

describe('a cell switch that came to nothing', () => {
  it('8.6.3.2 leaves no candidate behind for a preparation that was not told of it', async () => {
    const { a, b, d, ue } = await prepared();
    await a.run(notifyCellSwitch, { ue, cell: b.cell(), keepCandidates: true });
    await a.run(prepareLtmCandidate, { ue, cell: b.cell() });
    await b.run(reportArrival, { ue: (await b.ues())[0]?.id ?? '' });
    await d.expectNothingLeft();
  });

  it('8.6.3.2 does not keep the status from the cells that stay once its cell is cancelled', async () => {
    const { node, peer } = await withXnUp();
    const prepare = async (id: number, targetNGRANnodeUEXnAPID?: number) => {
      const ies = {
        targetCellGlobalID: targetCgi(node.cell(id)),
        ltmHandoverInformationRequest: { targetNGRANnodeUEXnAPID },
      };
      peer.send('HandoverRequest', aHandoverRequest(node, ies));
      return peer.expect('HandoverRequestAcknowledge');
    };
    const acknowledge = await prepare(1);
    await prepare(2, acknowledge.targetNGRANnodeUEXnAPID);
    peer.send('CellSwitchNotification', { ...idsOf(acknowledge), targetCellGlobalID: targetCgi(node.cell(1)) });
    await node.run(cancelCandidate, { ue: (await node.heard(cellSwitchNotified))[0]?.ue ?? '' });
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    expect(await node.heard(statusTransferred)).toHaveLength(1);
  });
});

describe('an update at a candidate node', () => {
  const rate = (bits: number) => ({ guaranteedFlowBitRateDL: bits, guaranteedFlowBitRateUL: bits });
  const gbrQoSFlowInfo = {
    maxFlowBitRateDL: 500,
    maxFlowBitRateUL: 500,
    ...rate(500),
    notificationControl: 'notification-requested',
    alternativeQoSParaSetList: [{ alternativeQoSParaSetIndex: 3, ...rate(100) }],
  } as const;
  const flow = { qfi: 2, qosFlowLevelQoSParameters: { ...sampleFlow(2, 1).qosFlowLevelQoSParameters, gbrQoSFlowInfo } };

  async function candidate(neighbours: { name: string; barred: 'handover' }[] = []) {
    const config = {
      mobility: { simulatedFlowBitRate: 200 },
      security: { integrity: ['nia2' as const, 'nia1' as const] },
      xn: { neighbours },
    };
    const { lab, node, peer } = await withXnUp(config, { scripted: [admitLtmUpdate] });
    const pduSessionResourcesToBeSetupList = [sampleSession(1, { qosFlowsToBeSetupList: [flow] })];
    peer.send(
      'HandoverRequest',
      aHandoverRequest(
        node,
        { ltmHandoverInformationRequest: {}, mobilityInformation: 5 },
        { pduSessionResourcesToBeSetupList },
      ),
    );
    const id = idsOf(await peer.expect('HandoverRequestAcknowledge')).targetNGRANnodeUEXnAPID;
    const takeOver = async () => {
      const next = await lab.peer(node, 20).setUp();
      const item = { candidateCellID: nr(node.cell()), lastTargetNGRANnodeUEXnAPID: id };
      next.send('LTMConfigurationUpdate', { ngranNode1ID: 8, ltmUpdatesToCandidateCellInformationList: [item] });
      return next;
    };
    return { node, peer, id, takeOver };
  }

  it("8.6.1.1 keeps the alternative QoS that it has admitted through a takeover, and not the last source's Mobility Information", async () => {
    const { node, takeOver } = await candidate();
    const next = await takeOver();
    await (await node.asked(admitLtmUpdate)).answer({ admit: true });
    expect((await node.ues())[0]?.origin).toEqual({
      neighbour: next.name,
      alternatives: [{ session: 1, flow: 2, index: 3 }],
    });
  });

  it('8.6.1.3 refuses a takeover by a neighbour with which handovers are barred', async () => {
    const next = await (await candidate([{ name: 'gnb:001-01:20:22', barred: 'handover' }])).takeOver();
    expect((await next.expect('LTMConfigurationUpdateFailure')).cause).toEqual({
      radioNetwork: 'handover-target-not-allowed',
    });
  });

  it('8.6.1.2 shows the host the new algorithms and protection, stores them, and answers with its CSI report', async () => {
    const { node, peer, id } = await candidate();
    const first = bitString(0x4000, 16);
    const securityIndication = {
      integrityProtectionIndication: 'not-needed',
      confidentialityProtectionIndication: 'not-needed',
    } as const;
    const ltmueSecurityInformation = {
      ltmueSecurityCapabilities: { nrEncyptionAlgorithms: first, nrIntegrityProtectionAlgorithms: first },
      ltmUserPlaneSecurityInformationList: [{ pduSessionID: 1, securityIndication }],
    };
    peer.send('LTMConfigurationUpdate', { ngranNode1ID: 7, ngranNode2ID: id, ltmueSecurityInformation });
    const question = await node.asked(admitLtmUpdate);
    const algorithms = { integrity: 'nia1' };
    expect(question.payload.security).toMatchObject([
      { algorithms, results: [{ session: 1, result: { confidentialityProtectionResult: 'not-performed' } }] },
    ]);
    await question.answer({
      admit: true,
      configurations: [{ cell: node.cell(), configuration: '01', csiReport: '02' }],
    });
    expect(
      (await peer.expect('LTMConfigurationUpdateAcknowledge')).ltmUpdatesFromCandidateCellInformationList,
    ).toMatchObject([{ csiRSReportConfigurationForEarlyCSIAcquisition: Uint8Array.of(2) }]);
    expect(await node.ues()).toMatchObject([{ security: { algorithms }, sessions: [{ securityIndication }] }]);
  });
});

it('8.6.2.2 sends more measurements than one message holds in several', async () => {
  const lab = new Lab();
  const [a, b] = [await lab.node(1), await lab.node(2)];
  await lab.connect(a, b);
  const measurements = Array.from({ length: 9 }, (_, preamble) => ({
    requester: 1,
    cell: b.cell(),
    timingAdvance: 1,
    preamble,
    raRnti: 9,
  }));
  await b.run(transferTaInformation, { neighbour: a.name, measurements });
  expect((await a.heard(taInformationTransferred)).flatMap((told) => told.measurements)).toEqual(measurements);
});
