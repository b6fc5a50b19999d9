import { createHmac } from 'node:crypto';
import { fromHex, toPlainJson } from '@xnplane/aper';
import {
  anAdditionAcknowledge,
  anAdmittedSession,
  aTunnel,
  dualConnectivityOf,
  expectNoDualConnectivity,
  masterAdding,
  masterServed,
  threeSessions,
  withXnUp,
} from '@xnplane/lab';
import { transportAddress } from '@xnplane/ran';
import { sampleSession, sampleUe } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { addSecondary, completeReconfiguration, describeAddition, reconfigureUe, secondaryChanged } from '../index.ts';

describe('addition at the master', () => {
  it('9.1.2.1 passes on sessions that have no session AMBR without one, whole or split', async () => {
    const sessions = threeSessions().map((session) => ({ ...session, pduSessionAMBR: undefined }));
    const { request } = await masterServed(
      { sessions: [{ session: 1, flows: [1] }, { session: 2 }] },
      { ue: { sessions } },
    );
    expect(request.pduSessionToBeAddedAddReq.map((item) => [item.pduSessionId, item.snPDUSessionAMBR])).toEqual([
      [1, undefined],
      [2, undefined],
    ]);
  });

  it('8.3.1.2, 8.3.2.2 keeps the sessions, bearers, tunnels, DRB ids and bit rates that were agreed', async () => {
    const { node, ue, request } = await masterServed({ splitSrbs: ['srb1'] });
    expect(request).toMatchObject({
      availableDRBIDs: [17, 18, 19, 20],
      requestedSplitSRB: 'srb1',
      sNGRANnodeUEAMBR: { dlUEAMBR: 500_000_000 },
    });
    expect(await dualConnectivityOf(node, ue)).toMatchObject({
      standing: 'serving',
      masterAmbr: { dlUEAMBR: 500_000_000, ulUEAMBR: 100_000_000 },
      configuration: {
        drbIds: [17, 18, 19, 20],
        splitSrbs: ['srb1'],
        skCounter: 0,
        sessions: [
          {
            session: 1,
            terminated: 'secondary',
            flows: [{ qfi: 1 }, { qfi: 2 }, { qfi: 3 }],
            downlinkTunnel: aTunnel(1),
          },
          {
            session: 2,
            terminated: 'master',
            drbs: [{ drb: 2, bearer: 'split', flows: [1], secondaryTunnel: aTunnel(102) }],
          },
        ],
      },
    });
    expect((await node.totals()).tunnels).toBe(1);
  });

  it('TS 33.501 A.16 derives K_SN from a counter that no later addition repeats', async () => {
    const { node, peer, ue, request, ids, outcome } = await masterAdding();
    const keyFor = (counter: string) =>
      new Uint8Array(
        createHmac('sha256', sampleUe(node.config, ue).security.key)
          .update(fromHex(`79${counter}0002`))
          .digest(),
      );
    expect(request.sNgRANnodeSecurityKey).toEqual(keyFor('0000'));
    peer.send('SNodeAdditionRequestReject', { ...ids, cause: { misc: 'unspecified' } });
    await outcome;
    void node.run(addSecondary, { ue, neighbour: peer.name });
    expect((await peer.expect('SNodeAdditionRequest')).sNgRANnodeSecurityKey).toEqual(keyFor('0001'));
  });

  it('keeps the key out of outcomes and indications', async () => {
    const { node, request, outcome } = await masterServed();
    const told = JSON.stringify(toPlainJson([await outcome, await node.heard(secondaryChanged)]));
    expect(told).toContain('drbIds');
    expect(told).not.toContain(toPlainJson(request.sNgRANnodeSecurityKey));
  });

  it('8.3.1.2 gives a split session its share of the AMBR and the security result, and passes on the trace', async () => {
    const securityIndication = {
      integrityProtectionIndication: 'not-needed',
      confidentialityProtectionIndication: 'preferred',
    } as const;
    const traceActivation = {
      ngRanTraceID: new Uint8Array(8),
      interfacesToTrace: 0,
      traceDepth: 'minimum',
      traceCollAddress: transportAddress('127.0.0.1'),
    } as const;
    const ue = {
      sessions: [{ ...(threeSessions()[0] ?? sampleSession(1)), securityIndication }],
      stored: { traceActivation },
    };
    const { request } = await masterAdding({ sessions: [{ session: 1, flows: [3] }] }, { ue });
    expect(request.traceActivation).toEqual(traceActivation);
    expect(request.pduSessionToBeAddedAddReq).toMatchObject([
      {
        snPDUSessionAMBR: { downlinkSessionAMBR: 250_000_000 },
        snTerminated: {
          splitSessionIndicator: 'split',
          securityResult: { confidentialityProtectionResult: 'performed' },
        },
      },
    ]);
  });

  it('9.1.2.1 lends no DRB ids where the secondary terminates nothing, and uses the tunnel of the host', async () => {
    const { node, request } = await masterAdding({
      sessions: [{ session: 2, terminated: 'master' }],
      tunnels: [{ session: 2, drb: 2, tunnel: aTunnel(5) }],
    });
    expect(request.availableDRBIDs).toBeUndefined();
    expect(
      request.pduSessionToBeAddedAddReq[0]?.mnTerminated?.drbsToBeSetup[0]?.mnULPDCPUPTNLInfo[0]?.upTNLInfo,
    ).toEqual(aTunnel(5));
    expect((await node.totals()).tunnels).toBeUndefined();
  });

  it('8.3.1.3 ends with the reject', async () => {
    const { node, peer, ue, ids, outcome } = await masterAdding();
    const cause = { radioNetwork: 'no-radio-resources-available' } as const;
    peer.send('SNodeAdditionRequestReject', { ...ids, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    await expectNoDualConnectivity(node, ue);
  });

  it('8.3.1.4, 8.3.6.4 releases without an S-node id when TXnDCprep expires, and is then done', async () => {
    const { lab, node, peer, ue, ids, outcome } = await masterAdding();
    await lab.advance(node.config.timersMs.dcPrep - 1);
    await peer.expectSilence();
    await lab.advance(1);
    const cause = { radioNetwork: 'tXnDCprep-expiry' };
    expect(await peer.expect('SNodeReleaseRequest')).toEqual({ mNGRANnodeUEXnAPID: ids.mNGRANnodeUEXnAPID, cause });
    expect(await outcome).toEqual({ result: 'timed-out', cause });
    await expectNoDualConnectivity(node, ue);
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await peer.expectSilence();
  });

  it('8.3.1.4 takes a session that is both admitted and not admitted for failed', async () => {
    const { node, peer, ue, request } = await masterAdding();
    const pduSessionNotAdmittedAddReqAck = { pduSessionResourcesNotAdmittedMNterminated: [{ pduSessionId: 2 }] };
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request, { pduSessionNotAdmittedAddReqAck }));
    expect((await dualConnectivityOf(node, ue)).configuration.sessions).toMatchObject([{ session: 1 }]);
    expect((await node.totals()).tunnels).toBeUndefined();
  });

  it.each([
    ['an admitted session has no response info', (items) => [items[0], { pduSessionId: 2 }]],
    ['nothing that was asked for is admitted', (items) => [{ ...items[0], pduSessionId: 9 }]],
  ] as [string, (items: object[]) => never][])('8.3.1.4 releases when %s', async (_, change) => {
    const { node, peer, ue, request, ids, outcome } = await masterAdding();
    const pduSessionAdmittedAddedAddReqAck = change(request.pduSessionToBeAddedAddReq.map(anAdmittedSession));
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request, { pduSessionAdmittedAddedAddReqAck }));
    expect(await peer.expect('SNodeReleaseRequest')).toMatchObject({ ...ids, cause: { protocol: 'semantic-error' } });
    expect(await outcome).toMatchObject({ result: 'failed' });
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await peer.expect('UEContextRelease');
    await expectNoDualConnectivity(node, ue);
  });

  it.each(['failed', 'host-late'])('8.3.2.2 reports a rejected configuration and releases: %s', async (result) => {
    const { lab, node, peer, ue, request, ids, outcome } = await masterAdding({}, { scripted: [reconfigureUe] });
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request));
    const asked = await node.asked(reconfigureUe);
    await (result === 'failed' ? asked.answer({ applied: false }) : lab.advance(node.config.timersMs.host));
    expect(
      (await peer.expect('SNodeReconfigurationComplete')).responseInfoReconfCompl?.responseTypeReconfComplete,
    ).toHaveProperty('configurationRejectedByMNGRANNode.cause');
    await peer.expect('SNodeReleaseRequest');
    expect(await outcome).toMatchObject({ result });
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await expectNoDualConnectivity(node, ue);
  });

  it('8.3.2.2 leaves the completion to a command after prepareOnly', async () => {
    const { node, peer, ue, request, outcome } = await masterAdding({ prepareOnly: true });
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request));
    expect(await outcome).toMatchObject({ result: 'prepared', configuration: { serving: false } });
    await peer.expectSilence();
    expect(await node.run(completeReconfiguration, { ue, rrcResponse: '00' })).toMatchObject({
      result: 'added',
      configuration: { serving: true },
    });
    await peer.expect('SNodeReconfigurationComplete');
    expect(await node.run(completeReconfiguration, { ue })).toMatchObject({ result: 'rejected', code: 'wrong-state' });
  });

  it('sends nothing if the host is late, declines, or names a session that the UE lacks', async () => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [describeAddition] });
    const ue = await node.addUe();
    const answers = {
      'host-late': undefined,
      declined: { admit: false, cause: { misc: 'unspecified' } },
      rejected: { admit: true, rrcConfig: '0000', sessions: [{ session: 9 }] },
    } as const;
    for (const [result, answer] of Object.entries(answers)) {
      const outcome = node.run(addSecondary, { ue, neighbour: peer.name });
      const asked = await node.asked(describeAddition);
      await (answer ? asked.answer(answer as never) : lab.advance(node.config.timersMs.host));
      expect(await outcome).toMatchObject({ result });
    }
    await peer.expectSilence();
    await expectNoDualConnectivity(node, ue);
  });

  it.each([
    ['no session 9', { sessions: [{ session: 9 }] }],
    ['no flow 9', { sessions: [{ session: 1, flows: [9] }] }],
    ['named twice', { sessions: [{ session: 1 }, { session: 1 }] }],
    ['terminated at both', { sessions: [{ session: 1 }, { session: 1, terminated: 'master', flows: [3] }] }],
    [
      'DRB id 5 is not free',
      { drbIds: [5], sessions: [{ session: 2, terminated: 'master', drbs: [{ drb: 5, flows: [1], bearer: 'scg' }] }] },
    ],
    ['more than the UE-AMBR', { ambr: { dlUEAMBR: 2e9, ulUEAMBR: 1 } }],
    ['only an IAB-node', { sessions: [] }],
    ['secondary chooses', { sessions: [{ session: 2, drbs: [{ flows: [1], bearer: 'scg' }] }] }],
  ])('rejects a command: %s', async (reason, given) => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe({ sessions: threeSessions() });
    expect(await node.run(addSecondary, { ue, neighbour: peer.name, ...(given as object) })).toMatchObject({
      result: 'rejected',
      reason: expect.stringContaining(reason),
    });
    await peer.expectSilence();
    await expectNoDualConnectivity(node, ue);
  });

  it('allows a UE one secondary', async () => {
    const { lab, node, ue } = await masterServed();
    const other = await lab.peer(node, 8).setUp();
    expect(await node.run(addSecondary, { ue, neighbour: other.name })).toMatchObject({ code: 'already-exists' });
  });
});
