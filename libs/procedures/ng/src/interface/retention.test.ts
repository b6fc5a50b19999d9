import { AMF_CONFIGURATION, ScriptedAmf, withNgUp } from '@xnplane/lab';
import { releaseUe } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import { amfDown } from './host-contract.ts';

const RETAINED = { ...AMF_CONFIGURATION, ueRetentionInformation: 'ues-retained' } as const;

async function lost() {
  const { lab, node, amf } = await withNgUp({ ueRetentionMs: 10_000 });
  const attached = await amf.attach();
  amf.cut();
  expect(await node.heard(amfDown)).toHaveLength(1);
  return { lab, node, ...attached };
}

describe('8.7.1 the retention of UEs across NG Setup', () => {
  it('8.7.1.2 keeps the connections where the AMF agrees', async () => {
    const { lab, node, ids } = await lost();
    await lab.advance(9000);
    const amf = new ScriptedAmf(lab, node);
    expect((await amf.expect('NGSetupRequest')).ueRetentionInformation).toBe('ues-retained');
    amf.send('NGSetupResponse', RETAINED);
    await lab.advance(60_000);
    await amf.expectSilence();
    expect(await node.ues()).toHaveLength(1);
    await amf.release(ids);
    amf.cut();
    await lab.advance(10_000);
    expect(node.records()).toEqual([]);
  });

  it('8.7.1.1 releases them at once where it does not', async () => {
    const { lab, node } = await lost();
    const amf = await new ScriptedAmf(lab, node).setUp();
    await node.expectNothingLeft();
    await amf.expectSilence();
  });

  it('proposes nothing to another AMF, or once the time is up', async () => {
    const { lab, node } = await lost();
    const other = new ScriptedAmf(lab, node, { port: 38413 });
    expect((await other.expect('NGSetupRequest')).ueRetentionInformation).toBeUndefined();
    await lab.advance(10_000);
    expect(await node.ues()).toEqual([]);
    expect((await new ScriptedAmf(lab, node).expect('NGSetupRequest')).ueRetentionInformation).toBeUndefined();
  });

  it('8.7.4 resets an AMF that agrees after the time is up', async () => {
    const { lab, node } = await lost();
    await lab.advance(9000);
    const amf = new ScriptedAmf(lab, node);
    await amf.expect('NGSetupRequest');
    await lab.advance(1000);
    amf.send('NGSetupResponse', RETAINED);
    expect((await amf.expect('NGReset')).resetType).toEqual({ ngInterface: 'reset-all' });
  });

  it('sends the release that it has held, and resets the connection that has timed out', async () => {
    const { lab, node, ue, ids } = await lost();
    await node.run(releaseUe, { ue });
    await lab.advance(9000);
    const amf = new ScriptedAmf(lab, node);
    await amf.expect('NGSetupRequest');
    amf.send('NGSetupResponse', RETAINED);
    expect(await amf.expect('UEContextReleaseRequest')).toMatchObject(ids);
    expect((await amf.expect('NGReset')).resetType).toEqual({ partOfNGInterface: [{ ranUENGAPID: ids.ranUENGAPID }] });
    amf.send('NGResetAcknowledge', {});
    await node.expectNothingLeft();
  });
});
