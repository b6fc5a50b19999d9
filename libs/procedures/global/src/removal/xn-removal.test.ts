import { aHandoverRequest, Lab, type Peer, withXnUp } from '@xnplane/lab';
import { ownNodeId } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import { neighbourDown, rateInterface, removeInterface } from '../index.ts';

const idOf = (peer: Peer) => ({ globalNGRANNodeID: peer.configuration().globalNGRANNodeID });

describe('Xn Removal as the candidate', () => {
  it('8.4.6.2 answers, erases the neighbour and releases its UEs, and leaves the association to the initiator', async () => {
    const { node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverRequestAcknowledge');
    peer.send('XnRemovalRequest', idOf(peer));
    expect(await peer.expect('XnRemovalResponse')).toEqual({ globalNGRANNodeID: ownNodeId(node.config) });
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: peer.name, reason: 'removed' }]);
    expect(node.records()).toEqual([expect.stringContaining('xn-setup')]);
    expect(peer.connected).toBe(true);
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverPreparationFailure');
    await peer.setUp();
  });

  it("forgets a caller's address with its TNL association", async () => {
    const { lab, node, peer } = await withXnUp();
    const addresses = (): string[] => [...node.store.dump().keys()].filter((key) => key.startsWith('caller-address/'));
    expect(addresses()).toHaveLength(1);
    peer.cut();
    await lab.settle();
    expect(addresses()).toEqual([]);
  });

  it.each([
    [3, 'XnRemovalResponse'],
    [4, 'XnRemovalFailure'],
  ] as const)('8.4.6.2 answers a threshold of 4, at a benefit of %i, with %s', async (benefit, answer) => {
    const { node, peer } = await withXnUp({}, { scripted: [rateInterface] });
    peer.send('XnRemovalRequest', { ...idOf(peer), xnRemovalThreshold: 4 });
    await (await node.asked(rateInterface)).answer({ benefit });
    await peer.expect(answer);
    expect(await node.heard(neighbourDown)).toHaveLength(answer === 'XnRemovalResponse' ? 1 : 0);
  });

  it('8.4.6.3 refuses where the host is late', async () => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [rateInterface] });
    peer.send('XnRemovalRequest', { ...idOf(peer), xnRemovalThreshold: 8 });
    await lab.advance(node.config.timersMs.host);
    expect(await peer.expect('XnRemovalFailure')).toEqual({ cause: { misc: 'control-processing-overload' } });
    expect(await node.heard(neighbourDown)).toEqual([]);
  });

  it('8.4.6.2 removes the interface that a request came on, whichever node id it has', async () => {
    const { lab, node, peer } = await withXnUp();
    const other = await lab.peer(node, 8).setUp();
    peer.send('XnRemovalRequest', idOf(other));
    await peer.expect('XnRemovalResponse');
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: peer.name, reason: 'removed' }]);
  });

  it('8.4.6.2 tells instances apart by the node id where a request names none', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const [peer, other] = [lab.peer(node, 9), lab.peer(node, 8)];
    await peer.setUp({ interfaceInstanceIndication: 1 });
    await peer.setUp({ ...other.configuration(), interfaceInstanceIndication: 2 });
    peer.send('XnRemovalRequest', idOf(other));
    await peer.expect('XnRemovalResponse');
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: other.name, reason: 'removed' }]);
  });
});

describe('Xn Removal as the initiator', () => {
  it('8.4.6.2 closes the association, and does not set up again at once when it is dialled anew', async () => {
    const lab = new Lab();
    const node = await lab.node(1, { setupAfterRemovalMs: 30_000 });
    const peer = lab.peer(node, 9, 'node');
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupResponse', peer.configuration());
    await lab.settle();
    const outcome = node.run(removeInterface, { neighbour: peer.name, threshold: 2 });
    expect(await peer.expect('XnRemovalRequest')).toEqual({
      globalNGRANNodeID: ownNodeId(node.config),
      xnRemovalThreshold: 2,
    });
    peer.send('XnRemovalResponse', idOf(peer));
    expect(await outcome).toEqual({ result: 'completed' });
    await lab.settle();
    expect(peer.connected).toBe(false);
    const again = lab.peer(node, 9, 'node');
    await lab.advance(29_999);
    await again.expectSilence();
    await lab.advance(1);
    await again.expect('XnSetupRequest');
  });

  it('8.4.6.3 keeps the interface after a failure, and without an answer', async () => {
    const { lab, node, peer } = await withXnUp();
    const refused = node.run(removeInterface, { neighbour: peer.name });
    await peer.expect('XnRemovalRequest');
    peer.send('XnRemovalFailure', { cause: { misc: 'unspecified' } });
    expect(await refused).toEqual({ result: 'refused', cause: { misc: 'unspecified' } });
    const unanswered = node.run(removeInterface, { neighbour: peer.name });
    await lab.advance(node.config.timersMs.response);
    expect(await unanswered).toEqual({ result: 'timed-out' });
    expect(await node.heard(neighbourDown)).toEqual([]);
    await node.expectNothingLeft();
  });

  it('removes the interface at both nodes where two requests cross', async () => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1), await lab.node(2)];
    const cable = await lab.connect(a, b);
    cable.hold();
    const outcomes = [a.run(removeInterface, { neighbour: b.name }), b.run(removeInterface, { neighbour: a.name })];
    await lab.settle();
    cable.release();
    expect(await Promise.all(outcomes)).toEqual([{ result: 'completed' }, { result: 'completed' }]);
    for (const node of [a, b]) expect(await node.heard(neighbourDown)).toMatchObject([{ reason: 'removed' }]);
    await lab.settle();
    expect([a.links.size, b.links.size]).toEqual([0, 0]);
  });
});
