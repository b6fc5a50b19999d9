import { Lab, restart } from '@xnplane/lab';
import type { ConfigInput } from '@xnplane/settings';
import { describe, expect, it } from 'vitest';

async function called(changes: Partial<ConfigInput> = {}) {
  const lab = new Lab();
  const node = await lab.node(1, changes);
  return { lab, node, peer: lab.peer(node) };
}

describe('a TNL association that the other end has opened', () => {
  it('is closed after 30 s without Xn Setup, by the next owner too, and leaves nothing', async () => {
    const { lab, node, peer } = await called();
    await lab.advance(20_000);
    await restart(node);
    await lab.advance(9999);
    expect(peer.connected).toBe(true);
    await lab.advance(1);
    expect([peer.connected, node.records()]).toEqual([false, []]);
  });

  it('leaves nothing when it is lost before that', async () => {
    const { lab, node, peer } = await called();
    await lab.advance(1000);
    peer.cut();
    await lab.settle();
    expect(node.records()).toEqual([]);
  });

  it('stays once it is set up', async () => {
    const { lab, node, peer } = await called({ timersMs: { setup: 2000 } });
    await lab.advance(1999);
    await peer.setUp();
    await lab.settle();
    expect(node.records().filter((key) => key.includes('deadline'))).toEqual([]);
    await lab.advance(60_000);
    expect(peer.connected).toBe(true);
  });

  it('gains no time by setups that fail', async () => {
    const { lab, node, peer } = await called({ timersMs: { setup: 2000 } });
    await lab.advance(1500);
    peer.send('XnSetupRequest', lab.peer(node, 1).configuration());
    await peer.expect('XnSetupFailure');
    await lab.advance(500);
    expect(peer.connected).toBe(false);
  });

  it('8.4.1.3 has its whole time again after the Time To Wait that we gave', async () => {
    const { lab, peer } = await called({ timersMs: { setup: 2000 }, capacity: { neighbours: 0 } });
    peer.send('XnSetupRequest', peer.configuration());
    expect((await peer.expect('XnSetupFailure')).timeToWait).toBe('v10s');
    await lab.advance(11_999);
    expect(peer.connected).toBe(true);
    await lab.advance(1);
    expect(peer.connected).toBe(false);
  });
});
