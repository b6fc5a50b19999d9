import { aHandoverRequest, anAcknowledge, idsOf, Lab, withXnUp } from '@xnplane/lab';
import { targetCgi } from '@xnplane/ran';
import { sampleSession } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { admitHandover, handOver, prepareHandover, reportArrival, transferEarlyStatus } from '../index.ts';

const sessions = [sampleSession(1), sampleSession(2), sampleSession(3)];
const firstDlCounts = [{ drbID: 1, dlCount: { count12bits: { pdcpSN12: 4, hfnPDCPSN12: 0 } } }];

describe('DAPS handover', () => {
  it('8.2.1.2, 8.2.10.2, 8.2.8.2 is answered for each DRB, and the accepted ones send their status after success', async () => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1), await lab.node(2, {}, { scripted: [admitHandover] })];
    const cable = await lab.connect(a, b);
    const outcome = a.run(handOver, { ue: await a.addUe({ sessions }), cell: b.cell(), daps: [1, 2, 3] });
    const { payload, answer } = await b.asked(admitHandover);
    expect(payload.daps).toEqual([1, 2, 3]);
    await answer({
      admit: true,
      rrcCommand: '00',
      daps: [1, 3],
      refusals: [{ session: 3, cause: { misc: 'unspecified' } }],
    });
    const responses = ['daps-HO-accepted', 'daps-HO-not-accepted', 'daps-HO-not-accepted'];
    expect(cable.sent.splice(0).map(({ pdu }) => pdu)).toMatchObject([
      { type: 'HandoverRequest' },
      { ies: { dapsResponseInfoList: responses.map((dapsResponseIndicator) => ({ dapsResponseIndicator })) } },
      { ies: { procedureStage: { firstDlCount: { drbsSubjectToEarlyStatusTransfer: [{ drbID: 1 }] } } } },
      { ies: { drbsSubjectToStatusTransferList: [{ drbID: 2 }] } },
    ]);
    await b.run(reportArrival, { ue: payload.ue });
    expect(await outcome).toEqual({ result: 'completed' });
    expect(cable.sent.map(({ pdu }) => pdu)).toMatchObject([
      { type: 'HandoverSuccess' },
      { ies: { drbsSubjectToStatusTransferList: [{ drbID: 1 }] } },
      { type: 'UEContextRelease' },
    ]);
    await a.expectNothingLeft();
    await b.expectNothingLeft(payload.ue);
  });

  it('8.2.1.2 proposes forwarding for every flow of a DAPS DRB, and needs the DRB to be in an offer', async () => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe();
    const proposed = {
      dlDataforwarding: 'dl-forwarding-proposed',
      ulDataforwarding: 'ul-forwarding-proposed',
    } as const;
    const offer = {
      qosFlowsToBeForwarded: [{ qosFlowIdentifier: 1, ...proposed }],
      sourceDRBtoQoSFlowMapping: [{ drbID: 4, qosFlowsList: [{ qfi: 1 }, { qfi: 2 }] }],
    };
    const given = { ue, cell: peer.cell(), rrcContext: '0000', forwarding: [{ session: 1, offer }] };
    expect(await node.run(handOver, { ...given, daps: [5] })).toMatchObject({ result: 'failed' });
    await node.expectNothingLeft(ue);
    void node.run(handOver, { ...given, daps: [4] });
    const [session] = (await peer.expect('HandoverRequest')).ueContextInfoHORequest.pduSessionResourcesToBeSetupList;
    expect(session?.dataforwardinginfofromSource).toMatchObject({
      qosFlowsToBeForwarded: [{ qosFlowIdentifier: 1 }, { qosFlowIdentifier: 2, ...proposed }],
      sourceDRBtoQoSFlowMapping: [{ dapsRequestInfo: { dapsIndicator: 'daps-HO-required' } }],
    });
  });

  it('8.2.10.2 sends no early status, and takes no success, where the target has not accepted DAPS', async () => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe();
    const outcome = node.run(prepareHandover, { ue, cell: peer.cell(), daps: [1] });
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
    peer.send('HandoverRequestAcknowledge', acknowledge);
    expect(await outcome).toMatchObject({ result: 'prepared', daps: [] });
    expect(await node.run(transferEarlyStatus, { ue, firstDlCounts })).toMatchObject({ code: 'not-allowed' });
    peer.send('HandoverSuccess', { ...idsOf(acknowledge), requestedTargetCellGlobalID: targetCgi(peer.cell()) });
    await peer.expectSilence();
  });

  it('8.2.1.2 answers for the first 32 DRBs where more ask, as the list holds no more', async () => {
    const { node, peer } = await withXnUp();
    const flow = {
      qosFlowIdentifier: 1,
      dlDataforwarding: 'dl-forwarding-proposed',
      ulDataforwarding: 'ul-forwarding-proposed',
    } as const;
    const drb = { qosFlowsList: [{ qfi: 1 }], dapsRequestInfo: { dapsIndicator: 'daps-HO-required' as const } };
    const pduSessionResourcesToBeSetupList = Array.from({ length: 33 }, (_, index) => ({
      ...sampleSession(index),
      dataforwardinginfofromSource: {
        qosFlowsToBeForwarded: [flow],
        sourceDRBtoQoSFlowMapping: [{ ...drb, drbID: index + 1 }],
      },
    }));
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList }));
    expect((await peer.expect('HandoverRequestAcknowledge')).dapsResponseInfoList).toHaveLength(32);
  });
});
