import {
  anAdmittedSession,
  aTunnel,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  expectNoDualConnectivity,
  masterServed,
} from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { sampleFlow } from '@xnplane/simulated-gnb';
import type { SNodeModificationRequired } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitRequiredModification, completeReconfiguration, modifySecondary } from '../index.ts';

const cause = { radioNetwork: 'action-desirable-for-radio-reasons' } as const;
const busy = { protocol: 'message-not-compatible-with-receiver-state' };

async function modifying(
  given: object = { sessions: [{ session: 3, terminated: 'master' }], release: [2], refreshKey: true },
) {
  const stage = await masterServed();
  const { node, peer, ue, ids } = stage;
  const before = await dualConnectivityOf(node, ue);
  const outcome = node.run(modifySecondary, { ue, ...given });
  const request = await peer.expect('SNodeModificationRequest');
  const added = request.ueContextInfoSNModRequest?.pduSessionResourceToBeAdded?.map(anAdmittedSession);
  const acknowledge = {
    ...ids,
    snToMNContainer: EMPTY_CONTAINER,
    pduSessionAdmittedSNModResponse: { pduSessionResourcesAdmittedToBeAdded: added },
  };
  return { ...stage, before, outcome, request, acknowledge };
}

describe('modification by the master', () => {
  it('8.3.3.2 adds and releases sessions, takes a new key, and frees the tunnel that is left over', async () => {
    const { node, peer, ue, outcome, request, acknowledge } = await modifying();
    peer.send('SNodeModificationRequestAcknowledge', acknowledge);
    await peer.expect('SNodeReconfigurationComplete');
    expect(await outcome).toMatchObject({ result: 'modified' });
    expect((await dualConnectivityOf(node, ue)).configuration).toMatchObject({
      sessions: [{ session: 1 }, { session: 3, drbs: [{ drb: 3 }] }],
      key: request.ueContextInfoSNModRequest?.sNgRANnodeSecurityKey,
      skCounter: 1,
    });
    expect((await node.totals()).tunnels).toBe(1);
  });

  it('8.3.3.2 sends only the difference, and ignores a DRB that it did not ask for', async () => {
    const { node, peer, ue, ids, request } = await modifying({
      sessions: [
        { session: 1, flows: [1, 2] },
        { session: 2, terminated: 'master' },
      ],
    });
    const [first, second] = request.ueContextInfoSNModRequest?.pduSessionResourceToBeModified ?? [];
    expect(first?.snTerminated).toEqual({ qosFlowsToBeReleasedList: [{ qfi: 3, cause }] });
    expect(second?.mnTerminated).toEqual({ pduSessionType: 'ipv4' });
    const drbsAdmittedList = [2, 9].map((drbID) => ({
      drbID,
      snDLSCGUPTNLInfo: [{ upTNLInfo: aTunnel(1), cellGroupID: 1 }],
    }));
    const pduSessionResourcesAdmittedToBeModified = [
      { pduSessionId: 1, snTerminated: {} },
      { pduSessionId: 2, mnTerminated: { drbsAdmittedList } },
    ];
    peer.send('SNodeModificationRequestAcknowledge', {
      ...ids,
      pduSessionAdmittedSNModResponse: { pduSessionResourcesAdmittedToBeModified },
    });
    await peer.expectSilence();
    expect((await dualConnectivityOf(node, ue)).configuration.sessions).toMatchObject([
      { flows: [{ qfi: 1 }, { qfi: 2 }] },
      { drbs: [{ drb: 2, secondaryTunnel: aTunnel(102) }] },
    ]);
  });

  it('8.3.3.3 keeps all as it was after a reject', async () => {
    const { node, peer, ue, ids, before, outcome } = await modifying();
    peer.send('SNodeModificationRequestReject', { ...ids, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    expect(await dualConnectivityOf(node, ue)).toEqual(before);
    expect((await node.totals()).tunnels).toBe(1);
  });

  it('8.3.2.2 goes back when the UE does not apply it, and refuses the secondary meanwhile (8.3.3.4)', async () => {
    const { node, peer, ue, ids, before, outcome, acknowledge } = await modifying({
      release: [2],
      refreshKey: true,
      prepareOnly: true,
    });
    peer.send('SNodeModificationRequestAcknowledge', acknowledge);
    expect(await outcome).toMatchObject({ result: 'prepared' });
    peer.send('SNodeModificationRequired', { ...ids, cause });
    expect(await peer.expect('SNodeModificationRefuse')).toEqual({ ...ids, cause: busy });
    expect(await node.run(completeReconfiguration, { ue, applied: false })).toMatchObject({ result: 'failed' });
    await peer.expect('SNodeReconfigurationComplete');
    expect(await dualConnectivityOf(node, ue)).toEqual(before);
    expect((await node.totals()).tunnels).toBe(1);
  });

  it('8.3.3.4 refuses a modification and a change that cross its own', async () => {
    const { node, peer, ue, ids, outcome, acknowledge } = await modifying();
    peer.send('SNodeModificationRequired', { ...ids, cause });
    expect(await peer.expect('SNodeModificationRefuse')).toEqual({ ...ids, cause: busy });
    peer.send('SNodeChangeRequired', {
      ...ids,
      cause,
      targetSNGRANnodeID: peer.configuration().globalNGRANNodeID,
      snToMNContainer: EMPTY_CONTAINER,
    });
    await peer.expect('SNodeChangeRefuse');
    expect(await node.run(modifySecondary, { ue })).toMatchObject({ code: 'wrong-state' });
    peer.send('SNodeModificationRequestAcknowledge', acknowledge);
    expect(await outcome).toMatchObject({ result: 'modified' });
  });

  it('8.3.3.4 releases when TXnDCprep expires, and ignores the late acknowledge', async () => {
    const { lab, node, peer, ue, ids, outcome, acknowledge } = await modifying();
    await lab.advance(node.config.timersMs.dcPrep);
    expect(await peer.expect('SNodeReleaseRequest')).toMatchObject({
      ...ids,
      cause: { radioNetwork: 'tXnDCprep-expiry' },
    });
    expect(await outcome).toMatchObject({ result: 'timed-out' });
    peer.send('SNodeModificationRequestAcknowledge', acknowledge);
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await peer.expect('UEContextRelease');
    await expectNoDualConnectivity(node, ue);
  });

  it.each(['pduSessionResourcesAdmittedToBeAdded', 'pduSessionResourcesAdmittedToBeModified'])(
    '8.3.3.4 releases when an item of %s has no response info',
    async (list) => {
      const { node, peer, ue, ids, outcome } = await modifying();
      peer.send('SNodeModificationRequestAcknowledge', {
        ...ids,
        pduSessionAdmittedSNModResponse: { [list]: [{ pduSessionId: 3 }] },
      });
      await peer.expect('SNodeReleaseRequest');
      expect(await outcome).toMatchObject({ result: 'failed' });
      peer.send('SNodeReleaseRequestAcknowledge', ids);
      await expectNoDualConnectivity(node, ue);
    },
  );
});

describe('modification by the secondary, at the master', () => {
  const newDrb = (drbID: number, qosFlowIdentifier = 1): Partial<SNodeModificationRequired> => {
    const drb = {
      drbID,
      snULPDCPUPTNLinfo: [{ upTNLInfo: aTunnel(7), cellGroupID: 0 }],
      drbQoS: sampleFlow(1).qosFlowLevelQoSParameters,
      rlcMode: 'rlc-am' as const,
    };
    const drbsToBeSetupList = [{ ...drb, qosFlowsMappedtoDRBModRqdSNterminated: [{ qosFlowIdentifier }] }];
    return { pduSessionToBeModifiedSNModRequired: [{ pduSessionId: 1, snTerminated: { drbsToBeSetupList } }] };
  };

  it('8.3.4.2 sets up an MCG bearer, releases a session, and lends and takes back DRB ids', async () => {
    const { node, peer, ue, ids } = await masterServed();
    const released = { pduSessionToBeReleasedSNModRequired: { mnTerminated: [{ pduSessionId: 2 }] } };
    peer.send('SNodeModificationRequired', {
      ...ids,
      cause,
      ...newDrb(17),
      ...released,
      spareDRBIDs: [20],
      requiredNumberOfDRBIDs: 2,
      scgIndicator: 'released',
    });
    const confirm = await peer.expect('SNodeModificationConfirm');
    expect(confirm).toMatchObject({
      additionalDRBIDs: [21, 22],
      pduSessionReleasedSNModConfirm: { mnTerminated: [2] },
    });
    const masterTunnel =
      confirm.pduSessionAdmittedModSNModConfirm?.[0]?.snTerminated?.drbsAdmittedList[0]?.mnDLCGUPTNLInfo?.[0]
        ?.upTNLInfo;
    expect(masterTunnel).toBeDefined();
    expect((await dualConnectivityOf(node, ue)).configuration).toMatchObject({
      scg: 'released',
      drbIds: [17, 18, 19, 21, 22],
      sessions: [{ session: 1, drbs: [{ drb: 17, bearer: 'mcg', masterTunnel, secondaryTunnel: aTunnel(7) }] }],
    });
  });

  it.each([
    ['8.3.4.4 an item without info', { pduSessionToBeModifiedSNModRequired: [{ pduSessionId: 1 }] }, 'semantic-error'],
    [
      '8.3.4.4 the release of an unknown session',
      { pduSessionToBeReleasedSNModRequired: { snTerminated: [{ pduSessionId: 9 }] } },
      'unknown-PDU-session-ID',
    ],
    ['8.3.4.3 more DRB ids when it has none', { requiredNumberOfDRBIDs: 1 }, 'drb-id-not-available'],
    ['8.3.4.3 a DRB id that it has not lent', newDrb(2), 'drb-id-not-available'],
    ['8.3.4.3 an unknown flow', newDrb(29, 9), 'unknown-QoS-Flow-ID'],
  ])('%s is refused', async (_, ies, expected) => {
    const { node, peer, ue, ids } = await masterServed(
      {},
      { config: { dualConnectivity: { firstSecondaryDrbId: 29 } } },
    );
    const before = await dualConnectivityOf(node, ue);
    peer.send('SNodeModificationRequired', { ...ids, cause, ...ies });
    expect(Object.values((await peer.expect('SNodeModificationRefuse')).cause ?? {})).toEqual([expected]);
    expect(await dualConnectivityOf(node, ue)).toEqual(before);
  });

  it('8.3.4.2 gives a new key in a triggered modification, and takes it back if the host is late', async () => {
    const { lab, node, peer, ue, ids } = await masterServed({}, { scripted: [admitRequiredModification] });
    const before = await dualConnectivityOf(node, ue);
    peer.send('SNodeModificationRequired', {
      ...ids,
      cause,
      pdcpChangeIndication: { fromSNGRANNode: 's-ng-ran-node-key-update-required' },
    });
    expect(await peer.expect('SNodeModificationRequest')).toMatchObject({
      snTriggered: 'true',
      ueContextInfoSNModRequest: { sNgRANnodeSecurityKey: expect.any(Uint8Array) },
    });
    peer.send('SNodeModificationRequestAcknowledge', { ...ids, snToMNContainer: EMPTY_CONTAINER });
    expect((await node.asked(admitRequiredModification)).payload.configuration.skCounter).toBe(1);
    await lab.advance(node.config.timersMs.host);
    expect(await peer.expect('SNodeModificationRefuse')).toMatchObject({
      cause: { misc: 'control-processing-overload' },
    });
    expect(await dualConnectivityOf(node, ue)).toEqual(before);
  });

  it('8.3.4.2 lets the host trigger a modification before it decides, and asks it again', async () => {
    const { node, peer, ue, ids } = await masterServed({}, { scripted: [admitRequiredModification] });
    peer.send('SNodeModificationRequired', { ...ids, cause });
    await node.asked(admitRequiredModification);
    expect(await node.run(modifySecondary, { ue, rrcConfig: '0000' })).toMatchObject({ code: 'wrong-state' });
    const outcome = node.run(modifySecondary, { ue, triggered: true, rrcConfig: '0000' });
    expect(await peer.expect('SNodeModificationRequest')).toMatchObject({ snTriggered: 'true' });
    peer.send('SNodeModificationRequestAcknowledge', ids);
    expect(await outcome).toMatchObject({ result: 'modified' });
    await (await node.asked(admitRequiredModification)).answer({ admit: true });
    await peer.expect('SNodeModificationConfirm');
  });

  it('8.3.4.4, 8.3.5.4 refuses modification and change while a handover is under way, and not after it', async () => {
    const { lab, node, peer, ue, ids } = await masterServed();
    const target = await lab.peer(node, 8).setUp();
    const handover = node.run(handOver, { ue, cell: target.cell() });
    const { sourceNGRANnodeUEXnAPID } = await target.expect('HandoverRequest');
    const refusal = { ...ids, cause: { radioNetwork: 'mN-Mobility' } };
    peer.send('SNodeModificationRequired', { ...ids, cause });
    expect(await peer.expect('SNodeModificationRefuse')).toEqual(refusal);
    peer.send('SNodeChangeRequired', {
      ...ids,
      cause,
      targetSNGRANnodeID: target.configuration().globalNGRANNodeID,
      snToMNContainer: EMPTY_CONTAINER,
    });
    expect(await peer.expect('SNodeChangeRefuse')).toEqual(refusal);
    expect(await node.run(modifySecondary, { ue, refreshKey: true })).toMatchObject({ code: 'wrong-state' });
    target.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID, cause });
    await handover;
    peer.send('SNodeModificationRequired', { ...ids, cause });
    await peer.expect('SNodeModificationConfirm');
  });

  it('8.3.4.4 refuses if a handover begins while the host decides', async () => {
    const { lab, node, peer, ue, ids } = await masterServed({}, { scripted: [admitRequiredModification] });
    const target = await lab.peer(node, 8).setUp();
    peer.send('SNodeModificationRequired', { ...ids, cause });
    const asked = await node.asked(admitRequiredModification);
    void node.run(handOver, { ue, cell: target.cell() });
    await target.expect('HandoverRequest');
    await asked.answer({ admit: true });
    expect(await peer.expect('SNodeModificationRefuse')).toMatchObject({ cause: { radioNetwork: 'mN-Mobility' } });
  });

  it('8.3.5.4 refuses a change with an item that lacks its info', async () => {
    const { peer, ids } = await masterServed();
    const change = {
      targetSNGRANnodeID: peer.configuration().globalNGRANNodeID,
      snToMNContainer: EMPTY_CONTAINER,
      pduSessionSNChangeRequiredList: [{ pduSessionId: 1 }],
    };
    peer.send('SNodeChangeRequired', { ...ids, cause, ...change });
    expect(await peer.expect('SNodeChangeRefuse')).toMatchObject({ cause: { protocol: 'semantic-error' } });
  });
});
