import { AMF_CONFIGURATION, Lab, markNextLinkResync, ScriptedAmf, WITH_NG, withNgUp } from '@xnplane/lab';
import { ngap } from '@xnplane/ngap';
import { errorDetected, errorIndicated } from '@xnplane/signalling';
import { describe, expect, it } from 'vitest';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { amfDown, amfUp, listAmfs, ngResetReceived, ngSetupFailed, resetNg, sendNgap } from './index.ts';

const AMF = 'amf:127.0.0.1:38412';
const ALL = { cause: { misc: 'om-intervention' }, resetType: { ngInterface: 'reset-all' } } as const;

async function dialled(resync = false) {
  const lab = new Lab();
  const node = await lab.node(1, WITH_NG);
  if (resync) markNextLinkResync(node);
  return { lab, node, amf: new ScriptedAmf(lab, node) };
}

describe('8.7.1 NG Setup', () => {
  it('8.7.1.2 gives the node and its tracking areas, and keeps the answer until the link is lost', async () => {
    const { node, amf } = await dialled();
    const request = await amf.expect('NGSetupRequest');
    expect(request.globalRANNodeID.globalGNBID?.gnbID.gnbID?.length).toBe(22);
    expect(request.supportedTAList).toMatchObject([
      { tac: 1, broadcastPLMNList: [{ taiSliceSupportList: [{ sNSSAI: { sst: 1 } }, { sNSSAI: { sst: 2, sd: 1 } }] }] },
    ]);
    amf.send('NGSetupResponse', AMF_CONFIGURATION);
    expect(await node.heard(amfUp)).toEqual([{ amf: AMF, ...AMF_CONFIGURATION }]);
    await amf.attach();
    amf.cut();
    expect(await node.heard(amfDown)).toEqual([{ amf: AMF }]);
    await node.expectNothingLeft();
    expect(node.records()).toEqual([]);
  });

  it('8.7.1.3 keeps to Time to Wait, and asks again without an answer', async () => {
    const { lab, node, amf } = await dialled();
    await amf.expect('NGSetupRequest');
    amf.send('NGSetupFailure', { cause: { misc: 'unspecified' }, timeToWait: 'v20s' });
    expect(await node.heard(ngSetupFailed)).toMatchObject([{ timeToWait: 'v20s' }]);
    await lab.advance(19_999);
    await amf.expectSilence();
    await lab.advance(1);
    await amf.expect('NGSetupRequest');
    await lab.advance(node.config.timersMs.response);
    await amf.expect('NGSetupRequest');
  });

  it('8.7.1.3 lists the last failure until NG is set up, and keeps to Time to Wait on a new association', async () => {
    const { lab, node, amf } = await dialled();
    await amf.expect('NGSetupRequest');
    const refusal = { cause: { misc: 'unknown-PLMN-or-SNPN' }, timeToWait: 'v20s' } as const;
    const failed = [{ amf: AMF, reason: 'refused', ...refusal, time: lab.clock.now() }];
    amf.send('NGSetupFailure', refusal);
    amf.cut();
    await lab.advance(5000);
    expect(await node.run(listAmfs, {})).toEqual({ result: 'done', amfs: [], failed });
    const again = new ScriptedAmf(lab, node);
    await lab.advance(14_999);
    await again.expectSilence();
    await lab.advance(1);
    await again.setUp();
    expect(await node.heard(ngSetupFailed)).toHaveLength(1);
    expect(await node.run(listAmfs, {})).toMatchObject({ amfs: [{ amf: AMF }], failed: [] });
  });

  it('8.7.1 reports an AMF that does not answer', async () => {
    const { lab, node, amf } = await dialled();
    await amf.expect('NGSetupRequest');
    await lab.advance(node.config.timersMs.response);
    expect(await node.heard(ngSetupFailed)).toEqual([{ amf: AMF, reason: 'no-answer' }]);
    expect(await node.run(listAmfs, {})).toMatchObject({ failed: [{ amf: AMF, reason: 'no-answer' }] });
  });

  it('8.7.1.1 refuses any other procedure before it', async () => {
    const { amf } = await dialled();
    await amf.expect('NGSetupRequest');
    amf.send('NGReset', ALL);
    expect((await amf.expect('ErrorIndication')).cause).toEqual({
      protocol: 'message-not-compatible-with-receiver-state',
    });
    await amf.expectSilence();
  });

  it('sets up and resets an association that is older than the store', async () => {
    const { amf } = await dialled(true);
    await amf.setUp();
    expect((await amf.expect('NGReset')).resetType).toEqual(ALL.resetType);
  });

  it('8.7.3.2 replaces what an AMF Configuration Update names', async () => {
    const { node, amf } = await withNgUp();
    amf.send('AMFConfigurationUpdate', { relativeAMFCapacity: 9 });
    await amf.expect('AMFConfigurationUpdateAcknowledge');
    expect(await node.run(listAmfs, {})).toMatchObject({ amfs: [{ amfName: 'scripted', relativeAMFCapacity: 9 }] });
  });
});

describe('8.7.4 NG Reset', () => {
  it('8.7.4.2.1 releases every UE, and answers once', async () => {
    const { node, amf } = await withNgUp();
    for (let i = 0; i < 8; i++) await amf.attach();
    amf.send('NGReset', ALL);
    expect(await amf.expect('NGResetAcknowledge')).toEqual({});
    await amf.expectSilence();
    expect(await node.heard(ngResetReceived)).toHaveLength(1);
    await node.expectNothingLeft();
  });

  it('8.7.4.2.1 releases by either id, and lists unknown and empty items too', async () => {
    const { node, amf } = await withNgUp();
    const [one, other, staying] = [await amf.attach(), await amf.attach(), await amf.attach()];
    const list = [{ ranUENGAPID: one.ids.ranUENGAPID }, { ranUENGAPID: 5 }, {}, { amfUENGAPID: other.ids.amfUENGAPID }];
    amf.send('NGReset', { ...ALL, resetType: { partOfNGInterface: list } });
    expect((await amf.expect('NGResetAcknowledge')).ueAssociatedLogicalNGConnectionList).toEqual(list);
    expect((await node.ues()).map(({ id }) => id)).toEqual([staying.ue]);
  });

  it('8.7.4.2.2 releases before it asks, and 8.7.4.4.3 answers a Reset that crosses', async () => {
    const { node, amf } = await withNgUp();
    await amf.attach();
    const outcome = node.run(resetNg, {});
    expect(await amf.expect('NGReset')).toEqual(ALL);
    expect(await node.ues()).toEqual([]);
    expect(await node.run(resetNg, {})).toMatchObject({ code: 'wrong-state' });
    amf.send('NGReset', ALL);
    await amf.expect('NGResetAcknowledge');
    amf.send('NGResetAcknowledge', {});
    expect(await outcome).toEqual({ result: 'done' });
  });

  it('8.7.4.2.2 ends without an answer', async () => {
    const { lab, node } = await withNgUp();
    const outcome = node.run(resetNg, { amf: AMF });
    await lab.advance(node.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
  });
});

describe('clause 10 on NG', () => {
  it('10.2 answers bytes that do not decode, and 10.3.4.1 an unknown procedure', async () => {
    const { amf } = await withNgUp();
    amf.sendBytes(Uint8Array.of(0, 20, 0, 9));
    expect((await amf.expect('ErrorIndication')).cause).toEqual({ protocol: 'transfer-syntax-error' });
    const kind = 'initiatingMessage';
    amf.sendBytes(
      ngap.encode({ type: 'Unknown', kind, procedureCode: 250, criticality: 'reject', bytes: Uint8Array.of(0) }),
    );
    expect((await amf.expect('ErrorIndication')).criticalityDiagnostics?.procedureCode).toBe(250);
  });

  it.each([
    ['reject', 'ErrorIndication'],
    ['notify', 'NGResetAcknowledge'],
  ] as const)('10.3.4.2 reports an unknown IE of criticality %s in %s', async (criticality, answer) => {
    const { node, amf } = await withNgUp();
    amf.send('NGReset', { ...ALL, ieLayout: [{ id: 9999, criticality, bytes: Uint8Array.of(0) }] });
    expect((await amf.expect(answer)).criticalityDiagnostics?.iesCriticalityDiagnostics).toMatchObject([
      { ieID: 9999 },
    ]);
    await amf.expectSilence();
    expect(await node.heard(errorDetected)).toMatchObject([{ neighbour: AMF, message: 'ngap:NGReset' }]);
  });

  it('10.6 indicates a wrong id, and releases the connection with an inconsistent one', async () => {
    const { node, amf } = await withNgUp();
    const { ids } = await amf.attach();
    const nasPDU = Uint8Array.of(0);
    amf.send('DownlinkNASTransport', { amfUENGAPID: 1, ranUENGAPID: 5, nasPDU });
    expect(await amf.expect('ErrorIndication')).toEqual({
      amfUENGAPID: 1,
      ranUENGAPID: 5,
      cause: { radioNetwork: 'unknown-local-UE-NGAP-ID' },
    });
    amf.send('DownlinkNASTransport', { ...ids, amfUENGAPID: ids.amfUENGAPID % 2 ** 32, nasPDU });
    expect((await amf.expect('ErrorIndication')).cause).toEqual({ radioNetwork: 'inconsistent-remote-UE-NGAP-ID' });
    await node.expectNothingLeft();
  });

  it('8.7.5 tells the host of an ERROR INDICATION, and releases only for a cause of 10.6', async () => {
    const { node, amf } = await withNgUp();
    const { ids } = await amf.attach();
    amf.send('ErrorIndication', { ...ids, cause: { misc: 'unspecified' } });
    expect(await node.ues()).toHaveLength(1);
    amf.send('ErrorIndication', { ...ids, cause: { radioNetwork: 'unknown-local-UE-NGAP-ID' } });
    expect(await node.heard(errorIndicated)).toHaveLength(2);
    await amf.expectSilence();
    await node.expectNothingLeft();
  });
});

describe('other messages of the interface', () => {
  const request = { messageIdentifier: 1, serialNumber: 2 };

  it('pass to the host, and its answer passes back', async () => {
    const { lab, node, amf } = await withNgUp();
    amf.send('PWSCancelRequest', request);
    expect(await node.heard(ngapReceived)).toEqual([{ amf: AMF, type: 'PWSCancelRequest', ies: request }]);
    await node.run(sendNgap, { type: 'PWSCancelResponse', ies: request });
    expect(await amf.expect('PWSCancelResponse')).toEqual(request);
    await lab.advance(node.config.timersMs.response);
    await amf.expectSilence();
  });

  it('do not leave the AMF in silence where the host does', async () => {
    const { lab, node, amf } = await withNgUp();
    amf.send('PWSCancelRequest', request);
    await lab.advance(node.config.timersMs.response);
    expect((await amf.expect('ErrorIndication')).cause).toEqual({ misc: 'control-processing-overload' });
  });

  it.each(['NGSetupRequest', 'UplinkNASTransport', 'Nonsense', 'PWSCancelResponse'])(
    'refuse an empty %s from the host',
    async (type) => {
      const { node, amf } = await withNgUp();
      expect(await node.local.run(sendNgap, { type, ies: {} })).toMatchObject({ code: 'invalid' });
      await amf.expectSilence();
    },
  );
});
