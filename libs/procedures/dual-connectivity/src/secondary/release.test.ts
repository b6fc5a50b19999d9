import {
  aCompletion,
  aContextRelease,
  anAdditionRequest,
  dualConnectivityOf,
  expectNoDualConnectivity,
  secondaryPrepared,
  secondaryServing,
  snTerminated,
} from '@xnplane/lab';
import { describe, expect, it } from 'vitest';
import { admitRelease, requireSecondaryRelease, secondaryEnded, secondaryStopping } from '../index.ts';

const cause = { radioNetwork: 'normal-release' } as const;

describe('release at the secondary', () => {
  it('8.3.6.2 lists its DRBs with their RLC mode, gives their status, and keeps the context until it is told', async () => {
    const { node, peer, ids } = await secondaryServing();
    peer.send('SNodeReleaseRequest', { ...ids, cause });
    const acknowledge = await peer.expect('SNodeReleaseRequestAcknowledge');
    expect(acknowledge.pduSessionToBeReleasedRelReqAck?.pduSessionsToBeReleasedListSNterminated).toMatchObject([
      { drbtoBeReleasedList: [{ drbID: 20, rlcMode: 'rlc-am' }] },
    ]);
    expect(acknowledge.scgueHistoryInformation?.lastVisitedPSCellList).toHaveLength(1);
    expect(await peer.expect('SNStatusTransfer')).toMatchObject({
      ...aContextRelease(ids),
      drbsSubjectToStatusTransferList: [{ drbID: 20 }],
    });
    expect((await node.totals()).associations).toBe(1);
    peer.send('UEContextRelease', aContextRelease(ids));
    await expectNoDualConnectivity(node);
  });

  it('8.3.6.3 rejects if the host does or is late, and goes on serving', async () => {
    const { lab, node, peer, ue, ids } = await secondaryServing({}, { scripted: [admitRelease] });
    const before = await dualConnectivityOf(node, ue);
    for (const late of [false, true]) {
      peer.send('SNodeReleaseRequest', { ...ids, cause });
      const asked = await node.asked(admitRelease);
      await (late ? lab.advance(node.config.timersMs.host) : asked.answer({ admit: false, cause }));
      await peer.expect('SNodeReleaseReject');
    }
    expect(await dualConnectivityOf(node, ue)).toEqual(before);
  });

  it('8.3.6.4 ignores a request for a context that does not exist', async () => {
    const { node, peer, ids } = await secondaryServing();
    peer.send('SNodeReleaseRequest', { mNGRANnodeUEXnAPID: 8, cause });
    peer.send('SNodeReleaseRequest', { ...ids, sNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID + 1200, cause });
    await peer.expectSilence();
    expect((await node.totals()).associations).toBe(1);
  });

  it('8.3.6.4 releases at once when UE CONTEXT RELEASE comes before its answer', async () => {
    const { node, peer, ids } = await secondaryServing({}, { scripted: [admitRelease] });
    peer.send('SNodeReleaseRequest', { ...ids, cause });
    peer.send('UEContextRelease', aContextRelease(ids));
    await expectNoDualConnectivity(node);
    await (await node.asked(admitRelease)).answer({ admit: true });
    await peer.expectSilence();
  });

  it('8.3.6.2 stops TXnDCoverall, and lets go if UE CONTEXT RELEASE never comes', async () => {
    const { lab, node, peer, ids } = await secondaryPrepared();
    peer.send('SNodeReleaseRequest', { ...ids, cause });
    await peer.expect('SNodeReleaseRequestAcknowledge');
    await lab.advance(node.config.dualConnectivity.releaseGuardMs);
    await peer.expectSilence();
    await expectNoDualConnectivity(node);
  });

  it('8.3.7.2 requires its release, and stops at the confirm', async () => {
    const { node, peer, ue, ids } = await secondaryServing();
    const outcome = node.run(requireSecondaryRelease, { ue });
    expect(await peer.expect('SNodeReleaseRequired')).toHaveProperty(
      'pduSessionToBeReleasedListRelRqd.pduSessionsToBeReleasedListSNterminated.0.drbtoBeReleasedList.0.rlcMode',
      'rlc-am',
    );
    expect(await node.heard(secondaryStopping)).toEqual([]);
    peer.send('SNodeReleaseConfirm', ids);
    await peer.expect('SNStatusTransfer');
    peer.send('UEContextRelease', aContextRelease(ids));
    expect(await outcome).toEqual({ result: 'released', cause });
    await expectNoDualConnectivity(node);
  });

  it.each(['before', 'after'])(
    '8.3.6.2, 8.2.7.2 keeps the context for a new master that comes %s the old one has gone',
    async (when) => {
      const { lab, node, peer, ue, ids } = await secondaryServing();
      const { sessions } = (await dualConnectivityOf(node, ue)).configuration;
      const next = await lab.peer(node, 8).setUp();
      const leave = async () => {
        peer.send('SNodeReleaseRequest', { ...ids, cause, ueContextKeptIndicator: 'true' });
        await peer.expect('SNodeReleaseRequestAcknowledge');
        peer.send('UEContextRelease', aContextRelease(ids));
        await peer.expectSilence();
      };
      if (when === 'after') await leave();
      next.send(
        'SNodeAdditionRequest',
        anAdditionRequest(node, {
          mNGRANnodeUEXnAPID: 8,
          sNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID,
          availableDRBIDs: [19, 20],
          sNGRANnodeAdditionTriggerInd: 'inter-MN-HO',
        }),
      );
      const { sNGRANnodeUEXnAPID, rrcConfigIndication } = await next.expect('SNodeAdditionRequestAcknowledge');
      expect(rrcConfigIndication).toBe('delta-config');
      if (when === 'before') await leave();
      const newIds = { mNGRANnodeUEXnAPID: 8, sNGRANnodeUEXnAPID };
      next.send('SNodeReconfigurationComplete', aCompletion(newIds));
      expect(await node.heard(secondaryEnded)).toMatchObject([{ ue, neighbour: peer.name, contextKept: true }]);
      expect(await dualConnectivityOf(node, ue)).toMatchObject({
        neighbour: next.name,
        standing: 'serving',
        configuration: { sessions },
      });
      expect(await node.totals()).toMatchObject({ associations: 1, tunnels: 1, secondaryUes: 1 });
      next.send('UEContextRelease', aContextRelease(newIds));
      await expectNoDualConnectivity(node);
    },
  );

  it('8.3.6.2 gives the status of the DRBs that go to the master, and drops a kept context that no master claims', async () => {
    const { lab, node, peer, ids } = await secondaryServing({
      pduSessionToBeAddedAddReq: [snTerminated(1), snTerminated(2)],
    });
    peer.send('SNodeReleaseRequest', { ...ids, cause, ueContextKeptIndicator: 'true', drbsTransferredToMN: [21] });
    await peer.expect('SNodeReleaseRequestAcknowledge');
    expect((await peer.expect('SNStatusTransfer')).drbsSubjectToStatusTransferList).toMatchObject([{ drbID: 21 }]);
    peer.send('UEContextRelease', aContextRelease(ids));
    await lab.advance(node.config.dualConnectivity.releaseGuardMs);
    await expectNoDualConnectivity(node);
  });
});
