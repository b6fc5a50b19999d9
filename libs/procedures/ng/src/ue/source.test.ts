import { smallestValue, withNgUp } from '@xnplane/lab';
import {
  cancelHandover,
  executeHandover,
  handOver,
  prepareHandover,
  statusFieldIgnored,
  transferStatus,
} from '@xnplane/mobility';
import { ngap } from '@xnplane/ngap';
import { plmnIdentity, releaseUe } from '@xnplane/ran';
import { type DRBsSubjectToStatusTransferList, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { describeNgHandover } from './index.ts';

const cell = `nr:001-01:${9 * 2 ** 14 + 1}`;
const command = {
  handoverType: 'intra5gs',
  targetToSourceTransparentContainer: ngap.encodeType('TargetNGRANNodeToSourceNGRANNodeTransparentContainer', {
    rrcContainer: Uint8Array.of(1, 2),
  }),
} as const;

async function preparing(how = handOver) {
  const { lab, node, amf } = await withNgUp();
  const { ue, ids } = await amf.attach();
  const outcome = node.run(how, { ue, cell });
  return { lab, node, amf, ue, ids, outcome, required: await amf.expect('HandoverRequired') };
}

describe('8.4.1 NG handover at the source', () => {
  it('8.4.1.2 goes through the AMF to a cell without Xn, and 8.4.6 sends the status', async () => {
    const { node, amf, ids, outcome, required } = await preparing();
    expect(required).toMatchObject({ ...ids, cause: { radioNetwork: 'handover-desirable-for-radio-reason' } });
    expect(required.targetID.targetRANNodeID).toMatchObject({
      globalRANNodeID: { globalGNBID: { gnbID: { gnbID: { bytes: Uint8Array.of(0, 0, 9 << 2), length: 22 } } } },
      selectedTAI: { tac: 1 },
    });
    expect(
      ngap.decodeType(
        'SourceNGRANNodeToTargetNGRANNodeTransparentContainer',
        required.sourceToTargetTransparentContainer,
      ),
    ).toMatchObject({
      targetCellID: { nrCGI: { nrCellIdentity: 9 * 2 ** 14 + 1 } },
      ueHistoryInformation: [{ lastVisitedCellInformation: { ngranCell: { cellType: { cellSize: 'medium' } } } }],
      pduSessionResourceInformationList: [{ qosFlowInformationList: [{ dlForwarding: 'dl-forwarding-proposed' }] }],
    });
    amf.send('HandoverCommand', { ...ids, ...command });
    expect((await amf.expect('UplinkRANStatusTransfer')).ranStatusTransferTransparentContainer).toMatchObject({
      drbsSubjectToStatusTransferList: [
        { drbID: 1, drbStatusDL: { drbStatusDL18: { dlCOUNTValue: { pdcpSN18: 0 } } } },
      ],
    });
    await amf.release(ids, { radioNetwork: 'successful-handover' });
    expect(await outcome).toEqual({ result: 'completed' });
    await node.expectNothingLeft();
  });

  it("8.4.6 has no place for XnAP's IEs of the status, and says so", async () => {
    const { node, amf } = await withNgUp({}, { scripted: [executeHandover] });
    const { ue, ids } = await amf.attach();
    void node.run(handOver, { ue, cell });
    await amf.expect('HandoverRequired');
    amf.send('HandoverCommand', { ...ids, ...command });
    const asked = await node.asked(executeHandover);
    const drbs = smallestValue(xnap.schema, 'DRBsSubjectToStatusTransferList') as DRBsSubjectToStatusTransferList;
    const status = { drbs, ies: { mobilityInformation: 1 } };
    expect(await node.run(transferStatus, { ue, ...status })).toMatchObject({ code: 'invalid' });
    await asked.answer(status);
    await amf.expect('UplinkRANStatusTransfer');
    expect(await node.heard(statusFieldIgnored)).toEqual([{ ue, reason: expect.stringContaining('no ies') }]);
  });

  it('takes Xn where there is one, unless the host asks for NG', async () => {
    const { lab, node, amf } = await withNgUp();
    const peer = await lab.peer(node).setUp();
    void node.run(handOver, { ue: (await amf.attach()).ue, cell });
    await peer.expect('HandoverRequest');
    void node.run(handOver, { ue: (await amf.attach()).ue, cell, ng: { tac: 7 } });
    expect((await amf.expect('HandoverRequired')).targetID.targetRANNodeID?.selectedTAI.tac).toBe(7);
  });

  it('refuses what cannot be meant, a restricted target, and a UE without a connection', async () => {
    const { node, amf } = await withNgUp();
    const plmn = plmnIdentity('001-01');
    const mrl = { servingPLMN: plmn, forbiddenAreaInformation: [{ plmnIdentity: plmn, forbiddenTACs: [7] }] };
    const { ue } = await amf.attach({ stored: { mrl } });
    expect(await node.run(handOver, { ue, cell, ng: { tac: 7 } })).toMatchObject({ code: 'not-allowed' });
    expect(await node.run(handOver, { ue, cell, ng: { node: 'gnb:001-01:8:22' } })).toMatchObject({ code: 'invalid' });
    expect(await node.run(handOver, { ue, cell, ies: {} })).toMatchObject({ code: 'invalid' });
    expect(await node.run(handOver, { ue: await node.addUe(), cell })).toMatchObject({ code: 'not-found' });
    await amf.expectSilence();
  });

  it('8.4.1.1 allows one preparation, and 8.4.1.3 keeps the UE after a failure', async () => {
    const { node, amf, ue, ids, outcome } = await preparing();
    expect(await node.run(handOver, { ue, cell })).toMatchObject({ code: 'wrong-state' });
    amf.send('HandoverPreparationFailure', { ...ids, cause: { radioNetwork: 'ho-target-not-allowed' } });
    expect(await outcome).toMatchObject({ result: 'refused', cause: { radioNetwork: 'handover-target-not-allowed' } });
    expect(await node.ues()).toMatchObject([{ id: ue, mobility: [] }]);
  });

  it('8.4.1.3 cancels at TNGRELOCprep and ignores the late command, and 8.4.5.4 needs no acknowledge', async () => {
    const { lab, node, amf, ue, ids, outcome } = await preparing();
    await lab.advance(2000);
    expect((await amf.expect('HandoverCancel')).cause).toEqual({ radioNetwork: 'tngrelocprep-expiry' });
    amf.send('HandoverCommand', { ...ids, ...command });
    await amf.expectSilence();
    expect(await outcome).toMatchObject({ result: 'timed-out' });
    await lab.advance(node.config.timersMs.response);
    void node.run(handOver, { ue, cell });
    await amf.expect('HandoverRequired');
  });

  it('8.3.3.4 asks for release at TNGRELOCoverall', async () => {
    const { lab, node, amf, ids, outcome } = await preparing();
    amf.send('HandoverCommand', { ...ids, ...command });
    await amf.expect('UplinkRANStatusTransfer');
    await lab.advance(10_000);
    expect((await amf.expect('UEContextReleaseRequest')).cause).toEqual({ radioNetwork: 'tngrelocoverall-expiry' });
    expect(await outcome).toMatchObject({ result: 'expired' });
    await amf.release(ids);
    await node.expectNothingLeft();
  });

  it('8.4.5.2 cancels a prepared handover, and stops TNGRELOCoverall', async () => {
    const { lab, node, amf, ue, ids, outcome } = await preparing(prepareHandover);
    amf.send('HandoverCommand', { ...ids, ...command });
    expect(await outcome).toMatchObject({
      acknowledge: { target2SourceNGRANnodeTranspContainer: Uint8Array.of(1, 2) },
    });
    expect(await node.run(cancelHandover, { ue })).toEqual({ result: 'done' });
    expect((await amf.expect('HandoverCancel')).cause).toEqual({ radioNetwork: 'handover-cancelled' });
    amf.send('HandoverCancelAcknowledge', ids);
    await lab.advance(60_000);
    await amf.expectSilence();
    expect(await node.ues()).toMatchObject([{ id: ue, mobility: [] }]);
  });

  it('8.4.1.2 gives way to session management', async () => {
    const { node, amf, ids } = await preparing();
    await node.heard(ngapReceived);
    const item = {
      pduSessionID: 1,
      pduSessionResourceReleaseCommandTransfer: { cause: { nas: 'normal-release' } },
    } as const;
    amf.send('PDUSessionResourceReleaseCommand', { ...ids, pduSessionResourceToReleaseListRelCmd: [item] });
    await amf.expect('HandoverCancel');
    expect(await node.heard(ngapReceived)).toEqual([]);
    amf.send('HandoverCancelAcknowledge', ids);
    expect(await node.heard(ngapReceived)).toMatchObject([{ type: 'PDUSessionResourceReleaseCommand' }]);
  });

  it('cancels where the container does not decode', async () => {
    const { amf, ids, outcome } = await preparing();
    amf.send('HandoverCommand', { ...ids, ...command, targetToSourceTransparentContainer: Uint8Array.of(0) });
    await amf.expect('HandoverCancel');
    expect(await outcome).toMatchObject({ result: 'failed' });
  });

  it('cancels, and asks for release, where the host releases the UE', async () => {
    const { node, amf, ue, ids, outcome } = await preparing();
    await node.run(releaseUe, { ue });
    await amf.expect('HandoverCancel');
    await amf.expect('UEContextReleaseRequest');
    expect(await outcome).toMatchObject({ result: 'aborted' });
    await amf.release(ids);
    await node.expectNothingLeft();
  });

  it('sends nothing where the host is late', async () => {
    const { lab, node, amf } = await withNgUp({}, { scripted: [describeNgHandover] });
    const outcome = node.run(handOver, { ue: (await amf.attach()).ue, cell });
    await lab.advance(node.config.timersMs.host);
    expect(await outcome).toEqual({ result: 'host-late' });
    await amf.expectSilence();
  });
});
