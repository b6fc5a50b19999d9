import {
  anAdditionAcknowledge,
  aTunnel,
  type DcStage,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  expectNoDualConnectivity,
  masterServed,
  type Peer,
} from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { ngap } from '@xnplane/ngap';
import { getUe, globalCellId, HOST_LATE, modifyUe, targetCgi } from '@xnplane/ran';
import { sampleTrace } from '@xnplane/simulated-gnb';
import type { SNodeAdditionRequestAcknowledge, SNodeChangeRequired, UEHistoryInformation } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';
import { psCellItems } from '../state/exchanges.ts';
import { forwardingOffer } from '../state/offloading.ts';

const cause = { misc: 'unspecified' } as const;
const config = { dualConnectivity: { askBeforeConfirm: true } };
const rrcReport = '0800';
const qmc = {
  ueAppLayerMeasInfoList: [
    { ueAppLayerMeasConfigInfo: { qoeReference: 7, serviceType: 'qMC-for-streaming-service' as const } },
  ],
};

/** An SCG history whose PSCells are told apart by their stays. */
const historyOf = (...stays: number[]) => ({
  lastVisitedPSCellList: stays.map((timeStay) => ({
    lastVisitedPSCellInformation: ngap.encodeType('LastVisitedPSCellInformation', { timeStay }).slice(),
  })),
});

const staysIn = (history: UEHistoryInformation = []) =>
  history.map(({ ngRANCell = new Uint8Array() }) =>
    ngap
      .decodeType('LastVisitedNGRANCellInformation', ngRANCell)
      .lastVisitedPSCellList?.map(({ timeStay }) => timeStay),
  );

/** A master with the scripted secondary `peer`, and a scripted `target`. */
async function stage(options: DcStage = {}, addition: Parameters<typeof masterServed>[0] = {}) {
  const served = await masterServed(addition, options);
  const { lab, node, peer, ue, ids } = served;
  const target: Peer = await lab.peer(node, 8).setUp();
  const targetId = target.configuration().globalNGRANNodeID;
  const requireChange = (ies: Partial<SNodeChangeRequired> = {}) =>
    peer.send('SNodeChangeRequired', {
      ...ids,
      cause,
      targetSNGRANnodeID: targetId,
      snToMNContainer: EMPTY_CONTAINER,
      ...ies,
    });
  const admit = async (changes: Partial<SNodeAdditionRequestAcknowledge> = {}) => {
    const request = await target.expect('SNodeAdditionRequest');
    target.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request, changes));
    return request;
  };
  const targetIds = ({ mNGRANnodeUEXnAPID }: { mNGRANnodeUEXnAPID: number }) => ({
    mNGRANnodeUEXnAPID,
    sNGRANnodeUEXnAPID: 70,
  });
  const requireCpc = (cpcIndicator: 'cpc-initiation' | 'cpc-modification', sCPACRequest?: 'initiation') => {
    const item = { targetSNGRANnodeID: targetId, cpcIndicator, maxNoOfPscells: 2, cpacEstimatedArrivalProbability: 40 };
    requireChange({
      cpcInformationRequired: {
        cpcTargetSnRequiredList: [{ ...item, snToMNContainer: Uint8Array.of(9) }],
        sCPACRequest,
      },
    });
  };
  const candidatePscells = psCellItems([target.cell()]);
  const prepareCpc = async () => {
    requireCpc('cpc-initiation');
    const request = await admit({ cpaInformationAck: { candidatePscells } });
    await peer.expect('SNodeChangeConfirm');
    return targetIds(request);
  };
  const handOverRequest = async () => {
    void node.run(handOver, { ue, cell: target.cell() });
    return target.expect('HandoverRequest');
  };
  return {
    ...served,
    target,
    targetId,
    targetIds,
    requireChange,
    requireCpc,
    admit,
    candidatePscells,
    prepareCpc,
    handOverRequest,
  };
}

describe('what a secondary has given its master', () => {
  it.each([
    [undefined, 77],
    [5, 5],
  ])(
    '8.3.5.2, 8.3.17.2 outlives the change, for a failure report to a new secondary whose own value is %s',
    async (own, reported) => {
      const { node, peer, target, ue, requireChange, admit } = await stage();
      const sourcePSCellID = globalCellId(peer.cell());
      requireChange({ sourcePSCellID, snMobilityInformation: 77 });
      await admit({ snMobilityInformation: own });
      await target.expect('SNodeReconfigurationComplete');
      await peer.expect('SNodeChangeConfirm');
      await peer.expect('UEContextRelease');
      await node.run(dc.reportScgFailure, { ue, rrcReport });
      expect(await target.expect('ScgFailureInformationReport')).toMatchObject({
        sourcePSCellCGI: sourcePSCellID,
        snMobilityInformation: reported,
      });
      expect(await node.run(getUe, { ue })).toMatchObject({
        context: {
          secondaryReports: [{ neighbour: peer.name, sourcePsCell: sourcePSCellID, snMobilityInformation: 77 }],
        },
      });
    },
  );

  it("8.3.6.2, 8.3.3.2 reaches the new secondary in the master's own change, without that of a refused one", async () => {
    const { node, peer, target, ue, ids, requireChange, admit } = await stage();
    requireChange({
      sourcePSCellID: globalCellId(peer.cell()),
      targetSNGRANnodeID: peer.configuration().globalNGRANNodeID,
    });
    await peer.expect('SNodeChangeRefuse');
    void node.run(dc.changeSecondary, { ue, neighbour: target.name });
    expect(await peer.expect('SNodeModificationRequest')).toMatchObject({
      psCellHistoryInformationRetrieve: 'query',
      srcSNToTgtSNQMCInfoInquiry: 'true',
    });
    peer.send('SNodeModificationRequestAcknowledge', {
      ...ids,
      scgueHistoryInformation: historyOf(30),
      sourceSNToTargetSNQMCInfo: qmc,
    });
    const request = await admit();
    expect(request.sourceSNToTargetSNQMCInfo).toEqual(qmc);
    expect(staysIn(request.ueHistoryInformation)).toEqual([[30]]);
    await peer.expect('SNodeReleaseRequest');
    peer.send('SNodeReleaseRequestAcknowledge', { ...ids, snMobilityInformation: 9 });
    await target.expect('SNodeReconfigurationComplete');
    await node.run(dc.reportScgFailure, { ue, rrcReport });
    const report = await target.expect('ScgFailureInformationReport');
    expect([report.snMobilityInformation, report.sourcePSCellCGI]).toEqual([9, undefined]);
  });

  it('8.3.5.2 gives the target the PSCell history, the QMC information, and what the host had set for the UE', async () => {
    const ies = { sNGRANnodeMaxIPDataRateUL: 64_000, psCellChangeHistory: 'reporting-full-history' } as const;
    const { requireChange, admit } = await stage({}, { ies });
    const broken = { lastVisitedPSCellInformation: new Uint8Array() };
    const lastVisitedPSCellList = [broken, ...historyOf(20, 10).lastVisitedPSCellList];
    requireChange({ scgueHistoryInformation: { lastVisitedPSCellList }, sourceSNToTargetSNQMCInfo: qmc });
    const request = await admit();
    expect(request).toMatchObject({ ...ies, sourceSNToTargetSNQMCInfo: qmc });
    expect(staysIn(request.ueHistoryInformation)).toEqual([[20, 10]]);
  });

  it.each(['SNodeReleaseRequestAcknowledge', 'SNodeReleaseRequired', 'SNodeModificationRequired'] as const)(
    '8.3.4.2, 8.3.6.2, 8.3.7.2 puts the SCG history of %s into the UE history for the next master',
    async (type) => {
      const { node, peer, ue, ids, handOverRequest } = await stage();
      peer.send('SNodeModificationRequired', { ...ids, cause, scgueHistoryInformation: historyOf(5) });
      if (type === 'SNodeReleaseRequestAcknowledge') void node.run(dc.releaseSecondary, { ue });
      await peer.drain();
      peer.send(type, { ...ids, cause, scgueHistoryInformation: historyOf(20, 10) });
      await peer.drain();
      expect(staysIn((await handOverRequest()).ueHistoryInformation)).toEqual([[20, 10]]);
    },
  );

  it('8.3.4.2 lists each PSCell under the PCell that the UE had at the time', async () => {
    const { lab, node, peer, ue, ids, handOverRequest } = await stage();
    const report = async (...stays: number[]) => {
      await lab.advance(2000);
      peer.send('SNodeModificationRequired', { ...ids, cause, scgueHistoryInformation: historyOf(...stays) });
      await peer.expect('SNodeModificationConfirm');
    };
    await report(12, 8);
    await node.run(modifyUe, { ue, cell: node.cell(2) });
    await report(5, 27, 8);
    expect(staysIn((await handOverRequest()).ueHistoryInformation)).toEqual([
      [5, 15],
      [12, 8],
    ]);
  });

  it('8.3.3.2, 8.2.1.2 takes the QMC information through the next master to the secondary that it keeps', async () => {
    const { node, peer, ue, ids, handOverRequest } = await stage();
    void node.run(dc.modifySecondary, { ue, query: true, ies: { srcSNToTgtSNQMCInfoInquiry: 'true' } });
    await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', { ...ids, sourceSNToTargetSNQMCInfo: qmc });
    await peer.drain();
    const request = await handOverRequest();
    const next = await stage();
    next.target.send('HandoverRequest', { ...request, targetCellGlobalID: targetCgi(next.node.cell()) });
    expect((await next.peer.expect('SNodeAdditionRequest')).sourceSNToTargetSNQMCInfo).toEqual(qmc);
  });
});

describe('the change that a secondary requires', () => {
  const pduSessionSNChangeRequiredList = [
    { pduSessionId: 1, snTerminated: { dataforwardinginfofromSource: forwardingOffer([1]) } },
  ];

  it('8.3.5.2 is told to a host that is not asked about it', async () => {
    const { node, peer, requireChange, admit } = await stage({
      scripted: [dc.admitRequiredChange, dc.confirmRequiredChange],
    });
    requireChange({ snMobilityInformation: 1 });
    await admit();
    await peer.expect('SNodeChangeConfirm');
    expect(await node.heard(dc.secondaryChangeRequired)).toMatchObject([{ required: { snMobilityInformation: 1 } }]);
  });

  it('8.3.5.3 is refused where the host is asked, and refuses or is late', async () => {
    const { lab, node, peer, target, requireChange } = await stage({ config, scripted: [dc.admitRequiredChange] });
    requireChange();
    await (await node.asked(dc.admitRequiredChange)).answer({ admit: false, cause });
    expect((await peer.expect('SNodeChangeRefuse')).cause).toEqual(cause);
    requireChange();
    await lab.advance(node.config.timersMs.host);
    expect((await peer.expect('SNodeChangeRefuse')).cause).toEqual(HOST_LATE);
    await target.expectSilence();
  });

  it.each([false, true])('8.3.5.2 is confirmed with what the host adds, or without if it is late: %s', async (late) => {
    const { lab, node, peer, target, ue, requireChange, admit } = await stage({
      config,
      scripted: [dc.confirmRequiredChange],
    });
    requireChange({ pduSessionSNChangeRequiredList });
    await admit();
    const asked = await node.asked(dc.confirmRequiredChange);
    await peer.expectSilence();
    const answer = { sessions: [{ session: 1, drbIdsTakenIntoUse: [17] }], ies: { mnToSNContainer: Uint8Array.of(3) } };
    await (late ? lab.advance(node.config.timersMs.host) : asked.answer(answer));
    const confirm = await peer.expect('SNodeChangeConfirm');
    expect([
      confirm.mnToSNContainer,
      confirm.pduSessionSNChangeConfirmList?.[0]?.snTerminated?.drbIDsTakenintouse,
    ]).toEqual(late ? [undefined, undefined] : [Uint8Array.of(3), [17]]);
    await peer.expect('UEContextRelease');
    expect((await node.ues()).find(({ id }) => id === ue)?.secondaries).toMatchObject([
      { neighbour: target.name, standing: 'serving' },
    ]);
  });

  it('8.3.5.2 forwards to the master the data of a session that the target has not admitted', async () => {
    const { peer, target, requireChange } = await stage();
    requireChange({ pduSessionSNChangeRequiredList });
    const request = await target.expect('SNodeAdditionRequest');
    const pduSessionToBeAddedAddReq = request.pduSessionToBeAddedAddReq.slice(1);
    target.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge({ ...request, pduSessionToBeAddedAddReq }));
    expect(await peer.expect('SNodeChangeConfirm')).toHaveProperty(
      'pduSessionSNChangeConfirmList.0.snTerminated.dataforwardinginfoTarget.pduSessionLevelDLDataForwardingInfo',
    );
  });

  it('8.3.5.4 is refused for a session without its info, and during a handover', async () => {
    const { peer, requireChange, handOverRequest } = await stage();
    requireChange({ pduSessionSNChangeRequiredList: [{ pduSessionId: 1 }] });
    expect((await peer.expect('SNodeChangeRefuse')).cause).toEqual({ protocol: 'semantic-error' });
    await handOverRequest();
    requireChange();
    expect((await peer.expect('SNodeChangeRefuse')).cause).toEqual({ radioNetwork: 'mN-Mobility' });
  });

  it('8.3.5.2 passes on the arrival probability and the S-CPAC request, and confirms the preparation type', async () => {
    const { node, peer, requireCpc, admit, candidatePscells } = await stage({
      config,
      scripted: [dc.confirmRequiredChange],
    });
    requireCpc('cpc-initiation', 'initiation');
    const cpaInformationAck = { candidatePscells, cpaccandidatePSCellsWotherInfoList: candidatePscells };
    expect((await admit({ cpaInformationAck })).cpaInformationRequest).toMatchObject({
      maxNoOfPscells: 2,
      cpacEstimatedArrivalProbability: 40,
      sCPACRequestInfo: {},
    });
    const asked = await node.asked(dc.confirmRequiredChange);
    expect(asked.payload.targets).toMatchObject([{ acknowledge: { cpaInformationAck } }]);
    await asked.answer({ rrcResponse: '03' });
    expect(await peer.expect('SNodeChangeConfirm')).toMatchObject({
      mnToSNContainer: Uint8Array.of(3),
      cpcInformationConfirm: { cpcTargetSnConfirmList: [{ candidatePscells, cpacPreparationType: 's-cpac' }] },
    });
  });

  it("8.3.5.2, 8.3.19.2 modifies a candidate with the host's container, and cancels it if it does not answer", async () => {
    const { lab, node, peer, target, ue, requireCpc, admit, candidatePscells } = await stage({
      config,
      scripted: [dc.admitRequiredChange],
    });
    const answer = { admit: true as const, candidates: [{ node: target.name, rrcConfig: '07' }] };
    requireCpc('cpc-initiation');
    await (await node.asked(dc.admitRequiredChange)).answer(answer);
    await admit({ cpaInformationAck: { candidatePscells } });
    await peer.expect('SNodeChangeConfirm');
    requireCpc('cpc-modification');
    await (await node.asked(dc.admitRequiredChange)).answer(answer);
    expect((await target.expect('SNodeModificationRequest')).mnToSNContainer).toEqual(Uint8Array.of(7));
    await lab.advance(node.config.timersMs.dcPrep);
    await peer.expect('CPCCancel');
    await peer.expect('SNodeChangeRefuse');
    expect((await dualConnectivityOf(node, ue)).changeTargets).toEqual([]);
  });

  it('8.3.5.2 gives an LTM candidate the CSI resources, the id mapping and the requests for each cell, and later updates', async () => {
    const { peer, target, targetId, targetIds, requireChange, admit } = await stage();
    const requireLtm = (id: number, ...cells: number[]) => {
      const items = psCellItems(cells.map((cell) => target.cell(cell)));
      const suggestedLTMCandidatePSCellList = items.map((item) => ({
        ...item,
        requestForCSIRSResourceConfigForLayer1Measurements: 'true' as const,
      }));
      const shared = {
        csiResourceConfiguration: { csiResourceConfigurationToAddModList: Uint8Array.of(id) },
        ltmConfigurationIDMappingList: items.map(({ pscellId }) => ({ ltmCellID: pscellId, ltmConfigurationID: id })),
      };
      const item = {
        sNGRANnodeID: targetId,
        maxNrofPSCellsToPrepare: 2,
        snToMNContainer: EMPTY_CONTAINER,
        suggestedLTMCandidatePSCellList,
      };
      requireChange({
        ltmpsCellInformationChangeRequired: {
          ltmRequestIndication: 'request',
          multipleSNChangeRequiredList: [item],
          ...shared,
        },
      });
      const ltmCandidatePSCellPreparedList = items.map((cell) => ({ ...cell, ltmNoSecurityChangeID: 1 }));
      return {
        shared,
        suggestedLTMCandidatePSCellList,
        acknowledge: { ltmpsCellInformationAddReqAck: { ltmCandidatePSCellPreparedList } },
      };
    };
    const modified = async () => {
      const request = await target.expect('SNodeModificationRequest');
      target.send('SNodeModificationRequestAcknowledge', targetIds(request));
      expect((await peer.expect('SNodeChangeConfirm')).ltmpsCellInformationChangeConfirm).toEqual({});
      return request.ltmpsCellInformationUpdateReq;
    };
    const { shared, suggestedLTMCandidatePSCellList, acknowledge } = requireLtm(1, 1, 2);
    expect((await admit(acknowledge)).ltmpsCellInformationAddReq).toMatchObject({
      ...shared,
      suggestedLTMCandidatePSCellList,
    });
    await modified();
    const fewer = requireLtm(2, 1);
    expect(await modified()).toMatchObject({
      ...fewer.shared,
      ltmCandidatePSCellToBeCancelled: psCellItems([target.cell(2)]),
    });
    // No modification adds a cell, so the candidate is added anew.
    const more = requireLtm(3, 1, 2);
    await target.expect('SNodeReleaseRequest');
    expect((await admit(more.acknowledge)).ltmpsCellInformationAddReq).toMatchObject(more.shared);
    await modified();
    await peer.expectSilence();
  });

  it("8.3.6.2 gives the old secondary the candidate's forwarding addresses once a conditional change is executed", async () => {
    const { node, peer, target, ue, ids, requireCpc, candidatePscells } = await stage();
    requireCpc('cpc-initiation');
    const request = await target.expect('SNodeAdditionRequest');
    const dataforwardinginfoTarget = {
      qosFlowsAcceptedForDataForwardingList: [{ qosFlowIdentifier: 1 }],
      pduSessionLevelDLDataForwardingInfo: aTunnel(55),
    };
    const pduSessionAdmittedAddedAddReqAck = [
      { pduSessionId: 1, snTerminated: { dlNGUTNLatNGRAN: aTunnel(1), dataforwardinginfoTarget } },
    ];
    target.send(
      'SNodeAdditionRequestAcknowledge',
      anAdditionAcknowledge(request, { pduSessionAdmittedAddedAddReqAck, cpaInformationAck: { candidatePscells } }),
    );
    await peer.expect('SNodeChangeConfirm');
    await node.run(dc.completeReconfiguration, { ue, neighbour: target.name });
    await peer.expect('SNodeReleaseRequest');
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    expect((await peer.expect('XnUAddressIndication')).xnUAddressInfoperPDUSessionList).toMatchObject([
      { dataForwardingInfoFromTargetNGRANnode: dataforwardinginfoTarget },
    ]);
  });

  it('8.3.14.2, 8.3.15.2 starts and stops a trace at the candidates too', async () => {
    const { node, target, ue, prepareCpc } = await stage();
    const ids = await prepareCpc();
    const trace = sampleTrace(1);
    await node.run(dc.startSecondaryTrace, { ue, trace });
    expect(await target.expect('TraceStart')).toEqual({ ...ids, traceActivation: trace });
    await node.run(dc.deactivateSecondaryTrace, { ue, traceId: trace.ngRanTraceID });
    expect(await target.expect('DeactivateTrace')).toEqual({ ...ids, ngRANTraceID: trace.ngRanTraceID });
    expect((await dualConnectivityOf(node, ue, target.name)).traces).toEqual([]);
  });
});

describe('the release that a secondary requires', () => {
  it.each([false, true])('8.3.7.2 is confirmed with what the host adds, or without if it is late: %s', async (late) => {
    const { lab, node, peer, ue, ids } = await masterServed({}, { config, scripted: [dc.confirmRequiredRelease] });
    const offer = { pduSessionId: 1, dataforwardingInfofromSource: forwardingOffer([1]) };
    const pduSessionsListToBeReleasedUPError = [
      { pduSessionId: 2, userPlaneErrorIndicator: 'gtpu-error-indication-received' as const },
    ];
    peer.send('SNodeReleaseRequired', {
      ...ids,
      cause,
      pduSessionsListToBeReleasedUPError,
      pduSessionToBeReleasedListRelRqd: { pduSessionsToBeReleasedListSNterminated: [offer] },
    });
    const asked = await node.asked(dc.confirmRequiredRelease);
    await peer.expectSilence();
    await (late
      ? lab.advance(node.config.timersMs.host)
      : asked.answer({
          sessions: [{ session: 1, drbIdsTakenIntoUse: [17] }],
          tunnels: [{ session: 1, use: 'dl-forwarding', tunnel: aTunnel(55) }],
          ies: { scgueHistoryInformation: historyOf(1) },
        }));
    const confirm = await peer.expect('SNodeReleaseConfirm');
    const accepted = late
      ? {}
      : { drbIDsTakenintouse: [17], dataforwardinginfoTarget: { pduSessionLevelDLDataForwardingInfo: aTunnel(55) } };
    expect(confirm.pduSessionReleasedListRelConf?.pduSessionsReleasedListSNterminated).toMatchObject([
      { pduSessionId: 1, ...accepted },
    ]);
    expect(confirm.scgueHistoryInformation).toEqual(late ? undefined : historyOf(1));
    await peer.expect('UEContextRelease');
    expect(await node.heard(dc.secondaryStopping)).toMatchObject([
      { required: { pduSessionsListToBeReleasedUPError } },
    ]);
    await expectNoDualConnectivity(node, ue);
  });
});
