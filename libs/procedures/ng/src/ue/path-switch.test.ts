import { bitString } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer, aVoiceFlow, smallestValue, withNgUp } from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import {
  ngap,
  type PathSwitchRequestAcknowledge,
  type PathSwitchRequestAcknowledgeTransfer,
  type Types,
} from '@xnplane/ngap';
import { modifyUe, plmnIdentity, transportAddress } from '@xnplane/ran';
import { upfTunnel } from '@xnplane/simulated-amf';
import { sampleSession } from '@xnplane/simulated-gnb';
import type { UEContextInfoHORequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { describePathSwitch, ngMessageSent, pathSwitched } from './index.ts';
import { xnapTunnel } from './sessions.ts';

const smallest = <Name extends keyof Types>(name: Name) => smallestValue(ngap.schema, name) as Types[Name];
const [plmn, otherPlmn] = [plmnIdentity('001-01'), plmnIdentity('002-02')];
const teid = (gtpTeid: number) => ({ gtpTunnel: { gtpTeid } });

async function arrived(info: Partial<UEContextInfoHORequest> = {}, scripted: { name: string }[] = []) {
  const { lab, node, amf } = await withNgUp({}, { scripted });
  const peer = await lab.peer(node).setUp();
  peer.send('HandoverRequest', aHandoverRequest(node, { nrv2xServicesAuthorized: { vehicleUE: 'authorized' } }, info));
  peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
  const [{ id: ue }] = await node.ues();
  const acknowledge = async (
    ies: Partial<PathSwitchRequestAcknowledge> = {},
    transfer: PathSwitchRequestAcknowledgeTransfer = {},
  ) => {
    const request = await amf.expect('PathSwitchRequest');
    amf.send('PathSwitchRequestAcknowledge', {
      ...smallest('PathSwitchRequestAcknowledge'),
      ranUENGAPID: request.ranUENGAPID,
      pduSessionResourceSwitchedList: [{ pduSessionID: 1, pathSwitchRequestAcknowledgeTransfer: transfer }],
      ...ies,
    });
    await peer.expect('UEContextRelease');
    return request;
  };
  const onXn = () => {
    void node.run(handOver, { ue, cell: peer.cell() });
    return peer.expect('HandoverRequest');
  };
  return { lab, node, amf, peer, ue, acknowledge, onXn };
}

describe('what PATH SWITCH REQUEST ACKNOWLEDGE brings', () => {
  const barred = { vehicleUE: 'not-authorized' } as const;
  const [old, rate] = [{ ueSidelinkAggregateMaximumBitRate: 1 }, { ueSidelinkAggregateMaximumBitRate: 5 }];
  const before = {
    nrueSidelinkAggregateMaximumBitRate: old,
    lteueSidelinkAggregateMaximumBitRate: old,
    fiveGProSeUEPC5AggregateMaximumBitRate: old,
    mdtplmnList: [plmn],
  };

  it.each<[string, Partial<PathSwitchRequestAcknowledge>, object, object]>([
    ['nothing', {}, { nrv2xServicesAuthorized: { vehicleUE: 'authorized' } }, before],
    ['NR V2X Services Authorized', { nrv2xServicesAuthorized: barred }, { nrv2xServicesAuthorized: barred }, {}],
    ['LTE V2X Services Authorized', { ltev2xServicesAuthorized: barred }, { ltev2xServicesAuthorized: barred }, {}],
    [
      'NR sidelink AMBR',
      { nrueSidelinkAggregateMaximumBitrate: rate },
      {},
      { nrueSidelinkAggregateMaximumBitRate: rate },
    ],
    [
      'LTE sidelink AMBR',
      { lteueSidelinkAggregateMaximumBitrate: rate },
      {},
      { lteueSidelinkAggregateMaximumBitRate: rate },
    ],
    [
      'PC5 QoS Parameters',
      { pc5QoSParameters: smallest('PC5QoSParameters') },
      { pc5QoSParameters: expect.anything() },
      {},
    ],
    [
      'UE Radio Capability ID',
      { ueRadioCapabilityID: Uint8Array.of(4) },
      {},
      { ueRadioCapabilityID: Uint8Array.of(4) },
    ],
    ['Management Based MDT PLMN List', { managementBasedMDTPLMNList: [otherPlmn] }, {}, { mdtplmnList: [otherPlmn] }],
    [
      'MDT PLMN Modification List',
      { managementBasedMDTPLMNModificationList: [otherPlmn] },
      {},
      { mdtplmnList: [otherPlmn] },
    ],
    [
      'Time Synchronisation Assistance',
      { timeSyncAssistanceInfo: { timeDistributionIndication: 'disabled' } },
      { timeSynchronizationAssistanceInformation: { timeDistributionIndication: 'disabled' } },
      {},
    ],
    [
      '5G ProSe Authorized',
      { fiveGProSeAuthorized: { fiveGProSeDirectDiscovery: 'not-authorized' } },
      { fiveGProSeAuthorized: { fiveGproSeDirectDiscovery: 'not-authorized' } },
      {},
    ],
    [
      '5G ProSe AMBR',
      { fiveGProSeUEPC5AggregateMaximumBitRate: rate },
      {},
      { fiveGProSeUEPC5AggregateMaximumBitRate: rate },
    ],
    [
      '5G ProSe PC5 QoS Parameters',
      { fiveGProSePC5QoSParameters: smallest('FiveGProSePC5QoSParameters') },
      { fiveGProSePC5QoSParameters: expect.anything() },
      {},
    ],
  ])(
    '8.4.4.2 an acknowledge with %s decides what the next Xn handover says',
    async (_, ies, top, ueContextInfoHORequest) => {
      const { acknowledge, onXn } = await arrived(before);
      await acknowledge(ies);
      expect(await onXn()).toMatchObject({ ...top, ueContextInfoHORequest });
    },
  );

  it('8.4.4.2 deletes the MDT PLMNs at an empty modification list', async () => {
    const { acknowledge, onXn } = await arrived(before);
    await acknowledge({ managementBasedMDTPLMNModificationList: [] });
    expect((await onXn()).ueContextInfoHORequest).not.toHaveProperty('mdtplmnList');
  });

  it.each<Partial<PathSwitchRequestAcknowledge>>([
    {
      coreNetworkAssistanceInformationForInactive: {
        ...smallest('CoreNetworkAssistanceInformationForInactive'),
        pagingCauseIndicationForVoiceService: 'supported',
        peipsassistanceInformation: { cnsubgroupID: 2 },
      },
      redirectionVoiceFallback: 'possible',
      srvccOperationPossible: 'possible',
      cemodeBrestricted: 'restricted',
      ueDifferentiationInfo: { periodicTime: 9 },
      ueUPCIoTSupport: 'supported',
    },
    { enhancedCoverageRestriction: 'restricted' },
  ])('8.4.4.2 stores the IEs that XnAP does not have (%#)', async (ies) => {
    const { node, acknowledge } = await arrived();
    await acknowledge(ies);
    expect(await node.ues()).toMatchObject([{ fromAmf: ies }]);
  });

  it("8.4.4.2 replaces a session's tunnels, protection and QoS, and the AMF's address, for the next node", async () => {
    const flow = {
      ...aVoiceFlow(1),
      tscTrafficCharacteristics: {
        tscAssistanceInformationDownlink: { periodicity: 4, burstArrivalTime: Uint8Array.of(1) },
      },
    };
    const { acknowledge, onXn } = await arrived({
      cpTNLInfoSource: { endpointIPAddress: transportAddress('127.0.0.44') },
      pduSessionResourcesToBeSetupList: [sampleSession(1, { qosFlowsToBeSetupList: [flow] })],
    });
    const pair = (id: number) => [{ ulNGUUPTNLInformation: upfTunnel(id), dlNGUUPTNLInformation: upfTunnel(1) }];
    const securityIndication = {
      integrityProtectionIndication: 'not-needed',
      confidentialityProtectionIndication: 'required',
    } as const;
    await acknowledge(
      {},
      {
        securityIndication,
        additionalNGUUPTNLInformation: pair(11),
        redundantULNGUUPTNLInformation: upfTunnel(12),
        additionalRedundantNGUUPTNLInformation: pair(13),
        qosFlowParametersList: [
          {
            qosFlowIdentifier: 1,
            cnPacketDelayBudgetDL: 21,
            cnPacketDelayBudgetUL: 22,
            burstArrivalTimeDownlink: Uint8Array.of(2),
            alternativeQoSParaSetList: [{ alternativeQoSParaSetIndex: 3 }],
          },
        ],
      },
    );
    expect((await onXn()).ueContextInfoHORequest).toMatchObject({
      cpTNLInfoSource: { endpointIPAddress: transportAddress('127.0.0.1') },
      pduSessionResourcesToBeSetupList: [
        {
          securityIndication,
          additionalULNGUTNLatUPFList: [{ additionalULNGUTNLatUPF: teid(11) }],
          redundantULNGUTNLatUPF: teid(12),
          additionalRedundantULNGUTNLatUPFList: [{ additionalULNGUTNLatUPF: teid(13) }],
          qosFlowsToBeSetupList: [
            {
              qosFlowLevelQoSParameters: {
                qosCharacteristics: { nonDynamic: { cnPacketDelayBudgetDownlink: 21, cnPacketDelayBudgetUplink: 22 } },
                gbrQoSFlowInfo: { alternativeQoSParaSetList: [{ alternativeQoSParaSetIndex: 3 }] },
              },
              tscTrafficCharacteristics: {
                tscAssistanceInformationDownlink: { periodicity: 4, burstArrivalTime: Uint8Array.of(2) },
              },
            },
          ],
        },
      ],
    });
  });

  it("8.4.4.2 chooses the algorithms anew from the AMF's capabilities, and tells the host", async () => {
    const { node, acknowledge } = await arrived();
    const [{ security }] = await node.ues();
    const onlyFirst = bitString(0x8000, 16);
    await acknowledge({
      ueSecurityCapabilities: {
        ...smallest('UESecurityCapabilities'),
        nrencryptionAlgorithms: onlyFirst,
        nrintegrityProtectionAlgorithms: onlyFirst,
      },
    });
    const algorithms = { ciphering: 'nea1', integrity: 'nia1' };
    expect(security.algorithms).not.toEqual(algorithms);
    expect(await node.heard(pathSwitched)).toMatchObject([{ algorithms }]);
    expect(await node.ues()).toMatchObject([{ security: { algorithms } }]);
  });

  it('8.4.4.2 reports an inactive UE at once, and again when it connects', async () => {
    const { node, amf, peer, ue } = await arrived();
    const { ranUENGAPID } = await amf.expect('PathSwitchRequest');
    peer.cut();
    await node.ues();
    expect(await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } })).toEqual({ result: 'done' });
    amf.send('PathSwitchRequestAcknowledge', {
      ...smallest('PathSwitchRequestAcknowledge'),
      ranUENGAPID,
      pduSessionResourceSwitchedList: [{ pduSessionID: 1, pathSwitchRequestAcknowledgeTransfer: {} }],
      rrcInactiveTransitionReportRequest: 'single-rrc-connected-state-report',
    });
    expect((await amf.expect('RRCInactiveTransitionReport')).rrcState).toBe('inactive');
    await node.run(modifyUe, { ue, state: 'connected' });
    expect((await amf.expect('RRCInactiveTransitionReport')).rrcState).toBe('connected');
  });

  it('8.4.4.2 sends a single report of the RRC state once', async () => {
    const { node, amf, ue, acknowledge } = await arrived();
    await acknowledge({ rrcInactiveTransitionReportRequest: 'single-rrc-connected-state-report' });
    expect((await amf.expect('RRCInactiveTransitionReport')).rrcState).toBe('connected');
    await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } });
    await amf.expectSilence();
  });
});

describe('PATH SWITCH REQUEST', () => {
  it("8.4.4.2 takes the host's IEs for the message and for one session, and tells it every endpoint", async () => {
    const redundantULNGUTNLatUPF = xnapTunnel(upfTunnel(8));
    const sessions = [sampleSession(1, { redundantULNGUTNLatUPF }), sampleSession(2)];
    const { node, acknowledge } = await arrived({ pduSessionResourcesToBeSetupList: sessions }, [describePathSwitch]);
    const ies = { dlNGUUPTNLInformation: upfTunnel(5), dlNGUTNLInformationReused: 'true' } as const;
    await (await node.asked(describePathSwitch)).answer({
      ies: { rrcResumeCause: 'mo-Data' },
      sessionIes: [{ session: 2, ies }],
      report: true,
    });
    const request = await acknowledge();
    const [first, second] = request.pduSessionResourceToBeSwitchedDLList.map((item) => item.pathSwitchRequestTransfer);
    expect(request.rrcResumeCause).toBe('mo-Data');
    expect(second).toMatchObject(ies);
    expect(first).toHaveProperty('redundantDLNGUUPTNLInformation');
    expect(await node.heard(ngMessageSent)).toMatchObject([{ type: 'PathSwitchRequest', ies: request }]);
    expect((await node.heard(pathSwitched))[0]?.downlinks).toEqual([
      {
        session: 1,
        tunnel: xnapTunnel(first?.dlNGUUPTNLInformation),
        redundant: xnapTunnel(first?.redundantDLNGUUPTNLInformation),
      },
      { session: 2, tunnel: xnapTunnel(upfTunnel(5)) },
    ]);
  });
});
