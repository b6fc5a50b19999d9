import { Lab } from '@xnplane/lab';
import { addAccepted, getPeers, reloadPeers, removeAccepted, removePeer, setAmf, setPeer } from '@xnplane/node/peers';
import { profileWarning } from '@xnplane/signalling';
import { describe, expect, it } from 'vitest';

const at = (address: string | string[], more = {}): { address: string | string[] } => ({ address, ...more });

describe('the commands that change the peers', () => {
  it('know an entry by its port and any of its addresses, in any spelling', async () => {
    const node = await new Lab().node(1, { xn: { peers: [at(['gnb2.test', '::1'])] } });
    expect(await node.run(setPeer, at(['gnb2.test', '::1']))).toEqual({ result: 'unchanged' });
    expect(await node.run(setPeer, at('0:0::1', { udpPort: 7 }))).toEqual({ result: 'changed' });
    await node.run(setPeer, at('GNB2.test', { port: 5 }));
    expect(await node.run(removePeer, at('gnb2.test'))).toMatchObject({ result: 'rejected', code: 'not-found' });
    await node.run(removePeer, at('gnb2.test', { port: 5 }));
    expect(await node.run(getPeers, {})).toMatchObject({ peers: [{ address: '0:0::1', port: 38422, udpPort: 7 }] });
  });

  it('keep their changes through a reload, except to the entries that the file changes', async () => {
    const peers = ['kept.test', 'removed.test', 'both.test', 'dropped.test'].map((name) => at(name));
    const node = await new Lab().node(1, { xn: { peers, accept: ['127.1.0.0/16', '127.2.0.0/16'] } });
    await node.run(removePeer, at('removed.test'));
    await node.run(setPeer, at('both.test', { udpPort: 1 }));
    await node.run(setPeer, at('host.test'));
    await node.run(addAccepted, { network: '127.3.0.0/16' });
    await node.run(removeAccepted, { network: '127.1.0.0/16' });
    const file = {
      peers: [...peers.slice(0, 2), at('both.test', { udpPort: 2 }), at('new.test')],
      accept: ['127.1.0.0/16', '127.4.0.0/16'],
      amfs: [],
    };
    expect(await node.run(reloadPeers, file)).toEqual({ result: 'changed' });
    expect(await node.run(reloadPeers, file)).toEqual({ result: 'unchanged' });
    expect(await node.run(getPeers, {})).toMatchObject({
      peers: [at('kept.test'), at('host.test'), at('both.test', { udpPort: 2 }), at('new.test')],
      accept: ['127.3.0.0/16', '127.4.0.0/16'],
    });
  });

  it.each(['127.0.0.256', '127.1', '0x7f000001', 'a b', 'gnb..test', '-gnb', 'gnb.test:38422', '', 'x'.repeat(64)])(
    'refuse the address "%s"',
    async (address) => {
      const node = await new Lab().node(1);
      expect(await node.run(setPeer, { address })).toMatchObject({
        code: 'invalid',
        reason: expect.stringContaining('address: must be an IP address or a host name'),
      });
    },
  );

  it('warn of a switch that weakens security', async () => {
    const node = await new Lab().node(1);
    await node.run(setPeer, at('gnb2.test', { profile: { underivedKey: true } }));
    expect(await node.heard(profileWarning)).toMatchObject([{ code: 'underived-key' }]);
  });

  it('refuse an AMF where NG is off, and one more than the most', async () => {
    const lab = new Lab();
    expect(await (await lab.node(1)).run(setAmf, at('amf.test'))).toMatchObject({ code: 'wrong-state' });
    const full = await lab.node(2, { ng: { amfs: Array.from({ length: 64 }, (_, n) => at(`amf${n}.test`)) } });
    expect(await full.run(setAmf, at('amf.test'))).toMatchObject({ code: 'exhausted' });
  });
});
