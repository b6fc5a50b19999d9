import { anAdmittedSession, dualConnectivityOf, masterServed, secondaryServing, snTerminated } from '@xnplane/lab';
import { globalCellId } from '@xnplane/ran';
import { sampleTrace } from '@xnplane/simulated-gnb';
import type { MDTConfigurationNR } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const immediate = {
  mdtActivation: 'immediate-MDT-and-Trace',
  mdtModeNR: { immediateMDT: { measurementsToActivate: 0 } },
} as const;
const cagListforMDT = [{ plmnID: 1, cagid: 1 }];
const pniNPNAreaScopeofMDT = { cagListforMDT };
const networkSliceAreaScopeofMDT = { networkSliceListforMDT: [{ plmnID: 1, sliceMDTList: [{ snssai: { sst: 1 } }] }] };
const byTac = { ...immediate, areaScopeOfMDTNR: { taBased: { taListforMDT: [1] } } };
const byCag = { ...immediate, areaScopeOfMDTNR: { pniNPNBasedMDT: { cagListforMDT } } };
const logged = { ...byTac, mdtActivation: 'logged-MDT-only' } as const;
const traceWith = (mdtConfigurationNR: MDTConfigurationNR) => ({
  ...sampleTrace(1),
  mdtConfiguration: { mdtConfigurationNR },
});

describe('traces', () => {
  it.each<[string, MDTConfigurationNR, Partial<MDTConfigurationNR>, boolean]>([
    [
      'both further scopes beside an area scope',
      { ...byTac, pniNPNAreaScopeofMDT, networkSliceAreaScopeofMDT },
      {},
      false,
    ],
    ['no PNI-NPN scope beside a PNI-NPN based one', byCag, { pniNPNAreaScopeofMDT }, false],
    ['no slice scope for logged MDT', logged, { networkSliceAreaScopeofMDT }, true],
  ])('8.3.14.2, 8.3.14.3 the host gets %s', async (_, heeded, ignored, mdtOnly) => {
    const { node, peer, ue, ids } = await secondaryServing();
    peer.send('TraceStart', { ...ids, traceActivation: traceWith({ ...heeded, ...ignored }) });
    expect(await node.heard(dc.secondaryTraceStarted)).toEqual([
      expect.objectContaining({ trace: traceWith(heeded), mdtOnly }),
    ]);
    expect((await dualConnectivityOf(node, ue)).traces).toEqual([traceWith(heeded)]);
  });

  it('8.3.14.2 the master does not send a gNB an MDT configuration without its NR part', async () => {
    const { node, peer, ue } = await masterServed();
    const trace = { ...sampleTrace(1), mdtConfiguration: {} };
    expect(await node.run(dc.startSecondaryTrace, { ue, trace })).toMatchObject({ code: 'invalid' });
    await peer.expectSilence();
  });
});

describe('reports', () => {
  it('8.3.11.3 a session that is set up anew is not inactive, whatever was reported of its predecessor', async () => {
    const { node, peer, ue, ids } = await masterServed();
    const report = (pduSessionLevelUPactivityreport: 'inactive' | 're-activated') =>
      peer.send('ActivityNotification', {
        ...ids,
        pduSessionResourcesActivityNotifyList: [{ pduSessionId: 1, pduSessionLevelUPactivityreport }],
      });
    report('inactive');
    void node.run(dc.modifySecondary, { ue, release: [1] });
    await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', ids);
    await peer.drain();
    const added = node.run(dc.modifySecondary, { ue, sessions: [{ session: 1 }] });
    await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', {
      ...ids,
      pduSessionAdmittedSNModResponse: { pduSessionResourcesAdmittedToBeAdded: [anAdmittedSession(snTerminated(1))] },
    });
    expect(await added).toMatchObject({ result: 'modified' });
    report('re-activated');
    expect(await node.heard(dc.activityNotified)).toMatchObject([{ reports: [{ state: 'inactive' }] }]);
  });

  it('8.3.17.2 the secondary stores both PSCells, the CPAC configuration and the time of a failure', async () => {
    const { node, peer, ue, ids } = await secondaryServing();
    const [sourcePSCellCGI, failedPSCellCGI] = [globalCellId(node.cell(1)), globalCellId(node.cell(2))];
    const cpacExecutionConditionList = [
      { measObjectContainer: Uint8Array.of(1), reportConfigContainer: Uint8Array.of(2) },
    ];
    const cpacConfiguration = {
      cpacCandidateCellList: [{ cpacCandidateCellID: failedPSCellCGI, cpacExecutionConditionList }],
    };
    const report = {
      scgFailureReportContainer: Uint8Array.of(8),
      sourcePSCellCGI,
      failedPSCellCGI,
      cpacConfiguration,
      timeSCGFailure: 5,
    };
    peer.send('ScgFailureInformationReport', { ...ids, ...report });
    expect(await node.heard(dc.scgFailureReported)).toMatchObject([{ report }]);
    expect((await dualConnectivityOf(node, ue)).scgFailure).toMatchObject(report);
  });
});
