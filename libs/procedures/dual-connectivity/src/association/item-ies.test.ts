import {
  aCompletion,
  anAdditionRequest,
  aTunnel,
  EMPTY_CONTAINER,
  expectNoDualConnectivity,
  latestUeAt,
  masterAdding,
  masterServed,
  mnTerminated,
  secondaryServing,
  snTerminated,
  threeSessions,
  withXnUp,
} from '@xnplane/lab';
import { sampleFlow } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const cause = { misc: 'unspecified' } as const;
const rrcConfig = EMPTY_CONTAINER;
const length = { pdcpSNLength: { ulPDCPSNLength: 'v12bits', dlPDCPSNLength: 'v18bits' } } as const;
const active = { ecnMarkingorCongestionInformationReportingStatus: 'active' } as const;
const pduSessionToBeAddedAddReq = [snTerminated(1, { nonGBRResourcesOffered: 'true' }), mnTerminated(2, 4, 5)];

describe('IEs for one session, DRB or flow', () => {
  it('8.3.1.2 go into the request of the master, beside what the node puts there', async () => {
    const itemIes = [
      { session: 1, ies: { defaultDRBAllowed: 'false', pduSessionCommonNetworkInstance: '0102' as never } },
      { session: 1, flow: 3, ies: { redundantQoSFlowIndicator: 'true' } },
      { session: 2, drb: 2, ies: length },
      { session: 2, flow: 1, ies: { qosFlowMappingIndication: 'ul' } },
    ] as const;
    const [first, second] = (await masterAdding({ itemIes: [...itemIes] })).request.pduSessionToBeAddedAddReq;
    expect(first?.snTerminated).toMatchObject({
      defaultDRBAllowed: 'false',
      pduSessionCommonNetworkInstance: Uint8Array.of(1, 2),
    });
    expect(first?.snTerminated?.qosFlowsToBeSetupList.map((flow) => flow.redundantQoSFlowIndicator)).toEqual([
      undefined,
      undefined,
      'true',
    ]);
    expect(second?.mnTerminated?.drbsToBeSetup).toMatchObject([
      { ...length, rlcMode: 'rlc-am', qosFlowsMappedtoDRBSetupMNterminated: [{ qosFlowMappingIndication: 'ul' }] },
    ]);
  });

  it("8.3.3.2 bring a session or DRB into the master's modification", async () => {
    const { node, peer, ue } = await masterServed();
    const failure = {
      userPlaneFailureIndication: {
        userPlaneFailureType: 'up-path-failure',
        dlNGUTNLatNGRAN: aTunnel(1),
        ulNGUTNLatNGRAN: aTunnel(2),
      },
    } as const;
    const itemIes = [
      { session: 1, ies: failure },
      { session: 2, drb: 2, ies: { psibasedSDUdiscardUL: 'start' as const } },
      { session: 2, drb: 2, ies: { duplicationActivation: 'active' as const } },
    ];
    void node.run(dc.modifySecondary, { ue, itemIes });
    expect(
      (await peer.expect('SNodeModificationRequest')).ueContextInfoSNModRequest?.pduSessionResourceToBeModified,
    ).toEqual([
      { pduSessionId: 1, snTerminated: {}, ...failure },
      {
        pduSessionId: 2,
        mnTerminated: {
          pduSessionType: 'ipv4',
          drbsToBeModified: [{ drbID: 2, psibasedSDUdiscardUL: 'start', duplicationActivation: 'active' }],
        },
      },
    ]);
  });

  it.each([
    ['is not an IE that', { session: 2, drb: 2, ies: { drbID: 3 } }],
    ['is not an IE that', { session: 2, drb: 2, ies: { colour: 3 } }],
    ['no place for pdcpSNLength in DRB 9 of session 2', { session: 2, drb: 9, ies: length }],
    ['no place for pdcpSNLength in session 2', { session: 2, ies: length }],
    ['duplicationActivation', { session: 2, drb: 2, ies: { duplicationActivation: 'loud' } }],
  ])('rejects a command, and holds no tunnel: %s', async (reason, entry) => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe({ sessions: threeSessions() });
    const sessions = [{ session: 2, terminated: 'master' as const }];
    expect(
      await node.run(dc.addSecondary, { ue, neighbour: peer.name, sessions, itemIes: [entry as never] }),
    ).toMatchObject({
      code: 'invalid',
      reason: expect.stringContaining(reason),
    });
    await peer.expectSilence();
    await expectNoDualConnectivity(node, ue);
  });

  it("8.3.1.2, 8.3.3.2, 8.3.4.2 go into the secondary's messages, with the kind of its configuration", async () => {
    const { node, peer } = await withXnUp({}, { scripted: [dc.admitAddition, dc.admitModification] });
    peer.send(
      'SNodeAdditionRequest',
      anAdditionRequest(node, { pduSessionToBeAddedAddReq, sNGRANnodeAdditionTriggerInd: 'sn-change' }),
    );
    const itemIes = [
      { session: 1, drb: 20, ies: length },
      { session: 2, drb: 5, ies: active },
    ];
    await (await node.asked(dc.admitAddition)).answer({ admit: true, rrcConfig, rrcConfigKind: 'delta', itemIes });
    const acknowledge = await peer.expect('SNodeAdditionRequestAcknowledge');
    const [first, second] = acknowledge.pduSessionAdmittedAddedAddReqAck ?? [];
    expect(acknowledge.rrcConfigIndication).toBe('delta-config');
    expect(first?.snTerminated?.drbsToBeSetup).toMatchObject([length]);
    expect(
      second?.mnTerminated?.drbsAdmittedList.map((drb) => drb.ecnMarkingorCongestionInformationReportingStatus),
    ).toEqual([undefined, 'active']);

    const ids = { mNGRANnodeUEXnAPID: 7, sNGRANnodeUEXnAPID: acknowledge.sNGRANnodeUEXnAPID };
    peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    peer.send('SNodeModificationRequest', {
      ...ids,
      cause,
      ueContextInfoSNModRequest: { pduSessionResourceToBeAdded: [mnTerminated(3, 6)] },
    });
    await (await node.asked(dc.admitModification)).answer({
      admit: true,
      rrcConfig,
      rrcConfigKind: 'full',
      itemIes: [{ session: 3, drb: 6, ies: { lcid: 9 } }],
    });
    expect(await peer.expect('SNodeModificationRequestAcknowledge')).toMatchObject({
      rrcConfigIndication: 'full-config',
      pduSessionAdmittedSNModResponse: {
        pduSessionResourcesAdmittedToBeAdded: [{ mnTerminated: { drbsAdmittedList: [{ lcid: 9 }] } }],
      },
    });

    peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    void node.run(dc.requireSecondaryModification, {
      ue: await latestUeAt(node),
      rrcConfig,
      rrcConfigKind: 'delta',
      itemIes: [{ session: 2, drb: 4, ies: active }],
    });
    expect(await peer.expect('SNodeModificationRequired')).toMatchObject({
      rrcConfigIndication: 'delta-config',
      pduSessionToBeModifiedSNModRequired: [
        { pduSessionId: 2, mnTerminated: { drbsToBeModified: [{ drbID: 4, ...active }] } },
      ],
    });
  });

  it("8.3.1.3, 8.3.3.3 reject the request if the secondary's host gives one that has no place, and hold no tunnel", async () => {
    const itemIes = [{ session: 9, ies: length }];
    const { node, peer, ids } = await secondaryServing({}, { scripted: [dc.admitModification] });
    peer.send('SNodeModificationRequest', {
      ...ids,
      cause,
      ueContextInfoSNModRequest: { pduSessionResourceToBeAdded: [snTerminated(2)] },
    });
    await (await node.asked(dc.admitModification)).answer({ admit: true, itemIes });
    await peer.expect('SNodeModificationRequestReject');
    expect((await node.totals()).tunnels).toBe(1);
    const other = await withXnUp({}, { scripted: [dc.admitAddition] });
    other.peer.send('SNodeAdditionRequest', anAdditionRequest(other.node));
    await (await other.node.asked(dc.admitAddition)).answer({ admit: true, rrcConfig, itemIes });
    await other.peer.expect('SNodeAdditionRequestReject');
    expect(await other.node.heard(dc.admissionFailed)).toMatchObject([
      { reason: expect.stringContaining('session 9') },
    ]);
    await expectNoDualConnectivity(other.node);
  });

  it('8.3.4.2 go into the confirm, or else the modification is refused', async () => {
    const { node, peer, ids } = await masterServed({}, { scripted: [dc.admitRequiredModification] });
    const drb = {
      drbID: 17,
      snULPDCPUPTNLinfo: [{ upTNLInfo: aTunnel(7), cellGroupID: 0 }],
      drbQoS: sampleFlow(1).qosFlowLevelQoSParameters,
      rlcMode: 'rlc-am' as const,
      qosFlowsMappedtoDRBModRqdSNterminated: [{ qosFlowIdentifier: 1 }],
    };
    const answerFor = async (drbId: number) => {
      peer.send('SNodeModificationRequired', {
        ...ids,
        cause,
        pduSessionToBeModifiedSNModRequired: [{ pduSessionId: 1, snTerminated: { drbsToBeSetupList: [drb] } }],
      });
      await (await node.asked(dc.admitRequiredModification)).answer({
        admit: true,
        itemIes: [{ session: 1, drb: drbId, ies: { lcid: 5 } }],
      });
    };
    await answerFor(18);
    await peer.expect('SNodeModificationRefuse');
    expect(await node.heard(dc.admissionFailed)).toMatchObject([{ role: 'master' }]);
    await answerFor(17);
    expect((await peer.expect('SNodeModificationConfirm')).pduSessionAdmittedModSNModConfirm).toMatchObject([
      { snTerminated: { drbsAdmittedList: [{ drbID: 17, lcid: 5 }] } },
    ]);
  });
});

it('8.3.1.2 shows the host the Security Result that it will send, and the flows that it refuses', async () => {
  const { node, peer } = await withXnUp({}, { scripted: [dc.admitAddition] });
  const securityIndication = {
    integrityProtectionIndication: 'not-needed',
    confidentialityProtectionIndication: 'preferred',
  } as const;
  const session = snTerminated(1, { securityIndication, qosFlowsToBeSetupList: [sampleFlow(1), sampleFlow(2, 1)] });
  peer.send('SNodeAdditionRequest', anAdditionRequest(node, { pduSessionToBeAddedAddReq: [session] }));
  const asked = await node.asked(dc.admitAddition);
  const securityResult = { integrityProtectionResult: 'not-performed', confidentialityProtectionResult: 'performed' };
  expect(asked.payload.proposal.sessions).toMatchObject([{ securityResult, refusedFlows: [{ qfi: 2 }] }]);
  await asked.answer({ admit: true, rrcConfig });
  expect((await peer.expect('SNodeAdditionRequestAcknowledge')).pduSessionAdmittedAddedAddReqAck).toMatchObject([
    { snTerminated: { securityResult } },
  ]);
});
