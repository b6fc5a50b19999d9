import { toHex } from '@xnplane/aper';
import { aHandoverRequest, Lab, smallestValue, withXnUp } from '@xnplane/lab';
import { modifyUe } from '@xnplane/ran';
import { ALL_PROPOSALS, NO_EMERGENCY_ON_NR, sampleMacI, sampleTrace } from '@xnplane/simulated-gnb';
import {
  type HandoverRequest,
  type MDTConfigurationNR,
  proposedTypes,
  type TraceActivation,
  xnap,
} from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { handOver } from '../handover/index.ts';
import { retrieveUeContext } from '../retrieval/index.ts';

const traces = (count: number): TraceActivation[] => Array.from({ length: count }, (_, id) => sampleTrace(id));
const stored = { enhancedTraceActivation: traces(16), emergencyServiceSupport: NO_EMERGENCY_ON_NR };
const withTraces = (bytes: Uint8Array): Partial<HandoverRequest> => ({
  ieLayout: [{ id: 60_002, criticality: 'ignore', bytes }],
});

async function moved(ofSource: object, ofTarget: object) {
  const lab = new Lab();
  const [source, target] = [await lab.node(1, ofSource), await lab.node(2, ofTarget)];
  const cable = await lab.connect(source, target);
  expect(await source.run(handOver, { ue: await source.addUe({ stored }), cell: target.cell() })).toEqual({
    result: 'completed',
  });
  const [context] = await target.ues();
  return { source, target, context, sent: cable.sent.map(({ pdu }) => pdu) };
}

describe('the proposals in a handover', () => {
  it('are stored, and passed on at the next one', async () => {
    const { source, target, context } = await moved(ALL_PROPOSALS, ALL_PROPOSALS);
    expect(context.stored).toEqual(stored);
    await target.run(handOver, { ue: context.id, cell: source.cell() });
    expect((await source.ues())[0]?.stored).toEqual(stored);
  });

  it('are unknown IEs to a node that has them off', async () => {
    const { context, sent } = await moved(ALL_PROPOSALS, {});
    expect(sent[0]?.ies.ieLayout?.at(-1)).toMatchObject({ id: 60_002, criticality: 'ignore' });
    expect(context.stored).toEqual({});
    expect(sent.map(({ type }) => type)).not.toContain('ErrorIndication');
  });

  it('leave the wire standard where they are off', async () => {
    const { sent } = await moved({}, {});
    expect(sent.map((pdu) => xnap.inspect(xnap.encode(pdu)).irregular)).toEqual([false, false, false, false]);
  });
});

describe('the proposal Enhanced Trace Activation', () => {
  it("is encoded as the draft's ASN.1 says", () => {
    // pycrate gives these bytes for the draft's types.
    expect(toHex(proposedTypes.encodeType('EnhancedTraceActivation', traces(2)))).toBe(
      '420000f1100000000001c000f87f0000010000f1100000010001c000f87f000001',
    );
  });

  it('takes no more than 16 traces from the host, and lets it replace them', async () => {
    const { node } = await withXnUp(ALL_PROPOSALS);
    const ue = await node.addUe({ stored });
    expect(await node.run(modifyUe, { ue, stored: { enhancedTraceActivation: traces(17) } })).toMatchObject({
      code: 'invalid',
    });
    await node.run(modifyUe, {
      ue,
      stored: { enhancedTraceActivation: traces(1) },
      forget: ['emergencyServiceSupport'],
    });
    expect((await node.ues())[0]?.stored).toEqual({ enhancedTraceActivation: traces(1) });
  });

  it('8.2.1.4 applies the rules of MDT to each trace', async () => {
    const { node, peer } = await withXnUp(ALL_PROPOSALS);
    const mdtModeNR = { loggedMDT: smallestValue(xnap.schema, 'LoggedMDTNR') };
    const kept = { mdtActivation: 'logged-MDT-only', mdtModeNR } as MDTConfigurationNR;
    const ignored = { networkSliceAreaScopeofMDT: smallestValue(xnap.schema, 'NetworkSliceAreaScopeofMDT') };
    const withMdt = (mdtConfigurationNR: object): TraceActivation[] =>
      traces(2).map((trace) => ({ ...trace, mdtConfiguration: { mdtConfigurationNR } }) as TraceActivation);
    const bytes = proposedTypes.encodeType('EnhancedTraceActivation', withMdt({ ...kept, ...ignored }));
    peer.send('HandoverRequest', aHandoverRequest(node, withTraces(bytes)));
    expect((await node.ues())[0]?.stored.enhancedTraceActivation).toEqual(withMdt(kept));
  });

  it('10.3.4.2 is ignored where it does not decode', async () => {
    const { node, peer } = await withXnUp(ALL_PROPOSALS);
    peer.send('HandoverRequest', aHandoverRequest(node, withTraces(Uint8Array.of(0x5e))));
    await peer.expect('HandoverRequestAcknowledge');
    expect((await node.ues())[0]?.stored).toEqual({});
  });
});

describe('the proposal Emergency Service Support Indicator', () => {
  it('comes with a retrieved context', async () => {
    const lab = new Lab();
    const [old, fresh] = [await lab.node(1, ALL_PROPOSALS), await lab.node(2, ALL_PROPOSALS)];
    await lab.connect(old, fresh);
    const ue = await old.addUe({ stored, cRnti: 70 });
    await old.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } });
    const macI = sampleMacI(old.config, ue, 70, fresh.cell());
    await fresh.run(retrieveUeContext, {
      ue,
      neighbour: old.name,
      cell: fresh.cell(),
      macI,
      resume: { iRnti: 1 },
      cRnti: 71,
    });
    expect((await fresh.ues())[0]?.stored.emergencyServiceSupport).toEqual(NO_EMERGENCY_ON_NR);
  });
});
