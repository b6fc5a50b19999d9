import { aHandoverRequest, anAcknowledge, aStatusTransfer, idsOf, smallestValue, withXnUp } from '@xnplane/lab';
import { targetCgi, transportAddress } from '@xnplane/ran';
import { sampleSession } from '@xnplane/simulated-gnb';
import { type HandoverRequestAcknowledge, type Types, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  admitHandover,
  describeHandover,
  executeHandover,
  handOver,
  handoverMessageSent,
  prepareConditionalHandover,
  prepareHandover,
  prepareLtmCandidate,
  transferStatus,
} from '../index.ts';

const smallest = <Name extends keyof Types>(name: Name) => smallestValue(xnap.schema, name) as Types[Name];
const tunnel = (gtpTeid: number) => ({ gtpTunnel: { tnlAddress: transportAddress('127.0.0.7'), gtpTeid } });
const sessions = [sampleSession(1), sampleSession(2)];
const PREPARATIONS = [handOver, prepareConditionalHandover, prepareLtmCandidate] as (typeof handOver)[];

describe("the source's host", () => {
  const mbsSessionInformationList = [
    {
      ...smallest('MBSSessionInformationItem'),
      activeMBSSessioInformation: {
        ...smallest('ActiveMBSSessionInformation'),
        mbsMappingandDataForwardingRequestInfofromSource: [
          { mrbID: 2, mbsQoSFlowList: [0], mrbProgressInformation: { pdcpSN12: 9 } },
        ],
      },
    },
  ];
  const additions = {
    contextIes: { mbsSessionInformationList },
    sessionIes: [{ session: 2, ies: { sourceDLNGUTNLInformation: tunnel(5) } }],
    report: true,
  };
  const expected = {
    mbsSessionInformationList,
    pduSessionResourcesToBeSetupList: [sessions[0], { ...sessions[1], sourceDLNGUTNLInformation: tunnel(5) }],
  };

  it.each(PREPARATIONS)(
    '8.2.1.2 sees the draft, and adds IEs to the context and to one session ($name)',
    async (command) => {
      const { node, peer } = await withXnUp({ host: 'grpc' });
      const ue = await node.addUe({ sessions });
      void node.run(command, { ue, cell: peer.cell() });
      const asked = await node.asked(describeHandover);
      await asked.answer({ rrcContext: '0000', ...additions });
      const request = await peer.expect('HandoverRequest');
      expect(request.ueContextInfoHORequest).toMatchObject(expected);
      expect(await node.heard(handoverMessageSent)).toEqual([{ ue, neighbour: peer.name, request }]);
      const {
        rrcContext,
        securityInformation,
        mbsSessionInformationList: _,
        ...context
      } = request.ueContextInfoHORequest;
      expect(asked.payload.draft).toEqual({
        ...request,
        ueContextInfoHORequest: { ...context, pduSessionResourcesToBeSetupList: sessions },
      });
      expect(await node.ues()).toMatchObject([{ sessions, stored: {} }]);
    },
  );

  it.each(PREPARATIONS)('8.2.1.2 can give those IEs with the command, as plain JSON ($name)', async (command) => {
    const { node, peer } = await withXnUp();
    const json = JSON.stringify(additions, (_, value) =>
      value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value,
    );
    void node.run(command, { ue: await node.addUe({ sessions }), cell: peer.cell(), ...JSON.parse(json) });
    expect((await peer.expect('HandoverRequest')).ueContextInfoHORequest).toMatchObject(expected);
  });

  it.each<[object, object]>([
    [{ sessionIes: [{ session: 9, ies: {} }] }, { result: 'failed', reason: expect.stringContaining('session 9') }],
    [{ sessionIes: [{ session: 1, ies: { pduSessionId: 3 } }] }, { code: 'invalid' }],
    [{ contextIes: { indexToRatFrequencySelectionPriority: 0 } }, { code: 'invalid' }],
  ])('is told why %j cannot be sent', async (given, outcome) => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe();
    for (const command of PREPARATIONS)
      expect(await node.run(command, { ue, cell: peer.cell(), ...given })).toMatchObject(outcome);
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it('8.2.2.2 adds IEs to one DRB of the status, and must give the DRBs of a UE without a secondary node', async () => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe();
    void node.run(prepareHandover, { ue, cell: peer.cell() });
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
    peer.send('HandoverRequestAcknowledge', acknowledge);
    await peer.expectSilence();
    expect(await node.run(transferStatus, { ue })).toMatchObject({ code: 'invalid' });
    const drbs = [1, 2].map((drbID) => ({ ...smallest('DRBsSubjectToStatusTransferItem'), drbID }));
    const ies = { oldQoSFlowMapULendmarkerexpected: [{ qfi: 1 }] };
    await node.run(transferStatus, { ue, drbs, drbIes: [{ drb: 2, ies }], report: true });
    const status = await peer.expect('SNStatusTransfer');
    expect(status).toEqual({
      ...idsOf(acknowledge),
      drbsSubjectToStatusTransferList: [drbs[0], { ...drbs[1], ...ies }],
    });
    expect(await node.heard(handoverMessageSent)).toEqual([{ ue, neighbour: peer.name, status }]);
  });

  it("8.2.1.2 gets an LTM candidate's complete indicator, CFRA resources and early synchronisation", async () => {
    const { node, peer } = await withXnUp();
    const outcome = node.run(prepareLtmCandidate, { ue: await node.addUe(), cell: peer.cell(), ask: ['earlySync'] });
    const plain = anAcknowledge(await peer.expect('HandoverRequest'));
    const acknowledge: HandoverRequestAcknowledge = {
      ...plain,
      ltmHandoverInformationRequestAcknowledge: plain.ltmHandoverInformationRequestAcknowledge && {
        ...plain.ltmHandoverInformationRequestAcknowledge,
        completeCandidateConfigurationIndicator: 'complete',
        ltmcfraResourceInformation: smallest('LTMCFRAResourceInformation'),
      },
      earlySyncInformationResponse: { earlyULSyncConfig: { rachConfiguration: Uint8Array.of(3) } },
    };
    peer.send('HandoverRequestAcknowledge', acknowledge);
    expect(await outcome).toMatchObject({ result: 'prepared', acknowledge });
  });

  it('hears of no message unless it asks', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [executeHandover] });
    void node.run(handOver, { ue: await node.addUe(), cell: peer.cell() });
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
    peer.send('HandoverRequestAcknowledge', acknowledge);
    await (await node.asked(executeHandover)).answer({
      drbs: aStatusTransfer(acknowledge).drbsSubjectToStatusTransferList,
    });
    await peer.expect('SNStatusTransfer');
    expect(await node.heard(handoverMessageSent)).toEqual([]);
  });
});

describe("the target's host", () => {
  it("8.2.1.2 adds IEs to one session and one DRB of the acknowledge, and learns the node's tunnels", async () => {
    const { node, peer } = await withXnUp({ host: 'grpc' });
    const pduSessionResourcesToBeSetupList = sessions.map((session) => ({
      ...session,
      dataforwardinginfofromSource: {
        qosFlowsToBeForwarded: [{ ...smallest('QoSFLowsToBeForwardedItem'), qosFlowIdentifier: 1 }],
        sourceDRBtoQoSFlowMapping: [{ drbID: session.pduSessionId, qosFlowsList: [{ qfi: 1 }] }],
      },
    }));
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList }));
    const asked = await node.asked(admitHandover);
    const ies = {
      dlNGUTNLInformationUnchanged: 'true',
      secondarydataForwardingInfoFromTargetList: smallest('SecondarydataForwardingInfoFromTargetList'),
    } as const;
    const directForwardingPathAvailability = 'direct-path-available';
    await asked.answer({
      admit: true,
      rrcCommand: '00',
      sessionIes: [{ session: 2, ies: { ...ies, directForwardingPathAvailability } }],
      drbIes: [{ drb: 2, ies: { ulForwardingUPTNL: tunnel(6) } }],
      report: true,
    });
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    const [first, second] = acknowledge.pduSessionResourcesAdmittedList ?? [];
    expect(JSON.stringify(first)).not.toMatch(/Unchanged|secondary|direct|ulForwarding/);
    expect(second?.pduSessionResourceAdmittedInfo).toMatchObject({
      ...ies,
      dataForwardingInfoFromTarget: {
        directForwardingPathAvailability,
        dataForwardingResponseDRBItemList: [
          { drbID: 2, dlForwardingUPTNL: expect.anything(), ulForwardingUPTNL: tunnel(6) },
        ],
      },
    });
    expect(await node.heard(handoverMessageSent)).toMatchObject([{ ue: asked.payload.ue, acknowledge }]);
  });

  it.each([
    ['preferred', true, 'performed'],
    ['preferred', false, 'not-performed'],
    ['not-needed', true, 'not-performed'],
    ['required', true, 'performed'],
  ] as const)(
    '8.2.1.2 sees the Security Result for protection that is %s (possible: %s)',
    async (asked, possible, result) => {
      const security = { userPlaneIntegrity: possible, ciphering: [possible ? ('nea2' as const) : ('nea0' as const)] };
      const { node, peer } = await withXnUp({ host: 'grpc', security });
      const securityIndication = {
        integrityProtectionIndication: asked,
        confidentialityProtectionIndication: asked,
        maximumIPdatarate: asked === 'not-needed' ? undefined : { maxIPrateUL: 'max-UErate' as const },
      };
      const pduSessionResourcesToBeSetupList = [sampleSession(1), sampleSession(2, { securityIndication })];
      peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList }));
      expect((await node.asked(admitHandover)).payload.securityResults).toEqual([
        { session: 2, result: { integrityProtectionResult: result, confidentialityProtectionResult: result } },
      ]);
    },
  );

  it('8.2.1.2 answers an LTM request with the CSI-RS for early acquisition and the early synchronisation that it asks for', async () => {
    const { node, peer } = await withXnUp();
    const request = aHandoverRequest(node, {
      targetCellGlobalID: targetCgi(node.cell()),
      ltmHandoverInformationRequest: { requestForCSIRSResourceConfigForEarlyCSIAcquisition: 'true' },
      earlySyncInformationRequest: { earlySyncConfigurationRequest: 'true' },
    });
    peer.send('HandoverRequest', request);
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    expect(acknowledge).toHaveProperty(
      'ltmHandoverInformationRequestAcknowledge.csiRSResourceConfigurationForEarlyCSIAcquisition',
    );
    expect(acknowledge).toHaveProperty('earlySyncInformationResponse.earlyULSyncConfig');
  });
});
