import { AMF_CONFIGURATION, aHandoverRequest, aStatusTransfer, Lab, ScriptedAmf, WITH_NG } from '@xnplane/lab';
import type { GUAMI, NGSetupResponse, UnavailableGUAMIItem } from '@xnplane/ngap';
import { plmnIdentity } from '@xnplane/ran';
import { sampleInitialUeMessage } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { ngapReceived } from '../pass-through/host-contract.ts';
import { sendUeNgap } from '../ue/index.ts';
import { amfStatusChanged, listAmfs } from './index.ts';

const guami = (amfSetID: number, amfPointer: number): GUAMI => ({
  plmnIdentity: plmnIdentity('001-01'),
  amfRegionID: 2,
  amfSetID,
  amfPointer,
});
/** The GUAMI of every sample UE. */
const OWN = guami(1, 0);
const serving = (amfName: string, served: GUAMI, relativeAMFCapacity = 1): Partial<NGSetupResponse> => ({
  amfName,
  servedGUAMIList: [{ guami: served }],
  relativeAMFCapacity,
});

/** A node with a neighbour, the AMF of the sample UEs, and some other AMFs. */
async function withAmfs(...configurations: Partial<NGSetupResponse>[]) {
  const lab = new Lab();
  const node = await lab.node(1, WITH_NG);
  const peer = await lab.peer(node).setUp();
  const connect = async (configuration: Partial<NGSetupResponse>): Promise<ScriptedAmf> => {
    const amf = new ScriptedAmf(lab, node);
    await amf.expect('NGSetupRequest');
    amf.send('NGSetupResponse', { ...AMF_CONFIGURATION, ...configuration });
    await lab.settle();
    return amf;
  };
  const others: ScriptedAmf[] = [];
  for (const configuration of configurations) others.push(await connect(configuration));
  const own = await connect({});
  let sourceNGRANnodeUEXnAPID = 0;
  const request = (): void =>
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: ++sourceNGRANnodeUEXnAPID }));
  return {
    lab,
    node,
    peer,
    own,
    connect,
    request,
    others: others as [ScriptedAmf, ScriptedAmf],
    async withdraw(item: Partial<UnavailableGUAMIItem> = {}): Promise<void> {
      own.send('AMFStatusIndication', { unavailableGUAMIList: [{ guami: OWN, ...item }] });
      await lab.settle();
    },
    async expectPathSwitchAt(amf: ScriptedAmf): Promise<void> {
      request();
      peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
      await amf.expect('PathSwitchRequest');
    },
    async expectRefusal(): Promise<void> {
      request();
      expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({ radioNetwork: 'unknown-GUAMI-ID' });
    },
  };
}

const initial = { type: 'InitialUEMessage', ies: sampleInitialUeMessage } as const;

describe('8.7.6 AMF Status Indication', () => {
  it('8.7.6.2 tells the host, lists the GUAMI, and does not answer', async () => {
    const { node, own, withdraw } = await withAmfs();
    await withdraw({ backupAMFName: 'spare' });
    await withdraw({ backupAMFName: 'spare' });
    const unavailableGuamis = [{ guami: OWN, backupAmfName: 'spare' }];
    expect((await node.heard(amfStatusChanged))[1]).toEqual({ amf: 'amf:127.0.0.1:38412', unavailableGuamis });
    expect((await node.heard(ngapReceived))[0]).toMatchObject({ type: 'AMFStatusIndication' });
    expect(await node.run(listAmfs, {})).toMatchObject({ amfs: [{ unavailableGuamis }] });
    await own.expectSilence();
  });

  it('8.7.6.2 switches the path at the largest other AMF of the set', async () => {
    const stage = await withAmfs(
      serving('large', guami(1, 1), 9),
      serving('small', guami(1, 2), 2),
      serving('far', guami(2, 0), 99),
    );
    await stage.expectPathSwitchAt(stage.own);
    await stage.withdraw();
    await stage.expectPathSwitchAt(stage.others[0]);
  });

  it.each<Partial<UnavailableGUAMIItem>>([
    { backupAMFName: 'spare' },
    { extendedBackupAMFName: { amfNameUTF8String: 'spare' } },
  ])('8.7.6.2 prefers the backup, also once the AMF is gone: %j', async (item) => {
    const stage = await withAmfs(serving('spare', guami(1, 1)), serving('large', guami(1, 2), 9));
    await stage.withdraw(item);
    await stage.expectPathSwitchAt(stage.others[0]);
    stage.own.cut();
    await stage.lab.settle();
    await stage.expectPathSwitchAt(stage.others[0]);
  });

  it('8.7.1.2 takes the backup from the Served GUAMI List, and the set where the backup is not there', async () => {
    const stage = await withAmfs(serving('spare', guami(1, 1)), serving('large', guami(1, 2), 9));
    stage.own.send('AMFConfigurationUpdate', { servedGUAMIList: [{ guami: OWN, backupAMFName: 'spare' }] });
    await stage.withdraw();
    await stage.expectPathSwitchAt(stage.others[0]);
    await stage.withdraw({ backupAMFName: 'absent' });
    await stage.expectPathSwitchAt(stage.others[1]);
  });

  it('8.7.6.2 chooses when the UE arrives, and not when it is admitted', async () => {
    const { peer, others, request, withdraw } = await withAmfs(serving('peer', guami(1, 1)));
    request();
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    await withdraw();
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    expect(await others[0].expect('PathSwitchRequest')).toHaveProperty('sourceAMFUENGAPID');
  });

  it('8.7.6.2 admits no UE whose set has no AMF left, until 8.7.3.2 lists the GUAMI again', async () => {
    const stage = await withAmfs(serving('far', guami(2, 0)));
    await stage.withdraw();
    stage.own.send('AMFConfigurationUpdate', { relativeAMFCapacity: 5 });
    await stage.own.expect('AMFConfigurationUpdateAcknowledge');
    await stage.expectRefusal();
    stage.own.send('AMFConfigurationUpdate', { servedGUAMIList: [{ guami: OWN }] });
    await stage.own.expect('AMFConfigurationUpdateAcknowledge');
    expect((await stage.node.heard(amfStatusChanged)).map((status) => status.unavailableGuamis.length)).toEqual([1, 0]);
    await stage.expectPathSwitchAt(stage.own);
  });

  it('8.7.1.1 makes the GUAMI available with a new NG Setup', async () => {
    const stage = await withAmfs(serving('spare', guami(1, 1)));
    await stage.withdraw({ backupAMFName: 'spare' });
    stage.own.cut();
    await stage.expectPathSwitchAt(await stage.connect({}));
  });

  it('8.7.6.2 with the timer approach, keeps the AMF as the last choice until the timer ends', async () => {
    const stage = await withAmfs();
    await stage.withdraw({ timerApproachForGUAMIRemoval: 'apply-timer' });
    await stage.lab.advance(9999);
    await stage.expectPathSwitchAt(stage.own);
    await stage.lab.advance(1);
    await stage.expectRefusal();
    await stage.withdraw({ timerApproachForGUAMIRemoval: 'apply-timer' });
    await stage.expectPathSwitchAt(await stage.connect(serving('peer', guami(1, 1))));
  });

  it('8.7.6.2 sends INITIAL UE MESSAGE elsewhere, by the context, by the 5G-S-TMSI and without either', async () => {
    const { node, own, others, withdraw } = await withAmfs(
      serving('peer', guami(1, 1)),
      serving('far', guami(2, 0), 99),
    );
    await withdraw();
    await node.run(sendUeNgap, { ue: await node.addUe(), ...initial });
    const { userLocationInformation } = await others[0].expect('InitialUEMessage');
    const ies = { ...initial.ies, userLocationInformation };
    const fiveGSTMSI = { amfSetID: 1, amfPointer: 0, fiveGTMSI: 7 };
    await node.run(sendUeNgap, { ...initial, ue: 'idle', ies: { ...ies, fiveGSTMSI } });
    await others[0].expect('InitialUEMessage');
    await node.run(sendUeNgap, { ...initial, ue: 'new', ies });
    await others[1].expect('InitialUEMessage');
    await own.expectSilence();
  });

  it('8.7.6.2 rejects INITIAL UE MESSAGE where no AMF is available, and keeps the connections that exist', async () => {
    const { node, own, withdraw } = await withAmfs();
    const { ids } = await own.attach();
    await withdraw();
    expect(await node.run(sendUeNgap, { ue: await node.addUe(), ...initial })).toMatchObject({
      code: 'not-found',
      reason: 'every AMF has withdrawn its GUAMIs',
    });
    await own.release(ids);
  });
});
