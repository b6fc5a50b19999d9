import { EMPTY_CONTAINER, masterServed, ScriptedAmf, smallestValue, WITH_NG, withNgUp } from '@xnplane/lab';
import { executeHandover, handOver, handoverSucceeded, transferEarlyStatus } from '@xnplane/mobility';
import { ngap, type Types } from '@xnplane/ngap';
import { plmnIdentity, releaseUe, transportAddress } from '@xnplane/ran';
import { sampleConfig, sampleInitialUeMessage, sampleSession } from '@xnplane/simulated-gnb';
import { type DRBsSubjectToStatusTransferItem, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { ngapCgi } from '../values/values.ts';
import { describeNgHandover, ngMessageSent, sendUeNgap } from './index.ts';

const smallest = <Name extends keyof Types>(name: Name) => smallestValue(ngap.schema, name) as Types[Name];
const drb = (drbID: number) => ({
  ...(smallestValue(xnap.schema, 'DRBsSubjectToStatusTransferItem') as DRBsSubjectToStatusTransferItem),
  drbID,
});
const [plmn, otherPlmn] = [plmnIdentity('001-01'), plmnIdentity('002-02')];
const cell = `nr:001-01:${7 * 2 ** 14 + 1}`;
const command = (container: Partial<Types['TargetNGRANNodeToSourceNGRANNodeTransparentContainer']> = {}) =>
  ({
    handoverType: 'intra5gs',
    targetToSourceTransparentContainer: ngap.encodeType('TargetNGRANNodeToSourceNGRANNodeTransparentContainer', {
      rrcContainer: EMPTY_CONTAINER,
      ...container,
    }),
  }) as const;
const containerOf = ({ sourceToTargetTransparentContainer: bytes }: Types['HandoverRequired']) =>
  ngap.decodeType('SourceNGRANNodeToTargetNGRANNodeTransparentContainer', bytes);

describe('HANDOVER REQUIRED', () => {
  it.each([
    ["the UE's own in a shared network", {}, otherPlmn],
    ["the host's", { plmn }, plmn],
  ])('8.4.1.2 selects as its PLMN %s', async (_, ng, expected) => {
    const cells = sampleConfig(1).cells.map((own) => ({ ...own, plmns: ['001-01', '002-02'] }));
    const { node, amf } = await withNgUp({ cells });
    const { ue } = await amf.attach({ stored: { mrl: { servingPLMN: otherPlmn, equivalentPLMNs: [plmn] } } });
    void node.run(handOver, { ue, cell, ng });
    expect((await amf.expect('HandoverRequired')).targetID.targetRANNodeID?.selectedTAI).toEqual({
      plmnIdentity: expected,
      tac: 1,
    });
  });

  it('8.4.1.2 is not sent for a known cell outside the non-public network of the UE', async () => {
    const { lab, node, amf } = await withNgUp();
    const peer = await lab.peer(node).setUp();
    const npnMobilityInformation = { snpnMobilityInformation: { servingNID: 2 } };
    const { ue } = await amf.attach({ stored: { mrl: { servingPLMN: plmn, npnMobilityInformation } } });
    expect(await node.run(handOver, { ue, cell: peer.cell(), ng: {} })).toMatchObject({ code: 'not-allowed' });
    await amf.expectSilence();
  });

  it("8.4.1.2 takes the host's IEs for the container, one session and one DRB, and tells it what was sent", async () => {
    const { node, amf } = await withNgUp({}, { scripted: [describeNgHandover, executeHandover] });
    const { ue, ids } = await amf.attach({ sessions: [sampleSession(1), sampleSession(2)] });
    void node.run(handOver, { ue, cell });
    const direct = { directForwardingPathAvailability: 'direct-path-available' } as const;
    await (await node.asked(describeNgHandover)).answer({
      rrcContext: EMPTY_CONTAINER,
      containerIes: { ueContextReferenceAtSource: 4 },
      sessionIes: [{ session: 2, ies: direct }],
      report: true,
    });
    const required = await amf.expect('HandoverRequired');
    expect(containerOf(required).ueContextReferenceAtSource).toBe(4);
    expect(required.pduSessionResourceListHORqd.map((item) => item.handoverRequiredTransfer)).toEqual([{}, direct]);
    expect(await node.heard(ngMessageSent)).toMatchObject([{ type: 'HandoverRequired', ies: required }]);
    amf.send('HandoverCommand', { ...ids, ...command(direct) });
    const { payload, answer } = await node.asked(executeHandover);
    expect(payload.ngContainer).toMatchObject(direct);
    await answer({ drbs: [drb(1)], drbIes: [{ drb: 1, ies: { oldQoSFlowMapULendmarkerexpected: [{ qfi: 6 }] } }] });
    expect(
      (await amf.expect('UplinkRANStatusTransfer')).ranStatusTransferTransparentContainer
        .drbsSubjectToStatusTransferList,
    ).toMatchObject([{ oldAssociatedQosFlowListULendmarkerexpected: [{ qosFlowIdentifier: 6 }] }]);
  });

  it('8.4.1.2 gives its user plane address for direct forwarding, where the proposal is on', async () => {
    const { node, amf } = await withNgUp({ proposals: { sourceTransportLayerAddress: { id: 60_004 } } });
    void node.run(handOver, { ue: (await amf.attach()).ue, cell });
    expect(containerOf(await amf.expect('HandoverRequired')).pduSessionResourceInformationList).toMatchObject([
      { qosFlowInformationList: [{ sourceTNLAddrInfo: transportAddress(node.config.userPlane.address) }] },
    ]);
  });

  it("8.4.1.3 gives the host the target's CAGs with the failure", async () => {
    const { node, amf } = await withNgUp();
    const { ue, ids } = await amf.attach();
    const outcome = node.run(handOver, { ue, cell });
    await amf.expect('HandoverRequired');
    const ngContainer = { cellCAGInformation: { ngranCGI: ngapCgi(cell), cellCAGList: [7] } };
    amf.send('HandoverPreparationFailure', {
      ...ids,
      cause: { radioNetwork: 'npn-access-denied' },
      targettoSourceFailureTransparentContainer: ngap.encodeType(
        'TargetNGRANNodeToSourceNGRANNodeFailureTransparentContainer',
        ngContainer,
      ),
    });
    expect(await outcome).toMatchObject({ result: 'refused', ngContainer });
  });
});

describe('DAPS at the source of an NG handover', () => {
  it('8.4.9.2 sends the first COUNT, and 8.4.8.2 the status after HANDOVER SUCCESS', async () => {
    const { node, amf } = await withNgUp();
    const { ue, ids } = await amf.attach();
    const outcome = node.run(handOver, { ue, cell, daps: [1] });
    expect(containerOf(await amf.expect('HandoverRequired')).pduSessionResourceInformationList).toMatchObject([
      { drbsToQosFlowsMappingList: [{ drbID: 1, dapsRequestInfo: { dapsIndicator: 'daps-ho-required' } }] },
    ]);
    amf.send('HandoverCommand', {
      ...ids,
      ...command({
        dapsResponseInfoList: [{ drbID: 1, dapsResponseInfo: { dapsresponseindicator: 'daps-ho-accepted' } }],
      }),
    });
    expect((await amf.expect('UplinkRANEarlyStatusTransfer')).earlyStatusTransferTransparentContainer).toMatchObject({
      procedureStage: {
        firstDlCount: {
          drbsSubjectToEarlyStatusTransfer: [{ drbID: 1, firstDLCOUNT: { drbStatusDL18: expect.anything() } }],
        },
      },
    });
    const firstDlCounts = [{ drbID: 2, dlCount: { count12bits: { pdcpSN12: 0, hfnPDCPSN12: 0 } } }];
    expect(await node.run(transferEarlyStatus, { ue, firstDlCounts })).toMatchObject({ code: 'not-allowed' });
    await amf.expectSilence();
    amf.send('HandoverSuccess', ids);
    await amf.expect('UplinkRANStatusTransfer');
    expect(await node.heard(handoverSucceeded)).toMatchObject([{ ue, sessions: [1], daps: [1] }]);
    await amf.release(ids, { radioNetwork: 'successful-handover' });
    expect(await outcome).toEqual({ result: 'completed' });
  });

  it('8.4.1.2 fails for a DRB that no offer has', async () => {
    const { node, amf } = await withNgUp();
    expect(await node.run(handOver, { ue: (await amf.attach()).ue, cell, daps: [9] })).toMatchObject({
      result: 'failed',
    });
    await amf.expectSilence();
  });

  it('8.4.8.3 ignores HANDOVER SUCCESS without a context or a handover', async () => {
    const { node, amf } = await withNgUp();
    const { ids } = await amf.attach();
    await node.heard(ngapReceived);
    amf.send('HandoverSuccess', { amfUENGAPID: 5, ranUENGAPID: 9 });
    amf.send('HandoverSuccess', ids);
    await amf.expectSilence();
    expect([...(await node.heard(handoverSucceeded)), ...(await node.heard(ngapReceived))]).toEqual([]);
  });
});

describe('an NG handover of a UE with a secondary node', () => {
  it("8.4.6.2 releases the secondary, and sends its DRBs' status with the master's", async () => {
    const { lab, node, peer: secondary, ue, ids: dc } = await masterServed({}, { config: WITH_NG });
    const amf = await new ScriptedAmf(lab, node).setUp();
    await node.local.run(sendUeNgap, { ue, type: 'InitialUEMessage', ies: sampleInitialUeMessage });
    const ids = { amfUENGAPID: 5, ranUENGAPID: (await amf.expect('InitialUEMessage')).ranUENGAPID };
    amf.send('DownlinkNASTransport', { ...ids, nasPDU: EMPTY_CONTAINER });
    await lab.settle();
    void node.run(handOver, { ue, cell });
    await amf.expect('HandoverRequired');
    const handoverCommandTransfer = {
      dlForwardingUPTNLInformation: smallest('UPTransportLayerInformation'),
      qosFlowToBeForwardedList: [{ qosFlowIdentifier: 1 }],
    };
    amf.send('HandoverCommand', {
      ...ids,
      ...command(),
      pduSessionResourceHandoverList: [1, 2, 3].map((pduSessionID) => ({ pduSessionID, handoverCommandTransfer })),
    });
    await secondary.expect('SNodeReleaseRequest');
    const offer = {
      qosFlowIdentifier: 1,
      dlDataforwarding: 'dl-forwarding-proposed',
      ulDataforwarding: 'ul-forwarding-proposed',
    } as const;
    const pduSessionsToBeReleasedListSNterminated = [
      {
        pduSessionId: 1,
        dataforwardingInfofromSource: { qosFlowsToBeForwarded: [offer] },
        drbtoBeReleasedList: [{ drbID: 20, qosFlowsList: [{ qfi: 1 }], rlcMode: 'rlc-am' as const }],
      },
    ];
    secondary.send('SNodeReleaseRequestAcknowledge', {
      ...dc,
      pduSessionToBeReleasedRelReqAck: { pduSessionsToBeReleasedListSNterminated },
    });
    await secondary.expect('XnUAddressIndication');
    await amf.expectSilence();
    secondary.send('SNStatusTransfer', {
      sourceNGRANnodeUEXnAPID: dc.sNGRANnodeUEXnAPID,
      targetNGRANnodeUEXnAPID: dc.mNGRANnodeUEXnAPID,
      drbsSubjectToStatusTransferList: [drb(20)],
    });
    const { ranStatusTransferTransparentContainer: status } = await amf.expect('UplinkRANStatusTransfer');
    expect(status.drbsSubjectToStatusTransferList.map(({ drbID }) => drbID)).toEqual([1, 2, 3, 20]);
    await amf.release(ids, { radioNetwork: 'successful-handover' });
    await secondary.expect('UEContextRelease');
    await node.expectNothingLeft();
  });
});

describe("the AMF's requests that cross the node's", () => {
  const releaseOf = (pduSessionID: number) => ({
    pduSessionResourceToReleaseListRelCmd: [
      { pduSessionID, pduSessionResourceReleaseCommandTransfer: { cause: { nas: 'normal-release' } } } as const,
    ],
  });
  const cause = { radioNetwork: 'interaction-with-other-procedure' };

  async function cancelling() {
    const { node, amf } = await withNgUp();
    const { ue, ids } = await amf.attach();
    void node.run(handOver, { ue, cell });
    await amf.expect('HandoverRequired');
    await node.heard(ngapReceived);
    amf.send('PDUSessionResourceReleaseCommand', { ...ids, ...releaseOf(1) });
    await amf.expect('HandoverCancel');
    return { node, amf, ue, ids };
  }

  it('8.4.1.2 keep their order while the handover is cancelled', async () => {
    const { node, amf, ids } = await cancelling();
    amf.send('PDUSessionResourceReleaseCommand', { ...ids, ...releaseOf(2) });
    expect(await node.heard(ngapReceived)).toEqual([]);
    amf.send('HandoverCancelAcknowledge', ids);
    expect(await node.heard(ngapReceived)).toMatchObject([{ ies: releaseOf(1) }, { ies: releaseOf(2) }]);
  });

  it('8.4.1.2 are answered where the UE goes while they wait', async () => {
    const { node, amf, ue } = await cancelling();
    await node.run(releaseUe, { ue });
    await amf.expect('PDUSessionResourceReleaseResponse');
    await amf.expect('UEContextReleaseRequest');
  });

  it('8.3.2.2 are answered on a connection that is releasing', async () => {
    const { node, amf } = await withNgUp();
    const { ue, ids } = await amf.attach();
    await node.run(releaseUe, { ue });
    await amf.expect('UEContextReleaseRequest');
    await node.heard(ngapReceived);
    amf.send('DownlinkNASTransport', { ...ids, nasPDU: EMPTY_CONTAINER });
    amf.send('UEContextModificationRequest', ids);
    expect(await amf.expect('UEContextModificationFailure')).toEqual({ ...ids, cause });
    const pduSessionResourceSetupRequestTransfer = smallest('PDUSessionResourceSetupRequestTransfer');
    amf.send('PDUSessionResourceSetupRequest', {
      ...ids,
      pduSessionResourceSetupListSUReq: [
        { pduSessionID: 4, sNSSAI: { sst: 1 }, pduSessionResourceSetupRequestTransfer },
      ],
    });
    expect((await amf.expect('PDUSessionResourceSetupResponse')).pduSessionResourceFailedToSetupListSURes).toEqual([
      { pduSessionID: 4, pduSessionResourceSetupUnsuccessfulTransfer: { cause } },
    ]);
    amf.send('PDUSessionResourceModifyRequest', {
      ...ids,
      pduSessionResourceModifyListModReq: [{ pduSessionID: 1, pduSessionResourceModifyRequestTransfer: {} }],
    });
    expect(
      (await amf.expect('PDUSessionResourceModifyResponse')).pduSessionResourceFailedToModifyListModRes,
    ).toMatchObject([{ pduSessionID: 1 }]);
    amf.send('PDUSessionResourceReleaseCommand', { ...ids, ...releaseOf(1) });
    expect((await amf.expect('PDUSessionResourceReleaseResponse')).pduSessionResourceReleasedListRelRes).toMatchObject([
      { pduSessionID: 1 },
    ]);
    expect(await node.heard(ngapReceived)).toEqual([]);
    await amf.release(ids);
    await node.expectNothingLeft();
  });
});
