import { bitString } from '@xnplane/aper';
import {
  aCompletion,
  anAdditionRequest,
  aTunnel,
  aVoiceFlow,
  dualConnectivityOf,
  expectNoDualConnectivity,
  latestUeAt,
  mnTerminated,
  secondaryPrepared,
  secondaryServing,
  snTerminated,
  withXnUp,
} from '@xnplane/lab';
import { globalCellId, plmnIdentity, requestRefused, targetCgi } from '@xnplane/ran';
import { sampleFlow } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { admissionFailed, admitAddition } from '../index.ts';

const cause = { radioNetwork: 'normal-release' } as const;
const capabilities = (ciphering: number, integrity: number) => ({
  nrEncyptionAlgorithms: bitString(ciphering, 16),
  nrIntegrityProtectionAlgorithms: bitString(integrity, 16),
  eUtraEncyptionAlgorithms: bitString(0x6000, 16),
  eUtraIntegrityProtectionAlgorithms: bitString(0x6000, 16),
});
const preferred = {
  integrityProtectionIndication: 'not-needed',
  confidentialityProtectionIndication: 'preferred',
} as const;
const NO_ALGORITHM = 'encryption-and-or-integrity-protection-algorithms-not-supported';

describe('addition at the secondary', () => {
  it('8.3.1.2 maps flows to DRBs from the pool, and uses the MCG only where it is offered', async () => {
    const flows = {
      qosFlowsToBeSetupList: [sampleFlow(1), aVoiceFlow(2), sampleFlow(3)],
      nonGBRResourcesOffered: 'true' as const,
    };
    const { node, peer, ids, acknowledge } = await secondaryPrepared({
      pduSessionToBeAddedAddReq: [snTerminated(1, flows), mnTerminated(2, 4)],
      requestedSplitSRB: 'srb1and2',
    });
    expect(acknowledge.pduSessionAdmittedAddedAddReqAck).toMatchObject([
      { snTerminated: { drbsToBeSetup: [{ drbID: 20, ulConfiguration: {} }] } },
      { mnTerminated: { drbsAdmittedList: [{ drbID: 4 }] } },
    ]);
    peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    expect((await dualConnectivityOf(node, await latestUeAt(node))).configuration).toMatchObject({
      key: new Uint8Array(32).fill(0xab),
      splitSrbs: ['srb1', 'srb2'],
      psCell: node.cell(),
      sessions: [
        {
          drbs: [
            { drb: 20, flows: [1, 3], bearer: 'split' },
            { drb: 21, flows: [2], bearer: 'scg' },
          ],
        },
        { drbs: [{ drb: 4, bearer: 'scg', masterTunnel: aTunnel(104) }] },
      ],
    });
    expect((await node.totals()).tunnels).toBe(3);
  });

  it('8.3.1.2 answers each IE that asks for an answer', async () => {
    const redundantPDUSessionInformation = { rsn: 'v1' } as const;
    const setup = { securityIndication: preferred, redundantULNGUTNLatUPF: aTunnel(2), redundantPDUSessionInformation };
    const { acknowledge } = await secondaryPrepared({
      pduSessionToBeAddedAddReq: [snTerminated(1, setup)],
      sNGRANnodeAdditionTriggerInd: 'sn-change',
      scgActivationRequest: 'deactivate-scg',
      requestedFastMCGRecoveryViaSRB3: 'true',
    });
    expect(acknowledge).toMatchObject({
      rrcConfigIndication: 'full-config',
      scgActivationStatus: 'scg-deactivated',
      availableFastMCGRecoveryViaSRB3: 'true',
    });
    expect(acknowledge.pduSessionAdmittedAddedAddReqAck?.[0]?.snTerminated).toMatchObject({
      securityResult: { integrityProtectionResult: 'not-performed', confidentialityProtectionResult: 'performed' },
      redundantDLNGUTNLatNGRAN: {},
      usedRSNInformation: redundantPDUSessionInformation,
    });
  });

  it('8.3.1.2 takes over an offloaded DRB with its id and RLC mode, and frees the forwarding tunnels in time', async () => {
    const dataforwardinginfofromSource = {
      qosFlowsToBeForwarded: [
        {
          qosFlowIdentifier: 1,
          dlDataforwarding: 'dl-forwarding-proposed',
          ulDataforwarding: 'ul-forwarding-proposed',
        } as const,
      ],
      sourceDRBtoQoSFlowMapping: [{ drbID: 3, qosFlowsList: [{ qfi: 1 }], rlcMode: 'rlc-um-bidirectional' as const }],
    };
    const { lab, node, ue } = await secondaryServing({
      pduSessionToBeAddedAddReq: [snTerminated(1, { dataforwardinginfofromSource })],
    });
    expect((await dualConnectivityOf(node, ue)).configuration).toMatchObject({
      drbIds: [3, 20, 21],
      sessions: [{ drbs: [{ drb: 3, rlcMode: 'rlc-um-bidirectional' }] }],
    });
    expect((await node.totals()).tunnels).toBe(3);
    await lab.advance(node.config.dualConnectivity.forwardingMs);
    expect((await node.totals()).tunnels).toBe(1);
  });

  it.each([
    [
      '8.3.1.4 a session without setup info',
      { pduSessionToBeAddedAddReq: [snTerminated(1), { pduSessionId: 2, sNSSAI: { sst: 1 } }] },
      {},
      'semantic-error',
    ],
    ['8.3.1.4 an unknown S-node id', { sNGRANnodeUEXnAPID: 5 }, {}, 'unknown-local-NG-RAN-node-UE-XnAP-ID'],
    [
      '8.3.1.4 no ciphering in common',
      { ueSecurityCapabilities: capabilities(0, 0x6000) },
      { security: { ciphering: ['nea2'] } },
      NO_ALGORITHM,
    ],
    [
      '8.3.1.4 no integrity in common, as NIA0 is not implied',
      { ueSecurityCapabilities: capabilities(0x6000, 0) },
      { security: { integrity: ['nia2', 'nia0'] } },
      NO_ALGORITHM,
    ],
    [
      '8.3.1.3 no bearer that it can take',
      { pduSessionToBeAddedAddReq: [{ ...snTerminated(1), sNSSAI: { sst: 9 } }] },
      {},
      'slice-not-supported-by-NG-RAN',
    ],
    ['8.3.1.3 a UE beyond its capacity', {}, { dualConnectivity: { secondaryUes: 0 } }, 'no-radio-resources-available'],
    [
      '8.3.1.2 a UE that may use none of its cells',
      {
        mobilityRestrictionList: {
          servingPLMN: 0xf110,
          forbiddenAreaInformation: [{ plmnIdentity: plmnIdentity('001-01'), forbiddenTACs: [1] }],
        },
      },
      {},
      'cell-not-available',
    ],
  ])('%s is rejected', async (_, changes, config, expected) => {
    const { node, peer } = await withXnUp(config as object);
    peer.send('SNodeAdditionRequest', anAdditionRequest(node, changes));
    expect(Object.values((await peer.expect('SNodeAdditionRequestReject')).cause ?? {})).toEqual([expected]);
    const told = (await node.heard(requestRefused)).map(({ procedure, cause }) => [procedure, ...Object.values(cause)]);
    expect(told).toEqual([['addition', expected]]);
    await expectNoDualConnectivity(node);
  });

  it('8.3.1.2 admits non-GBR sessions that have no session AMBR', async () => {
    const sessions = [snTerminated(1), mnTerminated(2, 4)].map((item) => ({ ...item, snPDUSessionAMBR: undefined }));
    const { node, ue } = await secondaryServing({ pduSessionToBeAddedAddReq: sessions });
    const held = (await dualConnectivityOf(node, ue)).configuration.sessions;
    expect(held.map(({ session, ambr }) => [session, ambr])).toEqual([
      [1, undefined],
      [2, undefined],
    ]);
  });

  it('8.3.1.2 admits an MN-terminated DRB by its DRB QoS, though a GBR flow on it has no bit rates', async () => {
    const voice = aVoiceFlow(1).qosFlowLevelQoSParameters;
    const bare = { ...voice, gbrQoSFlowInfo: undefined };
    const drb = (drbID: number, drbQoS: typeof voice) => ({
      drbID,
      mnULPDCPUPTNLInfo: [{ upTNLInfo: aTunnel(drbID), cellGroupID: 1 }],
      rlcMode: 'rlc-am' as const,
      drbQoS,
      qosFlowsMappedtoDRBSetupMNterminated: [{ qosFlowIdentifier: drbID, qosFlowLevelQoSParameters: bare }],
    });
    const { acknowledge } = await secondaryPrepared({
      pduSessionToBeAddedAddReq: [
        { ...mnTerminated(2), mnTerminated: { pduSessionType: 'ipv4', drbsToBeSetup: [drb(4, voice), drb(5, bare)] } },
      ],
    });
    expect(acknowledge.pduSessionAdmittedAddedAddReqAck?.[0]?.mnTerminated).toMatchObject({
      drbsAdmittedList: [{ drbID: 4 }],
      drbsNotAdmittedSetupModifyList: [{ drbId: 5, cause: { radioNetwork: 'invalid-QoS-combination' } }],
    });
  });

  it('8.3.1.4 counts NEA0 as present in every UE', async () => {
    const { acknowledge } = await secondaryPrepared({
      ueSecurityCapabilities: capabilities(0, 0x6000),
      pduSessionToBeAddedAddReq: [snTerminated(1, { securityIndication: preferred })],
    });
    expect(
      acknowledge.pduSessionAdmittedAddedAddReqAck?.[0]?.snTerminated?.securityResult?.confidentialityProtectionResult,
    ).toBe('not-performed');
  });

  it('8.3.1.4 refuses single sessions: split without a security result, repeated, or left without a DRB id', async () => {
    const split = snTerminated(2, { splitSessionIndicator: 'split', securityIndication: preferred });
    const { acknowledge } = await secondaryPrepared({
      availableDRBIDs: [20],
      pduSessionToBeAddedAddReq: [snTerminated(1), split, snTerminated(3), mnTerminated(4, 1), mnTerminated(4, 2)],
    });
    expect(acknowledge.pduSessionAdmittedAddedAddReqAck).toMatchObject([{ pduSessionId: 1 }]);
    expect(acknowledge.pduSessionNotAdmittedAddReqAck).toEqual({
      pduSessionResourcesNotAdmittedSNterminated: [
        { pduSessionId: 2, cause: { protocol: 'semantic-error' } },
        { pduSessionId: 3, cause: { radioNetwork: 'drb-id-not-available' } },
      ],
      pduSessionResourcesNotAdmittedMNterminated: [
        { pduSessionId: 4, cause: { radioNetwork: 'multiple-PDU-session-ID-instances' } },
      ],
    });
  });

  it('8.3.1.2 protects a split session as the master does', async () => {
    const securityResult = {
      integrityProtectionResult: 'not-performed',
      confidentialityProtectionResult: 'not-performed',
    } as const;
    const { acknowledge } = await secondaryPrepared({
      pduSessionToBeAddedAddReq: [
        snTerminated(1, { splitSessionIndicator: 'split', securityIndication: preferred, securityResult }),
      ],
    });
    expect(acknowledge.pduSessionAdmittedAddedAddReqAck?.[0]?.snTerminated?.securityResult).toEqual(securityResult);
  });

  it('8.3.1.2 follows the host, but must activate the SCG if asked to', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [admitAddition] });
    const sessions = [
      snTerminated(1, { nonGBRResourcesOffered: 'true', qosFlowsToBeSetupList: [sampleFlow(1), sampleFlow(2)] }),
      mnTerminated(2, 4, 5),
    ];
    peer.send(
      'SNodeAdditionRequest',
      anAdditionRequest(node, {
        pduSessionToBeAddedAddReq: sessions,
        scgActivationRequest: 'activate-scg',
        requestedSplitSRB: 'srb1and2',
      }),
    );
    await (await node.asked(admitAddition)).answer({
      admit: true,
      rrcConfig: '0000',
      refusals: [
        { session: 1, flow: 2, cause },
        { session: 2, drb: 5, cause },
      ],
      sessions: [{ session: 1, drbs: [{ drb: 21, flows: [1], bearer: 'mcg' }] }],
      tunnels: [{ session: 1, tunnel: aTunnel(33) }],
      psCell: node.cell(2),
      splitSrbs: ['srb2'],
      scg: 'deactivated',
    });
    expect(await peer.expect('SNodeAdditionRequestAcknowledge')).toMatchObject({
      scgActivationStatus: 'scg-activated',
      admittedSplitSRB: 'srb2',
      locationInformationSN: targetCgi(node.cell(2)),
      pduSessionAdmittedAddedAddReqAck: [
        {
          snTerminated: {
            dlNGUTNLatNGRAN: aTunnel(33),
            drbsToBeSetup: [{ drbID: 21 }],
            qosFlowsNotAdmittedList: [{ qfi: 2 }],
          },
        },
        { mnTerminated: { drbsAdmittedList: [{ drbID: 4 }], drbsNotAdmittedSetupModifyList: [{ drbId: 5 }] } },
      ],
    });
  });

  it('8.3.1.3 rejects if the host is late, refuses, or answers what cannot be, and names the PCell of a conditional handover', async () => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [admitAddition] });
    const pCellID = globalCellId(peer.cell());
    const choinformationAddReq = {
      sourceMNGRANNodeID: peer.configuration().globalNGRANNodeID,
      sourceMNGRANNodeUEXnAPID: 1,
    };
    const impossible = {
      admit: true,
      rrcConfig: '0000',
      sessions: [{ session: 1, drbs: [{ flows: [1], bearer: 'split' }] }],
    };
    for (const answer of [undefined, { admit: false, cause }, impossible]) {
      peer.send('SNodeAdditionRequest', anAdditionRequest(node, { pCellID, choinformationAddReq }));
      const asked = await node.asked(admitAddition);
      await (answer ? asked.answer(answer as never) : lab.advance(node.config.timersMs.host));
      expect(await peer.expect('SNodeAdditionRequestReject')).toMatchObject({ pCellID });
      await expectNoDualConnectivity(node);
    }
    expect(await node.heard(admissionFailed)).toMatchObject([{ reason: expect.stringContaining('has not offered') }]);
  });

  it('8.3.1.4 requires release when TXnDCoverall expires, and gives up on a silent master', async () => {
    const { lab, node, peer, ids } = await secondaryPrepared();
    await lab.advance(node.config.timersMs.dcOverall - 1);
    await peer.expectSilence();
    await lab.advance(1);
    expect(await peer.expect('SNodeReleaseRequired')).toEqual({
      ...ids,
      cause: { radioNetwork: 'tXnDCoverall-expiry' },
    });
    await lab.advance(node.config.dualConnectivity.releaseGuardMs);
    await expectNoDualConnectivity(node);
  });

  it('8.3.2.2 stops TXnDCoverall at the completion', async () => {
    const { lab, peer } = await secondaryServing();
    await lab.advance(60_000);
    await peer.expectSilence();
  });

  it('8.3.2.2 stops it at a rejected configuration too, and does not wait for the release for ever', async () => {
    const { lab, node, peer, ids } = await secondaryPrepared();
    peer.send('SNodeReconfigurationComplete', {
      ...ids,
      responseInfoReconfCompl: { responseTypeReconfComplete: { configurationRejectedByMNGRANNode: { cause } } },
    });
    await lab.advance(node.config.dualConnectivity.releaseGuardMs - 1);
    await peer.expectSilence();
    await lab.advance(1);
    await peer.expect('SNodeReleaseRequired');
  });

  it('8.3.1.2 starts no TXnDCoverall for a conditional addition, and prepares no more cells than allowed', async () => {
    const { lab, node, peer, acknowledge } = await secondaryPrepared({ cpaInformationRequest: { maxNoOfPscells: 1 } });
    expect(acknowledge.cpaInformationAck).toEqual({ candidatePscells: [{ pscellId: targetCgi(node.cell()).nr }] });
    await lab.advance(60_000);
    await peer.expectSilence();
  });

  it.each([5, 6])(
    '8.3.2.2 takes the key of subsequent CPAC that the SK-counter %i names, if there is one',
    async (skCounter) => {
      const sCPACSecurityConfigList = [4, 5].map((counter) => ({
        skCounter: counter,
        sNgRANnodeSecurityKey: new Uint8Array(32).fill(counter),
      }));
      const { node, peer, ids, acknowledge } = await secondaryPrepared({
        cpaInformationRequest: { maxNoOfPscells: 2, sCPACRequestInfo: { sCPACSecurityConfigList } },
      });
      expect(acknowledge.cpaInformationAck?.cpaccandidatePSCellsWotherInfoList).toHaveLength(2);
      const ue = await latestUeAt(node);
      expect((await dualConnectivityOf(node, ue)).configuration.key).toBeUndefined();
      peer.send('SNodeReconfigurationComplete', aCompletion(ids, skCounter));
      if (skCounter === 6) await peer.expect('SNodeReleaseRequired');
      else
        expect((await dualConnectivityOf(node, ue)).configuration).toMatchObject({
          key: new Uint8Array(32).fill(5),
          preparedKeys: [{ skCounter: 4 }],
        });
    },
  );

  it('8.3.1.1 tells parallel requests apart by their PCell, and releases all for a request without our id (8.3.6.4)', async () => {
    const { node, peer } = await withXnUp();
    const choinformationAddReq = {
      sourceMNGRANNodeID: peer.configuration().globalNGRANNodeID,
      sourceMNGRANNodeUEXnAPID: 1,
    };
    for (const pCellID of [1, 2, 2].map((id) => globalCellId(peer.cell(id)))) {
      peer.send('SNodeAdditionRequest', anAdditionRequest(node, { pCellID, choinformationAddReq }));
      expect(await peer.expect('SNodeAdditionRequestAcknowledge')).toMatchObject({
        choinformationAddReqAck: { pCellID },
      });
    }
    expect((await node.totals()).associations).toBe(2);
    peer.send('SNodeReleaseRequest', { mNGRANnodeUEXnAPID: 7, cause });
    await expectNoDualConnectivity(node);
  });
});
