import { bitString, propertyTypes, resolve, type TypeRef } from '@xnplane/aper';
import { command, ownedTable, Topology } from '@xnplane/engine';
import { aHandoverRequest, anAcknowledge, Lab, withXnUp } from '@xnplane/lab';
import { cancelHandover, prepareHandover } from '@xnplane/mobility';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig, sampleSession } from '@xnplane/simulated-gnb';
import { xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { CAPABILITIES_AT, fromNgapBitmap, toNgapBitmap } from './security-bitmaps.ts';

const name = 'gnb:001-01:9:22';
const named = (profile: object): Partial<ConfigInput> => ({ xn: { neighbours: [{ name, profile }] } });
const SETUP_IES = ['globalNGRANNodeID', 'taiSupportList', 'amfRegionInformation'];

describe('mandatoryIesOnly', () => {
  const profile = { mandatoryIesOnly: true };

  it.each(['127.0.0.1', ['::1', '::FFFF:7f00:1']])(
    'applies to our first request, by the peer entry %s',
    async (address) => {
      const lab = new Lab();
      const node = await lab.node(1, { xn: { peers: [{ address, profile }] } });
      const peer = lab.peer(node, 9, 'node');
      expect(Object.keys(await peer.expect('XnSetupRequest'))).toEqual(SETUP_IES);
      peer.cut();
      await lab.settle();
      expect(node.records()).toEqual([]);
    },
  );

  it('does not apply to another port or another name', async () => {
    const lab = new Lab();
    const node = await lab.node(1, {
      xn: { peers: [{ address: '127.0.0.1', port: 1, profile }], neighbours: [{ name, profile }] },
    });
    const peer = lab.peer(node, 10);
    peer.send('XnSetupRequest', peer.configuration());
    expect((await peer.expect('XnSetupResponse')).listOfServedCellsNR).toHaveLength(2);
  });

  it('applies to our response, by the name, which outranks the peer entry', async () => {
    const lab = new Lab();
    const node = await lab.node(1, {
      xn: { peers: [{ address: '127.0.0.1', profile: {} }], neighbours: [{ name, profile }] },
    });
    const peer = lab.peer(node);
    peer.send('XnSetupRequest', peer.configuration());
    expect(Object.keys(await peer.expect('XnSetupResponse'))).toEqual(SETUP_IES.slice(0, 2));
  });

  it('leaves the not-admitted list out, and puts diagnostics into an ERROR INDICATION', async () => {
    const { node, peer } = await withXnUp(named(profile));
    const pduSessionResourcesToBeSetupList = [sampleSession(1), sampleSession(2, { sNSSAI: { sst: 99 } })];
    const ieLayout = [{ id: 65000, criticality: 'notify', bytes: Uint8Array.of(0) }] as const;
    peer.send('HandoverRequest', aHandoverRequest(node, { ieLayout }, { pduSessionResourcesToBeSetupList }));
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    expect(Object.keys(acknowledge)).toHaveLength(4);
    expect(acknowledge.pduSessionResourcesAdmittedList).toHaveLength(1);
    expect((await peer.expect('ErrorIndication')).criticalityDiagnostics?.iesCriticalityDiagnostics).toHaveLength(1);
  });

  it("keeps what changes a request's meaning, and the cancel's target id", async () => {
    const { node, peer } = await withXnUp(named(profile));
    const ue = await node.addUe();
    void node.run(prepareHandover, {
      ue,
      cell: peer.cell(),
      ies: { mobilityInformation: 1, iabNodeIndication: 'true' },
    });
    const request = await peer.expect('HandoverRequest');
    expect([request.mobilityInformation, request.iabNodeIndication]).toEqual([undefined, 'true']);
    peer.send('HandoverRequestAcknowledge', anAcknowledge(request));
    await peer.expectSilence();
    await node.run(cancelHandover, { ue });
    expect((await peer.expect('HandoverCancel')).targetNGRANnodeUEXnAPID).toBe(70);
  });
});

describe('ngapSecurityBitmaps', () => {
  const all = (bits: number) => ({
    nrEncyptionAlgorithms: bitString(bits, 16),
    nrIntegrityProtectionAlgorithms: bitString(bits, 16),
    eUtraEncyptionAlgorithms: bitString(bits, 16),
    eUtraIntegrityProtectionAlgorithms: bitString(bits, 16),
  });

  it.each([
    [0x4000, 0x8000, 16],
    [0x8180, 0x0301, 16],
    [0x80001, 0x00003, 20],
    [0, 0, 0],
  ])('9.2.3.49 shifts %i to %i and back, in a circle', (inXnap, inNgap, length) => {
    expect(toNgapBitmap(bitString(inXnap, length))).toEqual(bitString(inNgap, length));
    expect(fromNgapBitmap(bitString(inNgap, length))).toEqual(bitString(inXnap, length));
  });

  it("stores the standard's form, and sends each neighbour its own", async () => {
    const { lab, node, peer } = await withXnUp(named({ ngapSecurityBitmaps: true }));
    for (const [to, bits] of [
      [peer, 0xc000],
      [await lab.peer(node, 10).setUp(), 0x6000],
    ] as const) {
      to.send('HandoverRequest', aHandoverRequest(node, {}, { ueSecurityCapabilities: all(bits) }));
      await to.expect('HandoverRequestAcknowledge');
      void node.run(prepareHandover, { ue: await node.addUe(), cell: to.cell() });
      expect((await to.expect('HandoverRequest')).ueContextInfoHORequest.ueSecurityCapabilities).toEqual(all(bits));
    }
    expect((await node.ues()).map(({ security }) => security.capabilities)).toEqual(Array(4).fill(all(0x6000)));
  });

  it('knows every place where the schema has the capabilities', () => {
    const pathsIn = (ref: TypeRef): string[][] => {
      if (ref === 'UESecurityCapabilities') return [[]];
      const type = resolve(xnap.schema, ref);
      if (type.kind === 'list') return pathsIn(type.of).map((path) => ['[]', ...path]);
      if (type.kind !== 'sequence' && type.kind !== 'choice') return [];
      return [...propertyTypes(xnap.schema, type)].flatMap(([key, inner]) =>
        pathsIn(inner).map((path) => [key, ...path]),
      );
    };
    const found = xnap.messages.flatMap(({ name }) => pathsIn(name).map((path) => [name, path]));
    expect(found.sort()).toEqual(Object.entries(CAPABILITIES_AT));
  });
});

it('refuses a neighbour that is misnamed or named twice', () => {
  const entry = { name, profile: {} };
  expect(() => sampleConfig(1, { xn: { neighbours: [{ ...entry, name: 'gnb9' }] } })).toThrow('must be a node such as');
  expect(() => sampleConfig(1, { xn: { neighbours: [entry, entry] } })).toThrow('must name each node once');
});

it('never allocates the UE XnAP ID 0x1fffffff', async () => {
  const INVALID = 0x1fffffff;
  const topology = new Topology(6);
  const partition = topology.ownerOf(INVALID);
  const serial = Math.floor(INVALID / 6 / 2) - 1;
  expect(topology.idAt(partition, serial)).toBe(INVALID);
  const allocate = command({
    name: 'allocate',
    input: z.undefined(),
    partition: () => partition,
    run(_, step) {
      // Node 1 starts 100 into the pool.
      step.put(ownedTable<number>('serial'), 'ue-xnap-id', serial - 101);
      return { result: 'done', ids: [1, 2].map(() => step.store.nextId('ue-xnap-id', () => false)) };
    },
  });
  const node = await new Lab().node(1, { partitions: 6 }, { extra: [allocate] });
  expect(await node.run(allocate, undefined)).toMatchObject({
    ids: [serial - 1, serial + 1].map((one) => topology.idAt(partition, one)),
  });
});
