import { anAdditionAcknowledge, masterAdding, masterServed, withXnUp } from '@xnplane/lab';
import { getUe, plmnIdentity, transportAddress } from '@xnplane/ran';
import type { MDTConfiguration, TraceActivation } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { addSecondary, deactivateSecondaryTrace, releaseSecondary, startSecondaryTrace } from '../index.ts';

function aTrace(reference: number, mdtConfiguration?: MDTConfiguration): TraceActivation {
  const ngRanTraceID = Uint8Array.of(0, 0xf1, 0x10, 0, 0, reference, 0, 1);
  const traceCollAddress = transportAddress('127.0.0.1');
  return { ngRanTraceID, interfacesToTrace: 0x40, traceDepth: 'minimum', traceCollAddress, mdtConfiguration };
}

const mdtConfigurationNR = {
  mdtActivation: 'immediate-MDT-and-Trace',
  mdtModeNR: { immediateMDT: { measurementsToActivate: 0 } },
} as const;
const forEutra = (mdtActivation: 'immediate-MDT-and-Trace' | 'immediate-MDT-only'): MDTConfiguration => ({
  mdtConfigurationEUTRA: {
    mdtActivation,
    mdtModeEUTRA: Uint8Array.of(0),
    signallingBasedMDTPLMNList: [plmnIdentity('001-01')],
  },
});

describe('the traces of a new secondary', () => {
  it("8.3.1.2 keeps the UE's own Trace Activation beside a secondary's traces, and gives the next secondary those that go on", async () => {
    const { node, peer, ue, ids } = await masterServed({}, { ue: { stored: { traceActivation: aTrace(1) } } });
    for (const reference of [1, 2, 3]) await node.run(startSecondaryTrace, { ue, trace: aTrace(reference) });
    for (const reference of [1, 3])
      await node.run(deactivateSecondaryTrace, { ue, traceId: aTrace(reference).ngRanTraceID });
    expect(await node.run(getUe, { ue })).toMatchObject({
      context: { stored: { traceActivation: { ngRanTraceID: aTrace(1).ngRanTraceID } } },
    });
    const released = node.run(releaseSecondary, { ue });
    await peer.drain();
    peer.send('SNodeReleaseRequestAcknowledge', ids);
    await released;
    await peer.drain();
    void node.run(addSecondary, { ue, neighbour: peer.name });
    const request = await peer.expect('SNodeAdditionRequest');
    expect(request.traceActivation).toEqual(aTrace(1));
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request));
    expect((await peer.expect('TraceStart')).traceActivation).toEqual(aTrace(2));
    await peer.expect('SNodeReconfigurationComplete');
  });

  it.each([
    ['with an NR part as it is', { mdtConfigurationNR }, aTrace(1, { mdtConfigurationNR })],
    ['without an NR part as a plain trace', forEutra('immediate-MDT-and-Trace'), aTrace(1)],
    [
      'without an NR part or a trace as a trace of no interface',
      forEutra('immediate-MDT-only'),
      { ...aTrace(1), interfacesToTrace: 0 },
    ],
    [
      'for the master alone as a plain trace',
      { mdtConfigurationNR, mnOnlyMDTCollection: 'mN-Only' as const },
      aTrace(1),
    ],
  ])('8.3.1.2 gives a gNB an MDT activation %s', async (_, mdt, expected) => {
    const { request } = await masterAdding({}, { ue: { stored: { traceActivation: aTrace(1, mdt) } } });
    expect(request.traceActivation).toEqual(expected);
  });

  it("8.3.1.2 rejects the host's own MDT configuration for a gNB if it has no NR part", async () => {
    const { node, peer } = await withXnUp();
    const ies = { traceActivation: aTrace(1, forEutra('immediate-MDT-only')) };
    expect(await node.run(addSecondary, { ue: await node.addUe(), neighbour: peer.name, ies })).toMatchObject({
      code: 'invalid',
    });
    await peer.expectSilence();
  });
});
