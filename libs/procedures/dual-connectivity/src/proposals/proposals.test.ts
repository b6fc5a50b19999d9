import {
  aHandoverRequest,
  anAcknowledge,
  anAdditionRequest,
  aStatusTransfer,
  dualConnectivityOf,
  masterAdding,
  masterServed,
  secondaryServing,
  snTerminated,
  withXnUp,
} from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { modifyUe } from '@xnplane/ran';
import { ALL_PROPOSALS, emergencySession, NO_EMERGENCY_ON_NR, sampleSession } from '@xnplane/simulated-gnb';
import { proposedTypes } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { addSecondary, modifySecondary } from '../index.ts';

describe('the proposal SN Status from the SN', () => {
  const expected = { id: 60_001, criticality: 'ignore', bytes: Uint8Array.of(0) } as const;

  /** The secondary offers no forwarding, so the published procedure would not wait for its status. */
  async function released(config: object) {
    const { lab, node, peer: secondary, ue, ids } = await masterServed({}, { config });
    const target = await lab.peer(node, 8).setUp();
    void node.run(handOver, { ue, cell: target.cell() });
    const acknowledge = anAcknowledge(await target.expect('HandoverRequest'));
    target.send('HandoverRequestAcknowledge', { ...acknowledge, ieLayout: [expected] });
    await secondary.expect('SNodeReleaseRequest');
    secondary.send('SNodeReleaseRequestAcknowledge', ids);
    const drbs = async () =>
      (await target.expect('SNStatusTransfer')).drbsSubjectToStatusTransferList?.map(({ drbID }) => drbID);
    return { lab, node, secondary, target, ids, acknowledge, drbs };
  }

  it.each([
    ['on', ALL_PROPOSALS, expected],
    ['off', {}, undefined],
  ])('at a target that has it %s', async (_, config, last) => {
    const { node, peer } = await withXnUp(config);
    peer.send('HandoverRequest', aHandoverRequest(node));
    expect((await peer.expect('HandoverRequestAcknowledge')).ieLayout?.at(-1)).toEqual(last);
  });

  it('has the source wait for its secondary, and include those DRBs', async () => {
    const { secondary, target, ids, acknowledge, drbs } = await released(ALL_PROPOSALS);
    await target.expectSilence();
    secondary.send('SNStatusTransfer', {
      sourceNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID,
      targetNGRANnodeUEXnAPID: ids.mNGRANnodeUEXnAPID,
      drbsSubjectToStatusTransferList: aStatusTransfer(acknowledge).drbsSubjectToStatusTransferList?.map((drb) => ({
        ...drb,
        drbID: 20,
      })),
    });
    expect(await drbs()).toEqual([1, 2, 3, 20]);
  });

  it('does not wait for ever', async () => {
    const { lab, node, drbs } = await released(ALL_PROPOSALS);
    await lab.advance(node.config.dualConnectivity.statusWaitMs);
    expect(await drbs()).toEqual([1, 2, 3]);
  });

  it('is ignored by a source that has it off', async () => {
    expect(await (await released({})).drbs()).toEqual([1, 2, 3]);
  });
});

describe('the proposal Emergency Service Support Indicator', () => {
  const ue = {
    sessions: [sampleSession(1), emergencySession(2)],
    stored: { emergencyServiceSupport: NO_EMERGENCY_ON_NR },
  };
  const bytes = proposedTypes.encodeType('EmergencyServiceSupportIndicator', NO_EMERGENCY_ON_NR);
  const indicator = { id: 60_003, criticality: 'ignore', bytes } as const;

  it.each([
    ['on', ALL_PROPOSALS, [1], indicator],
    ['off', { mobility: ALL_PROPOSALS.mobility }, [1, 2], undefined],
  ])('at a master that has it %s', async (_, config, sessions, last) => {
    const { request } = await masterAdding({ sessions: undefined }, { config, ue });
    expect(request.pduSessionToBeAddedAddReq.map(({ pduSessionId }) => pduSessionId)).toEqual(sessions);
    expect(request.ieLayout?.at(-1)).toEqual(last);
  });

  it('refuses a host that names the emergency session', async () => {
    const { node, peer } = await withXnUp(ALL_PROPOSALS);
    const given = { ue: await node.addUe(ue), neighbour: peer.name, sessions: [{ session: 2 }], rrcConfig: '0000' };
    expect(await node.run(addSecondary, given)).toMatchObject({ code: 'not-allowed' });
  });

  it('goes with the next modification once the host has changed it', async () => {
    const { node, peer, ue: id } = await masterServed({}, { config: ALL_PROPOSALS });
    await node.run(modifyUe, { ue: id, stored: ue.stored });
    void node.run(modifySecondary, { ue: id, query: true });
    expect((await peer.expect('SNodeModificationRequest')).ieLayout?.at(-1)).toEqual(indicator);
  });

  it.each([
    ['on', ALL_PROPOSALS, [{ pduSessionId: 2, cause: { radioNetwork: 'target-not-allowed' } }]],
    ['off', { mobility: ALL_PROPOSALS.mobility }, undefined],
  ])('at a secondary that has it %s', async (_, config, refused) => {
    const { node, peer } = await withXnUp(config);
    const emergency = snTerminated(2, { qosFlowsToBeSetupList: emergencySession(2).qosFlowsToBeSetupList });
    peer.send(
      'SNodeAdditionRequest',
      anAdditionRequest(node, { pduSessionToBeAddedAddReq: [snTerminated(1), emergency], ieLayout: [indicator] }),
    );
    const acknowledge = await peer.expect('SNodeAdditionRequestAcknowledge');
    expect(Object.values(acknowledge.pduSessionNotAdmittedAddReqAck ?? {})[0]).toEqual(refused);
  });

  it('is replaced at the secondary by a modification', async () => {
    const { node, peer, ue: id, ids } = await secondaryServing({ ieLayout: [indicator] }, { config: ALL_PROPOSALS });
    const other = NO_EMERGENCY_ON_NR.map((item) => ({ ...item, plmnIdentity: 1 }));
    const ieLayout = [{ ...indicator, bytes: proposedTypes.encodeType('EmergencyServiceSupportIndicator', other) }];
    peer.send('SNodeModificationRequest', { ...ids, cause: { misc: 'unspecified' }, ieLayout });
    await peer.expect('SNodeModificationRequestAcknowledge');
    expect((await dualConnectivityOf(node, id)).configuration.stored.emergencyServiceSupport).toEqual(other);
  });
});
