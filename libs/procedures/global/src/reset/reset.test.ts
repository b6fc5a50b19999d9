import { aHandoverRequest, Lab, type LabNode, markNextLinkResync, type Peer, withXnUp } from '@xnplane/lab';
import { handOver, prepareHandover } from '@xnplane/mobility';
import type { ResetRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { resetInterface, resetReceived } from '../index.ts';

const cause = { misc: 'hardware-failure' } as const;
const FULL: ResetRequest = { resetRequestTypeInfo: { fullReset: {} }, cause };
const FULL_DONE = { resetResponseTypeInfo: { fullReset: {} } };

/** Gives our id of the association. */
async function admit(node: LabNode, peer: Peer, sourceId: number): Promise<number> {
  peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: sourceId }));
  return (await peer.expect('HandoverRequestAcknowledge')).targetNGRANnodeUEXnAPID as number;
}

const resetMachines = (node: LabNode) => node.records().filter((key) => key.includes('reset-'));

describe('Reset as the receiver', () => {
  it('8.4.4.2 releases in every partition before it answers, and leaves other neighbours alone', async () => {
    const { lab, node, peer } = await withXnUp();
    const other = await lab.peer(node, 8).setUp();
    for (let id = 1; id <= 40; id++) await admit(node, peer, id);
    await admit(node, other, 1);
    const [link] = node.links.values();
    const send = link.send;
    let uesAtAnswer = -1;
    link.send = (...args) => {
      uesAtAnswer = node.records().filter((key) => key.startsWith('ue/')).length;
      send(...args);
    };
    peer.send('ResetRequest', FULL);
    expect(await peer.expect('ResetResponse')).toEqual(FULL_DONE);
    expect(uesAtAnswer).toBe(1);
    expect(await node.heard(resetReceived)).toEqual([{ neighbour: peer.name, cause }]);
    await peer.expectSilence();
    await other.expectSilence();
    expect(resetMachines(node)).toEqual([]);
  });

  it('8.4.4.2 releases what came before it, and not what comes right behind it', async () => {
    const { node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: 1 }));
    peer.send('ResetRequest', FULL);
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: 2 }));
    await peer.drain();
    expect(await node.ues()).toHaveLength(1);
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 2, cause });
    await node.expectNothingLeft();
  });

  it('8.4.4.1 keeps the neighbour and its cells, and the source keeps its UE', async () => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe();
    const outcome = node.run(handOver, { ue, cell: peer.cell() });
    await peer.expect('HandoverRequest');
    peer.send('ResetRequest', FULL);
    await peer.expect('ResetResponse');
    expect(await outcome).toMatchObject({ result: 'aborted', reason: 'reset' });
    await node.expectNothingLeft(ue);
    void node.run(handOver, { ue, cell: peer.cell() });
    await peer.expect('HandoverRequest');
  });

  it('8.4.4.2 releases by either id or both, and echoes every item in order, unknown ones too', async () => {
    const { node, peer } = await withXnUp();
    const ours = [];
    for (let id = 1; id <= 5; id++) ours.push(await admit(node, peer, id));
    const items = [
      { ngRanNode1UEXnAPID: 3, ngRanNode2UEXnAPID: ours[2] },
      { ngRanNode1UEXnAPID: 999 },
      { ngRanNode2UEXnAPID: ours[1] },
      {},
      { ngRanNode1UEXnAPID: 1 },
      { ngRanNode1UEXnAPID: 5, ngRanNode2UEXnAPID: ours[3] },
    ];
    peer.send('ResetRequest', { resetRequestTypeInfo: { partialReset: { ueContextsToBeReleasedList: items } }, cause });
    expect(await peer.expect('ResetResponse')).toEqual({
      resetResponseTypeInfo: { partialReset: { ueContextsAdmittedToBeReleasedList: items } },
    });
    expect(await node.ues()).toHaveLength(2);
    for (const id of [4, 5]) peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: id, cause });
    await node.expectNothingLeft();
  });

  it('8.4.4.4 answers each of two requests in a row', async () => {
    const { peer } = await withXnUp();
    peer.send('ResetRequest', FULL);
    peer.send('ResetRequest', FULL);
    expect((await peer.drain()).map((pdu) => pdu.type)).toEqual(['ResetResponse', 'ResetResponse']);
  });

  it('leaves nothing when the link is lost before the partitions have confirmed', async () => {
    const { lab, node, peer } = await withXnUp();
    peer.send('ResetRequest', FULL);
    peer.cut();
    await lab.settle();
    expect(node.records()).toEqual([]);
  });
});

describe('Reset as the initiator', () => {
  it('8.4.4.2 releases its own side, and ends with the response', async () => {
    const { node, peer } = await withXnUp();
    await admit(node, peer, 1);
    const outcome = node.run(resetInterface, { neighbour: peer.name, cause });
    expect(await peer.expect('ResetRequest')).toEqual(FULL);
    expect(await node.ues()).toEqual([]);
    expect(await node.run(resetInterface, { neighbour: peer.name })).toMatchObject({ code: 'wrong-state' });
    peer.send('ResetResponse', FULL_DONE);
    expect(await outcome).toEqual({ result: 'completed' });
    await node.expectNothingLeft();
  });

  it('8.4.4.2 lists the ids of the UEs named, and both nodes release only those', async () => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1), await lab.node(2)];
    const cable = await lab.connect(a, b);
    const ues = [await a.addUe(), await a.addUe()];
    for (const ue of ues) await a.run(prepareHandover, { ue, cell: b.cell() });
    cable.ladder();
    expect(await a.run(resetInterface, { neighbour: b.name, ues: [ues[0]] })).toEqual({
      result: 'completed',
      associations: [{ localId: expect.any(Number), peerId: expect.any(Number) }],
    });
    expect(cable.ladder()).toEqual(['ResetRequest', 'ResetResponse']);
    expect((await a.ues()).map((ue) => ue.mobility.length)).toEqual([0, 1]);
    expect(await b.ues()).toHaveLength(1);
  });

  it('sends nothing for UEs that have no association with the neighbour', async () => {
    const { node, peer } = await withXnUp();
    const outcome = await node.run(resetInterface, { neighbour: peer.name, ues: [await node.addUe()] });
    expect(outcome).toEqual({ result: 'completed', associations: [] });
    await peer.expectSilence();
  });

  it('8.4.4.4 completes both of two resets that cross', async () => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1), await lab.node(2)];
    const cable = await lab.connect(a, b);
    cable.hold();
    const outcomes = [a.run(resetInterface, { neighbour: b.name }), b.run(resetInterface, { neighbour: a.name })];
    await lab.settle();
    cable.release();
    expect(await Promise.all(outcomes)).toEqual([{ result: 'completed' }, { result: 'completed' }]);
    for (const node of [a, b]) await node.expectNothingLeft();
  });

  it('8.4.4.4 times out without a response', async () => {
    const { lab, node, peer } = await withXnUp();
    const outcome = node.run(resetInterface, { neighbour: peer.name });
    await lab.advance(node.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
    await node.expectNothingLeft();
  });

  it('rejects a neighbour with which Xn is not set up', async () => {
    const { node } = await withXnUp();
    expect(await node.run(resetInterface, { neighbour: 'gnb:001-01:5:22' })).toMatchObject({ code: 'not-found' });
  });
});

describe('a link that is older than the store', () => {
  it.each(['peer', 'node'] as const)(
    'runs Xn Setup, and a full Reset until it is answered (%s dialled)',
    async (by) => {
      const lab = new Lab();
      const node = await lab.node(1);
      markNextLinkResync(node);
      const peer = lab.peer(node, 9, by);
      await peer.expect('XnSetupRequest');
      peer.send('XnSetupFailure', { cause, timeToWait: 'v1s' });
      await lab.advance(1000);
      await peer.expect('XnSetupRequest');
      peer.send('XnSetupResponse', peer.configuration());
      expect(await peer.expect('ResetRequest')).toEqual(FULL);
      await lab.advance(node.config.timersMs.response);
      expect(await peer.expect('ResetRequest')).toEqual(FULL);
      peer.send('ResetResponse', FULL_DONE);
      await peer.setUp();
      await lab.advance(60_000);
      await peer.expectSilence();
      await node.expectNothingLeft();
    },
  );

  it('does so too where the store still holds an old state of the link', async () => {
    const { node, peer } = await withXnUp();
    await admit(node, peer, 1);
    const [link] = node.links.keys();
    const up = { kind: 'link-up', link, protocol: 'xnap', dialled: false, address: '127.0.0.1', port: 38422 } as const;
    // The lab's port numbers the link's events, so one of its numbers is taken for this.
    const { local } = node;
    const receive = local.receive.bind(local);
    local.receive = ({ seq, at }) => receive({ ...up, resync: true, seq, at });
    peer.sendBytes(Uint8Array.of(0));
    local.receive = receive;
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupResponse', peer.configuration());
    await peer.expect('ResetRequest');
    peer.send('ResetResponse', FULL_DONE);
    await node.expectNothingLeft();
  });
});
