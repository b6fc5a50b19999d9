import {
  aCompletion,
  aTunnel,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  mnTerminated,
  secondaryServing,
  snTerminated,
} from '@xnplane/lab';
import type { SNodeModificationRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { requireSecondaryModification } from '../index.ts';

const cause = { misc: 'hardware-failure' } as const;

describe('a request that comes a second time', () => {
  it('8.3.3.2 leaves the healthy tunnel alone when the redundant one fails twice', async () => {
    const { node, peer, ue, ids } = await secondaryServing({
      pduSessionToBeAddedAddReq: [snTerminated(1, { redundantULNGUTNLatUPF: aTunnel(9) })],
    });
    const part = async () => (await dualConnectivityOf(node, ue)).configuration.sessions[0];
    const seen = [await part()];
    for (const userPlaneFailureType of ['up-path-failure', 'gtp-u-error-indication-received'] as const) {
      const ends = { dlNGUTNLatNGRAN: seen[0]?.redundantDownlinkTunnel ?? {}, ulNGUTNLatNGRAN: aTunnel(9) };
      const item = { pduSessionId: 1, snTerminated: {}, userPlaneFailureIndication: { userPlaneFailureType, ...ends } };
      peer.send('SNodeModificationRequest', {
        ...ids,
        cause,
        ueContextInfoSNModRequest: { pduSessionResourceToBeModified: [item] },
      });
      await peer.expect('SNodeModificationRequestAcknowledge');
      peer.send('SNodeReconfigurationComplete', aCompletion(ids));
      seen.push(await part());
    }
    expect(new Set(seen.map((one) => one?.downlinkTunnel?.gtpTunnel?.gtpTeid)).size).toBe(1);
    expect(new Set(seen.map((one) => one?.redundantDownlinkTunnel?.gtpTunnel?.gtpTeid)).size).toBe(3);
  });

  it.each([{}, { snTriggered: 'true' as const }])(
    '8.3.4.2 hides no refuse after two modifications that each had two nested requests (case %#)',
    async (mark) => {
      const { lab, node, peer, ue, ids } = await secondaryServing();
      for (const answer of [
        'SNodeModificationConfirm',
        'SNodeModificationConfirm',
        'SNodeModificationRefuse',
      ] as const) {
        const confirmed = answer === 'SNodeModificationConfirm';
        const outcome = node.run(requireSecondaryModification, { ue, rrcConfig: EMPTY_CONTAINER });
        await peer.expect('SNodeModificationRequired');
        for (const _ of confirmed ? [1, 2] : []) {
          peer.send('SNodeModificationRequest', { ...ids, cause, mnToSNContainer: EMPTY_CONTAINER, ...mark });
          await peer.expect('SNodeModificationRequestAcknowledge');
        }
        if (confirmed) peer.send(answer, ids);
        else peer.send(answer, { ...ids, cause });
        expect((await outcome).result).toBe(confirmed ? 'modified' : 'refused');
      }
      await lab.advance(60_000);
      await peer.expectSilence();
    },
  );
});

describe('a modification that asks only for what cannot be', () => {
  const unknown = { pduSessionResourceToBeReleased: { pduSessionList: [{ pduSessionId: 9 }] } };
  const unknownDrb = {
    pduSessionId: 2,
    mnTerminated: { pduSessionType: 'ipv4' as const, drbsToBeModified: [{ drbID: 9 }] },
  };
  it.each<[string, Partial<SNodeModificationRequest>]>([
    ['the release of an unknown session', { ueContextInfoSNModRequest: unknown }],
    ['an unknown MN-terminated DRB', { ueContextInfoSNModRequest: { pduSessionResourceToBeModified: [unknownDrb] } }],
    [
      'an MN-terminated DRB whose id is in use',
      { ueContextInfoSNModRequest: { pduSessionResourceToBeAdded: [mnTerminated(3, 4)] } },
    ],
    [
      'an unknown session, beside a lower layer change that is ignored',
      { ueContextInfoSNModRequest: { ...unknown, lowerLayerPresenceStatusChange: 're-establish-lower-layers' } },
    ],
    [
      'an unknown session, beside the release of a split SRB that is not there',
      { ueContextInfoSNModRequest: unknown, requestedSplitSRBrelease: 'srb1' },
    ],
  ])('8.3.3.3 is rejected each time: %s', async (_, ies) => {
    const { peer, ids } = await secondaryServing({ pduSessionToBeAddedAddReq: [snTerminated(1), mnTerminated(2, 4)] });
    for (const _ of [1, 2]) {
      peer.send('SNodeModificationRequest', { ...ids, cause, ...ies });
      expect(await peer.expect('SNodeModificationRequestReject')).toMatchObject(ids);
    }
  });
});
