import { bitString } from '@xnplane/aper';
import { aHandoverRequest, anAcknowledge, aStatusTransfer, idsOf, withNgUp } from '@xnplane/lab';
import { handOver, handoverEnded, reportArrival, retrieveUeContext } from '@xnplane/mobility';
import type { PathSwitchRequestAcknowledge } from '@xnplane/ngap';
import { keyForTarget, modifyUe, releaseUe, transportAddress, ueReleased } from '@xnplane/ran';
import { sampleMacI, sampleSession, sampleUe } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { describePathSwitch, pathSwitched, requestUeRelease, sendUeNgap } from './index.ts';

const tunnel = (gtpTEID: number) => ({ gtpTunnel: { transportLayerAddress: transportAddress('127.0.0.9'), gtpTEID } });
const NH = new Uint8Array(32).fill(7);

describe('8.3.2, 8.3.3 UE Context Release', () => {
  it('8.3.3.2 releases by the AMF id alone, and reports the sessions', async () => {
    const { node, amf } = await withNgUp();
    const { ids } = await amf.attach();
    amf.send('UEContextReleaseCommand', { ueNGAPIDs: { amfUENGAPID: ids.amfUENGAPID }, cause: { nas: 'deregister' } });
    expect(await amf.expect('UEContextReleaseComplete')).toMatchObject({
      ...ids,
      pduSessionResourceListCxtRelCpl: [{ pduSessionID: 1 }],
    });
    expect(amf.streamKey).toBe(ids.ranUENGAPID);
    await node.expectNothingLeft();
    amf.send('UEContextReleaseCommand', { ueNGAPIDs: { ueNGAPIDPair: ids }, cause: { nas: 'deregister' } });
    expect(await amf.expect('ErrorIndication')).toMatchObject(ids);
  });

  it('8.3.2.2 keeps the UE until the AMF commands the release', async () => {
    const { node, amf } = await withNgUp();
    const { ue, ids } = await amf.attach();
    await node.run(requestUeRelease, { ue });
    expect(await amf.expect('UEContextReleaseRequest')).toEqual({ ...ids, cause: { radioNetwork: 'user-inactivity' } });
    expect(await node.ues()).toMatchObject([{ amfUeNgapId: ids.amfUENGAPID }]);
    await amf.release(ids);
    await node.expectNothingLeft();
  });

  it('8.3.2.2 asks when the host releases a UE, and leaves its handle to the next', async () => {
    const { lab, node, amf } = await withNgUp();
    const { ue } = await amf.attach();
    await node.run(releaseUe, { ue });
    await amf.expect('UEContextReleaseRequest');
    await node.addUe({ ue });
    await lab.advance(node.config.timersMs.response);
    await node.expectNothingLeft(ue);
  });

  it('asks at the expiry of TXnRELOCoverall, and lets go in silence after an Xn handover', async () => {
    const { lab, node, amf } = await withNgUp();
    const peer = await lab.peer(node).setUp();
    const [lost, moved] = [await amf.attach(), await amf.attach()];
    for (const { ue } of [lost, moved]) {
      void node.run(handOver, { ue, cell: peer.cell() });
      const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
      peer.send('HandoverRequestAcknowledge', acknowledge);
      await peer.expect('SNStatusTransfer');
      if (ue === moved.ue) peer.send('UEContextRelease', idsOf(acknowledge));
    }
    await lab.advance(node.config.timersMs.relocOverall);
    expect(await amf.expect('UEContextReleaseRequest')).toEqual({
      ...lost.ids,
      cause: { radioNetwork: 'txnrelocoverall-expiry' },
    });
    await amf.release(lost.ids);
    await node.expectNothingLeft();
  });
});

describe('other messages of a UE', () => {
  it('pass both ways, with the ids filled in and a new AMF id taken', async () => {
    const { node, amf } = await withNgUp();
    const { ue, ids } = await amf.attach();
    amf.send('UEContextModificationRequest', { ...ids, newAMFUENGAPID: 2 ** 40 - 1 });
    expect(await node.heard(ngapReceived)).toMatchObject([
      { ue, type: 'DownlinkNASTransport' },
      { ue, type: 'UEContextModificationRequest' },
    ]);
    await node.run(sendUeNgap, { ue, type: 'UEContextModificationResponse', ies: {} });
    expect(await amf.expect('UEContextModificationResponse')).toEqual({ ...ids, amfUENGAPID: 2 ** 40 - 1 });
  });

  it('get their failure where the host is silent', async () => {
    const { lab, node, amf } = await withNgUp();
    const { ids } = await amf.attach();
    amf.send('UEContextModificationRequest', ids);
    await lab.advance(node.config.timersMs.response);
    expect(await amf.expect('UEContextModificationFailure')).toEqual({
      ...ids,
      cause: { misc: 'control-processing-overload' },
    });
  });

  it('need a connection, which ends if the AMF never answers', async () => {
    const { lab, node, amf } = await withNgUp();
    const ue = await node.addUe();
    expect(await node.run(requestUeRelease, { ue })).toMatchObject({ code: 'wrong-state' });
    const ies = { nasPDU: '7e', rrcEstablishmentCause: 'mo-Data' };
    await node.local.run(sendUeNgap, { ue, type: 'InitialUEMessage', ies });
    await amf.expect('InitialUEMessage');
    expect(await node.run(requestUeRelease, { ue })).toMatchObject({ code: 'wrong-state' });
    await lab.advance(30_000);
    await node.expectNothingLeft();
  });
});

describe('8.4.4 Path Switch Request', () => {
  const protectedSession = sampleSession(1, {
    securityIndication: {
      integrityProtectionIndication: 'preferred',
      confidentialityProtectionIndication: 'not-needed',
      maximumIPdatarate: { maxIPrateUL: 'max-UErate' },
    },
  });

  async function arrived(scripted: { name: string }[] = []) {
    const { lab, node, amf } = await withNgUp({}, { scripted });
    const peer = await lab.peer(node).setUp();
    const sessions = [protectedSession, sampleSession(2), sampleSession(3, { sNSSAI: { sst: 9 } })];
    peer.send(
      'HandoverRequest',
      aHandoverRequest(node, {}, { ngCUEReference: 2 ** 40 - 2, pduSessionResourcesToBeSetupList: sessions }),
    );
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    return { lab, node, amf, peer };
  }

  const acknowledge = (
    ranUENGAPID: number,
    changes: Partial<PathSwitchRequestAcknowledge> = {},
  ): PathSwitchRequestAcknowledge => ({
    amfUENGAPID: 2 ** 39,
    ranUENGAPID,
    securityContext: { nextHopChainingCount: 5, nextHopNH: NH },
    pduSessionResourceSwitchedList: [
      { pduSessionID: 1, pathSwitchRequestAcknowledgeTransfer: { ulNGUUPTNLInformation: tunnel(99) } },
    ],
    allowedNSSAI: [{ sNSSAI: { sst: 1 } }],
    ...changes,
  });

  it('8.4.4.2 switches a session that came over Xn without an AMBR, and 8.4.1.2 hands it on', async () => {
    const { lab, node, amf } = await withNgUp();
    const peer = await lab.peer(node).setUp();
    const pduSessionResourcesToBeSetupList = [sampleSession(1, { pduSessionAMBR: undefined })];
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList }));
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    const request = await amf.expect('PathSwitchRequest');
    expect(request.pduSessionResourceToBeSwitchedDLList).toMatchObject([{ pduSessionID: 1 }]);
    amf.send('PathSwitchRequestAcknowledge', acknowledge(request.ranUENGAPID));
    await peer.expect('UEContextRelease');
    const [context] = await node.ues();
    void node.run(handOver, { ue: context.id, cell: `nr:001-01:${7 * 2 ** 14 + 1}` });
    expect((await amf.expect('HandoverRequired')).pduSessionResourceListHORqd).toMatchObject([{ pduSessionID: 1 }]);
  });

  it('8.4.4.2 gives all 40 bits, the shifted bitmaps, and the sessions admitted and not', async () => {
    const { amf, peer } = await arrived();
    expect(await amf.expect('PathSwitchRequest')).toMatchObject({
      sourceAMFUENGAPID: 2 ** 40 - 2,
      ueSecurityCapabilities: { nrencryptionAlgorithms: bitString(0xc000, 16) },
      pduSessionResourceToBeSwitchedDLList: [
        {
          pathSwitchRequestTransfer: {
            qosFlowAcceptedList: [{ qosFlowIdentifier: 1 }],
            userPlaneSecurityInformation: {
              securityResult: {
                integrityProtectionResult: 'performed',
                confidentialityProtectionResult: 'not-performed',
              },
            },
          },
        },
        { pduSessionID: 2 },
      ],
      pduSessionResourceFailedToSetupListPSReq: [
        { pduSessionID: 3, pathSwitchRequestSetupFailedTransfer: { cause: { radioNetwork: 'slice-not-supported' } } },
      ],
    });
    await peer.expectSilence();
  });

  it('8.4.4.2 stores the answer, then releases the source, and uses the NH at the next handover', async () => {
    const { node, amf, peer } = await arrived();
    const { ranUENGAPID } = await amf.expect('PathSwitchRequest');
    const cause = { misc: 'unspecified' } as const;
    amf.send(
      'PathSwitchRequestAcknowledge',
      acknowledge(ranUENGAPID, {
        pduSessionResourceReleasedListPSAck: [{ pduSessionID: 2, pathSwitchRequestUnsuccessfulTransfer: { cause } }],
      }),
    );
    await peer.expect('UEContextRelease');
    const [{ ue, released, acknowledge: told }] = await node.heard(pathSwitched);
    expect(released).toEqual([{ session: 2, cause }]);
    expect(told).not.toHaveProperty('securityContext');
    void node.run(handOver, { ue, cell: peer.cell() });
    expect((await peer.expect('HandoverRequest')).ueContextInfoHORequest).toMatchObject({
      ngCUEReference: 2 ** 39,
      securityInformation: keyForTarget({ key: NH, ncc: 5 }, { rat: 'nr', pci: 501, arfcn: 640_000 }),
      pduSessionResourcesToBeSetupList: [{ pduSessionId: 1, ulNGUTNLatUPF: { gtpTunnel: { gtpTeid: 99 } } }],
    });
  });

  it('8.4.4.2 reports the RRC state where the AMF asks for it', async () => {
    const { node, amf } = await arrived();
    const { ranUENGAPID } = await amf.expect('PathSwitchRequest');
    amf.send(
      'PathSwitchRequestAcknowledge',
      acknowledge(ranUENGAPID, { rrcInactiveTransitionReportRequest: 'subsequent-state-transition-report' }),
    );
    expect((await amf.expect('RRCInactiveTransitionReport')).rrcState).toBe('connected');
    const [{ id: ue }] = await node.ues();
    await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } });
    expect((await amf.expect('RRCInactiveTransitionReport')).rrcState).toBe('inactive');
  });

  it("8.4.4.2 takes the host's tunnels", async () => {
    const { node, amf } = await arrived([describePathSwitch]);
    const own = { gtpTunnel: { tnlAddress: transportAddress('127.0.0.9'), gtpTeid: 77 } };
    await (await node.asked(describePathSwitch)).answer({ downlinks: [{ session: 1, tunnel: own }] });
    const [first] = (await amf.expect('PathSwitchRequest')).pduSessionResourceToBeSwitchedDLList;
    expect(first?.pathSwitchRequestTransfer.dlNGUUPTNLInformation).toEqual(tunnel(77));
  });

  it('8.4.4.3 releases the UE, and not the source', async () => {
    const { node, amf, peer } = await arrived();
    const { ranUENGAPID } = await amf.expect('PathSwitchRequest');
    amf.send('PathSwitchRequestFailure', {
      amfUENGAPID: 1,
      ranUENGAPID,
      pduSessionResourceReleasedListPSFail: [
        { pduSessionID: 1, pathSwitchRequestUnsuccessfulTransfer: { cause: { misc: 'unspecified' } } },
      ],
    });
    await peer.expectSilence();
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'path-switch-failed' } }]);
    expect(await node.heard(ueReleased)).toMatchObject([{ reason: 'path-switch-failed' }]);
    await node.expectNothingLeft();
  });

  it('gives up without an answer, and asks for release if one comes late', async () => {
    const { lab, node, amf } = await arrived();
    const { ranUENGAPID } = await amf.expect('PathSwitchRequest');
    await lab.advance(node.config.timersMs.response);
    expect(await node.ues()).toEqual([]);
    amf.send('PathSwitchRequestAcknowledge', acknowledge(ranUENGAPID));
    await amf.expect('UEContextReleaseRequest');
    await amf.release({ amfUENGAPID: 2 ** 39, ranUENGAPID });
    await node.expectNothingLeft();
  });

  it('goes on when Xn is lost, and fails when NG is', async () => {
    const { node, amf, peer } = await arrived();
    await amf.expect('PathSwitchRequest');
    peer.cut();
    expect(await node.ues()).toMatchObject([{ state: 'connected' }]);
    amf.cut();
    await node.expectNothingLeft();
  });

  it('follows a retrieval, whose old node keeps the context until then', async () => {
    const { lab, node, amf } = await withNgUp();
    const old = await lab.node(2);
    await lab.connect(old, node);
    const ue = await old.addUe({ cRnti: 70 });
    await old.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } });
    const macI = sampleMacI(old.config, ue, 70, node.cell());
    await node.run(retrieveUeContext, {
      ue,
      neighbour: old.name,
      cell: node.cell(),
      cRnti: 71,
      macI,
      resume: { iRnti: 1 },
    });
    await node.run(reportArrival, { ue });
    const { ranUENGAPID } = await amf.expect('PathSwitchRequest');
    expect(await old.ues()).toHaveLength(1);
    amf.send('PathSwitchRequestAcknowledge', acknowledge(ranUENGAPID));
    await old.expectNothingLeft();
    expect(await node.ues()).toMatchObject([{ mobility: [], security: { nextHop: { ncc: 5 } } }]);
  });

  it('refuses an Xn handover for whose GUAMI it has no AMF', async () => {
    const { lab, node } = await withNgUp();
    const peer = await lab.peer(node).setUp();
    peer.send(
      'HandoverRequest',
      aHandoverRequest(node, { guami: { ...sampleUe(node.config, 'x').guami, amfSetId: 9 } }),
    );
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({ radioNetwork: 'unknown-GUAMI-ID' });
  });
});
