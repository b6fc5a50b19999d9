import { bitString } from '@xnplane/aper';
import { smallestValue, withNgUp } from '@xnplane/lab';
import { admitHandover, handoverEnded, reportArrival, statusTransferred } from '@xnplane/mobility';
import {
  type SourceNGRANNodeToTargetNGRANNodeTransparentContainer as Container,
  type HandoverRequest,
  ngap,
} from '@xnplane/ngap';
import { keyForTarget, plmnIdentity, requestRefused, transportAddress } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { ngHandoverRequest, UPF_ADDRESS } from '@xnplane/simulated-amf';
import { sampleConfig, sampleFlow, sampleSession, sampleUe, type UeRegistration } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { ngapCgi } from '../values/values.ts';
import { forwardingAllowed, forwardingWithdrawn, ranStatusOverdue } from './index.ts';

const amfUENGAPID = 2 ** 40 - 1;
const NH = new Uint8Array(32).fill(3);
const plmn = plmnIdentity('001-01');
const flow = {
  qosFlowIdentifier: 1,
  dlForwarding: 'dl-forwarding-proposed',
  sourceTNLAddrInfo: transportAddress('127.0.0.7'),
} as const;

interface Case {
  readonly config?: Partial<ConfigInput>;
  readonly ue?: Partial<UeRegistration>;
  readonly container?: Partial<Container>;
  readonly ies?: Partial<HandoverRequest>;
  readonly transfer?: object;
  /** The one session that `transfer` changes. */
  readonly transferOf?: number;
  readonly sourceAddressId?: number;
  readonly scripted?: { name: string }[];
}

async function requested({
  config,
  ue,
  container,
  ies,
  transfer,
  transferOf,
  sourceAddressId,
  scripted = [],
}: Case = {}) {
  const { lab, node, amf } = await withNgUp(config, { scripted });
  const ngranCell = {
    globalCellID: ngapCgi('nr:001-01:5'),
    cellType: { cellSize: 'small' },
    timeUEStayedInCell: 3,
  } as const;
  const sourceToTargetTransparentContainer = ngap.encodeType('SourceNGRANNodeToTargetNGRANNodeTransparentContainer', {
    rrcContainer: Uint8Array.of(0, 0),
    targetCellID: ngapCgi(node.cell()),
    ueHistoryInformation: [{ lastVisitedCellInformation: { ngranCell } }],
    pduSessionResourceInformationList: [{ pduSessionID: 1, qosFlowInformationList: [flow] }],
    ...container,
  });
  const securityContext = { nextHopChainingCount: 4, nextHopNH: NH };
  const rest = {
    amfUENGAPID,
    cause: { misc: 'unspecified' } as const,
    securityContext,
    sourceToTargetTransparentContainer,
  };
  const request = ngHandoverRequest(sampleUe(node.config, 'visitor', ue), rest, sourceAddressId);
  const pduSessionResourceSetupListHOReq = request.pduSessionResourceSetupListHOReq.map((item) => ({
    ...item,
    handoverRequestTransfer: {
      ...item.handoverRequestTransfer,
      ...(item.pduSessionID === (transferOf ?? item.pduSessionID) && transfer),
    },
  }));
  amf.send('HandoverRequest', { ...request, pduSessionResourceSetupListHOReq, ...ies });
  return { lab, node, amf };
}

async function admitted(given: Case = {}) {
  const stage = await requested(given);
  const acknowledge = await stage.amf.expect('HandoverRequestAcknowledge');
  const ids = { amfUENGAPID, ranUENGAPID: acknowledge.ranUENGAPID as number };
  const transfer = acknowledge.pduSessionResourceAdmittedList?.[0]?.handoverRequestAcknowledgeTransfer;
  const [context] = await stage.node.ues();
  return { ...stage, acknowledge, ids, transfer, context };
}

describe('8.4.2 NG handover at the target', () => {
  it('8.4.2.2 stores the context, 8.4.7 takes the status, and 8.4.3 notifies', async () => {
    const mrl = { servingPLMN: plmn, serviceAreaInformation: [{ plmnIdentity: plmn, notAllowedTACsServiceArea: [7] }] };
    const { node, amf, ids, transfer, context } = await admitted({
      ue: { stored: { mrl } },
      container: { indexToRFSP: 9 },
      ies: {
        srvccOperationPossible: 'possible',
        enhancedCoverageRestriction: 'restricted',
        cemodeBrestricted: 'restricted',
        nrv2xServicesAuthorized: { vehicleUE: 'authorized' },
      },
    });
    const sample = sampleUe(node.config, 'visitor');
    const { keyNGRANStar: key } = keyForTarget({ key: NH, ncc: 4 }, { rat: 'nr', pci: 11, arfcn: 632628 });
    expect(context).toMatchObject({
      state: 'expected',
      amfUeNgapId: amfUENGAPID,
      ambr: sample.ambr,
      guami: sample.guami,
      security: { capabilities: sample.security.capabilities, key, ncc: 4 },
      sessions: [{ qosFlowsToBeSetupList: [sampleFlow(1)], pduSessionAMBR: sample.sessions[0]?.pduSessionAMBR }],
      history: [{ ngRANCell: expect.any(Uint8Array) }],
      stored: { mrl, indexToRatFrequencySelectionPriority: 9, nrv2xServicesAuthorized: { vehicleUE: 'authorized' } },
      fromAmf: { srvccOperationPossible: 'possible' },
    });
    expect(context.fromAmf).not.toHaveProperty('cemodeBrestricted');
    expect(transfer).toMatchObject({
      qosFlowSetupResponseList: [{ dataForwardingAccepted: 'data-forwarding-accepted' }],
      dlForwardingUPTNLInformation: { gtpTunnel: {} },
    });
    const count = { pdcpSN12: 5, hfnPDCPSN12: 6 };
    const drb = {
      drbID: 1,
      drbStatusUL: { drbStatusUL12: { ulCOUNTValue: count, receiveStatusOfULPDCPSDUs: bitString(1, 2) } },
      drbStatusDL: { drbStatusDL12: { dlCOUNTValue: count } },
    };
    amf.send('DownlinkRANStatusTransfer', {
      ...ids,
      ranStatusTransferTransparentContainer: { drbsSubjectToStatusTransferList: [drb] },
    });
    expect(await amf.expect('HandoverNotify')).toMatchObject({
      ...ids,
      userLocationInformation: { userLocationInformationNR: { tai: { tac: 1 } } },
    });
    expect((await node.heard(statusTransferred))[0]?.status.drbsSubjectToStatusTransferList).toEqual([
      {
        drbID: 1,
        pdcpStatusTransferUL: { pdcpSn12bits: { countValue: count, receiveStatusofPDCPSDU: bitString(1, 2) } },
        pdcpStatusTransferDL: { pdcpSn12bits: { countValue: count } },
      },
    ]);
    expect(await node.ues()).toMatchObject([{ state: 'connected', mobility: [] }]);
    await amf.release(ids);
    await node.expectNothingLeft();
  });

  it('8.4.2.2 reports the sessions and flows that fail', async () => {
    const sessions = [
      sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), sampleFlow(2, 1)] }),
      sampleSession(2),
      sampleSession(2),
    ];
    const { acknowledge, transfer } = await admitted({ ue: { sessions } });
    expect(transfer?.qosFlowFailedToSetupList).toEqual([
      { qosFlowIdentifier: 2, cause: { radioNetwork: 'invalid-qos-combination' } },
    ]);
    expect(acknowledge.pduSessionResourceFailedToSetupListHOAck).toEqual([
      {
        pduSessionID: 2,
        handoverResourceAllocationUnsuccessfulTransfer: {
          cause: { radioNetwork: 'multiple-PDU-session-ID-instances' },
        },
      },
    ]);
  });

  it('8.4.2.2 gives no forwarding tunnel where forwarding is not possible', async () => {
    const { transfer } = await admitted({ transfer: { dataForwardingNotPossible: 'data-forwarding-not-possible' } });
    expect(Object.keys(transfer ?? {})).toEqual(['dlNGUUPTNLInformation', 'qosFlowSetupResponseList']);
  });

  it('8.4.2.2 gives a tunnel for each E-RAB of a direct handover from EPS', async () => {
    const { transfer } = await admitted({
      ue: { sessions: [sampleSession(1, { qosFlowsToBeSetupList: [{ ...sampleFlow(1), eRABID: 5 }] })] },
      ies: { handoverType: 'eps-to-5gs' },
      container: {
        pduSessionResourceInformationList: undefined,
        eRABInformationList: [{ eRABID: 5, dlForwarding: flow.dlForwarding }],
      },
      transfer: { directForwardingPathAvailability: 'direct-path-available' },
    });
    expect(transfer?.dataForwardingResponseERABList).toMatchObject([{ eRABID: 5 }]);
    expect(transfer?.dlForwardingUPTNLInformation).toBeUndefined();
  });

  it('8.4.2.2 answers for DAPS, and has the source notified', async () => {
    const drb = {
      drbID: 3,
      associatedQosFlowList: [{ qosFlowIdentifier: 1 }],
      dapsRequestInfo: { dapsIndicator: 'daps-ho-required' },
    } as const;
    const { node, amf, acknowledge, context } = await admitted({
      container: {
        pduSessionResourceInformationList: [
          { pduSessionID: 1, qosFlowInformationList: [flow], drbsToQosFlowsMappingList: [drb] },
        ],
      },
    });
    expect(
      ngap.decodeType(
        'TargetNGRANNodeToSourceNGRANNodeTransparentContainer',
        acknowledge.targetToSourceTransparentContainer,
      ).dapsResponseInfoList,
    ).toEqual([{ drbID: 3, dapsResponseInfo: { dapsresponseindicator: 'daps-ho-accepted' } }]);
    await node.run(reportArrival, { ue: context.id });
    expect((await amf.expect('HandoverNotify')).notifySourceNGRANNode).toBe('notifySource');
  });

  const npn = (npnMobilityInformation: object): Case => ({
    ies: { mobilityRestrictionList: { servingPLMN: plmn, npnMobilityInformation } } as Case['ies'],
  });
  const otherPlmn = plmnIdentity('002-02');

  it.each<[string, Case, string]>([
    ['8.4.2.3 no session', { ue: { sessions: [sampleSession(1, { sNSSAI: { sst: 9 } })] } }, 'slice-not-supported'],
    ['8.4.2.3 an unknown cell', { container: { targetCellID: ngapCgi('nr:001-01:5') } }, 'cell-not-available'],
    ['8.4.2.3 a full node', { config: { capacity: { ues: 0 } } }, 'no-radio-resources-available-in-target-cell'],
    [
      '8.4.2.3 a spoilt container',
      { ies: { sourceToTargetTransparentContainer: Uint8Array.of(0) } },
      'transfer-syntax-error',
    ],
    [
      '8.4.2.4 no ciphering',
      { config: { security: { ciphering: ['nea3'] } } },
      'encryption-and-or-integrity-protection-algorithms-not-supported',
    ],
    [
      '8.4.2.4 no integrity',
      { config: { security: { integrity: ['nia3'] } } },
      'encryption-and-or-integrity-protection-algorithms-not-supported',
    ],
    [
      '8.4.2.4 no serving PLMN',
      { ies: { guami: { plmnIdentity: otherPlmn, amfRegionID: 0, amfSetID: 0, amfPointer: 0 } } },
      'ho-target-not-allowed',
    ],
    [
      '8.4.2.4 another serving PLMN',
      { ies: { mobilityRestrictionList: { servingPLMN: otherPlmn, equivalentPLMNs: [plmn] } } },
      'ho-target-not-allowed',
    ],
    [
      '8.4.2.4 a UE for CAG cells only',
      npn({
        pniNPNMobilityInformation: {
          allowedPNINPIList: [{ plmnIdentity: plmn, pniNPNRestricted: 'restricted', allowedCAGListPerPLMN: [1] }],
        },
      }),
      'npn-access-denied',
    ],
    ['8.4.2.4 a UE of an SNPN', npn({ snpnMobilityInformation: { servingNID: 1 } }), 'npn-access-denied'],
    [
      '10.3.4.2 an unknown IE',
      { ies: { ieLayout: [{ id: 9999, criticality: 'reject', bytes: Uint8Array.of(0) }] } },
      'abstract-syntax-error-reject',
    ],
  ])('%s gets HANDOVER FAILURE', async (_, given, cause) => {
    const { node, amf } = await requested(given);
    const failure = await amf.expect('HandoverFailure');
    expect([failure.amfUENGAPID, ...Object.values(failure.cause ?? {})]).toEqual([amfUENGAPID, cause]);
    await node.expectNothingLeft();
  });

  it('fails where the host is late', async () => {
    const { lab, node, amf } = await requested({ scripted: [admitHandover] });
    await lab.advance(node.config.timersMs.host);
    expect((await amf.expect('HandoverFailure')).cause).toEqual({ misc: 'control-processing-overload' });
    await node.expectNothingLeft();
  });

  it('lets go when the source cancels', async () => {
    const { node, amf, ids } = await admitted();
    await amf.release(ids, { radioNetwork: 'handover-cancelled' });
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'cancelled' } }]);
    await node.expectNothingLeft();
  });

  it('asks for release where the UE does not come', async () => {
    const { lab, node, amf, ids } = await admitted({ scripted: [ranStatusOverdue] });
    await lab.advance(10_000);
    await amf.expect('UEContextReleaseRequest');
    await amf.release(ids);
    await node.expectNothingLeft();
  });

  it('8.4.3 notifies for the simulated host where the AMF relays no status', async () => {
    const { lab, node, amf, ids, context } = await admitted();
    await lab.advance(999);
    await amf.expectSilence();
    await lab.advance(1);
    expect(await amf.expect('HandoverNotify')).toMatchObject(ids);
    expect(await node.heard(ranStatusOverdue)).toMatchObject([{ ue: context.id }]);
    expect(await node.ues()).toMatchObject([{ state: 'connected' }]);
  });

  it('8.4.3 notifies for an outside host without a status, and then misses none', async () => {
    const { lab, node, amf, context } = await admitted({ scripted: [ranStatusOverdue] });
    await node.run(reportArrival, { ue: context.id });
    await amf.expect('HandoverNotify');
    await lab.advance(1000);
    expect(await node.heard(ranStatusOverdue)).toEqual([]);
  });

  it("8.4.3.2 gives the tracking area of the UE's serving PLMN in a shared cell", async () => {
    const cells = sampleConfig(1).cells.map((cell) => ({ ...cell, plmns: ['001-01', '002-02'] }));
    const { node, amf, context } = await admitted({
      config: { cells },
      ue: { stored: { mrl: { servingPLMN: otherPlmn } } },
    });
    await node.run(reportArrival, { ue: context.id });
    const { userLocationInformation } = await amf.expect('HandoverNotify');
    expect(userLocationInformation?.userLocationInformationNR?.tai).toEqual({ plmnIdentity: otherPlmn, tac: 1 });
  });

  it('8.2.1.4 fails a session with a non-GBR flow and no session AMBR', async () => {
    const { amf } = await requested({ transfer: { pduSessionAggregateMaximumBitRate: undefined } });
    expect((await amf.expect('HandoverFailure')).cause).toEqual({ radioNetwork: 'invalid-qos-combination' });
  });

  it('8.4.2.2 admits the other sessions where one lacks its AMBR', async () => {
    const transfer = { pduSessionAggregateMaximumBitRate: undefined };
    const cause = { radioNetwork: 'invalid-qos-combination' };
    const ue = { sessions: [sampleSession(1), sampleSession(2)] };
    const { acknowledge, context } = await admitted({ ue, transfer, transferOf: 2 });
    expect(acknowledge.pduSessionResourceAdmittedList).toMatchObject([{ pduSessionID: 1 }]);
    expect(acknowledge.pduSessionResourceFailedToSetupListHOAck).toEqual([
      { pduSessionID: 2, handoverResourceAllocationUnsuccessfulTransfer: { cause } },
    ]);
    expect(context.sessions).toMatchObject([{ pduSessionId: 1 }]);
  });

  it('8.4.7.3 ignores a status without a prepared handover', async () => {
    const { node, amf } = await withNgUp();
    const status = smallestValue(ngap.schema, 'DownlinkRANStatusTransfer');
    amf.send('DownlinkRANStatusTransfer', status);
    amf.send('DownlinkRANStatusTransfer', { ...status, ...(await amf.attach()).ids });
    await amf.expectSilence();
    expect(await node.heard(statusTransferred)).toEqual([]);
  });
});

describe('the proposal Source Transport Layer Address', () => {
  const on = { sourceAddressId: 60_004, config: { proposals: { sourceTransportLayerAddress: { id: 60_004 } } } };

  it('allows the direct and the indirect source, and withdraws them once forwarding is over', async () => {
    const { lab, node, context } = await admitted(on);
    expect((await node.heard(forwardingAllowed))[0]?.sources).toEqual([
      { session: 1, flow: 1, address: '127.0.0.7', path: 'direct' },
      { session: 1, flow: 1, address: UPF_ADDRESS, path: 'indirect' },
    ]);
    await node.run(reportArrival, { ue: context.id });
    await lab.advance(1999);
    expect(await node.heard(forwardingWithdrawn)).toEqual([]);
    await lab.advance(1);
    expect(await node.heard(forwardingWithdrawn)).toEqual([{ ue: context.id }]);
  });

  it('withdraws them at a cancel', async () => {
    const { node, amf, ids } = await admitted(on);
    await amf.release(ids);
    expect(await node.heard(forwardingWithdrawn)).toHaveLength(1);
  });

  it('is ignored by a node that has it off', async () => {
    const { node, amf } = await admitted({ sourceAddressId: 60_004 });
    await amf.expectSilence();
    expect(await node.heard(forwardingAllowed)).toEqual([]);
  });
});

describe('a bar on the source of an NG handover', () => {
  it.each([
    ['gnb:001-01:0:22', 'handover', 'HandoverFailure'],
    ['gnb:001-01:0:22', 'xn', 'HandoverRequestAcknowledge'],
    ['gnb:001-01:9:22', 'handover', 'HandoverRequestAcknowledge'],
  ] as const)('8.4.2.3 with %s barred for %s, a UE from nr:001-01:5 gets %s', async (name, barred, answer) => {
    const { amf } = await requested({ config: { xn: { neighbours: [{ name, barred }] } } });
    expect(await amf.expect(answer)).toMatchObject({ amfUENGAPID });
  });
});

describe("a CU's own admission in an NG handover", () => {
  it('8.4.2.2 names the UE and states its algorithms, and 8.4.3 has no path switch to hold', async () => {
    const { node, amf } = await requested({ scripted: [admitHandover] });
    const algorithms = { ciphering: 'nea1', integrity: 'nia1' } as const;
    await (await node.asked(admitHandover)).answer({ admit: true, rrcCommand: '00', ue: 'mine', algorithms });
    const { ranUENGAPID } = await amf.expect('HandoverRequestAcknowledge');
    expect(await node.run(reportArrival, { ue: 'mine', ownPathSwitch: true })).toMatchObject({ code: 'invalid' });
    await node.run(reportArrival, { ue: 'mine' });
    await amf.expect('HandoverNotify');
    expect(await node.ues()).toMatchObject([{ id: 'mine', state: 'connected', security: { algorithms } }]);
    await amf.release({ amfUENGAPID, ranUENGAPID: ranUENGAPID as number }, { nas: 'normal-release' });
    await node.expectNothingLeft();
  });

  it.each<[object, string]>([
    [{ refusals: [{ session: 9, cause: { misc: 'unspecified' } }] }, 'session 9'],
    [{ ng: { sessionIes: [{ session: 9, ies: {} }] } }, 'session 9'],
    [{ ng: { ies: { amfUENGAPID: 1 } } }, 'ids'],
    [{ sessionIes: [{ session: 1, ies: {} }] }, 'under ng'],
    [{ ies: { rrcConfigIndication: 'full-config' } }, 'under ng'],
  ])('8.4.2.3 fails, and says why, after the answer %j', async (answer, named) => {
    const { node, amf } = await requested({ scripted: [admitHandover] });
    await (await node.asked(admitHandover)).answer({ admit: true, rrcCommand: '00', ...answer });
    await amf.expect('HandoverFailure');
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { reason: expect.stringContaining(named) } }]);
    await node.expectNothingLeft();
  });

  it('8.4.2.3 hears of a request that the rules refuse', async () => {
    const { node } = await requested({ container: { targetCellID: ngapCgi('nr:001-01:6') } });
    expect(await node.heard(requestRefused)).toMatchObject([
      { procedure: 'ng-handover', cause: { radioNetwork: 'cell-not-available' } },
    ]);
  });
});
