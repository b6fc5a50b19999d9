import { bitString } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer, idsOf, withXnUp } from '@xnplane/lab';
import { type Session, targetCgi } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleFlow, sampleSession } from '@xnplane/simulated-gnb';
import type {
  HandoverRequest,
  QoSFlowsToBeSetupItem,
  UEContextInfoHORequest,
  UESecurityCapabilities,
} from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitHandover, handoverEnded, reportArrival, statusTransferred } from '../index.ts';

const CANCELLED = { radioNetwork: 'procedure-cancelled' } as const;
const sessions = (...list: UEContextInfoHORequest['pduSessionResourcesToBeSetupList']) => ({
  pduSessionResourcesToBeSetupList: list,
});
const forwarded = (qfi: number) =>
  ({
    qosFlowIdentifier: qfi,
    dlDataforwarding: 'dl-forwarding-proposed',
    ulDataforwarding: 'ul-forwarding-proposed',
  }) as const;
const withForwarding = sessions({
  ...sampleSession(1),
  dataforwardinginfofromSource: { qosFlowsToBeForwarded: [forwarded(1)] },
});

function capabilities(ciphering: number, integrity: number): { ueSecurityCapabilities: UESecurityCapabilities } {
  const all = bitString(0x7000, 16);
  return {
    ueSecurityCapabilities: {
      nrEncyptionAlgorithms: bitString(ciphering, 16),
      nrIntegrityProtectionAlgorithms: bitString(integrity, 16),
      eUtraEncyptionAlgorithms: all,
      eUtraIntegrityProtectionAlgorithms: all,
    },
  };
}

async function prepared() {
  const stage = await withXnUp();
  stage.peer.send('HandoverRequest', aHandoverRequest(stage.node, {}, withForwarding));
  const acknowledge = await stage.peer.expect('HandoverRequestAcknowledge');
  expect(await stage.node.totals()).toMatchObject({ ues: 1, associations: 1, tunnels: 1 });
  return { ...stage, acknowledge, ids: idsOf(acknowledge) };
}

describe('handover at the target', () => {
  it('8.2.1.2, 8.2.2.2, 8.2.7.2 admits, takes the status, and releases the source once the UE is here', async () => {
    const { node, peer, acknowledge, ids } = await prepared();
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    expect(await peer.expect('UEContextRelease')).toEqual(ids);
    const [ue] = await node.ues();
    expect(ue).toMatchObject({
      state: 'connected',
      cell: node.cell(),
      security: { ncc: 2, algorithms: { ciphering: 'nea2', integrity: 'nia2' } },
    });
    expect(await node.heard(statusTransferred)).toEqual([
      { ue: ue?.id, during: 'immediate', status: aStatusTransfer(acknowledge) },
    ]);
    await node.expectNothingLeft(ue?.id ?? '');
  });

  it('8.2.1.2 gives forwarding tunnels to the admitted flows, and to the DRBs that stay whole', async () => {
    const { node, peer } = await withXnUp({ userPlane: { address: '127.0.0.9' } });
    const dataforwardinginfofromSource = {
      qosFlowsToBeForwarded: [
        { ...forwarded(1), ulForwardingProposal: 'ul-forwarding-proposed' as const },
        forwarded(2),
      ],
      sourceDRBtoQoSFlowMapping: [1, 2].map((id) => ({ drbID: id, qosFlowsList: [{ qfi: id }] })),
    };
    const session = {
      ...sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), sampleFlow(2, 1)] }),
      dataforwardinginfofromSource,
    };
    peer.send('HandoverRequest', aHandoverRequest(node, {}, sessions(session)));
    const [admitted] = (await peer.expect('HandoverRequestAcknowledge')).pduSessionResourcesAdmittedList ?? [];
    const tunnel = {
      gtpTunnel: { tnlAddress: { bytes: Uint8Array.of(127, 0, 0, 9), length: 32 }, gtpTeid: expect.any(Number) },
    };
    expect(admitted?.pduSessionResourceAdmittedInfo.dataForwardingInfoFromTarget).toEqual({
      qosFlowsAcceptedForDataForwardingList: [{ qosFlowIdentifier: 1 }],
      pduSessionLevelDLDataForwardingInfo: tunnel,
      pduSessionLevelULDataForwardingInfo: tunnel,
      dataForwardingResponseDRBItemList: [{ drbID: 1, dlForwardingUPTNL: tunnel }],
    });
    expect(new Set(JSON.stringify(admitted).match(/"gtpTeid":\d+/g)).size).toBe(3);
  });

  const refusals: [
    string,
    string,
    Partial<HandoverRequest>,
    Partial<UEContextInfoHORequest>?,
    Partial<ConfigInput>?,
  ][] = [
    ['8.2.1.3 a cell that it lacks', 'cell-not-available', { targetCellGlobalID: targetCgi('nr:001-01:99') }],
    ['8.2.1.3 its cell id in another PLMN', 'cell-not-available', { targetCellGlobalID: targetCgi('nr:001-02:16385') }],
    [
      '8.2.1.3 an AMF of another PLMN',
      'handover-target-not-allowed',
      { guami: { plmnID: 0x99f999, amfRegionId: 2, amfSetId: 1, amfPointer: 0 } },
    ],
    ['8.2.1.3 another serving PLMN', 'handover-target-not-allowed', {}, { mrl: { servingPLMN: 0x99f999 } }],
    [
      '8.2.1.3 a UE beyond its capacity',
      'no-radio-resources-available-in-target-cell',
      {},
      {},
      { capacity: { ues: 0 } },
    ],
    [
      '8.2.1.3 a UE with no session to admit',
      'slice-not-supported-by-NG-RAN',
      {},
      sessions(sampleSession(1, { sNSSAI: { sst: 2 } })),
    ],
    [
      '8.2.1.4 a UE without an allowed integrity algorithm',
      'encryption-and-or-integrity-protection-algorithms-not-supported',
      {},
      capabilities(0x6000, 0x1000),
    ],
    [
      '8.2.1.4 a UE without an allowed cipher',
      'encryption-and-or-integrity-protection-algorithms-not-supported',
      {},
      capabilities(0x4000, 0x6000),
      { security: { ciphering: ['nea2'] } },
    ],
  ];
  it.each(refusals)('%s is refused', async (_, radioNetwork, request, context = {}, config = {}) => {
    const { node, peer } = await withXnUp(config);
    peer.send('HandoverRequest', aHandoverRequest(node, request, context));
    expect(await peer.expect('HandoverPreparationFailure')).toEqual({
      sourceNGRANnodeUEXnAPID: 7,
      cause: { radioNetwork },
    });
    await node.expectNothingLeft();
  });

  it('8.2.1.4 counts the null algorithms as present in every UE', async () => {
    const { node, peer } = await withXnUp({ security: { integrity: ['nia2', 'nia0'] } });
    peer.send('HandoverRequest', aHandoverRequest(node, {}, capabilities(0, 0)));
    await peer.expect('HandoverRequestAcknowledge');
    expect((await node.ues())[0]?.security.algorithms).toEqual({ ciphering: 'nea0', integrity: 'nia0' });
  });

  const protection = (
    integrityProtectionIndication: 'required' | 'preferred',
    confidentialityProtectionIndication: 'required' | 'preferred',
  ) => ({
    securityIndication: {
      integrityProtectionIndication,
      confidentialityProtectionIndication,
      maximumIPdatarate: { maxIPrateUL: 'max-UErate' },
    } as const,
  });
  it.each<[string, string, Partial<Session>[]]>([
    ['a slice that it lacks', 'slice-not-supported-by-NG-RAN', [{ sNSSAI: { sst: 2, sd: 2 } }]],
    ['a repeated id', 'multiple-PDU-session-ID-instances', [{}, {}]],
    ['no flow to admit', 'multiple-QoS-Flow-ID-instances', [{ qosFlowsToBeSetupList: [sampleFlow(1), sampleFlow(1)] }]],
    ['integrity that it cannot give', 'up-integrity-protection-not-possible', [protection('required', 'preferred')]],
    [
      'ciphering that it cannot give',
      'up-confidentiality-protection-not-possible',
      [protection('preferred', 'required')],
    ],
  ])('8.2.1.2 admits the rest beside a session with %s', async (_, radioNetwork, changes) => {
    const { node, peer } = await withXnUp({ security: { ciphering: ['nea0'], userPlaneIntegrity: false } });
    const good = sampleSession(1, protection('preferred', 'preferred'));
    peer.send(
      'HandoverRequest',
      aHandoverRequest(node, {}, sessions(good, ...changes.map((change) => sampleSession(2, change)))),
    );
    expect(await peer.expect('HandoverRequestAcknowledge')).toMatchObject({
      pduSessionResourcesAdmittedList: [{ pduSessionId: 1 }],
      pduSessionResourcesNotAdmittedList: [{ pduSessionId: 2, cause: { radioNetwork } }],
    });
    expect((await node.ues())[0]?.sessions).toEqual([good]);
  });

  const dynamic = {
    priorityLevelQoS: 9,
    packetDelayBudget: 10,
    packetErrorRate: { perScalar: 1, perExponent: 4 },
    delayCritical: 'delay-critical',
    averagingWindow: 2000,
  } as const;
  const gbrQoSFlowInfo = {
    maxFlowBitRateDL: 1,
    maxFlowBitRateUL: 1,
    guaranteedFlowBitRateDL: 1,
    guaranteedFlowBitRateUL: 1,
  };
  const critical = {
    qfi: 2,
    qosFlowLevelQoSParameters: {
      ...sampleFlow(2).qosFlowLevelQoSParameters,
      qosCharacteristics: { dynamic },
      gbrQoSFlowInfo,
    },
  };
  it.each<[string, string, QoSFlowsToBeSetupItem[]]>([
    ['a repeated id', 'multiple-QoS-Flow-ID-instances', [sampleFlow(2), sampleFlow(2)]],
    ['a GBR 5QI and no bit rates', 'invalid-QoS-combination', [sampleFlow(2, 1)]],
    ['a critical delay and no burst volume', 'invalid-QoS-combination', [critical]],
  ])('8.2.1.2 admits a session without its flow that has %s', async (_, radioNetwork, flows) => {
    const { node, peer } = await withXnUp();
    peer.send(
      'HandoverRequest',
      aHandoverRequest(node, {}, sessions(sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), ...flows] }))),
    );
    expect(
      (await peer.expect('HandoverRequestAcknowledge')).pduSessionResourcesAdmittedList?.[0]
        ?.pduSessionResourceAdmittedInfo,
    ).toEqual({
      qosFlowsAdmittedList: [{ qfi: 1 }],
      qosFlowsNotAdmittedList: [{ qfi: 2, cause: { radioNetwork } }],
    });
  });

  it('never admits beyond its capacity, however many partitions decide at once', async () => {
    const { node, peer } = await withXnUp({ capacity: { ues: 5 } });
    for (let id = 0; id < 40; id++)
      peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }));
    const answers = await peer.drain();
    expect(answers).toHaveLength(40);
    expect(answers.filter(({ type }) => type === 'HandoverRequestAcknowledge')).toHaveLength(5);
  });

  it.each([true, false])("8.2.3.2 frees everything on a cancel (with the target's id: %s)", async (withId) => {
    const { node, peer, ids } = await prepared();
    peer.send('HandoverCancel', {
      ...ids,
      targetNGRANnodeUEXnAPID: withId ? ids.targetNGRANnodeUEXnAPID : undefined,
      cause: CANCELLED,
    });
    expect(await node.heard(handoverEnded)).toMatchObject([
      { role: 'target', outcome: { result: 'cancelled', cause: CANCELLED } },
    ]);
    await peer.expectSilence();
    await node.expectNothingLeft();
  });

  it('8.2.2.4, 8.2.3.4 ignores a status or a cancel for a context that does not exist', async () => {
    const { node, peer, acknowledge } = await prepared();
    peer.send('SNStatusTransfer', { ...aStatusTransfer(acknowledge), targetNGRANnodeUEXnAPID: 12345 });
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 8, cause: CANCELLED });
    await peer.expectSilence();
    expect(await node.ues()).toMatchObject([{ state: 'expected' }]);
  });

  it("keeps two neighbours with the same UE id apart, and takes no neighbour's word for the other's UE", async () => {
    const { lab, node, peer, acknowledge, ids } = await prepared();
    const other = await lab.peer(node, 8).setUp();
    other.send('HandoverRequest', aHandoverRequest(node));
    expect(idsOf(await other.expect('HandoverRequestAcknowledge'))).not.toEqual(ids);
    other.send('HandoverCancel', { ...ids, cause: CANCELLED });
    other.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause: CANCELLED });
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    await peer.expect('UEContextRelease');
    await other.expectSilence();
    expect(await node.ues()).toMatchObject([{ state: 'connected' }]);
  });

  it('lets a new request under the same source id replace the old one', async () => {
    const { node, peer } = await prepared();
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverRequestAcknowledge');
    expect(await node.totals()).toEqual({ ues: 1, associations: 1 });
  });

  it('frees a handover whose UE does not come', async () => {
    const { lab, node } = await prepared();
    await lab.advance(node.config.timersMs.relocOverall);
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'expired' } }]);
    await node.expectNothingLeft();
  });

  it('frees a handover whose link is lost', async () => {
    const { lab, node, peer } = await prepared();
    peer.cut();
    await lab.settle();
    expect(node.records()).toEqual([]);
  });
});

describe('handover at a target whose host decides', () => {
  async function admitting() {
    const stage = await withXnUp({ host: 'grpc' });
    stage.peer.send('HandoverRequest', aHandoverRequest(stage.node, {}, sessions(sampleSession(1), sampleSession(2))));
    return { ...stage, question: await stage.node.asked(admitHandover) };
  }

  it("takes the host's container and refusals, and waits for its word that the UE is here", async () => {
    const { node, peer, question } = await admitting();
    await question.answer({
      admit: true,
      rrcCommand: 'c0ffee',
      refusals: [{ session: 2, cause: { misc: 'unspecified' } }],
    });
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    expect(acknowledge).toMatchObject({
      target2SourceNGRANnodeTranspContainer: Uint8Array.of(0xc0, 0xff, 0xee),
      pduSessionResourcesNotAdmittedList: [{ pduSessionId: 2 }],
    });
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    await peer.expectSilence();
    await node.run(reportArrival, { ue: question.payload.ue });
    await peer.expect('UEContextRelease');
    expect(await node.ues()).toMatchObject([{ sessions: [{ pduSessionId: 1 }] }]);
  });

  it("refuses for the host's cause", async () => {
    const { node, peer, question } = await admitting();
    await question.answer({ admit: false, cause: { misc: 'hardware-failure' } });
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({ misc: 'hardware-failure' });
    await node.expectNothingLeft();
  });

  it('refuses when the host is late, and drops its answer', async () => {
    const { lab, node, peer, question } = await admitting();
    await lab.advance(node.config.timersMs.host);
    await peer.expect('HandoverPreparationFailure');
    await question.answer({ admit: true, rrcCommand: '00' });
    await peer.expectSilence();
    await node.expectNothingLeft();
  });

  it('8.2.3.2 does not answer a request that is cancelled meanwhile', async () => {
    const { node, peer, question } = await admitting();
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause: CANCELLED });
    await question.answer({ admit: true, rrcCommand: '00' });
    await peer.expectSilence();
    await node.expectNothingLeft();
  });
});
