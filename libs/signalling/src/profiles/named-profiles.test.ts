import { propertyTypes, resolve, type TypeRef } from '@xnplane/aper';
import { indicateCli, resetInterface, setNeighbour, setServedCells, updateConfiguration } from '@xnplane/global';
import { aHandoverRequest, anAcknowledge, Lab, type LabNode, type Peer, smallestValue, withXnUp } from '@xnplane/lab';
import {
  describeHandover,
  handoverEnded,
  prepareConditionalHandover,
  prepareHandover,
  prepareLtmCandidate,
  retrieveUeContext,
} from '@xnplane/mobility';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig, sampleFlow, sampleSession } from '@xnplane/simulated-gnb';
import { type TraceActivation, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { inRelease18 } from './release-18.ts';
import { profileWarning, profileWarningsOf } from './warnings.ts';

type Xn = NonNullable<ConfigInput['xn']>;
type Written = NonNullable<NonNullable<Xn['neighbours']>[number]['profile']>;

const name = 'gnb:001-01:9:22';
const named = (profile: Written, xn: Xn = {}): Partial<ConfigInput> => ({
  xn: { neighbours: [{ name, profile }], ...xn },
});
const refusedBy = (quirk: string) => ({
  result: 'rejected',
  code: 'not-allowed',
  reason: expect.stringContaining(quirk),
});
const codesHeard = async (node: LabNode): Promise<string[]> =>
  (await node.heard(profileWarning)).map(({ code }) => code);
const trace = smallestValue(xnap.schema, 'TraceActivation') as TraceActivation;

describe('release18Only', () => {
  const profile = { release18Only: true };

  it('leaves out later IEs at any depth, raw IEs and the proposals, and only for that neighbour', async () => {
    const { lab, node, peer } = await withXnUp({
      ...named(profile),
      proposals: { enhancedTraceActivation: { id: 600 } },
    });
    const flow = sampleFlow(1);
    const qosFlowLevelQoSParameters = {
      ...flow.qosFlowLevelQoSParameters,
      indicationOfBitrateAdaptation: 'uplink',
    } as const;
    const sessions = [sampleSession(1, { qosFlowsToBeSetupList: [{ ...flow, qosFlowLevelQoSParameters }] })];
    const idsSentTo = async (to: Peer): Promise<number[]> => {
      const ue = await node.addUe({ sessions, stored: { enhancedTraceActivation: [trace] } });
      const ieLayout = [{ id: 65000, criticality: 'ignore', bytes: Uint8Array.of(0) }] as const;
      void node.run(prepareHandover, {
        ue,
        cell: to.cell(),
        ies: { earlySyncInformationRequest: { earlySyncConfigurationRequest: 'true' }, ieLayout },
      });
      const jer = xnap.toJer({ type: 'HandoverRequest', ies: await to.expect('HandoverRequest') });
      return [...jer.matchAll(/"id":(\d+)/g)].map(([, id]) => Number(id)).sort((a, b) => a - b);
    };
    const [strict, other] = [await idsSentTo(peer), await idsSentTo(await lab.peer(node, 10).setUp())];
    expect(other).toEqual([...strict, 492, 494, 600, 65000]);
  });

  it('leaves out the nearest optional part around a later value', () => {
    const traceActivation = { ...trace, traceDepth: 'minimumOnlyVendorSpecificTraceRecord' };
    expect(inRelease18('HandoverRequest', { sourceNGRANnodeUEXnAPID: 1, traceActivation })).toEqual({
      sourceNGRANnodeUEXnAPID: 1,
    });
    expect(inRelease18('HandoverRequest', { traceActivation: trace })).toEqual({ traceActivation: trace });
  });

  it('tells its later values apart by name, since no two enumerations share one', () => {
    const enumerations = new Set<readonly string[]>();
    const seen = new Set<TypeRef>();
    const visit = (ref: TypeRef): void => {
      if (seen.has(ref)) return;
      seen.add(ref);
      const type = resolve(xnap.schema, ref);
      if (type.kind === 'enumerated') enumerations.add([...type.values, ...(type.additions ?? [])]);
      if (type.kind === 'list') visit(type.of);
      if (type.kind === 'sequence' || type.kind === 'choice') propertyTypes(xnap.schema, type).forEach(visit);
    };
    for (const message of xnap.messages) visit(message.name);
    const isLater = (traceDepth: string): boolean =>
      Object.keys(inRelease18('HandoverRequest', { traceActivation: { traceDepth } })).length === 0;
    expect([...enumerations].flat().filter(isLater)).toHaveLength(8);
  });

  it('rejects LTM and a procedure of Release 19, and sends nothing', async () => {
    const { node, peer } = await withXnUp(named(profile), { scripted: [describeHandover] });
    const ue = await node.addUe();
    expect(await node.run(prepareLtmCandidate, { ue, cell: peer.cell() })).toMatchObject(refusedBy('release18Only'));
    expect(await node.run(indicateCli, { neighbour: name, needsSrsResources: true })).toMatchObject(
      refusedBy('release18Only'),
    );
    await peer.expectSilence();
  });
});

describe('immediateHandoverOnly', () => {
  it('rejects a conditional handover, and that of an IAB node', async () => {
    const { node, peer } = await withXnUp(named('oai'));
    const request = { ue: await node.addUe(), cell: peer.cell() };
    const refused = refusedBy('immediateHandoverOnly');
    expect(await node.run(prepareConditionalHandover, request)).toMatchObject(refused);
    const iab = { ...request, rrcContext: '0000', ies: { iabNodeIndication: 'true' } } as const;
    expect(await node.run(prepareHandover, iab)).toMatchObject(refused);
    await peer.expectSilence();
  });

  it("withholds a request that the host's answer has made unfit, and lets its timer end it", async () => {
    const { lab, node, peer } = await withXnUp(named('oai'), { scripted: [describeHandover] });
    await codesHeard(node);
    const outcome = node.run(prepareHandover, { ue: await node.addUe(), cell: peer.cell() });
    await (await node.asked(describeHandover)).answer({ rrcContext: '0000', ies: { iabNodeIndication: 'true' } });
    await peer.expectSilence();
    expect(await codesHeard(node)).toEqual(['message-withheld']);
    await lab.advance(node.config.timersMs.relocPrep);
    expect(await outcome).toMatchObject({ result: 'timed-out' });
  });
});

describe.each(['ocudu', 'oai'] as const)('%s, which answers no Reset, Configuration Update or retrieval', (profile) => {
  it('8.4.4 has our side released by a Reset, and keeps its interface', async () => {
    const { lab, node, peer } = await withXnUp(named(profile));
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverRequestAcknowledge');
    expect(await node.run(resetInterface, { neighbour: name })).toMatchObject({ result: 'completed', localOnly: true });
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'aborted', reason: 'reset' } }]);

    const ue = await node.addUe();
    void node.run(prepareHandover, { ue, cell: peer.cell() });
    peer.send('HandoverRequestAcknowledge', anAcknowledge(await peer.expect('HandoverRequest')));
    expect(await node.run(resetInterface, { neighbour: name, ues: [ue] })).toMatchObject({
      result: 'completed',
      localOnly: true,
      associations: [{}],
    });
    await lab.advance(60_000);
    await peer.expectSilence();
    expect(peer.connected).toBe(true);
  });

  it('8.4.2 is not told of a change of our cells, and the operator is warned once', async () => {
    const { lab, node, peer } = await withXnUp(named(profile));
    await codesHeard(node);
    await node.run(setServedCells, { cells: node.config.cells.slice(1) });
    await lab.advance(60_000);
    expect(await codesHeard(node)).toEqual(['message-withheld']);
    expect(await node.run(updateConfiguration, { neighbour: name, ies: {} })).toMatchObject(
      refusedBy('noConfigurationUpdate'),
    );
    await peer.expectSilence();
  });

  it('8.2.4 is not asked for a context', async () => {
    const { node, peer } = await withXnUp(named(profile));
    const retrieval = { ue: 'ue1', neighbour: name, cell: node.cell(), cRnti: 6, macI: 1, resume: { iRnti: 77 } };
    expect(await node.run(retrieveUeContext, retrieval)).toMatchObject(refusedBy('noRetrieval'));
    await peer.expectSilence();
  });
});

describe('8.4.1 a peer that we dial, where a profile is given by name only', () => {
  const dialled = async (id: number, peers: number) => {
    const lab = new Lab();
    const entries = Array.from({ length: peers }, (_, index) => ({ address: `127.0.0.${index + 1}` }));
    const node = await lab.node(1, named('oai', { peers: entries }));
    return { lab, peer: lab.peer(node, id, 'node') };
  };
  const respond = (peer: Peer): void => peer.send('XnSetupResponse', peer.configuration());

  it('gets a request that the neighbour takes, if no other peer could be it', async () => {
    const { lab, peer } = await dialled(9, 1);
    expect((await peer.expect('XnSetupRequest')).listOfServedCellsNR).toBeUndefined();
    respond(peer);
    await lab.advance(60_000);
    await peer.expectSilence();
  });

  it('gets that request too where the profile was set at run time', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    await node.run(setNeighbour, { name, profile: 'oai' });
    expect((await lab.peer(node, 9, 'node').expect('XnSetupRequest')).listOfServedCellsNR).toBeUndefined();
  });

  it('gets the whole request afterwards, if it turns out to be another node', async () => {
    const { lab, peer } = await dialled(10, 1);
    expect((await peer.expect('XnSetupRequest')).listOfServedCellsNR).toBeUndefined();
    respond(peer);
    expect((await peer.expect('XnSetupRequest')).listOfServedCellsNR).toHaveLength(2);
    respond(peer);
    await lab.advance(60_000);
    await peer.expectSilence();
  });

  it('among several gets the whole request first, and the cautious one if that is not answered', async () => {
    const { lab, peer } = await dialled(9, 2);
    expect((await peer.expect('XnSetupRequest')).listOfServedCellsNR).toHaveLength(2);
    await lab.advance(5000);
    expect((await peer.expect('XnSetupRequest')).listOfServedCellsNR).toBeUndefined();
    respond(peer);
    await lab.advance(60_000);
    await peer.expectSilence();
  });
});

describe('the warnings', () => {
  const cells = [{ id: 1, pci: 1, tac: 1, ssbArfcn: 632628 }];
  const peer = { address: '192.0.2.1' };
  const node = { ...sampleConfig(1).node, idBits: 28 };

  it.each<[string[], Partial<ConfigInput>]>([
    [['keys-differ', 'no-cells'], named('ocudu')],
    [['underived-key'], { xn: { neighbours: [{ name, cells, profile: { base: 'ocudu', underivedKey: true } }] } }],
    [['source-port'], named({ standardPortOnly: true }, { port: 38423 })],
    [['host-timer'], { ...named({ oneSecondPreparation: true }), timersMs: { host: 1000 } }],
    [['node-id-width', 'no-cells', 'must-dial'], named('oai')],
    [['profile-by-name-only'], { node, xn: { peers: [peer], neighbours: [{ name, cells, profile: 'oai' }] } }],
    [[], { node, xn: { peers: [{ ...peer, profile: 'oai' }], neighbours: [{ name, cells, profile: 'oai' }] } }],
    [
      ['second-association'],
      {
        xn: {
          peers: [
            { ...peer, profile: { oneAssociation: true } },
            { ...peer, port: 1 },
          ],
        },
      },
    ],
  ])('of a configuration are %j', (codes, changes) => {
    expect(profileWarningsOf(sampleConfig(1, changes)).map(({ code }) => code)).toEqual(codes);
  });

  it('come when a profile is set at run time, and again when Xn Setup puts it into effect', async () => {
    const lab = new Lab();
    const running = await lab.node(1);
    await running.run(setNeighbour, { name, profile: 'ocudu' });
    expect(await codesHeard(running)).toEqual(['keys-differ', 'no-cells']);
    await lab.peer(running).setUp();
    expect(await codesHeard(running)).toEqual(['keys-differ']);
  });

  it('name an AMF UE NGAP ID that the neighbour will cut, but not its value', async () => {
    const { node: running, peer: neighbour } = await withXnUp(named({ amfUeIds32Bits: true }));
    for (const amfUeNgapId of [2 ** 32 - 1, 2 ** 32]) {
      void running.run(prepareHandover, { ue: await running.addUe({ amfUeNgapId }), cell: neighbour.cell() });
      expect((await neighbour.expect('HandoverRequest')).ueContextInfoHORequest.ngCUEReference).toBe(amfUeNgapId);
    }
    const warnings = await running.heard(profileWarning);
    expect(warnings).toMatchObject([{ neighbour: name, code: 'amf-ue-id-width' }]);
    expect(JSON.stringify(warnings)).not.toContain(String(2 ** 32));
  });
});
