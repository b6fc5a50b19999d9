import { aGateway, Lab, type LabNode, ScriptedAmf, WITH_NG, withNgUp } from '@xnplane/lab';
import { releaseUe, transportAddress } from '@xnplane/ran';
import { sampleInitialUeMessage } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { amfDown } from './host-contract.ts';

const at = (address: string) => ({ amfTNLAssociationAddress: { endpointIPAddress: transportAddress(address) } });

async function joined(lab: Lab, node: LabNode): Promise<ScriptedAmf> {
  const { id: dialRequest, addresses = [], gateway } = (await node.dialRequests()).at(-1) ?? {};
  const amf = new ScriptedAmf(lab, node, { address: addresses[0] ?? '', dialRequest, gateway });
  expect(await amf.expect('RANConfigurationUpdate')).toEqual({ globalRANNodeID: { globalGNBID: expect.anything() } });
  amf.send('RANConfigurationUpdateAcknowledge', {});
  await lab.settle();
  return amf;
}

async function withTwo() {
  const { lab, node, amf } = await withNgUp({ ueRetentionMs: 10_000 });
  const attached = await amf.attach();
  amf.send('AMFConfigurationUpdate', {
    amfTNLAssociationToAddList: [{ ...at('127.0.0.2'), tnlAddressWeightFactor: 10 }],
    amfTNLAssociationToUpdateList: [{ ...at('127.0.0.1'), tnlAddressWeightFactor: 0 }],
  });
  expect(await node.dialRequests()).toMatchObject([{ protocol: 'ngap', addresses: ['127.0.0.2'], port: 38412 }]);
  const second = await joined(lab, node);
  expect(await amf.expect('AMFConfigurationUpdateAcknowledge')).toEqual({
    amfTNLAssociationSetupList: [at('127.0.0.2')],
  });
  return { lab, node, amf, second, ...attached };
}

describe('several TNL associations with an AMF', () => {
  it('8.7.3.2 gives new UEs to the associations by weight, and leaves the others where they are', async () => {
    const { node, amf, second, ue } = await withTwo();
    for (const _ of [1, 2, 3, 4, 5]) {
      await node.local.run(
        { name: 'sendUeNgap' },
        { ue: await node.addUe(), type: 'InitialUEMessage', ies: sampleInitialUeMessage },
      );
      await second.expect('InitialUEMessage');
    }
    await node.run(releaseUe, { ue });
    await amf.expect('UEContextReleaseRequest');
  });

  it.each(['uses another', 'removes its own', 'loses its own'])('moves a UE when the AMF %s', async (how) => {
    const { lab, node, amf, second, ue, ids } = await withTwo();
    if (how === 'uses another') second.send('DownlinkNASTransport', { ...ids, nasPDU: Uint8Array.of(0x7e) });
    else if (how === 'loses its own') amf.cut();
    else {
      amf.send('AMFConfigurationUpdate', { amfTNLAssociationToRemoveList: [at('127.0.0.1')] });
      await amf.expect('AMFConfigurationUpdateAcknowledge');
      expect(amf.connected).toBe(false);
    }
    await lab.settle();
    await node.run(releaseUe, { ue });
    await second.expect('UEContextReleaseRequest');
    await second.release(ids);
    expect(await node.heard(amfDown)).toEqual([]);
  });

  it('8.7.2.2 dials the AMF from each gateway, and needs no NG Setup when one of them returns', async () => {
    const lab = new Lab();
    const node = await lab.node(1, WITH_NG);
    const amf = await new ScriptedAmf(lab, node, { gateway: 'g1' }).setUp();
    const { ids } = await amf.attach();
    await node.setGateways(aGateway(1), aGateway(2));
    expect(await node.dialRequests()).toMatchObject([{ gateway: 'g2', addresses: ['127.0.0.1'], port: 38412 }]);
    const second = await joined(lab, node);
    amf.cut();
    await node.setGateways(aGateway(2));
    await node.setGateways(aGateway(1, { epoch: 'again' }), aGateway(2));
    const third = await joined(lab, node);
    second.cut();
    await third.release(ids);
  });

  it('stops dialling an AMF that refuses a further association', async () => {
    const lab = new Lab();
    const node = await lab.node(1, WITH_NG);
    const amf = await new ScriptedAmf(lab, node, { gateway: 'g1' }).setUp();
    await node.setGateways(aGateway(1), aGateway(2));
    for (const pause of [15_000, 60_000, 3_600_000]) {
      const second = new ScriptedAmf(lab, node, { gateway: 'g2', dialRequest: (await node.dialRequests())[0]?.id });
      await second.expect('RANConfigurationUpdate');
      second.send('RANConfigurationUpdateFailure', { cause: { misc: 'unspecified' } });
      expect([await node.dialRequests(), second.connected]).toEqual([[], false]);
      await lab.advance(pause);
    }
    expect([await node.dialRequests(), amf.connected]).toEqual([[], true]);
  });
});
