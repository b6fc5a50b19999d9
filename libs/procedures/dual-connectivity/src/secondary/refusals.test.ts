import { aCompletion, dualConnectivityOf, EMPTY_CONTAINER, secondaryServing, snTerminated } from '@xnplane/lab';
import { globalCellId } from '@xnplane/ran';
import { sampleFlow } from '@xnplane/simulated-gnb';
import type { SNodeModificationRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitModification, requireSecondaryModification } from '../index.ts';

const cause = { misc: 'hardware-failure' } as const;
const ambr = { dlUEAMBR: 1000, ulUEAMBR: 100 };
const withFlows = (...qfis: number[]) => ({
  pduSessionResourceToBeModified: [
    { pduSessionId: 1, snTerminated: { qosFlowsToBeSetupList: qfis.map((qfi) => sampleFlow(qfi)) } },
  ],
});
const withSession = { pduSessionResourceToBeAdded: [snTerminated(2)] };

/** The host refuses session 2, flow 2 of session 1, split SRBs and fast MCG recovery. */
async function refusing(ies: Partial<SNodeModificationRequest>) {
  const stage = await secondaryServing({}, { scripted: [admitModification] });
  stage.peer.send('SNodeModificationRequest', { ...stage.ids, cause, mnToSNContainer: EMPTY_CONTAINER, ...ies });
  const refusals = [
    { session: 2, cause },
    { session: 1, flow: 2, cause },
  ];
  await (await stage.node.asked(admitModification)).answer({
    admit: true,
    refusals,
    splitSrbs: [],
    fastMcgRecovery: false,
  });
  return stage;
}

describe('a modification of which little or nothing is admitted', () => {
  const noResources = { radioNetwork: 'no-radio-resources-available' };
  it.each([
    ['the only new flow of a session', { ueContextInfoSNModRequest: withFlows(2) }, cause],
    [
      'a session, beside the PCell',
      { ueContextInfoSNModRequest: withSession, pCellID: globalCellId('nr:001-01:5') },
      cause,
    ],
    [
      'a session, beside the AMBR that holds already',
      { ueContextInfoSNModRequest: { ...withSession, sNgRANnodeUEAMBR: ambr } },
      cause,
    ],
    ['a session and a split SRB', { ueContextInfoSNModRequest: withSession, requestedSplitSRB: 'srb1' }, cause],
    ['a split SRB', { requestedSplitSRB: 'srb1' }, noResources],
    ['fast MCG recovery', { requestedFastMCGRecoveryViaSRB3: 'true' }, noResources],
  ] as const)('8.3.3.3 is rejected if all that it asks for is refused: %s', async (_, ies, expected) => {
    const { peer } = await refusing(ies);
    expect((await peer.expect('SNodeModificationRequestReject')).cause).toEqual(expected);
  });

  it('8.3.3.3 is rejected without the host if it changes only a flow that is unknown', async () => {
    const { peer, ids } = await secondaryServing();
    const pduSessionResourceToBeModified = [
      { pduSessionId: 1, snTerminated: { qosFlowsToBeModifiedList: [{ qfi: 9 }] } },
    ];
    peer.send('SNodeModificationRequest', {
      ...ids,
      cause,
      ueContextInfoSNModRequest: { pduSessionResourceToBeModified },
    });
    expect((await peer.expect('SNodeModificationRequestReject')).cause).toEqual({
      radioNetwork: 'unknown-QoS-Flow-ID',
    });
  });

  it.each([
    ['another flow', withFlows(2, 3)],
    ['a new AMBR', { sNgRANnodeUEAMBR: { ...ambr, dlUEAMBR: 5 } }],
  ])('8.3.3.2 is acknowledged, with the session that is not admitted, for the sake of %s', async (_, more) => {
    const { peer } = await refusing({ ueContextInfoSNModRequest: { ...withSession, ...more } });
    expect((await peer.expect('SNodeModificationRequestAcknowledge')).pduSessionNotAdmittedSNModResponse).toEqual({
      pduSessionResourcesNotAdmittedList: [{ pduSessionId: 2, cause }],
    });
  });
});

describe("a request of the master within the secondary's modification", () => {
  async function interrupted(ies: Partial<SNodeModificationRequest>) {
    const stage = await secondaryServing({ pduSessionToBeAddedAddReq: [snTerminated(1), snTerminated(2)] });
    const { lab, node, peer, ue, ids } = stage;
    const require = async () => {
      const outcome = node.run(requireSecondaryModification, { ue, release: [(await sessions()).at(-1) ?? 0] });
      await peer.expect('SNodeModificationRequired');
      return { outcome };
    };
    const sessions = async () =>
      (await dualConnectivityOf(node, ue)).configuration.sessions.map(({ session }) => session);
    const { outcome } = await require();
    peer.send('SNodeModificationRequest', { ...ids, cause, ...ies });
    await peer.expect('SNodeModificationRequestAcknowledge');
    const expectRefusalHeard = async () => {
      const next = await require();
      peer.send('SNodeModificationRefuse', { ...ids, cause });
      expect(await next.outcome).toMatchObject({ result: 'refused', cause });
      await lab.advance(60_000);
      await peer.expectSilence();
    };
    return { ...stage, outcome, require, sessions, expectRefusalHeard };
  }
  const container = { mnToSNContainer: EMPTY_CONTAINER };
  const newAmbr = { ueContextInfoSNModRequest: { sNgRANnodeUEAMBR: { ...ambr, dlUEAMBR: 5 } } };

  it('8.3.4.2 goes on beside a request with only a container, and hears the next refuse', async () => {
    const { peer, ids, outcome, sessions, expectRefusalHeard } = await interrupted(container);
    peer.send('SNodeModificationConfirm', ids);
    expect(await outcome).toMatchObject({ result: 'modified' });
    expect(await sessions()).toEqual([1]);
    await expectRefusalHeard();
  });

  it.each(['a refuse', 'no answer'])(
    '8.3.4.4 is overtaken by a request with only a container after %s, and stays',
    async (answer) => {
      const { lab, peer, ids, outcome, expectRefusalHeard } = await interrupted(container);
      if (answer === 'a refuse') peer.send('SNodeModificationRefuse', { ...ids, cause });
      peer.send('SNodeReconfigurationComplete', aCompletion(ids));
      await lab.advance(60_000);
      expect(await outcome).toEqual({ result: 'overtaken' });
      await expectRefusalHeard();
    },
  );

  it('8.3.4.4 hears the next refuse after the master has confirmed what it overtook', async () => {
    const { peer, ids, outcome, expectRefusalHeard } = await interrupted(newAmbr);
    peer.send('SNodeModificationConfirm', ids);
    expect(await outcome).toEqual({ result: 'overtaken' });
    await expectRefusalHeard();
  });

  it('8.3.4.4 asks for no release if the master refuses only once for two modifications', async () => {
    const { lab, peer, ids, require } = await interrupted(newAmbr);
    const { outcome } = await require();
    peer.send('SNodeModificationRefuse', { ...ids, cause });
    await lab.advance(60_000);
    expect(await outcome).toMatchObject({ result: 'refused', cause });
    await peer.expectSilence();
  });
});
