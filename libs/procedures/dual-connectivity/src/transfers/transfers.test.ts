import { toPlainJson } from '@xnplane/aper';
import {
  aVoiceFlow,
  dualConnectivityOf,
  masterAdding,
  masterServed,
  secondaryServing,
  snTerminated,
} from '@xnplane/lab';
import { getUe, globalCellId, transportAddress } from '@xnplane/ran';
import { sampleFlow } from '@xnplane/simulated-gnb';
import type { MDTConfigurationNR, TraceActivation } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const rrcContainer = Uint8Array.of(8, 0);

function aTrace(reference: number, mdtConfigurationNR?: MDTConfigurationNR): TraceActivation {
  const ngRanTraceID = Uint8Array.of(0, 0xf1, 0x10, 0, 0, reference, 0, 1);
  return {
    ngRanTraceID,
    interfacesToTrace: 0x40,
    traceDepth: 'minimum',
    traceCollAddress: transportAddress('127.0.0.1'),
    mdtConfiguration: mdtConfigurationNR && { mdtConfigurationNR },
  };
}

describe('8.3.8 Counter Check', () => {
  it('8.3.8.2 is sent, and heard, only for SN-terminated bearers', async () => {
    const secondary = await secondaryServing();
    const check = (drb: number) =>
      secondary.node.run(dc.requestCounterCheck, {
        ue: secondary.ue,
        drbs: [{ drb, ulCount: 1, dlCount: 2 ** 32 - 1 }],
      });
    expect(await check(21)).toMatchObject({ code: 'not-found' });
    await check(20);
    expect(await secondary.peer.expect('SNodeCounterCheckRequest')).toEqual({
      ...secondary.ids,
      bearersSubjectToCounterCheck: [{ drbID: 20, ulCount: 1, dlCount: 2 ** 32 - 1 }],
    });
    const { node, peer, ids } = await masterServed();
    peer.send('SNodeCounterCheckRequest', {
      ...ids,
      bearersSubjectToCounterCheck: [2, 17].map((drbID) => ({ drbID, ulCount: 0, dlCount: 0 })),
    });
    expect(await node.heard(dc.counterCheckRequested)).toMatchObject([{ drbs: [{ drb: 17 }] }]);
  });
});

describe('8.3.9 RRC Transfer', () => {
  it.each([
    ['8.3.9.2 no container', { splitSRBRRCTransfer: { srbType: 'srb1' } }],
    [
      '8.3.9.2 a delivery status',
      {
        splitSRBRRCTransfer: { srbType: 'srb1', rrcContainer, deliveryStatus: 1 },
        ueReportRRCTransfer: { rrcContainer },
      },
    ],
    ['8.3.9.4 an SRB that is not split', { splitSRBRRCTransfer: { srbType: 'srb2', rrcContainer } }],
  ] as const)('%s is ignored at the secondary', async (_, ies) => {
    const { node, peer, ids } = await secondaryServing({ requestedSplitSRB: 'srb1' });
    peer.send('RRCTransfer', { ...ids, ...ies });
    peer.send('RRCTransfer', { ...ids, splitSRBRRCTransfer: { srbType: 'srb1', rrcContainer } });
    expect(await node.heard(dc.dcRrcTransferred)).toMatchObject([{ splitSrb: { srbType: 'srb1', rrcContainer } }]);
    await peer.expectSilence();
  });

  it('8.3.9.2 gives the master the delivery status and an MCG failure, and sends only what is set up', async () => {
    const { node, peer, ue, ids } = await masterServed({ splitSrbs: ['srb1'] });
    peer.send('RRCTransfer', {
      ...ids,
      splitSRBRRCTransfer: { srbType: 'srb1', deliveryStatus: 0 },
      fastMCGRecoveryRRCTransferSNToMN: { rrcContainer },
    });
    expect(await node.heard(dc.dcRrcTransferred)).toMatchObject([
      { splitSrb: { deliveryStatus: 0 }, fastMcgRecovery: rrcContainer },
    ]);
    for (const given of [
      {},
      { splitSrb: { srbType: 'srb2', rrcContainer } },
      { fastMcgRecovery: rrcContainer },
    ] as const)
      expect(await node.run(dc.transferDcRrc, { ue, ...given })).toMatchObject({ result: 'rejected' });
    await node.run(dc.transferDcRrc, { ue, splitSrb: { srbType: 'srb1', rrcContainer } });
    expect(await peer.expect('RRCTransfer')).toEqual({
      ...ids,
      splitSRBRRCTransfer: { srbType: 'srb1', rrcContainer },
    });
  });

  it('is not possible before the secondary has given its id', async () => {
    const { node, ue } = await masterAdding();
    expect(await node.run(dc.transferDcRrc, { ue, ueReport: rrcContainer })).toMatchObject({ code: 'wrong-state' });
  });
});

describe('8.3.10 Notification Control Indication', () => {
  it('8.3.10.2, 8.3.10.3 concerns only GBR flows under notification control, in either direction', async () => {
    const { node, peer, ue, ids } = await masterServed();
    expect(await node.run(dc.notifyQos, { ue, flows: [{ session: 1, flow: 1, state: 'fulfilled' }] })).toMatchObject({
      code: 'not-allowed',
    });
    await node.run(dc.notifyQos, { ue, flows: [{ session: 1, flow: 2, state: 'not-fulfilled', alternative: 1 }] });
    const sent = await peer.expect('NotificationControlIndication');
    const qosFlowsNotificationContrIndInfo = [1, 2].map((qosFlowIdentifier) => ({
      qosFlowIdentifier,
      notificationInformation: 'fulfilled' as const,
    }));
    peer.send('NotificationControlIndication', {
      ...ids,
      pduSessionResourcesNotifyList: [{ pduSessionId: 1, qosFlowsNotificationContrIndInfo }],
    });
    expect(await node.heard(dc.qosNotified)).toMatchObject([{ flows: [{ session: 1, flow: 2, state: 'fulfilled' }] }]);
    const secondary = await secondaryServing({
      pduSessionToBeAddedAddReq: [snTerminated(1, { qosFlowsToBeSetupList: [sampleFlow(1), aVoiceFlow(2)] })],
    });
    secondary.peer.send('NotificationControlIndication', { ...sent, ...secondary.ids });
    expect(await secondary.node.heard(dc.qosNotified)).toMatchObject([
      { flows: [{ flow: 2, state: 'not-fulfilled', alternative: 1 }] },
    ]);
  });
});

describe('8.3.11 Activity Notification', () => {
  it('8.3.11.3 ignores "re-activated" for each object that was not reported inactive', async () => {
    const { node, peer, ids } = await masterServed();
    const flow = (qosFlowIdentifier: number, state: 'inactive' | 're-activated') => ({
      qosFlowIdentifier,
      pduSessionLevelUPactivityreport: state,
    });
    peer.send('ActivityNotification', { ...ids, userPlaneTrafficActivityReport: 're-activated' });
    peer.send('ActivityNotification', {
      ...ids,
      pduSessionResourcesActivityNotifyList: [
        { pduSessionId: 1, qosFlowsActivityNotifyList: [flow(1, 'inactive'), flow(9, 'inactive')] },
      ],
    });
    const back = [
      {
        pduSessionId: 1,
        pduSessionLevelUPactivityreport: 're-activated' as const,
        qosFlowsActivityNotifyList: [flow(1, 're-activated'), flow(2, 're-activated')],
      },
    ];
    peer.send('ActivityNotification', { ...ids, pduSessionResourcesActivityNotifyList: back });
    peer.send('ActivityNotification', { ...ids, pduSessionResourcesActivityNotifyList: back });
    expect((await node.heard(dc.activityNotified)).map(({ reports }) => reports)).toEqual([
      [{ session: 1, flow: 1, state: 'inactive' }],
      [{ session: 1, flow: 1, state: 're-activated' }],
    ]);
  });

  it('8.3.11.2 carries a paging failure from the master, and no report that the master does not want', async () => {
    const master = await masterServed();
    await master.node.run(dc.notifyActivity, { ue: master.ue, pagingFailed: true });
    const sent = await master.peer.expect('ActivityNotification');
    const { node, peer, ue, ids } = await secondaryServing({ desiredActNotificationLevel: 'none' });
    peer.send('ActivityNotification', { ...sent, ...ids });
    expect(await node.heard(dc.activityNotified)).toMatchObject([{ pagingFailed: true }]);
    expect(await node.run(dc.notifyActivity, { ue, reports: [{ state: 'inactive' }] })).toMatchObject({
      code: 'not-allowed',
    });
  });
});

describe('8.3.13 Secondary RAT Data Usage Report', () => {
  it('8.3.13.2 keeps 64-bit counts exact, from JSON to JSON', async () => {
    const pduSessionTimedReportList = [
      { startTimeStamp: 1, endTimeStamp: 2, usageCountUL: '9007199254740993', usageCountDL: '18446744073709551615' },
    ];
    const usage = [
      {
        pduSessionID: 1,
        secondaryRATUsageInformation: { pduSessionUsageReport: { ratType: 'nr', pduSessionTimedReportList } },
      },
    ];
    const secondary = await secondaryServing();
    await secondary.node.run(dc.reportDataUsage, { ue: secondary.ue, usage: usage as never });
    const { node, peer, ue, ids } = await masterServed();
    peer.send('SecondaryRATDataUsageReport', {
      ...(await secondary.peer.expect('SecondaryRATDataUsageReport')),
      ...ids,
    });
    expect(toPlainJson(await node.heard(dc.dataUsageReported))).toMatchObject([{ usage }]);
    expect(await node.run(dc.reportDataUsage, { ue, usage: usage as never })).toMatchObject({ code: 'not-allowed' });
  });
});

describe('8.3.14 to 8.3.16 traces', () => {
  it('8.3.14.2, 8.3.15.2 change the stored sessions at the secondary, by trace reference', async () => {
    const { node, peer, ue, ids } = await secondaryServing({ traceActivation: aTrace(1) });
    peer.send('TraceStart', { ...ids, traceActivation: aTrace(2) });
    peer.send('DeactivateTrace', { ...ids, ngRANTraceID: aTrace(3).ngRanTraceID });
    expect((await dualConnectivityOf(node, ue)).traces).toEqual([aTrace(1), aTrace(2)]);
    peer.send('DeactivateTrace', { ...ids, ngRANTraceID: Uint8Array.of(0, 0xf1, 0x10, 0, 0, 1, 9, 9) });
    expect((await dualConnectivityOf(node, ue)).traces).toEqual([aTrace(2)]);
    expect(await node.heard(dc.secondaryTraceStopped)).toHaveLength(1);
  });

  it('8.3.14.2, 8.3.15.2 change them at the master, for a later secondary too', async () => {
    const { node, peer, ue } = await masterServed();
    const traceId = aTrace(1).ngRanTraceID;
    await node.run(dc.startSecondaryTrace, { ue, trace: aTrace(1) });
    await peer.expect('TraceStart');
    expect(await node.run(getUe, { ue })).toHaveProperty('context.stored.traceActivation.ngRanTraceID', traceId);
    await node.run(dc.deactivateSecondaryTrace, { ue, traceId });
    await peer.expect('DeactivateTrace');
    expect(await node.run(getUe, { ue })).not.toHaveProperty('context.stored.traceActivation');
    expect(await node.run(dc.deactivateSecondaryTrace, { ue, traceId })).toMatchObject({ code: 'not-found' });
  });

  it('8.3.14.3 ignores a start without Trace Activation, and the area scopes that do not apply', async () => {
    const { node, peer, ids } = await secondaryServing();
    peer.send('TraceStart', ids);
    const mdt = {
      mdtActivation: 'immediate-MDT-only',
      mdtModeNR: { immediateMDT: { measurementsToActivate: 0 } },
    } as const;
    const pniNPNAreaScopeofMDT = { cagListforMDT: [{ plmnID: 1, cagid: 1 }] } as never;
    peer.send('TraceStart', { ...ids, traceActivation: aTrace(1, { ...mdt, pniNPNAreaScopeofMDT }) });
    expect(await node.heard(dc.secondaryTraceStarted)).toEqual([
      expect.objectContaining({ trace: aTrace(1, mdt), mdtOnly: true }),
    ]);
    await peer.expectSilence();
  });

  it('8.3.16.2 prefers the URI, and asks for anonymity', async () => {
    const { node, peer, ids } = await masterServed();
    const ies = { ngRANTraceID: aTrace(1).ngRanTraceID, traceCollectionEntityIPAddress: transportAddress('127.0.0.1') };
    peer.send('CellTrafficTrace', {
      ...ids,
      ...ies,
      traceCollectionEntityURI: 'tce',
      privacyIndicator: 'immediate-MDT',
    });
    const [told] = await node.heard(dc.cellTrafficTraced);
    expect(told).toMatchObject({ collectorUri: 'tce', anonymise: true });
    expect(told).not.toHaveProperty('collectorAddress');
  });
});

describe('8.3.17, 8.3.18 SCG failures', () => {
  it('8.3.17.2, 8.3.18.2 the secondary stores a report, and can pass it back once', async () => {
    const { node, peer, ue, ids } = await secondaryServing();
    peer.send('ScgFailureInformationReport', { ...ids, scgFailureReportContainer: rrcContainer, timeSCGFailure: 5 });
    expect((await dualConnectivityOf(node, ue)).scgFailure).toMatchObject({ timeSCGFailure: 5 });
    await node.run(dc.transferScgFailure, { ue });
    expect(await peer.expect('ScgFailureTransfer')).toEqual(ids);
    expect(await node.run(dc.transferScgFailure, { ue })).toMatchObject({ code: 'wrong-state' });
  });

  it('8.3.17.2 the master gives back the SN Mobility Information, and hears which report came back', async () => {
    const { node, peer, ue, ids } = await masterServed();
    const targetSNGRANnodeID = peer.configuration().globalNGRANNodeID;
    peer.send('SNodeChangeRequired', {
      ...ids,
      cause: { misc: 'unspecified' },
      targetSNGRANnodeID,
      snToMNContainer: rrcContainer,
      snMobilityInformation: 77,
    });
    await peer.expect('SNodeChangeRefuse');
    await node.run(dc.reportScgFailure, { ue, rrcReport: rrcContainer });
    expect(await peer.expect('ScgFailureInformationReport')).toMatchObject({ snMobilityInformation: 77 });
    peer.send('ScgFailureTransfer', ids);
    expect(await node.heard(dc.scgFailureTransferred)).toMatchObject([
      { report: { scgFailureReportContainer: rrcContainer } },
    ]);
  });

  it('8.3.5.2, 8.3.17.2 the master gives back the Source PSCell ID, unless its host names another', async () => {
    const { node, peer, ue, ids } = await masterServed();
    const sourcePSCellID = globalCellId(peer.cell(1));
    peer.send('SNodeChangeRequired', {
      ...ids,
      cause: { misc: 'unspecified' },
      targetSNGRANnodeID: peer.configuration().globalNGRANNodeID,
      snToMNContainer: rrcContainer,
      sourcePSCellID,
    });
    await peer.expect('SNodeChangeRefuse');
    await node.run(dc.reportScgFailure, { ue, rrcReport: rrcContainer });
    expect((await peer.expect('ScgFailureInformationReport')).sourcePSCellCGI).toEqual(sourcePSCellID);
    await node.run(dc.reportScgFailure, { ue, rrcReport: rrcContainer, sourcePsCell: peer.cell(2) });
    expect((await peer.expect('ScgFailureInformationReport')).sourcePSCellCGI).toEqual(globalCellId(peer.cell(2)));
  });
});

describe('8.3.20 RACH Indication', () => {
  it("8.3.20.2 names the master's ids on stream 0, and the master heeds only those of that neighbour", async () => {
    const secondary = await secondaryServing();
    await secondary.node.run(dc.indicateRach, { ues: [secondary.ue] });
    expect(await secondary.peer.expect('RachIndication')).toEqual({
      raReportIndicationList: [{ mNGRANNodeUEXnAPID: 7 }],
    });
    expect(secondary.peer.streamKey).toBeUndefined();
    const { lab, node, peer, ue, ids } = await masterServed();
    const raReportIndicationList = [5, ids.mNGRANnodeUEXnAPID].map((mNGRANNodeUEXnAPID) => ({ mNGRANNodeUEXnAPID }));
    for (const sender of [peer, await lab.peer(node, 8).setUp()])
      sender.send('RachIndication', { raReportIndicationList });
    expect(await node.heard(dc.raReportAvailable)).toEqual([{ ue, role: 'master', neighbour: peer.name }]);
  });
});

describe('8.5.1 F1-C Traffic Transfer', () => {
  it.each([true, false])('8.5.1.1 is only for an IAB-node: %s', async (iab) => {
    const { node, peer, ue, ids } = await secondaryServing({ iabNodeIndication: iab ? 'true' : undefined });
    peer.send('F1CTrafficTransfer', { ...ids, f1cTrafficContainer: rrcContainer });
    expect(await node.heard(dc.f1cTransferred)).toMatchObject(iab ? [{ traffic: rrcContainer }] : []);
    expect((await node.run(dc.transferF1c, { ue, traffic: rrcContainer })).result).toBe(iab ? 'done' : 'rejected');
  });
});
