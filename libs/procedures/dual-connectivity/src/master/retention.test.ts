/** The UE associations of dual connectivity last longest, so they show best what outlives a lost TNL association. */
import { Topology } from '@xnplane/engine';
import { neighbourDown, neighbourUp, removeInterface, resetReceived } from '@xnplane/global';
import {
  aContextRelease,
  anAdditionRequest,
  dualConnectivityOf,
  expectNoDualConnectivity,
  Lab,
  markNextLinkResync,
  masterServed,
  type Peer,
  restart,
  secondaryServing,
} from '@xnplane/lab';
import { releaseUe } from '@xnplane/ran';
import { errorDetected } from '@xnplane/signalling';
import { describe, expect, it } from 'vitest';
import { addSecondary, modifySecondary, releaseSecondary, secondaryEnded } from '../index.ts';

const config = { ueRetentionMs: 10_000 };
const KEPT = { ngRanNode1UEXnAPID: 0x1fffffff };
const ELSEWHERE = { address: '127.0.0.7' };

/** Answers the partial Reset that follows a setup, and gives its list. */
async function takeReset(peer: Peer): Promise<unknown> {
  const list = (await peer.expect('ResetRequest')).resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList ?? [];
  peer.send('ResetResponse', { resetResponseTypeInfo: { partialReset: { ueContextsAdmittedToBeReleasedList: list } } });
  return list;
}

async function twoNodes() {
  const lab = new Lab();
  const [master, secondary] = [await lab.node(1, config), await lab.node(2, config)];
  const cable = await lab.connect(master, secondary);
  const ue = await master.addUe();
  const added = await master.run(addSecondary, { ue, neighbour: secondary.name, sessions: [{ session: 1 }] });
  expect(added).toMatchObject({ result: 'added' });
  await lab.settle();
  return { lab, master, secondary, cable, ue };
}

describe('UE associations whose interface has lost its last TNL association', () => {
  it('end when the time is up, and leave no record', async () => {
    const { lab, node, peer, ue } = await masterServed({}, { config });
    peer.cut();
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: peer.name, reason: 'link-lost' }]);
    await lab.advance(9999);
    expect(await node.heard(secondaryEnded)).toEqual([]);
    await lab.advance(1);
    expect(await node.heard(secondaryEnded)).toMatchObject([{ outcome: { result: 'aborted', reason: 'link-lost' } }]);
    await expectNoDualConnectivity(node, ue);
    expect(node.records()).toEqual([`ue/${ue}`]);
  });

  it.each(['peer', 'node'] as const)(
    'carry on when the same node sets up from elsewhere, dialled by the %s',
    async (dialler) => {
      const { lab, node, peer, ue, ids } = await masterServed({}, { config });
      const before = await dualConnectivityOf(node, ue);
      await node.heard(neighbourUp);
      let last = peer;
      for (const _ of [1, 2, 3]) {
        last.cut();
        await lab.advance(9000);
        await restart(node);
        last = lab.peer(node, 9, dialler, ELSEWHERE);
        if (dialler === 'peer') await last.setUp();
        else {
          await last.expect('XnSetupRequest');
          last.send('XnSetupResponse', last.configuration());
        }
        expect(await takeReset(last)).toEqual([KEPT]);
        await lab.advance(1000);
        await last.expect('ActivityNotification');
        expect(await node.heard(neighbourUp)).toHaveLength(1);
      }
      await lab.advance(60_000);
      await last.expectSilence();
      expect(await dualConnectivityOf(node, ue)).toEqual(before);
      const outcome = node.run(releaseSecondary, { ue });
      expect(await last.expect('SNodeReleaseRequest')).toMatchObject(ids);
      last.send('SNodeReleaseRequestAcknowledge', ids);
      await lab.advance(node.config.dualConnectivity.statusWaitMs);
      expect(await outcome).toMatchObject({ result: 'released' });
      last.cut();
      await lab.advance(10_000);
      expect(node.records()).toEqual([`ue/${ue}`]);
    },
  );

  it('are not given to another node at the same address', async () => {
    const { lab, node, peer, ids } = await masterServed({}, { config });
    peer.cut();
    const other = await lab.peer(node, 8).setUp();
    other.send('SNodeReleaseRequired', { ...ids, cause: { misc: 'unspecified' } });
    await other.expect('ErrorIndication');
    expect(await node.heard(secondaryEnded)).toEqual([]);
  });

  it('refuse a command that needs an answer, and the neighbour takes no new UE', async () => {
    const { node, peer, ue } = await masterServed({}, { config });
    peer.cut();
    await node.totals();
    expect(await node.run(modifySecondary, { ue, query: true })).toMatchObject({
      code: 'wrong-state',
      reason: 'the interface has lost its TNL association, and waits for a new one',
    });
    const second = { ue: await node.addUe(), neighbour: peer.name, sessions: [{ session: 1 }] };
    expect(await node.run(addSecondary, second)).toMatchObject({ code: 'not-found' });
  });

  it('send a release, in order, once the setup is answered', async () => {
    const { lab, node, peer, ue, ids } = await masterServed({}, { config });
    peer.cut();
    await lab.settle();
    await node.run(releaseUe, { ue });
    await lab.advance(node.config.timersMs.response);
    await expect(node.totals()).resolves.toEqual({});
    const again = await lab.peer(node).setUp();
    expect(await again.expect('SNodeReleaseRequest')).toMatchObject(ids);
    expect(await again.expect('UEContextRelease')).toEqual(aContextRelease(ids));
    expect(await takeReset(again)).toEqual([{ ngRanNode1UEXnAPID: ids.mNGRANnodeUEXnAPID }]);
    await expectNoDualConnectivity(node);
  });

  it('8.4.4 are reset at the neighbour if their release was lost on the wire', async () => {
    const { lab, master, secondary, cable, ue } = await twoNodes();
    cable.hold();
    await master.run(releaseUe, { ue });
    await lab.advance(master.config.timersMs.response);
    cable.cut();
    expect(await secondary.totals()).toMatchObject({ secondaryUes: 1 });
    await lab.plug(master, secondary);
    expect((await secondary.totals()).secondaryUes).toBeUndefined();
    await lab.advance(1000);
    await expectNoDualConnectivity(master);
    await expectNoDualConnectivity(secondary);
  });

  it('move to a new setup that comes before the old association is known to be dead', async () => {
    const { lab, master, secondary, cable, ue } = await twoNodes();
    cable.cut(master);
    await lab.settle();
    const again = await lab.plug(master, secondary, { listener: ELSEWHERE });
    expect(await secondary.heard(neighbourDown)).toEqual([]);
    expect([await master.heard(resetReceived), await secondary.heard(resetReceived)]).toEqual([[], []]);
    cable.cut();
    await lab.advance(60_000);
    again.ladder();
    const outcome = master.run(releaseSecondary, { ue });
    await lab.advance(master.config.dualConnectivity.statusWaitMs);
    expect(await outcome).toMatchObject({ result: 'released' });
    expect(again.ladder()).toContain('SNodeReleaseRequestAcknowledge');
    await expectNoDualConnectivity(secondary);
  });

  it.each(['has restarted', 'has given up earlier'])('8.4.4 are reset by a node like this one that %s', async (how) => {
    const { lab, master, secondary, cable, ue } = await twoNodes();
    cable.cut(secondary);
    await lab.advance(10_000);
    const returned = how === 'has restarted' ? await lab.node(2, config) : secondary;
    const again = await lab.plug(returned, master);
    expect(await master.heard(secondaryEnded)).toMatchObject([{ outcome: { result: 'aborted', reason: 'reset' } }]);
    await expectNoDualConnectivity(master, ue);
    again.ladder();
    await lab.advance(60_000);
    expect(again.ladder()).toEqual([]);
    expect(await master.run(addSecondary, { ue, neighbour: returned.name, sessions: [{ session: 1 }] })).toMatchObject({
      result: 'added',
    });
  });

  it('10.6 are probed though they are idle, and end when the neighbour does not know their ids', async () => {
    const { lab, node, peer, ue, ids } = await masterServed({}, { config });
    peer.cut();
    const again = await lab.peer(node).setUp();
    await takeReset(again);
    await lab.advance(1000);
    expect(await again.expect('ActivityNotification')).toEqual(ids);
    again.send('ErrorIndication', {
      oldNGRANnodeUEXnAPID: ids.mNGRANnodeUEXnAPID,
      newNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID,
      cause: { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' },
    });
    await expectNoDualConnectivity(node, ue);
  });

  it('give way where a restarted master uses its id again', async () => {
    const { lab, node, peer } = await secondaryServing({}, { config });
    peer.cut();
    const again = await lab.peer(node).setUp();
    await takeReset(again);
    again.send('SNodeAdditionRequest', anAdditionRequest(node));
    await again.expect('SNodeAdditionRequestAcknowledge');
    expect(await node.totals()).toMatchObject({ secondaryUes: 1, associations: 1 });
  });

  it.each(['a full Reset', 'Xn Removal', 'a lost store'])('are ended by %s', async (how) => {
    const { lab, node, peer } = await masterServed({}, { config });
    peer.cut();
    await lab.settle();
    if (how === 'a lost store') markNextLinkResync(node);
    const again = lab.peer(node, 9, 'node');
    await again.expect('XnSetupRequest');
    again.send('XnSetupResponse', again.configuration());
    await again.drain();
    if (how === 'a full Reset')
      again.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } });
    if (how === 'Xn Removal') {
      void node.run(removeInterface, { neighbour: peer.name });
      await again.expect('XnRemovalRequest');
      again.send('XnRemovalResponse', { globalNGRANNodeID: again.configuration().globalNGRANNodeID });
    }
    await lab.settle();
    expect(again.connected).toBe(how !== 'Xn Removal');
    expect(await node.heard(secondaryEnded)).toHaveLength(1);
    expect((await node.totals()).associations).toBeUndefined();
  });

  it('take no late repeat of a PDU from the association that is down', async () => {
    const { lab, node, peer, ids } = await masterServed({}, { config });
    const events: Parameters<typeof node.local.receive>[0][] = [];
    const receive = node.local.receive.bind(node.local);
    node.local.receive = (event) => void events.push(event);
    peer.send('SNodeReleaseRequired', { ...ids, cause: { misc: 'unspecified' } });
    peer.send('XnSetupRequest', peer.configuration());
    node.local.receive = receive;
    peer.cut();
    await node.heard(neighbourUp);
    for (const event of events) receive(event);
    await lab.advance(9000);
    expect([await node.heard(secondaryEnded), await node.heard(neighbourUp), await node.heard(errorDetected)]).toEqual([
      [],
      [],
      [],
    ]);
  });

  it('outlive a gateway that starts again, and again', async () => {
    const { lab, node, ue } = await masterServed({}, { config });
    for (const epoch of ['second', 'third'])
      for (const partition of new Topology(node.config.partitions).all())
        node.local.submit({ partition, task: { kind: 'gateway-up', epoch } });
    expect(await node.heard(neighbourDown)).toHaveLength(1);
    await lab.advance(9999);
    expect(await node.heard(secondaryEnded)).toEqual([]);
    await lab.advance(1);
    expect(node.records()).toEqual([`ue/${ue}`]);
  });
});
