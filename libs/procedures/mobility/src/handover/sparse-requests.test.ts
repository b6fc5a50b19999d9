// Requests that leave out what other stacks leave out.
import { bitString } from '@xnplane/aper';
import {
  aHandoverRequest,
  aStatusTransfer,
  aVoiceFlow,
  idsOf,
  Lab,
  masterServed,
  withNgUp,
  withXnUp,
} from '@xnplane/lab';
import { modifyUe } from '@xnplane/ran';
import { sampleMacI, sampleSession, sampleUe } from '@xnplane/simulated-gnb';
import type { HandoverRequest, UEContextInfoHORequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { decideRetrieval, handOver, handoverEnded, retrieveUeContext } from '../index.ts';

const { pduSessionAMBR: _, ...withoutAmbr } = sampleSession(1);
const UE_AMBR = { downlinkSessionAMBR: 1_000_000_000, uplinkSessionAMBR: 200_000_000 };

async function arrived(request: Partial<HandoverRequest>, context: Partial<UEContextInfoHORequest>) {
  const { node, peer } = await withXnUp();
  peer.send('HandoverRequest', aHandoverRequest(node, request, context));
  const acknowledge = await peer.expect('HandoverRequestAcknowledge');
  expect(acknowledge.pduSessionResourcesNotAdmittedList).toBeUndefined();
  peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
  await peer.expect('UEContextRelease');
  const [ue] = await node.ues();
  const handBack = () => {
    void node.run(handOver, { ue: ue?.id ?? '', cell: peer.cell() });
    return peer.expect('HandoverRequest');
  };
  return { ue, handBack };
}

describe('a session without an AMBR', () => {
  it('8.2.1.2 is admitted and stored as it came, and 9.2.1.1 goes on with the UE-AMBR', async () => {
    const voice = { ...withoutAmbr, pduSessionId: 2, qosFlowsToBeSetupList: [aVoiceFlow(1)] };
    const sessions = [withoutAmbr, voice, sampleSession(3)];
    const { ue, handBack } = await arrived({}, { pduSessionResourcesToBeSetupList: sessions });
    expect(ue?.sessions).toEqual(sessions);
    const sent = (await handBack()).ueContextInfoHORequest.pduSessionResourcesToBeSetupList;
    expect(sent.map(({ pduSessionAMBR }) => pduSessionAMBR)).toEqual([UE_AMBR, undefined, sessions[2]?.pduSessionAMBR]);
  });

  it('TS 38.413 8.4.4.2 has its path switched', async () => {
    const { lab, node, amf } = await withNgUp();
    const peer = await lab.peer(node).setUp();
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList: [withoutAmbr] }));
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    expect((await amf.expect('PathSwitchRequest')).pduSessionResourceToBeSwitchedDLList).toMatchObject([
      { pduSessionID: 1 },
    ]);
  });

  it("9.1.2.1 goes to a secondary node without the optional session AMBR, bounded by that node's UE-AMBR", async () => {
    const { request } = await masterServed({ sessions: [{ session: 1 }] }, { ue: { sessions: [withoutAmbr] } });
    expect(request.sNGRANnodeUEAMBR.dlUEAMBR).toBe(500_000_000);
    expect(request.pduSessionToBeAddedAddReq.map((item) => [item.pduSessionId, item.snPDUSessionAMBR])).toEqual([
      [1, undefined],
    ]);
  });

  async function retrieval(scripted: { name: string }[]) {
    const lab = new Lab();
    const [a, b] = [await lab.node(1, {}, { scripted }), await lab.node(2)];
    await lab.connect(a, b);
    const ue = await a.addUe({ ue: 'ue1', cRnti: 5, sessions: [withoutAmbr] });
    await a.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 77 } });
    const macI = sampleMacI(a.config, ue, 5, b.cell());
    const input = { ue, neighbour: a.name, cell: b.cell(), cRnti: 6, macI, resume: { iRnti: 77 } };
    return { a, b, outcome: b.run(retrieveUeContext, input) };
  }

  it('8.2.4.2 goes into a retrieval with the UE-AMBR', async () => {
    const { b, outcome } = await retrieval([]);
    expect(await outcome).toMatchObject({ result: 'retrieved' });
    expect((await b.ues())[0]?.sessions).toEqual([{ ...withoutAmbr, pduSessionAMBR: UE_AMBR }]);
  });

  it('8.2.4.2 is admitted in a retrieval', async () => {
    const { a, b, outcome } = await retrieval([decideRetrieval]);
    const ue = sampleUe(a.config, 'ue1');
    const rrcContext = Uint8Array.of(0, 0);
    const ueContextInfoRetrUECtxtResp = {
      ngCUESignallingRef: ue.amfUeNgapId,
      signallingTNLAtSource: ue.amfAddress,
      ueSecurityCapabilities: ue.security.capabilities,
      securityInformation: { keyNGRANStar: new Uint8Array(32), ncc: 0 },
      ueAMBR: ue.ambr,
      pduSessionResourcesToBeSetupList: [withoutAmbr],
      rrcContext,
    };
    await (await a.asked(decideRetrieval)).answer({
      decision: 'relocate',
      rrcContext,
      ies: { ueContextInfoRetrUECtxtResp },
    });
    expect(await outcome).toMatchObject({ result: 'retrieved' });
    expect((await b.ues())[0]?.sessions).toEqual([withoutAmbr]);
  });
});

describe('a sparse HANDOVER REQUEST', () => {
  const [one, none] = [bitString(0x4000, 16), bitString(0, 16)];
  const ueSecurityCapabilities = {
    nrEncyptionAlgorithms: none,
    nrIntegrityProtectionAlgorithms: one,
    eUtraEncyptionAlgorithms: none,
    eUtraIntegrityProtectionAlgorithms: none,
  };
  const inSlice = { ...withoutAmbr, sNSSAI: { sst: 1, sd: 0xffffff } };

  it.each<[string, Partial<HandoverRequest>, Partial<UEContextInfoHORequest>]>([
    ['one integrity algorithm and no cipher', {}, { ueSecurityCapabilities }],
    ['the slice differentiator that means none', {}, { pduSessionResourcesToBeSetupList: [inSlice] }],
    [
      'a UE-AMBR of zero',
      {},
      { ueAMBR: { dlUEAMBR: 0, ulUEAMBR: 0 }, pduSessionResourcesToBeSetupList: [withoutAmbr] },
    ],
    ['an empty RRC context', {}, { rrcContext: Uint8Array.of() }],
    ['a history entry that does not decode', { ueHistoryInformation: [{ ngRANCell: Uint8Array.of(0xff) }] }, {}],
    ['no history', { ieLayout: [], ueHistoryInformation: undefined }, {}],
  ])('8.2.1.2 with %s is served, and the UE can be handed back', async (_, request, context) => {
    const { handBack } = await arrived(request, context);
    expect((await handBack()).ueHistoryInformation).toHaveLength('ieLayout' in request ? 1 : 2);
  });

  it('8.2.1.2 may repeat its id after a refusal, and in place of a prepared handover', async () => {
    const { node, peer } = await withXnUp();
    const unserved = { ...withoutAmbr, sNSSAI: { sst: 9 } };
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList: [unserved] }));
    await peer.expect('HandoverPreparationFailure');
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverRequestAcknowledge');
    peer.send('HandoverRequest', aHandoverRequest(node));
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    expect(await peer.expect('UEContextRelease')).toEqual(idsOf(acknowledge));
    await node.expectNothingLeft((await node.ues())[0]?.id ?? '');
  });

  it('8.2.1.2 releases a candidate once, although the request that replaces it is refused', async () => {
    const { node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node, { choinformationReq: { choTrigger: 'cho-initiation' } }));
    const { targetNGRANnodeUEXnAPID } = await peer.expect('HandoverRequestAcknowledge');
    const choinformationReq = { choTrigger: 'cho-replace', targetNGRANnodeUEXnAPID } as const;
    const pduSessionResourcesToBeSetupList = [{ ...withoutAmbr, sNSSAI: { sst: 9 } }];
    peer.send('HandoverRequest', aHandoverRequest(node, { choinformationReq }, { pduSessionResourcesToBeSetupList }));
    await peer.expect('HandoverPreparationFailure');
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'replaced' } }]);
    await node.expectNothingLeft();
  });
});
