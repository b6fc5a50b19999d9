import { createHmac } from 'node:crypto';
import { fromHex } from '@xnplane/aper';
import { anAcknowledge, idsOf, type LabNodeOptions, withXnUp } from '@xnplane/lab';
import { releaseUe, ueReleased } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import {
  cancelHandover,
  describeHandover,
  executeHandover,
  handOver,
  prepareHandover,
  transferStatus,
} from '../index.ts';

async function preparing(options: LabNodeOptions = {}, command = handOver) {
  const { lab, node, peer } = await withXnUp({}, options);
  const ue = await node.addUe();
  const outcome = node.run(command, { ue, cell: peer.cell() });
  const request = await peer.expect('HandoverRequest');
  return { lab, node, peer, ue, outcome, request, acknowledge: anAcknowledge(request), timers: node.config.timersMs };
}

describe('handover at the source', () => {
  it('8.2.1.2, 8.2.2.2, 8.2.7.2 sends the status after the acknowledge, and releases the UE when told', async () => {
    const { node, peer, ue, outcome, acknowledge } = await preparing();
    const streamKey = peer.streamKey;
    peer.send('HandoverRequestAcknowledge', acknowledge);
    expect(await peer.expect('SNStatusTransfer')).toMatchObject({
      ...idsOf(acknowledge),
      drbsSubjectToStatusTransferList: [{ drbID: 1 }],
    });
    expect(peer.streamKey).toBe(streamKey);
    peer.send('UEContextRelease', idsOf(acknowledge));
    expect(await outcome).toEqual({ result: 'completed' });
    expect(await node.heard(ueReleased)).toEqual([{ ue, reason: 'handed-over' }]);
    await node.expectNothingLeft();
  });

  it.each(['key', 'next hop'])('TS 33.501 A.11 derives K_NG-RAN* from the %s, the PCI and the ARFCN', async (from) => {
    const { node, peer } = await withXnUp();
    const { security } = sampleUe(node.config, 'ue1');
    const nextHop = from === 'key' ? undefined : { nh: new Uint8Array(32).fill(7), ncc: 3 };
    void node.run(handOver, {
      ue: await node.addUe({ ue: 'ue1', security: { ...security, nextHop } }),
      cell: peer.cell(),
    });
    // FC, PCI 501 and its length, ARFCN 640000 and its length.
    const expected = createHmac('sha256', nextHop?.nh ?? security.key).update(
      fromHex('70' + '01f5' + '0002' + '09c400' + '0003'),
    );
    expect((await peer.expect('HandoverRequest')).ueContextInfoHORequest.securityInformation).toEqual({
      keyNGRANStar: new Uint8Array(expected.digest()),
      ncc: nextHop?.ncc ?? 0,
    });
  });

  it('8.2.1.3 keeps the UE after a refusal, and can try again under a new id', async () => {
    const { node, peer, ue, outcome, request } = await preparing();
    const cause = { radioNetwork: 'cell-not-available' } as const;
    peer.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID: request.sourceNGRANnodeUEXnAPID, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    await node.expectNothingLeft(ue);
    void node.run(handOver, { ue, cell: peer.cell(2) });
    expect((await peer.expect('HandoverRequest')).sourceNGRANnodeUEXnAPID).not.toBe(request.sourceNGRANnodeUEXnAPID);
  });

  it('8.2.1.3 cancels when TXnRELOCprep expires, and ignores the late acknowledge', async () => {
    const { lab, node, peer, ue, outcome, request, acknowledge, timers } = await preparing();
    await lab.advance(timers.relocPrep - 1);
    await peer.expectSilence();
    await lab.advance(1);
    const cause = { radioNetwork: 'tXnRELOCprep-expiry' };
    expect(await peer.expect('HandoverCancel')).toEqual({
      sourceNGRANnodeUEXnAPID: request.sourceNGRANnodeUEXnAPID,
      cause,
    });
    peer.send('HandoverRequestAcknowledge', acknowledge);
    await peer.expectSilence();
    expect(await outcome).toEqual({ result: 'timed-out', cause });
    await node.expectNothingLeft(ue);
  });

  it("cancels on an acknowledge that lacks the target's id", async () => {
    const { node, peer, ue, outcome, acknowledge } = await preparing();
    peer.send('HandoverRequestAcknowledge', { ...acknowledge, targetNGRANnodeUEXnAPID: undefined, ieLayout: [] });
    await peer.expect('HandoverCancel');
    expect(await outcome).toMatchObject({ result: 'failed' });
    await node.expectNothingLeft(ue);
  });

  it('8.2.7.4 gives the UE up when TXnRELOCoverall expires', async () => {
    const { lab, node, peer, ue, outcome, acknowledge, timers } = await preparing();
    peer.send('HandoverRequestAcknowledge', acknowledge);
    await lab.advance(timers.relocOverall - 1);
    expect(await node.ues()).toHaveLength(1);
    await lab.advance(1);
    expect(await outcome).toMatchObject({ result: 'expired' });
    expect(await node.heard(ueReleased)).toEqual([{ ue, reason: 'tXnRELOCoverall-expiry' }]);
    await node.expectNothingLeft();
  });

  it("8.2.3.2, 8.2.7.4 cancels a prepared handover with the target's id, and goes on serving the UE", async () => {
    const { node, peer, ue, outcome, acknowledge } = await preparing({}, prepareHandover);
    peer.send('HandoverRequestAcknowledge', acknowledge);
    expect(await outcome).toMatchObject({ result: 'prepared', acknowledge });
    expect(await node.run(cancelHandover, { ue })).toEqual({ result: 'done' });
    expect(await peer.expect('HandoverCancel')).toEqual({
      ...idsOf(acknowledge),
      cause: { radioNetwork: 'procedure-cancelled' },
    });
    await node.expectNothingLeft(ue);
  });

  it('8.2.2.2 sends the status that the host gives as plain JSON, but only once the handover is prepared', async () => {
    const { node, peer, ue, acknowledge } = await preparing({ scripted: [executeHandover] });
    const status = {
      pdcpSn12bits: { countValue: { pdcpSN12: 9, hfnPDCPSN12: 1 }, receiveStatusofPDCPSDU: { bytes: 'a0', length: 3 } },
    };
    const drbs = JSON.parse(JSON.stringify([{ drbID: 4, pdcpStatusTransferUL: status, pdcpStatusTransferDL: status }]));
    expect(await node.run(transferStatus, { ue, drbs })).toMatchObject({ result: 'rejected', code: 'wrong-state' });
    peer.send('HandoverRequestAcknowledge', acknowledge);
    await node.asked(executeHandover);
    await node.run(transferStatus, { ue, drbs });
    const [drb] = (await peer.expect('SNStatusTransfer')).drbsSubjectToStatusTransferList ?? [];
    expect(drb?.pdcpStatusTransferUL.pdcpSn12bits?.receiveStatusofPDCPSDU).toEqual({
      bytes: Uint8Array.of(0xa0),
      length: 3,
    });
  });

  it('5.2 rejects a second handover of the same UE', async () => {
    const { node, peer, ue } = await preparing();
    expect(await node.run(handOver, { ue, cell: peer.cell(2) })).toMatchObject({
      result: 'rejected',
      code: 'wrong-state',
    });
    await peer.expectSilence();
  });

  it('keeps the UE when the link is lost', async () => {
    const { node, peer, ue, outcome } = await preparing();
    peer.cut();
    expect(await outcome).toEqual({ result: 'aborted', reason: 'link-lost' });
    await node.expectNothingLeft(ue);
  });

  it('cancels when the host releases the UE', async () => {
    const { node, peer, ue, outcome } = await preparing();
    await node.run(releaseUe, { ue });
    await peer.expect('HandoverCancel');
    expect(await outcome).toEqual({ result: 'aborted', reason: 'ue-released' });
    await node.expectNothingLeft();
  });

  it('sends nothing when the host does not describe the handover in time', async () => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [describeHandover] });
    const ue = await node.addUe();
    const outcome = node.run(handOver, { ue, cell: peer.cell() });
    await lab.advance(node.config.timersMs.host);
    await (await node.asked(describeHandover)).answer({ rrcContext: '0000' });
    expect(await outcome).toEqual({ result: 'host-late' });
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it.each([
    [{ ue: 'nobody' }, 'not-found', 'there is no UE nobody'],
    [{ cell: 'nr:001-01:5' }, 'not-found', 'no neighbour serves the cell nr:001-01:5'],
    [{ cell: '5' }, 'invalid', 'cell: must be a cell such as nr:001-01:32769'],
    [
      { key: { keyNGRANStar: new Uint8Array(32), ncc: 9 } },
      'invalid',
      'key: ASSecurityInformation.ncc: 9 is outside 0..7',
    ],
  ])('rejects a command with %o', async (change, code, reason) => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe();
    expect(await node.run(handOver, { ue, cell: peer.cell(), ...change })).toEqual({
      result: 'rejected',
      code,
      reason,
    });
    await node.expectNothingLeft(ue);
  });
});
