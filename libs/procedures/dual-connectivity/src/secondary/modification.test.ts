import { bitString } from '@xnplane/aper';
import {
  aCompletion,
  aTunnel,
  type DcStage,
  dualConnectivityOf,
  mnTerminated,
  secondaryServing,
  snTerminated,
} from '@xnplane/lab';
import { plmnIdentity } from '@xnplane/ran';
import { sampleFlow } from '@xnplane/simulated-gnb';
import type { SNodeModificationRequest, UEContextInfoSNModRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitModification, requireSecondaryChange, requireSecondaryModification } from '../index.ts';

const cause = { radioNetwork: 'action-desirable-for-radio-reasons' } as const;
const servingPLMN = plmnIdentity('001-01');
const key = new Uint8Array(32).fill(1);
const expiry = { cause: { radioNetwork: 'tXnDCoverall-expiry' } };

async function serving(stage: DcStage = {}) {
  const served = await secondaryServing(
    { pduSessionToBeAddedAddReq: [snTerminated(1, { nonGBRResourcesOffered: 'true' }), mnTerminated(2, 4, 5)] },
    stage,
  );
  const { node, peer, ue, ids } = served;
  const state = async () => (await dualConnectivityOf(node, ue)).configuration;
  const request = (
    ueContextInfoSNModRequest?: UEContextInfoSNModRequest,
    ies: Partial<SNodeModificationRequest> = {},
  ) => peer.send('SNodeModificationRequest', { ...ids, cause, ueContextInfoSNModRequest, ...ies });
  return { ...served, state, request, before: await state() };
}

describe('modification by the master, at the secondary', () => {
  it('8.3.3.2 replaces what the request gives, and releases a session that is listed twice once (8.3.3.4)', async () => {
    const { node, peer, ids, state, request } = await serving();
    const ambr = { dlUEAMBR: 5, ulUEAMBR: 4 };
    request(
      {
        sNgRANnodeSecurityKey: key,
        sNgRANnodeUEAMBR: ambr,
        pduSessionResourceToBeAdded: [snTerminated(3)],
        pduSessionResourceToBeModified: [
          { pduSessionId: 2, mnTerminated: { pduSessionType: 'ipv4', drbsToBeReleased: [{ drbId: 4, cause }] } },
        ],
        pduSessionResourceToBeReleased: { pduSessionList: [{ pduSessionId: 1 }, { pduSessionId: 1 }] },
      },
      {
        additionalDRBIDs: [22],
        requestedSplitSRB: 'srb2',
        scgActivationRequest: 'deactivate-scg',
        mobilityRestrictionList: { servingPLMN },
      },
    );
    const acknowledge = await peer.expect('SNodeModificationRequestAcknowledge');
    expect(acknowledge.pduSessionAdmittedSNModResponse?.pduSessionResourcesAdmittedToBeReleased).toMatchObject({
      snTerminated: [{ pduSessionId: 1, drbtoBeReleasedList: [{ rlcMode: 'rlc-am' }] }],
    });
    peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    expect(await state()).toMatchObject({
      key,
      ambr,
      scg: 'deactivated',
      drbIds: [20, 21, 22],
      splitSrbs: ['srb2'],
      stored: { mobilityRestrictionList: { servingPLMN } },
      sessions: [{ session: 2, drbs: [{ drb: 5 }], flows: [{ qfi: 5 }] }, { session: 3 }],
    });
    expect((await node.totals()).tunnels).toBe(2);
  });

  it('8.3.3.2 changes flows and the uplink tunnel, and replaces a downlink tunnel that has failed', async () => {
    const { peer, state, request, before } = await serving();
    const changes = {
      ulNGUTNLatUPF: aTunnel(55),
      qosFlowsToBeSetupList: [sampleFlow(2)],
      qosFlowsToBeReleasedList: [{ qfi: 1 }],
      qosFlowsToBeModifiedList: [{ qfi: 9 }],
    };
    request({
      pduSessionResourceToBeModified: [
        {
          pduSessionId: 1,
          snTerminated: changes,
          userPlaneFailureIndication: {
            userPlaneFailureType: 'up-path-failure',
            dlNGUTNLatNGRAN: aTunnel(1),
            ulNGUTNLatNGRAN: aTunnel(1),
          },
        },
      ],
    });
    expect(
      (await peer.expect('SNodeModificationRequestAcknowledge')).pduSessionAdmittedSNModResponse
        ?.pduSessionResourcesAdmittedToBeModified?.[0]?.snTerminated,
    ).toMatchObject({
      qosFlowsReleased: [{ qfi: 1 }],
      dataforwardinginfofromSource: { qosFlowsToBeForwarded: [{ qosFlowIdentifier: 1 }] },
      qosFlowsNotAdmittedTBAdded: [{ qfi: 9, cause: { radioNetwork: 'unknown-QoS-Flow-ID' } }],
    });
    const [part] = (await state()).sessions;
    expect(part).toMatchObject({ upfTunnel: aTunnel(55), flows: [{ qfi: 2 }], drbs: [{ flows: [2] }] });
    expect(part?.downlinkTunnel).not.toEqual(before.sessions[0]?.downlinkTunnel);
  });

  const none = bitString(0, 16);
  it.each([
    [
      '8.3.3.4 an added session without info',
      { pduSessionResourceToBeAdded: [{ pduSessionId: 3, sNSSAI: { sst: 1 } }] },
      'semantic-error',
    ],
    [
      '8.3.3.4 a modified session without info',
      { pduSessionResourceToBeModified: [{ pduSessionId: 1 }] },
      'semantic-error',
    ],
    [
      '8.3.3.4 no algorithm in common',
      {
        ueSecurityCapabilities: {
          nrEncyptionAlgorithms: none,
          nrIntegrityProtectionAlgorithms: none,
          eUtraEncyptionAlgorithms: none,
          eUtraIntegrityProtectionAlgorithms: none,
        },
      },
      'encryption-and-or-integrity-protection-algorithms-not-supported',
    ],
    [
      '8.3.3.4 a split session without its security result',
      {
        pduSessionResourceToBeAdded: [
          snTerminated(3, {
            splitSessionIndicator: 'split',
            securityIndication: {
              integrityProtectionIndication: 'not-needed',
              confidentialityProtectionIndication: 'preferred',
            },
          }),
        ],
      },
      'semantic-error',
    ],
    [
      '8.3.3.3 an unknown session',
      { pduSessionResourceToBeReleased: { pduSessionList: [{ pduSessionId: 9 }] } },
      'unknown-PDU-session-ID',
    ],
    [
      '8.3.3.3 a session that it has',
      { pduSessionResourceToBeAdded: [snTerminated(1)] },
      'multiple-PDU-session-ID-instances',
    ],
    ['8.3.3.3 a DRB id in use', { pduSessionResourceToBeAdded: [mnTerminated(3, 20)] }, 'drb-id-not-available'],
  ])('%s is rejected, and changes nothing', async (_, context, expected) => {
    const { peer, state, request, before } = await serving();
    request(context, { additionalDRBIDs: [30] });
    expect(Object.values((await peer.expect('SNodeModificationRequestReject')).cause ?? {})).toEqual([expected]);
    expect(await state()).toEqual(before);
  });

  it('8.3.3.3 rejects if the host is late', async () => {
    const { lab, node, peer, state, request, before } = await serving({ scripted: [admitModification] });
    request({ sNgRANnodeSecurityKey: key });
    await lab.advance(node.config.timersMs.host);
    await peer.expect('SNodeModificationRequestReject');
    expect(await state()).toEqual(before);
  });

  it('8.3.3.4 ignores "re-establish lower layers" unless they were released', async () => {
    const { state, request } = await serving();
    const seen = [];
    for (const change of ['suspend', 're-establish', 'resume', 'release', 're-establish'] as const) {
      request({ lowerLayerPresenceStatusChange: `${change}-lower-layers` });
      seen.push((await state()).lowerLayers);
    }
    expect(seen).toEqual(['suspended', 'suspended', 'present', 'released', 'present']);
  });

  it('8.3.2.2 goes back when the master rejects the configuration', async () => {
    const { node, peer, ids, state, request, before } = await serving();
    request({
      sNgRANnodeSecurityKey: key,
      pduSessionResourceToBeAdded: [snTerminated(3)],
      pduSessionResourceToBeReleased: { pduSessionList: [{ pduSessionId: 2 }] },
    });
    peer.send('SNodeReconfigurationComplete', {
      ...ids,
      responseInfoReconfCompl: { responseTypeReconfComplete: { configurationRejectedByMNGRANNode: { cause } } },
    });
    expect(await state()).toEqual(before);
    expect((await node.totals()).tunnels).toBe(4);
  });

  it('8.3.3.4 requires release when TXnDCoverall expires, but starts none for a query', async () => {
    const { lab, node, peer, request } = await serving();
    request(undefined, { scgConfigurationQuery: 'true', psCellHistoryInformationRetrieve: 'query' });
    expect(await peer.expect('SNodeModificationRequestAcknowledge')).toMatchObject({
      snToMNContainer: {},
      scgueHistoryInformation: {},
      pduSessionDataForwardingSNModResponse: { snTerminated: [{ pduSessionId: 1 }] },
    });
    await lab.advance(60_000);
    request({ sNgRANnodeSecurityKey: key });
    await peer.expect('SNodeModificationRequestAcknowledge');
    await lab.advance(node.config.timersMs.dcOverall);
    expect(await peer.expect('SNodeReleaseRequired')).toMatchObject(expiry);
  });
});

describe('modification by the secondary', () => {
  async function requiring(given: object = { release: [2] }) {
    const stage = await serving();
    const outcome = stage.node.run(requireSecondaryModification, { ue: stage.ue, ...given });
    return { ...stage, outcome, required: await stage.peer.expect('SNodeModificationRequired') };
  }

  it('8.3.4.2 changes nothing before the confirm, and ignores a DRB that it did not ask for', async () => {
    const { peer, ids, state, before, outcome, required } = await requiring({
      sessions: [
        { session: 1, drbs: [{ drb: 21, flows: [1], bearer: 'mcg' }] },
        { session: 2, releaseDrbs: [4] },
      ],
      moreDrbIds: 1,
    });
    expect(required.pduSessionToBeModifiedSNModRequired?.[0]?.snTerminated).toMatchObject({
      drbsToBeSetupList: [{ drbID: 21 }],
      drbsToBeReleased: [{ drbId: 20, rlcMode: 'rlc-am' }],
    });
    expect(await state()).toEqual(before);
    const drbsAdmittedList = [21, 22].map((drbID) => ({
      drbID,
      mnDLCGUPTNLInfo: [{ upTNLInfo: aTunnel(drbID), cellGroupID: 0 }],
    }));
    peer.send('SNodeModificationConfirm', {
      ...ids,
      additionalDRBIDs: [22],
      pduSessionAdmittedModSNModConfirm: [{ pduSessionId: 1, snTerminated: { drbsAdmittedList } }],
    });
    expect(await outcome).toMatchObject({ result: 'modified' });
    expect(await state()).toMatchObject({
      drbIds: [20, 21, 22],
      sessions: [{ drbs: [{ drb: 21, bearer: 'mcg', masterTunnel: aTunnel(21) }] }, { drbs: [{ drb: 5 }] }],
    });
  });

  it('8.3.4.3 keeps all as it was after a refuse, and frees the tunnel that it offered', async () => {
    const { lab, node, peer, ids, state, before, outcome } = await requiring({
      sessions: [{ session: 1, drbs: [{ flows: [1], bearer: 'mcg' }] }],
    });
    peer.send('SNodeModificationRefuse', { ...ids, cause });
    expect(await outcome).toMatchObject({ result: 'refused', cause });
    await lab.advance(60_000);
    await peer.expectSilence();
    expect(await state()).toEqual(before);
    expect((await node.totals()).tunnels).toBe(4);
  });

  it('8.3.4.4 fails and requires release when TXnDCoverall expires', async () => {
    const { lab, node, peer, outcome } = await requiring();
    await lab.advance(node.config.timersMs.dcOverall);
    expect(await outcome).toEqual({ result: 'timed-out', ...expiry });
    expect(await peer.expect('SNodeReleaseRequired')).toMatchObject(expiry);
  });

  it('8.3.4.4 requires release after a confirm with an item without info', async () => {
    const { peer, ids, outcome } = await requiring();
    peer.send('SNodeModificationConfirm', { ...ids, pduSessionAdmittedModSNModConfirm: [{ pduSessionId: 1 }] });
    expect(await outcome).toMatchObject({ result: 'failed' });
    await peer.expect('SNodeReleaseRequired');
  });

  it("8.3.4.4 gives way to the master's modification, and does not take its refuse for a later procedure's", async () => {
    const { lab, node, peer, ue, ids, request, outcome, state } = await requiring();
    request({ sNgRANnodeUEAMBR: { dlUEAMBR: 5, ulUEAMBR: 4 } });
    await peer.expect('SNodeModificationRequestAcknowledge');
    expect(await outcome).toEqual({ result: 'overtaken' });
    await lab.advance(60_000);
    const second = node.run(requireSecondaryModification, { ue, release: [1] });
    await peer.expect('SNodeModificationRequired');
    peer.send('SNodeModificationRefuse', { ...ids, cause });
    peer.send('SNodeModificationConfirm', ids);
    expect(await second).toMatchObject({ result: 'modified' });
    expect((await state()).sessions).toMatchObject([{ session: 2 }]);
  });

  it.each([
    ['a key', { sNgRANnodeSecurityKey: key }, {}],
    [
      'an LCID',
      {
        pduSessionResourceToBeModified: [
          { pduSessionId: 1, snTerminated: { drbsToBeModifiedList: [{ drbID: 20, lcid: 7 }] } },
        ],
      },
      {},
    ],
    ['SN triggered', undefined, { snTriggered: 'true', mnToSNContainer: Uint8Array.of(0, 0) }],
  ] as const)('8.3.4.4 goes on beside a request with only %s', async (_, context, ies) => {
    const { lab, peer, ids, request, outcome, state } = await requiring();
    request(context, ies);
    await peer.expect('SNodeModificationRequestAcknowledge');
    peer.send('SNodeModificationConfirm', ids);
    expect(await outcome).toMatchObject({ result: 'modified' });
    await lab.advance(60_000);
    await peer.expectSilence();
    expect((await state()).sessions).toMatchObject([{ session: 1 }]);
  });

  it.each([
    ['does not have session 9', { release: [9] }],
    ['DRB id 4 is not free', { sessions: [{ session: 1, drbs: [{ drb: 4, flows: [1], bearer: 'scg' }] }] }],
    ['would have no flow', { sessions: [{ session: 1, releaseFlows: [1] }] }],
    ['20 is not spare', { spareDrbIds: [20] }],
    ['not a cell of this node', { psCell: 'nr:001-01:5' }],
  ])('rejects a command: %s', async (reason, given) => {
    const { node, peer, ue } = await serving();
    expect(await node.run(requireSecondaryModification, { ue, ...(given as object) })).toMatchObject({
      result: 'rejected',
      reason: expect.stringContaining(reason),
    });
    await peer.expectSilence();
  });

  it('8.3.1.2 reports its full history with each PSCell change, if asked to', async () => {
    const { node, peer, ue } = await secondaryServing({ psCellChangeHistory: 'reporting-full-history' });
    void node.run(requireSecondaryModification, { ue, psCell: node.cell(2) });
    expect(
      (await peer.expect('SNodeModificationRequired')).scgueHistoryInformation?.lastVisitedPSCellList,
    ).toHaveLength(2);
  });
});

describe('change by the secondary', () => {
  async function changing() {
    const stage = await serving();
    const outcome = stage.node.run(requireSecondaryChange, {
      ue: stage.ue,
      targets: [{ node: 'gnb:001-01:8:22' }],
      rrcConfig: '0000',
    });
    await stage.peer.expect('SNodeChangeRequired');
    return { ...stage, outcome };
  }

  it('8.3.5.3 goes on serving after a refuse', async () => {
    const { lab, node, peer, ue, ids, outcome, state, before } = await changing();
    expect(await node.run(requireSecondaryModification, { ue })).toMatchObject({ code: 'wrong-state' });
    peer.send('SNodeChangeRefuse', { ...ids, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    await lab.advance(60_000);
    await peer.expectSilence();
    expect(await state()).toEqual(before);
  });

  it('8.3.5.4 fails and requires release when TXnDCoverall expires', async () => {
    const { lab, node, peer, outcome } = await changing();
    await lab.advance(node.config.timersMs.dcOverall);
    expect(await outcome).toEqual({ result: 'timed-out', ...expiry });
    await peer.expect('SNodeReleaseRequired');
  });

  it('8.3.5.4 requires release after a confirm with an item without info', async () => {
    const { peer, ids, outcome } = await changing();
    peer.send('SNodeChangeConfirm', { ...ids, pduSessionSNChangeConfirmList: [{ pduSessionId: 1 }] });
    expect(await outcome).toMatchObject({ result: 'failed' });
    await peer.expect('SNodeReleaseRequired');
  });
});

describe('an MN-terminated DRB whose flows are remapped', () => {
  it('8.3.3.2 keeps its DRB QoS, and is admitted though a GBR flow has no bit rates or is listed twice', async () => {
    const { node, peer, ue, ids } = await secondaryServing({ pduSessionToBeAddedAddReq: [mnTerminated(2, 4)] });
    const flow = {
      qosFlowIdentifier: 2,
      qosFlowLevelQoSParameters: { ...sampleFlow(2, 1).qosFlowLevelQoSParameters, gbrQoSFlowInfo: undefined },
    };
    const drbsToBeModified = [{ drbID: 4, qosFlowsMappedtoDRBSetupMNterminated: [flow, flow] }];
    peer.send('SNodeModificationRequest', {
      ...ids,
      cause,
      ueContextInfoSNModRequest: {
        pduSessionResourceToBeModified: [
          { pduSessionId: 2, mnTerminated: { pduSessionType: 'ipv4', drbsToBeModified } },
        ],
      },
    });
    expect((await peer.expect('SNodeModificationRequestAcknowledge')).pduSessionAdmittedSNModResponse).toMatchObject({
      pduSessionResourcesAdmittedToBeModified: [{ mnTerminated: { drbsAdmittedList: [{ drbID: 4 }] } }],
    });
    expect((await dualConnectivityOf(node, ue)).configuration.sessions).toMatchObject([
      { drbs: [{ drb: 4, flows: [2] }] },
    ]);
  });
});
