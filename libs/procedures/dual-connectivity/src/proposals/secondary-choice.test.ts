import {
  anAdditionAcknowledge,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  masterAdding,
  masterServed,
  secondaryServing,
  snTerminated,
} from '@xnplane/lab';
import { modifyUe } from '@xnplane/ran';
import {
  ALL_PROPOSALS,
  emergencySession,
  NO_EMERGENCY_ON_NR,
  sampleSession,
  sampleTrace,
} from '@xnplane/simulated-gnb';
import { proposedTypes } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';

const cause = { misc: 'unspecified' } as const;
const config = ALL_PROPOSALS;

describe('the proposal Emergency Service Support Indicator', () => {
  const bytes = proposedTypes.encodeType('EmergencyServiceSupportIndicator', NO_EMERGENCY_ON_NR);
  const ieLayout = [{ id: 60_003, criticality: 'ignore', bytes }] as const;

  it.each(['addition', 'modification'])(
    '8.3.1.2, 8.3.3.2 is stored from the %s, and bars a later emergency session',
    async (from) => {
      const { node, peer, ue, ids } = await secondaryServing(from === 'addition' ? { ieLayout } : {}, { config });
      const emergency = snTerminated(2, { qosFlowsToBeSetupList: emergencySession(2).qosFlowsToBeSetupList });
      peer.send('SNodeModificationRequest', {
        ...ids,
        cause,
        ueContextInfoSNModRequest: { pduSessionResourceToBeAdded: [emergency, snTerminated(3)] },
        ...(from === 'modification' && { ieLayout }),
      });
      await peer.expect('SNodeModificationRequestAcknowledge');
      const { sessions, stored } = (await dualConnectivityOf(node, ue)).configuration;
      expect(sessions.map(({ session }) => session)).toEqual([1, 3]);
      expect(stored.emergencyServiceSupport).toEqual(NO_EMERGENCY_ON_NR);
    },
  );

  it('8.3.5.3 refuses a change that would take an emergency session to a restricted RAT', async () => {
    const { lab, node, peer, ue, ids } = await masterServed(
      {},
      { config, ue: { sessions: [emergencySession(1), sampleSession(2)] } },
    );
    const target = await lab.peer(node, 8).setUp();
    await node.run(modifyUe, { ue, stored: { emergencyServiceSupport: NO_EMERGENCY_ON_NR } });
    peer.send('SNodeChangeRequired', {
      ...ids,
      cause,
      targetSNGRANnodeID: target.configuration().globalNGRANNodeID,
      snToMNContainer: EMPTY_CONTAINER,
    });
    expect((await peer.expect('SNodeChangeRefuse')).cause).toEqual({ radioNetwork: 'target-not-allowed' });
    await target.expectSilence();
  });
});

describe('the proposal Enhanced Trace Activation', () => {
  const ue = { stored: { enhancedTraceActivation: [sampleTrace(1), sampleTrace(2)] } };

  it('8.3.1.2, 8.3.14.2 gives a secondary the first trace with its addition, and the others in TRACE START', async () => {
    const { peer, request } = await masterAdding({}, { config, ue });
    expect(request.traceActivation).toEqual(sampleTrace(1));
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request));
    expect((await peer.expect('TraceStart')).traceActivation).toEqual(sampleTrace(2));
    await peer.expect('SNodeReconfigurationComplete');
  });

  it('gives it none while the proposal is off', async () => {
    expect((await masterServed({}, { ue })).request.traceActivation).toBeUndefined();
  });
});
