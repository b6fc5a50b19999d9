import { aContextRelease, dualConnectivityOf, expectNoDualConnectivity, masterServed } from '@xnplane/lab';
import { releaseUe } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import { releaseSecondary } from '../index.ts';

describe('release at the master', () => {
  const offloading = {
    pduSessionsToBeReleasedListSNterminated: [
      {
        pduSessionId: 1,
        dataforwardingInfofromSource: {
          qosFlowsToBeForwarded: [
            {
              qosFlowIdentifier: 1,
              dlDataforwarding: 'dl-forwarding-proposed',
              ulDataforwarding: 'ul-forwarding-proposed',
            } as const,
          ],
        },
        drbtoBeReleasedList: [{ drbID: 17, qosFlowsList: [{ qfi: 1 }], rlcMode: 'rlc-am' as const }],
      },
    ],
  };

  it('8.3.6.2 gives forwarding addresses, and waits no longer than statusWaitMs for the status', async () => {
    const { lab, node, peer, ue, ids } = await masterServed();
    const outcome = node.run(releaseSecondary, { ue });
    expect(await peer.expect('SNodeReleaseRequest')).toMatchObject(ids);
    peer.send('SNodeReleaseRequestAcknowledge', { ...ids, pduSessionToBeReleasedRelReqAck: offloading });
    expect((await peer.expect('XnUAddressIndication')).xnUAddressInfoperPDUSessionList).toHaveProperty(
      '0.dataForwardingInfoFromTargetNGRANnode.pduSessionLevelDLDataForwardingInfo',
    );
    await lab.advance(node.config.dualConnectivity.statusWaitMs - 1);
    await peer.expectSilence();
    await lab.advance(1);
    expect(await peer.expect('UEContextRelease')).toEqual(aContextRelease(ids));
    expect(await outcome).toMatchObject({ result: 'released' });
    await expectNoDualConnectivity(node, ue);
  });

  it('8.3.6.3 keeps all as it was after a reject, unless forced (8.3.6.4)', async () => {
    const { node, peer, ue, ids } = await masterServed();
    const before = await dualConnectivityOf(node, ue);
    for (const force of [false, true]) {
      expect(await dualConnectivityOf(node, ue)).toEqual(before);
      const outcome = node.run(releaseSecondary, { ue, force });
      await peer.expect('SNodeReleaseRequest');
      peer.send('SNodeReleaseReject', { ...ids, cause: { misc: 'unspecified' } });
      expect(await outcome).toMatchObject({ result: force ? 'released' : 'refused' });
    }
    await peer.expect('UEContextRelease');
    await expectNoDualConnectivity(node, ue);
  });

  it('8.3.6.4 releases the context when no reply comes, here for a UE that the host has released', async () => {
    const { lab, node, peer, ue } = await masterServed();
    await node.run(releaseUe, { ue });
    await peer.expect('SNodeReleaseRequest');
    await lab.advance(node.config.timersMs.response);
    await peer.expect('UEContextRelease');
    await expectNoDualConnectivity(node);
  });

  it('8.3.7.2 confirms with forwarding tunnels, also where the request crosses its own', async () => {
    const { lab, node, peer, ue, ids } = await masterServed();
    const outcome = node.run(releaseSecondary, { ue });
    await peer.expect('SNodeReleaseRequest');
    peer.send('SNodeReleaseRequired', {
      ...ids,
      cause: { misc: 'hardware-failure' },
      pduSessionToBeReleasedListRelRqd: offloading,
    });
    expect(await peer.expect('SNodeReleaseConfirm')).toHaveProperty(
      'pduSessionReleasedListRelConf.pduSessionsReleasedListSNterminated.0.pduSessionId',
      1,
    );
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await lab.advance(node.config.dualConnectivity.statusWaitMs);
    await peer.expect('UEContextRelease');
    expect(await outcome).toMatchObject({ result: 'released' });
    await expectNoDualConnectivity(node, ue);
  });

  it('keeps the UE, and nothing else, when the link is lost', async () => {
    const { node, peer, ue } = await masterServed();
    peer.cut();
    await expectNoDualConnectivity(node, ue);
  });
});
