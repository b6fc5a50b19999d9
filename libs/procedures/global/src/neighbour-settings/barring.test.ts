import { aHandoverRequest, Cable, Lab, type LabNode, type Peer, withNgUp, withXnUp } from '@xnplane/lab';
import { handOver, prepareConditionalHandover, prepareHandover, prepareLtmCandidate } from '@xnplane/mobility';
import { describe, expect, it } from 'vitest';
import {
  neighbourDown,
  neighbourUp,
  removeInterface,
  removeNeighbour,
  restoreInterface,
  setNeighbour,
  setNeighbours,
  setupFailed,
} from '../index.ts';

const name = 'gnb:001-01:9:22';
const BARRED = { misc: 'o-and-M-intervention' };
const barredInFile = (barred: 'handover' | 'xn') => ({ xn: { neighbours: [{ name, barred }] } });
const idOf = (peer: Peer) => ({ globalNGRANNodeID: peer.configuration().globalNGRANNodeID });

describe('a bar on handovers', () => {
  it.each([handOver, prepareConditionalHandover, prepareLtmCandidate])(
    'rejects $name, and sends nothing',
    async (command) => {
      const { node, peer } = await withXnUp(barredInFile('handover'));
      const ue = await node.addUe();
      expect(await node.run(command as typeof handOver, { ue, cell: peer.cell() })).toEqual({
        result: 'rejected',
        code: 'not-allowed',
        reason: `handovers with ${name} are barred`,
      });
      await peer.expectSilence();
      await node.expectNothingLeft(ue);
    },
  );

  it('rejects a handover to the neighbour through the AMF', async () => {
    const { node } = await withNgUp(barredInFile('handover'));
    const outcome = await node.run(handOver, { ue: await node.addUe(), cell: 'nr:001-01:147457', ng: {} });
    expect(outcome).toMatchObject({ code: 'not-allowed', reason: `handovers with ${name} are barred` });
  });

  it("8.2.1.3 refuses that neighbour's requests and no other's, until it is lifted", async () => {
    const { lab, node, peer } = await withXnUp();
    const other = await lab.peer(node, 8).setUp();
    await node.run(setNeighbour, { name, barred: 'handover' });
    for (const each of [peer, other]) each.send('HandoverRequest', aHandoverRequest(node));
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({
      radioNetwork: 'handover-target-not-allowed',
    });
    await other.expect('HandoverRequestAcknowledge');
    await node.run(setNeighbour, { name, barred: 'none' });
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverRequestAcknowledge');
  });
});

describe('a bar on Xn', () => {
  it.each<[string, (peer: Peer, lab: Lab, node: LabNode) => unknown]>([
    ['agrees', (peer) => peer.send('XnRemovalResponse', idOf(peer))],
    ['refuses', (peer) => peer.send('XnRemovalFailure', { cause: { misc: 'unspecified' } })],
    ['is silent', (_, lab, node) => lab.advance(node.config.timersMs.response)],
    [
      'resets',
      (peer) => peer.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } }),
    ],
  ])('8.4.6.2 removes the interface and its UEs where the neighbour %s', async (_, react) => {
    const { lab, node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverRequestAcknowledge');
    await node.run(setNeighbour, { name, barred: 'xn' });
    await peer.expect('XnRemovalRequest');
    await react(peer, lab, node);
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: name, reason: 'removed' }]);
    expect(peer.connected).toBe(false);
    await node.expectNothingLeft();
  });

  it('starts no handover while the removal waits for its answer', async () => {
    const { node, peer } = await withXnUp();
    await node.run(setNeighbour, { name, barred: 'xn' });
    expect(await node.run(prepareHandover, { ue: await node.addUe(), cell: peer.cell() })).toMatchObject({
      code: 'not-allowed',
    });
  });

  it('8.4.1.3 refuses a setup, and starts one itself when the bar is lifted', async () => {
    const lab = new Lab();
    const node = await lab.node(1, barredInFile('xn'));
    const peer = lab.peer(node);
    peer.send('XnSetupRequest', peer.configuration());
    expect(await peer.expect('XnSetupFailure')).toEqual({ cause: BARRED, timeToWait: 'v10s' });
    expect(await node.run(restoreInterface, { neighbour: name })).toMatchObject({ code: 'not-allowed' });
    await node.run(setNeighbours, { neighbours: [] });
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupResponse', peer.configuration());
    expect(await node.heard(neighbourUp)).toEqual([{ neighbour: name, cells: 2 }]);
    peer.cut();
    await lab.settle();
    expect(node.records().filter((key) => !key.startsWith('neighbour-settings'))).toEqual([]);
  });

  it('8.4.6.2 withdraws from a setup whose response names the neighbour, and starts no other until it is lifted', async () => {
    const lab = new Lab();
    const node = await lab.node(1, barredInFile('xn'));
    const peer = lab.peer(node, 9, 'node');
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupResponse', peer.configuration());
    await peer.expect('XnRemovalRequest');
    expect(peer.connected).toBe(false);
    expect(await node.heard(neighbourUp)).toEqual([]);
    expect(await node.heard(setupFailed)).toMatchObject([{ cause: BARRED }]);
    const again = lab.peer(node, 9, 'node');
    await lab.advance(600_000);
    await again.expectSilence();
    await node.run(removeNeighbour, { name });
    await again.expect('XnSetupRequest');
  });

  it('8.4.2.3 refuses an update by which a neighbour takes a barred id', async () => {
    const lab = new Lab();
    const node = await lab.node(1, barredInFile('xn'));
    const peer = await lab.peer(node, 8).setUp();
    peer.send('NGRANNodeConfigurationUpdate', {
      ...idOf(lab.peer(node)),
      configurationUpdateInitiatingNodeChoice: { gnb: {} },
    });
    expect(await peer.expect('NGRANNodeConfigurationUpdateFailure')).toEqual({ cause: BARRED });
  });

  it('leaves the other interface of a shared association alone', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const peer = await lab.peer(node).setUp({ interfaceInstanceIndication: 1 });
    await peer.setUp({ ...lab.peer(node, 8).configuration(), interfaceInstanceIndication: 2 });
    await node.run(setNeighbour, { name, barred: 'xn' });
    expect(await peer.expect('XnRemovalRequest')).toMatchObject({ interfaceInstanceIndication: 1 });
    peer.send('XnRemovalResponse', { ...idOf(peer), interfaceInstanceIndication: 1 });
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: name, reason: 'removed' }]);
    await node.run(setNeighbour, { name, barred: 'none' });
    expect(await peer.expect('XnSetupRequest')).toMatchObject({ interfaceInstanceIndication: 1 });
  });

  it('brings back an interface whose bar was lifted while its removal was under way', async () => {
    const { lab, node, peer } = await withXnUp();
    for (const barred of ['xn', 'none'] as const) await node.run(setNeighbour, { name, barred });
    await peer.expect('XnRemovalRequest');
    peer.send('XnRemovalResponse', idOf(peer));
    await lab.settle();
    await lab.peer(node).expect('XnSetupRequest');
  });
});

describe.each<[string, (node: LabNode, neighbour: string, down: boolean) => Promise<unknown>]>([
  ['a bar', (node, name, down) => node.run(setNeighbour, { name, barred: down ? 'xn' : 'none' })],
  ['removeInterface', (node, neighbour, down) => node.run(down ? removeInterface : restoreInterface, { neighbour })],
])('undoing %s between two nodes', (_, set) => {
  it.each([
    ['dials', 'before'],
    ['dials', 'after'],
    ['is dialled', 'before'],
    ['is dialled', 'after'],
  ])('brings Xn back at once at the node that %s, %s the new association is there', async (role, when) => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1), await lab.node(2)];
    const [node, other] = role === 'dials' ? [a, b] : [b, a];
    await lab.connect(a, b);
    await set(node, other.name, true);
    for (const each of [a, b]) expect(await each.heard(neighbourDown)).toMatchObject([{ reason: 'removed' }]);
    if (when === 'before') await set(node, other.name, false);
    const cable = new Cable(lab.clock, 'again', a, b);
    await lab.settle();
    if (when === 'after') {
      expect(cable.ladder()).toEqual([]);
      await set(node, other.name, false);
      await lab.settle();
    }
    expect(cable.ladder()).toEqual(['XnSetupRequest', 'XnSetupResponse']);
    expect(await a.run(handOver, { ue: await a.addUe(), cell: b.cell() })).toMatchObject({ result: 'completed' });

    // No pause is left over that would hold up the setup after a later loss.
    cable.cut();
    await lab.settle();
    await lab.connect(a, b);
  });
});

describe('restoreInterface', () => {
  it('is unchanged for an operational interface, and rejected for an unknown one', async () => {
    const { node } = await withXnUp();
    expect(await node.run(restoreInterface, { neighbour: name })).toEqual({ result: 'unchanged' });
    expect(await node.run(restoreInterface, { neighbour: 'gnb:001-01:8:22' })).toMatchObject({ code: 'not-found' });
  });

  it('is not implied by a reload of the file, and 8.4.1.3 does not shorten Time To Wait', async () => {
    const { lab, node, peer } = await withXnUp();
    void node.run(removeInterface, { neighbour: name });
    await peer.expect('XnRemovalRequest');
    peer.send('XnRemovalResponse', idOf(peer));
    await lab.settle();
    const again = lab.peer(node);
    await node.run(setNeighbours, { neighbours: [{ name }] });
    await again.expectSilence();
    expect(await node.run(restoreInterface, { neighbour: name })).toEqual({ result: 'done' });
    await again.expect('XnSetupRequest');
    again.send('XnSetupFailure', { cause: { misc: 'unspecified' }, timeToWait: 'v10s' });
    await lab.settle();
    await node.run(restoreInterface, { neighbour: name });
    await lab.advance(9999);
    await again.expectSilence();
    await lab.advance(1);
    await again.expect('XnSetupRequest');
  });
});
