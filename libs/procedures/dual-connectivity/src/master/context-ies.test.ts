import { bitString, toPlainJson } from '@xnplane/aper';
import {
  anAdditionAcknowledge,
  aTunnel,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  masterAdding,
  masterServed,
  threeSessions,
} from '@xnplane/lab';
import { globalCellId, modifyUe, plmnIdentity, targetCgi } from '@xnplane/ran';
import { sampleFlow, sampleSession } from '@xnplane/simulated-gnb';
import type { NRCGI, SNodeModificationRequired } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitRequiredModification, changeSecondary, modifySecondary } from '../index.ts';

const cause = { misc: 'unspecified' } as const;
const plmn = plmnIdentity('001-01');
const listOf = (tac: number) => ({
  servingPLMN: plmn,
  forbiddenAreaInformation: [{ plmnIdentity: plmn, forbiddenTACs: [tac] }],
});
const sliceRates = (rate: number) => [{ sNSSAI: { sst: 1 }, dlUESliceMBR: rate, ulUESliceMBR: rate }];
const ecn = { ecnMarkingorCongestionInformationReportingRequest: { ecnMarkingAtRANRequest: 'both' } } as const;
const coordination = (ul: number, dl?: number) => ({
  ngRANNodeResourceCoordinationInfo: {
    nrResourceCoordinationInfo: {
      nrCell: targetCgi('nr:001-01:147457').nr as NRCGI,
      ulCoordinationInfo: bitString(ul, 8),
      dlCoordinationInfo: dl ? bitString(dl, 8) : undefined,
    },
  },
});

async function served(...given: Parameters<typeof masterServed>) {
  const stage = await masterServed(...given);
  const { node, peer, ue, ids } = stage;
  const modify = async (request: object = {}, answer: object = {}) => {
    const outcome = node.run(modifySecondary, { ue, ...request });
    const sent = await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', { ...ids, ...answer });
    await outcome;
    return sent;
  };
  const require = (ies: Partial<SNodeModificationRequired>) =>
    peer.send('SNodeModificationRequired', { ...ids, cause, ...ies });
  return { ...stage, modify, require, state: async () => (await dualConnectivityOf(node, ue)).configuration };
}

describe('what the master passes on from the context', () => {
  it("8.3.1.2 gives the secondary its share of the slice rates, a flow's ECN request, and the RLC mode of a DRB", async () => {
    const sessions = [sampleSession(1, { qosFlowsToBeSetupList: [{ ...sampleFlow(1), ...ecn }] }), sampleSession(2)];
    const { request } = await masterAdding(
      {},
      { ue: { sessions, stored: { ueSliceMaximumBitRateList: sliceRates(100) } } },
    );
    expect(request).toMatchObject({
      sNGRANnodeUESliceMBR: sliceRates(50),
      pduSessionToBeAddedAddReq: [
        { snTerminated: { qosFlowsToBeSetupList: [ecn] } },
        { mnTerminated: { drbsToBeSetup: [{ rlcMode: 'rlc-am' }] } },
      ],
    });
  });

  it('8.3.3.2 sends what has changed in the context with the next modification, once', async () => {
    const { node, ue, ids, modify } = await served({}, { ue: { stored: { mrl: listOf(7), mdtplmnList: [plmn] } } });
    const stored = {
      mrl: listOf(8),
      indexToRatFrequencySelectionPriority: 4,
      ueSliceMaximumBitRateList: sliceRates(100),
      iabAuthorizationStatus: 'authorized' as const,
    };
    await node.run(modifyUe, {
      ue,
      cell: node.cell(2),
      ambr: { dlUEAMBR: 20, ulUEAMBR: 10 },
      stored,
      forget: ['mdtplmnList'],
    });
    expect(await modify({ cause })).toEqual({
      ...ids,
      cause,
      pCellID: globalCellId(node.cell(2)),
      mobilityRestrictionList: listOf(8),
      sNGRANnodeUESliceMBR: sliceRates(50),
      iabAuthorizationStatus: 'authorized',
      managementBasedMDTPLMNModificationList: [],
      ueContextInfoSNModRequest: {
        indexToRatFrequencySelectionPriority: 4,
        sNgRANnodeUEAMBR: { dlUEAMBR: 10, ulUEAMBR: 5 },
      },
    });
    expect(await modify({ cause })).toEqual({ ...ids, cause });
  });

  it("8.3.3.2 leaves the secondary the host's own value of an IE until the context changes", async () => {
    const { node, ue, modify } = await served(
      { ies: { mobilityRestrictionList: listOf(9) } },
      { ue: { stored: { mrl: listOf(7) } } },
    );
    for (const _ of [1, 2]) expect((await modify()).mobilityRestrictionList).toBeUndefined();
    await node.run(modifyUe, { ue, stored: { mrl: listOf(8) } });
    expect((await modify()).mobilityRestrictionList).toEqual(listOf(8));
  });

  it("8.3.3.2 sends a session's new network instance and redundant tunnel, and a flow's new IEs", async () => {
    const { node, ue, modify } = await served({ sessions: [{ session: 2 }] });
    const news = { pduSessionNetworkInstance: 3, redundantULNGUTNLatUPF: aTunnel(9) };
    const flow = { ...sampleFlow(1), ...ecn, redundantQoSFlowIndicator: 'true' as const };
    await node.run(modifyUe, {
      ue,
      sessions: threeSessions().with(1, sampleSession(2, { ...news, qosFlowsToBeSetupList: [flow] })),
    });
    expect(
      (await modify({ sessions: [{ session: 2 }] })).ueContextInfoSNModRequest?.pduSessionResourceToBeModified,
    ).toEqual([{ pduSessionId: 2, snTerminated: { ...news, qosFlowsToBeModifiedList: [flow] } }]);
  });

  it('8.3.1.2 gives the next secondary what the host gave the one before, for the UE and for a DRB', async () => {
    const ies = {
      sNGRANnodeUESliceMBR: sliceRates(7),
      sNGRANnodeMaxIPDataRateUL: 64,
      expectedUEBehaviour: { expectedHOInterval: 'sec15' },
    } as const;
    const ofDrb = { pdcpSNLength: { ulPDCPSNLength: 'v12bits', dlPDCPSNLength: 'v12bits' } } as const;
    const { lab, node, peer, ue, ids } = await served({ ies, itemIes: [{ session: 2, drb: 2, ies: ofDrb }] });
    const next = await lab.peer(node, 10).setUp();
    void node.run(changeSecondary, { ue, neighbour: next.name });
    await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', { ...ids, snToMNContainer: EMPTY_CONTAINER });
    expect(await next.expect('SNodeAdditionRequest')).toMatchObject({
      ...ies,
      pduSessionToBeAddedAddReq: [{}, { mnTerminated: { drbsToBeSetup: [ofDrb] } }],
    });
  });
});

describe('what the master stores of the secondary', () => {
  it('8.3.1.2, 8.3.3.2, 8.3.4.2 updates the PSCell and the coordination from each message that has them', async () => {
    const { node, peer, ue, ids, request, outcome } = await masterAdding();
    const said = (cell: number, ul: number, dl?: number) => ({
      locationInformationSN: targetCgi(peer.cell(cell)),
      mrDCResourceCoordinationInfo: coordination(ul, dl),
    });
    const expectHeld = async (cell: number, ul: number, dl: number) => {
      const { psCell, secondaryCoordination } = (await dualConnectivityOf(node, ue)).configuration;
      expect([psCell, toPlainJson(secondaryCoordination)]).toEqual([
        peer.cell(cell),
        toPlainJson(coordination(ul, dl)),
      ]);
    };
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request, said(1, 1, 2)));
    await outcome;
    await expectHeld(1, 1, 2);
    void node.run(modifySecondary, { ue });
    await peer.drain();
    peer.send('SNodeModificationRequestAcknowledge', { ...ids, ...said(2, 3) });
    await expectHeld(2, 3, 2);
    peer.send('SNodeModificationRequired', { ...ids, cause, ...said(1, 4, 5) });
    await expectHeld(1, 4, 5);
  });

  it('8.3.1.2, 8.3.3.2 counts the DRB ids that the secondary takes into use as lent', async () => {
    const { node, peer, ue, ids, request, outcome } = await masterAdding({ sessions: [{ session: 1 }], drbIds: [17] });
    const taking = (pduSessionId: number, drb: number) => [
      { pduSessionId, snTerminated: { dlNGUTNLatNGRAN: aTunnel(drb), drbIDsTakenintouse: [drb] } },
    ];
    peer.send(
      'SNodeAdditionRequestAcknowledge',
      anAdditionAcknowledge(request, { pduSessionAdmittedAddedAddReqAck: taking(1, 5) }),
    );
    expect(await outcome).toMatchObject({ configuration: { drbIds: [5, 17] } });
    const modified = node.run(modifySecondary, { ue, sessions: [{ session: 2 }], drbIds: [18] });
    await peer.drain();
    peer.send('SNodeModificationRequestAcknowledge', {
      ...ids,
      pduSessionAdmittedSNModResponse: { pduSessionResourcesAdmittedToBeAdded: taking(2, 6) },
    });
    expect(await modified).toMatchObject({ configuration: { drbIds: [5, 6, 17, 18] } });
  });

  it('8.3.1.2 ignores the admitted sessions of an IAB-node that has none', async () => {
    const { peer, request, outcome } = await masterAdding(
      { sessions: [] },
      { ue: { stored: { iabNodeIndication: 'true' } } },
    );
    expect(request.noPDUSessionIndication).toBe('true');
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request));
    expect(await outcome).toMatchObject({ result: 'added', configuration: { sessions: [] } });
  });

  it('8.3.1.2 gives the RLC mode of a DRB that it offloads, or rejects the command (8.3.3.2)', async () => {
    const qosFlowsToBeForwarded = [
      { qosFlowIdentifier: 1, dlDataforwarding: 'dl-forwarding-proposed', ulDataforwarding: 'ul-forwarding-proposed' },
    ] as const;
    const offer = (session: number, rlcMode?: 'rlc-am') => ({
      sessions: [
        {
          session,
          forwarding: {
            qosFlowsToBeForwarded,
            sourceDRBtoQoSFlowMapping: [{ drbID: session, qosFlowsList: [{ qfi: 1 }], rlcMode }],
          },
        },
      ],
    });
    const offered = [
      { snTerminated: { dataforwardinginfofromSource: { sourceDRBtoQoSFlowMapping: [{ rlcMode: 'rlc-am' }] } } },
    ];
    const { node, ue, request, modify } = await served(offer(2, 'rlc-am'));
    expect(request.pduSessionToBeAddedAddReq).toMatchObject(offered);
    expect(await node.run(modifySecondary, { ue, ...offer(3) })).toMatchObject({ code: 'invalid' });
    expect((await modify(offer(3, 'rlc-am'))).ueContextInfoSNModRequest?.pduSessionResourceToBeAdded).toMatchObject(
      offered,
    );
  });

  it('8.3.1.2, 8.3.3.2 stops TXnDCprep at each acknowledge', async () => {
    const { lab, peer, modify } = await served();
    await lab.advance(60_000);
    await modify();
    await lab.advance(60_000);
    await peer.expectSilence();
  });

  const upError = (pduSessionId: number) => ({
    pduSessionsListToBeReleasedUPError: [
      { pduSessionId, userPlaneErrorIndicator: 'gtpu-error-indication-received' as const },
    ],
  });

  it('8.3.4.2 releases a session that only the user plane error list names, and refuses an unknown one (8.3.4.4)', async () => {
    const { peer, require, state } = await served();
    require(upError(9));
    expect((await peer.expect('SNodeModificationRefuse')).cause).toEqual({ radioNetwork: 'unknown-PDU-session-ID' });
    require(upError(1));
    await peer.expect('SNodeModificationConfirm');
    expect((await state()).sessions).toMatchObject([{ session: 2 }]);
  });

  it('8.3.4.2 follows fast MCG recovery, and an SCG that is released and comes back', async () => {
    const { peer, require, state } = await served();
    require({ availableFastMCGRecoveryViaSRB3: 'true', scgIndicator: 'released' });
    expect(await state()).toMatchObject({ fastMcgRecovery: true, scg: 'released' });
    require({ releaseFastMCGRecoveryViaSRB3: 'true', locationInformationSN: targetCgi(peer.cell(2)) });
    expect(await state()).toMatchObject({ fastMcgRecovery: false, scg: 'activated' });
  });

  it("8.3.4.2 replaces a DRB's flows, and keeps its duplication until that is de-configured", async () => {
    const { require, state } = await served();
    const flows = (qfi: number) => ({ drbID: 17, qosFlowsMappedtoDRBModRqdSNterminated: [{ qosFlowIdentifier: qfi }] });
    const change = (snTerminated: object) =>
      require({ pduSessionToBeModifiedSNModRequired: [{ pduSessionId: 1, snTerminated }] });
    const drb = async () => (await state()).sessions[0]?.drbs[0];
    const setup = {
      snULPDCPUPTNLinfo: [{ upTNLInfo: aTunnel(7), cellGroupID: 0 }],
      drbQoS: sampleFlow(1).qosFlowLevelQoSParameters,
      rlcMode: 'rlc-am',
    };
    change({ drbsToBeSetupList: [{ ...flows(1), ...setup }] });
    change({
      drbsToBeModifiedList: [
        { ...flows(3), pdcpDuplicationConfiguration: 'configured', duplicationActivation: 'active' },
      ],
    });
    expect(await drb()).toMatchObject({ flows: [3], stored: { duplicationActivation: 'active' } });
    change({ drbsToBeModifiedList: [{ drbID: 17, pdcpDuplicationConfiguration: 'de-configured' }] });
    expect((await drb())?.stored).toEqual({ pdcpDuplicationConfiguration: 'de-configured' });
  });

  it('8.3.4.2 shows the host the CG-Config that the secondary made for its new key', async () => {
    const { node, peer, ids, require } = await served({}, { scripted: [admitRequiredModification] });
    require({ pdcpChangeIndication: { fromSNGRANNode: 's-ng-ran-node-key-update-required' } });
    await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', { ...ids, snToMNContainer: Uint8Array.of(7) });
    expect((await node.asked(admitRequiredModification)).payload.acknowledge?.snToMNContainer).toEqual(
      Uint8Array.of(7),
    );
  });
});
