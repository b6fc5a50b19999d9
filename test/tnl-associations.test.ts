import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PcapWriter } from '@xnplane/capture';
import { addSecondary, releaseSecondary } from '@xnplane/dual-connectivity';
import { neighbourDown, neighbourUpdated, removeInterface, resetInterface, updateConfiguration } from '@xnplane/global';
import {
  aGateway,
  aHandoverRequest,
  aStatusTransfer,
  expectNoDualConnectivity,
  Lab,
  type LabNode,
  type Peer,
  withXnUp,
} from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { type Neighbour, neighbours, transportAddress } from '@xnplane/ran';
import type { NGRANNodeConfigurationUpdate, TNLAToAddItem } from '@xnplane/xnap';
import { xnap } from '@xnplane/xnap';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FAULTY, tshark, withTshark } from './tshark.ts';

const UPDATE = 'NGRANNodeConfigurationUpdate';
const ACKNOWLEDGE = 'NGRANNodeConfigurationUpdateAcknowledge';
const FAILURE = 'NGRANNodeConfigurationUpdateFailure';
const ACK = { respondingNodeTypeConfigUpdateAck: { gnb: {} } };
const FULL = { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } } as const;
const config = { ueRetentionMs: 10_000, xn: { accept: ['127.0.0.0/16'] } };

function at(address: string, portNumber?: number) {
  const endpointIPAddress = transportAddress(address);
  const endpoint =
    portNumber === undefined ? { endpointIPAddress } : { endpointIPAddressAndPort: { endpointIPAddress, portNumber } };
  return { tnlAssociationTransportLayerAddress: endpoint };
}

function update(peer: Peer, ies: NGRANNodeConfigurationUpdate): void {
  peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb: {} }, ...ies });
}

async function listed(node: LabNode): Promise<Neighbour['associations']> {
  await node.totals();
  return ((await node.store.list(neighbours.name, 1)).values[0] as Neighbour).associations;
}

/** The neighbour has had the node add an association with 127.0.0.2. */
async function withTwo(usage: TNLAToAddItem['tnlAssociationUsage'] = 'both') {
  const { lab, node, peer } = await withXnUp(config);
  update(peer, { tnlaToAddList: [{ ...at('127.0.0.2'), tnlAssociationUsage: usage }] });
  const [request] = await node.dialRequests();
  expect(request).toMatchObject({ protocol: 'xnap', addresses: ['127.0.0.2'], port: 38422, via: peer.link });
  await peer.expectSilence();
  const second = lab.peer(node, 9, 'node', { address: '127.0.0.2', dialRequest: request?.id });
  expect((await second.expect(UPDATE)).globalNGRANNodeID).toMatchObject({ gnb: {} });
  second.send(ACKNOWLEDGE, ACK);
  expect(await peer.expect(ACKNOWLEDGE)).toEqual({ ...ACK, tnlaSetupList: [at('127.0.0.2')] });
  return { lab, node, peer, second };
}

/** Begins handovers, and gives the source ids that each association has carried. */
async function spread(node: LabNode, ...peers: Peer[]): Promise<number[][]> {
  for (let count = 0; count < 12; count++)
    void node.run(handOver, { ue: await node.addUe(), cell: peers[0]?.cell() ?? '' });
  return Promise.all(peers.map(async (peer) => idsIn(await peer.drain())));
}

function idsIn(pdus: readonly { readonly ies: object }[]): number[] {
  return pdus
    .flatMap(({ ies }) => ('sourceNGRANnodeUEXnAPID' in ies ? [Number(ies.sourceNGRANnodeUEXnAPID)] : []))
    .sort();
}

describe("a neighbour's lists of TNL associations", () => {
  it('8.4.2.2 has an association opened, by default to port 38422, and names it in the acknowledge', async () => {
    const { node } = await withTwo('ue');
    expect(await listed(node)).toEqual([
      { address: '127.0.0.1', port: 38422, usage: 'both' },
      { address: '127.0.0.2', port: 38422, usage: 'ue' },
    ]);
  });

  it.each(['does not come up', 'is refused', 'is closed', 'gets no answer'])(
    '8.4.2.2 gives up an association that %s',
    async (how) => {
      const { lab, node, peer } = await withXnUp(config);
      update(peer, { tnlaToAddList: [{ ...at('127.0.0.2', 5), tnlAssociationUsage: 'both' }] });
      const [request] = await node.dialRequests();
      const second =
        how === 'does not come up'
          ? undefined
          : lab.peer(node, 9, 'node', { address: '127.0.0.2', port: 5, dialRequest: request?.id });
      if (how === 'is refused') second?.send(FAILURE, { cause: { misc: 'unspecified' } });
      if (how === 'is closed') second?.cut();
      await lab.advance(how === 'is refused' || how === 'is closed' ? 0 : 2000);
      expect(await peer.expect(ACKNOWLEDGE)).toMatchObject({ tnlaFailedToSetupList: [at('127.0.0.2', 5)] });
      await lab.advance(5000);
      expect([await node.dialRequests(), second?.connected ?? false, peer.connected]).toEqual([[], false, true]);
    },
  );

  it('dials no address that may not connect, no other neighbour, and eight at most', async () => {
    const { lab, node, peer } = await withXnUp(config);
    await lab.peer(node, 8, 'peer', { address: '127.0.0.8' }).setUp();
    const refused = [at('127.1.0.1'), at('224.0.0.1'), at('0.0.0.0'), at('127.0.0.8'), at('127.0.0.3', 0)];
    const many = Array.from({ length: 20 }, (_, index) => at('127.0.0.2', index + 1));
    update(peer, { tnlaToAddList: [...refused, ...many].map((item) => ({ ...item, tnlAssociationUsage: 'both' })) });
    expect((await node.dialRequests()).map(({ addresses, port }) => `${addresses} ${port}`)).toEqual(
      [1, 2, 3, 4, 5, 6, 7, 8].map((port) => `127.0.0.2 ${port}`),
    );
    await lab.advance(2000);
    expect((await peer.expect(ACKNOWLEDGE)).tnlaFailedToSetupList).toHaveLength(25);
    expect(await node.dialRequests()).toEqual([]);
  });

  it('lets no other node speak on an association that it has dialled for one', async () => {
    const { lab, node, peer } = await withXnUp(config);
    const other = await lab.peer(node, 8, 'peer', { address: '127.0.0.8' }).setUp();
    update(peer, { tnlaToAddList: [{ ...at('127.0.0.2'), tnlAssociationUsage: 'both' }] });
    const second = lab.peer(node, 8, 'node', { address: '127.0.0.2', dialRequest: (await node.dialRequests())[0]?.id });
    await second.expect(UPDATE);
    update(second, { globalNGRANNodeID: other.configuration().globalNGRANNodeID });
    await second.expect(FAILURE);
    second.send('XnSetupRequest', other.configuration());
    await second.expect('XnSetupFailure');
  });

  it('8.4.2.2 changes the usage of an association, and the signalling follows', async () => {
    const { node, peer, second } = await withTwo('non-ue');
    expect((await spread(node, peer, second)).map(({ length }) => length)).toEqual([12, 0]);
    update(second, {
      tnlaToUpdateList: [
        { ...at('127.0.0.1'), tnlAssociationUsage: 'ue' },
        { ...at('127.0.0.2', 1), tnlAssociationUsage: 'ue' },
      ],
    });
    await second.expect(ACKNOWLEDGE);
    expect((await listed(node))?.map(({ usage }) => usage)).toEqual(['ue', 'non-ue']);
    void node.run(resetInterface, { neighbour: peer.name });
    await second.expect('ResetRequest');
  });

  it('8.4.2.2 closes the associations to remove after the acknowledge, and dials them no more', async () => {
    const { node, peer, second } = await withTwo();
    update(second, { tnlaToRemoveList: [at('127.0.0.2')] });
    await second.expect(ACKNOWLEDGE);
    expect([peer.connected, second.connected, await node.dialRequests()]).toEqual([true, false, []]);
    expect(await listed(node)).toHaveLength(1);
  });

  it('dials a lost association for 30 s', async () => {
    const { lab, node, second } = await withTwo();
    second.cut();
    await lab.advance(29_999);
    expect(await node.dialRequests()).toHaveLength(1);
    await lab.advance(1);
    expect(await node.dialRequests()).toEqual([]);
  });
});

describe('an interface with two TNL associations', () => {
  it.each([0, 1])('keeps each UE to one, and moves it when number %i is lost', async (lost) => {
    const { lab, node, peer, second } = await withTwo();
    const peers = [peer, second];
    const before = await spread(node, peer, second);
    expect(Math.min(...before.map(({ length }) => length))).toBeGreaterThan(0);
    await lab.advance(node.config.timersMs.relocPrep);
    expect([idsIn(await peer.drain()), idsIn(await second.drain())]).toEqual(before);

    const next = (await spread(node, peer, second)).flat().sort();
    peers[lost]?.cut();
    await lab.advance(node.config.timersMs.relocPrep);
    expect(idsIn((await peers[1 - lost]?.drain()) ?? [])).toEqual(next);
    expect(await node.heard(neighbourDown)).toEqual([]);
    peers[1 - lost]?.cut();
    await lab.advance(10_000);
    expect(node.records().filter((key) => !key.startsWith('ue/'))).toEqual([]);
  });

  it('answers where it was asked, though the messages of the two have the same numbers', async () => {
    const { node, peer, second } = await withTwo();
    second.send('HandoverRequest', aHandoverRequest(node));
    await second.expect('HandoverRequestAcknowledge');
    for (const one of [second, peer]) {
      one.send('ResetRequest', FULL);
      await one.expect('ResetResponse');
    }
    await node.expectNothingLeft();
    expect(await node.dialRequests()).toHaveLength(1);
  });

  it('keeps a UE to the older association of a neighbour that has set up on two, and uses both', async () => {
    const { lab, node, peer } = await withXnUp(config);
    const second = await lab.peer(node, 9).setUp();
    peer.send('HandoverRequest', aHandoverRequest(node));
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    await peer.expect('UEContextRelease');
    await second.expectSilence();
  });

  it('10.3.4.2 reports an unknown IE of the request by which an association joins, in its answer', async () => {
    const { lab, node } = await withXnUp(config);
    const ieLayout = [{ id: 60_000, criticality: 'notify', bytes: Uint8Array.of(0) }] as const;
    const reported = { criticalityDiagnostics: { iesCriticalityDiagnostics: [{ ieID: 60_000 }] } };
    const [second, third] = [lab.peer(node, 9), lab.peer(node, 9)];
    second.send('XnSetupRequest', second.configuration({ ieLayout }));
    expect(await second.expect('XnSetupResponse')).toMatchObject(reported);
    update(third, { globalNGRANNodeID: third.configuration().globalNGRANNodeID, ieLayout });
    expect(await third.expect(ACKNOWLEDGE)).toMatchObject(reported);
  });

  it('8.4.6 closes both at Xn Removal', async () => {
    const { node, peer, second } = await withTwo();
    const outcome = node.run(removeInterface, { neighbour: peer.name });
    await peer.expect('XnRemovalRequest');
    peer.send('XnRemovalResponse', { globalNGRANNodeID: peer.configuration().globalNGRANNodeID });
    await outcome;
    expect([await node.dialRequests(), peer.connected, second.connected]).toEqual([[], false, false]);
    expect(node.records().filter((key) => !key.startsWith('removed-'))).toEqual([]);
  });

  it('8.4.2 takes an association whose first message names the neighbour, with a UE right behind it', async () => {
    const { lab, node, peer } = await withXnUp(config);
    const [second, stranger] = [lab.peer(node, 9), lab.peer(node, 8)];
    for (const one of [second, stranger]) update(one, { globalNGRANNodeID: one.configuration().globalNGRANNodeID });
    second.send('HandoverRequest', aHandoverRequest(node));
    await stranger.expect(FAILURE);
    const answers = [...(await second.drain()), ...(await peer.drain())].map(({ type }) => type);
    expect(answers.sort()).toEqual(['HandoverRequestAcknowledge', ACKNOWLEDGE]);
    expect(await node.heard(neighbourUpdated)).toEqual([]);
  });
});

describe('a node with several gateways', () => {
  async function twoNodes(udpPort?: number) {
    const lab = new Lab();
    const [a, b] = [await lab.node(1, config), await lab.node(2, config)];
    const gateways = [aGateway(1, { udpPort }), aGateway(2, { udpPort })] as const;
    await a.setGateways(...gateways);
    const ends = (number: number, dialRequest?: string) => ({
      ofA: { gateway: `g${number}`, address: '127.0.0.2', dialRequest: udpPort ? dialRequest : undefined },
      ofB: { address: `127.0.1.${number}`, dialRequest: udpPort ? undefined : dialRequest },
    });
    /** Does what the gateway that is asked to dial would do. */
    const dial = async (number: number) => {
      const request = (await (udpPort ? a : b).dialRequests()).at(-1);
      expect(request).toMatchObject(
        udpPort ? { gateway: `g${number}`, addresses: ['127.0.0.2'] } : { addresses: [`127.0.1.${number}`] },
      );
      const { ofA, ofB } = ends(number, request?.id);
      return udpPort
        ? lab.plug(a, b, { dialler: ofA, listener: ofB })
        : lab.plug(b, a, { dialler: ofB, listener: ofA });
    };
    const first = await lab.plug(b, a, { dialler: ends(1).ofB, listener: ends(1).ofA });
    const second = await dial(2);
    expect(second.ladder()).toEqual([UPDATE, ACKNOWLEDGE]);
    return { lab, a, b, gateways, first, second, dial, ends };
  }

  it.each([undefined, 9899])(
    'loses no UE and needs no Xn Setup as each gateway dies in turn (UDP port %s)',
    async (udpPort) => {
      const { lab, a, b, gateways, first, second, dial } = await twoNodes(udpPort);
      const ues = [await a.addUe(), await a.addUe(), await a.addUe(), await a.addUe()];
      for (const ue of ues) await a.run(addSecondary, { ue, neighbour: b.name, sessions: [{ session: 1 }] });
      const cables = [first, second];
      for (const index of [0, 1] as const) {
        cables[index]?.cut();
        await a.setGateways(gateways[index === 0 ? 1 : 0]);
        await lab.advance(20_000);
        await a.setGateways(...gateways.map((one, other) => (other === index ? { ...one, epoch: 'again' } : one)));
        cables.push(await dial(index + 1));
        expect([await listed(a), await listed(b)].map((all) => all?.length)).toEqual([2, 2]);
      }
      expect(await b.totals()).toMatchObject({ secondaryUes: 4 });
      const outcomes = ues.map((ue) => a.run(releaseSecondary, { ue }));
      await lab.advance(a.config.dualConnectivity.statusWaitMs);
      expect((await Promise.all(outcomes)).map(({ result }) => result)).toEqual(ues.map(() => 'released'));
      await expectNoDualConnectivity(b);
      const ladder = cables.slice(1).flatMap((cable) => cable.ladder());
      expect(ladder.filter((type) => /Setup|Reset|Error/.test(type))).toEqual([]);
    },
  );

  it('is joined again without a setup by a neighbour that redials its entry, unless it has restarted', async () => {
    const { lab, a, b, first, ends } = await twoNodes();
    const cableEnds = { dialler: ends(1).ofB, listener: ends(1).ofA };
    first.cut();
    const again = await lab.plug(b, a, cableEnds);
    expect(again.ladder()).toEqual([UPDATE, ACKNOWLEDGE]);
    again.cut();
    const restarted = await lab.node(1, config);
    expect((await lab.plug(b, restarted, cableEnds)).ladder()).toEqual([
      UPDATE,
      FAILURE,
      'XnSetupRequest',
      'XnSetupResponse',
    ]);
  });

  it('has one association where both ends have dialled it', async () => {
    const { lab, a, b, first, ends } = await twoNodes(9899);
    first.cut();
    const [, request] = await a.dialRequests();
    await lab.plug(a, b, { dialler: ends(1, request?.id).ofA, listener: { ...ends(1).ofB, dialled: true } });
    await lab.advance(60_000);
    expect([await listed(a), await listed(b)].map((all) => all?.length)).toEqual([2, 2]);
  });

  it.runIf(withTshark)('sends what tshark reads', async () => {
    const { lab, a, b, gateways, first, second } = await twoNodes();
    await a.run(addSecondary, { ue: await a.addUe(), neighbour: b.name, sessions: [{ session: 1 }] });
    second.cut();
    await a.setGateways(gateways[0]);
    first.cut();
    await lab.settle();
    const third = await lab.plug(b, a);
    await lab.advance(1000);
    const folder = mkdtempSync(join(tmpdir(), 'xnplane-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = join(folder, 'lists.pcap');
    const writer = new PcapWriter(file);
    const end = { address: '127.0.0.1', port: 38422 };
    for (const { pdu } of [...first.sent, ...third.sent])
      writer.write({ time: 0, from: end, to: end, stream: 0, ppid: 61, bytes: xnap.encode(pdu) });
    writer.close();
    for (const list of ['TNLA_To_Add_List', 'TNLA_Setup_List', 'TNLA_To_Remove_List'])
      expect(tshark(file, `xnap.${list}`, ['xnap.TransportLayerAddressIPv4'])[0]).toEqual(['127.0.1.2']);
    expect(tshark(file, 'xnap.ActivityNotification_element', ['frame.number'])).toHaveLength(2);
    expect(tshark(file, FAULTY, ['frame.number'])).toEqual([]);
  });

  it('8.4.2.2 withdraws the endpoint of a gateway that is gone', async () => {
    const { a, b, gateways, second } = await twoNodes();
    second.cut();
    await a.setGateways(gateways[0]);
    expect(await b.dialRequests()).toEqual([]);
  });

  it('8.4.2.2 keeps to the usage that its host gives one of its endpoints', async () => {
    const { a, b } = await twoNodes();
    const tnlaToUpdateList = [{ ...at('127.0.1.2'), tnlAssociationUsage: 'non-ue' as const }];
    await a.run(updateConfiguration, {
      neighbour: b.name,
      ies: { configurationUpdateInitiatingNodeChoice: { gnb: {} }, tnlaToUpdateList },
    });
    for (const node of [a, b]) expect((await listed(node))?.map(({ usage }) => usage)).toEqual(['both', 'non-ue']);
  });

  it('asks a neighbour that takes no further association three times, and one with such a profile never', async () => {
    const lab = new Lab();
    const node = await lab.node(1, {
      xn: { neighbours: [{ name: 'gnb:001-01:8:22', profile: { oneAssociation: true } }] },
    });
    const [peer, profiled] = [
      await lab.peer(node, 9, 'peer', { gateway: 'g1' }).setUp(),
      await lab.peer(node, 8, 'peer', { gateway: 'g1' }).setUp(),
    ];
    await node.setGateways(aGateway(1));
    await peer.expectSilence();
    await node.setGateways(aGateway(1), aGateway(2));
    for (const pause of [15_000, 60_000, 3_600_000]) {
      expect((await peer.expect(UPDATE)).tnlaToAddList).toEqual([
        { ...at('127.0.1.2', 38422), tnlAssociationUsage: 'both' },
      ]);
      peer.send(ACKNOWLEDGE, ACK);
      await lab.advance(pause);
    }
    await peer.expectSilence();
    await profiled.expectSilence();
  });
});
