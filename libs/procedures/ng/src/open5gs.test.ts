/** Replays what the AMF of Open5GS sent. The PDUs are not part of the repository, so the tests are skipped without them. */
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fromHex, toHex } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer, Lab, ScriptedAmf, WITH_NG } from '@xnplane/lab';
import { cancelHandover, handOver, handoverEnded, prepareHandover } from '@xnplane/mobility';
import { type MessageName, type Messages, ngap, type Pdu } from '@xnplane/ngap';
import { targetCgi } from '@xnplane/ran';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { amfUp } from './index.ts';

const root = resolve(import.meta.dirname, '../../../..');
const file = resolve(root, process.env.XNPLANE_SHARED || '../shared', 'vectors/open5gs-amf.hex');
const present = existsSync(file);
if (!present) console.warn(`The tests with PDUs of Open5GS are skipped, since there is no ${file}.`);

const lines = present
  ? readFileSync(file, 'utf8')
      .split('\n')
      .map((line) => line.trim())
  : [];
const pdus = lines.filter((line) => line !== '' && !line.startsWith('#')).map((line) => fromHex(line));

function bytesOf(type: MessageName): Uint8Array {
  const bytes = pdus.find((one) => ngap.decode(one).type === type);
  if (bytes === undefined) throw new Error(`${file} has no ${type}`);
  return bytes;
}

function iesOf<Name extends MessageName>(type: Name): Messages[Name] {
  return (ngap.decode(bytesOf(type)) as Pdu).ies as Messages[Name];
}

/** The node is gNB 0, with the cell that the captured HANDOVER REQUEST names. */
async function setUp() {
  const lab = new Lab();
  const container = iesOf('HandoverRequest').sourceToTargetTransparentContainer;
  const { targetCellID } = ngap.decodeType('SourceNGRANNodeToTargetNGRANNodeTransparentContainer', container);
  const cells = sampleConfig(0)
    .cells.slice(0, 1)
    .map((cell) => ({ ...cell, id: targetCellID.nrCGI?.nrCellIdentity as number }));
  const node = await lab.node(0, { ...WITH_NG, cells });
  const amf = new ScriptedAmf(lab, node);
  await amf.expect('NGSetupRequest');
  amf.sendBytes(bytesOf('NGSetupResponse'));
  await lab.settle();
  return { lab, node, amf };
}

async function admitted() {
  const stage = await setUp();
  stage.amf.sendBytes(bytesOf('HandoverRequest'));
  const acknowledge = await stage.amf.expect('HandoverRequestAcknowledge');
  const ids = { amfUENGAPID: iesOf('HandoverRequest').amfUENGAPID, ranUENGAPID: acknowledge.ranUENGAPID as number };
  return { ...stage, acknowledge, ids };
}

const FAR_CELL = `nr:001-01:${9 * 2 ** 14 + 1}`;

describe.skipIf(!present)('the AMF of Open5GS (skipped without vectors/open5gs-amf.hex)', () => {
  it('has PDUs that encode again octet for octet', () => {
    expect(pdus.length).toBeGreaterThan(0);
    for (const bytes of pdus) expect(toHex(ngap.encode(ngap.decode(bytes)))).toBe(toHex(bytes));
  });

  it('8.7.1.2 sets up NG', async () => {
    const { node, amf } = await setUp();
    const { amfName, servedGUAMIList } = iesOf('NGSetupResponse');
    expect(await node.heard(amfUp)).toMatchObject([{ amfName, servedGUAMIList }]);
    await amf.expectSilence();
  });

  it('8.4.4.2 switches a path with an empty transfer, which leaves the uplink as it was', async () => {
    const { lab, node, amf } = await setUp();
    const peer = await lab.peer(node).setUp();
    const request = aHandoverRequest(node, { targetCellGlobalID: targetCgi(node.cell(node.config.cells[0]?.id)) });
    peer.send('HandoverRequest', request);
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    const { ranUENGAPID } = await amf.expect('PathSwitchRequest');
    const answer = iesOf('PathSwitchRequestAcknowledge');
    amf.send('PathSwitchRequestAcknowledge', { ...answer, ranUENGAPID });
    await peer.expect('UEContextRelease');
    const { nextHopNH: nh, nextHopChainingCount: ncc } = answer.securityContext;
    const ulNGUTNLatUPF = request.ueContextInfoHORequest.pduSessionResourcesToBeSetupList[0]?.ulNGUTNLatUPF;
    expect(await node.ues()).toMatchObject([
      { amfUeNgapId: answer.amfUENGAPID, security: { nextHop: { nh, ncc } }, sessions: [{ ulNGUTNLatUPF }] },
    ]);
  });

  it('8.4.2.2 hands a UE in, which can then leave over Xn', async () => {
    const { lab, node, amf, acknowledge, ids } = await admitted();
    expect(acknowledge.pduSessionResourceAdmittedList).toHaveLength(1);
    expect(acknowledge.pduSessionResourceFailedToSetupListHOAck).toBeUndefined();
    await lab.advance(1000);
    expect(await amf.expect('HandoverNotify')).toMatchObject(ids);
    const peer = await lab.peer(node).setUp();
    const [context] = await node.ues();
    void node.run(handOver, { ue: context?.id as string, cell: peer.cell() });
    expect(await peer.expect('HandoverRequest')).toMatchObject({
      maskedIMEISV: iesOf('HandoverRequest').maskedIMEISV,
      ueContextInfoHORequest: { ngCUEReference: ids.amfUENGAPID },
    });
  });

  it('8.3.3.2 releases the target of a cancelled handover', async () => {
    const { node, amf, ids } = await admitted();
    amf.send('UEContextReleaseCommand', { ...iesOf('UEContextReleaseCommand'), ueNGAPIDs: { ueNGAPIDPair: ids } });
    expect(await amf.expect('UEContextReleaseComplete')).toMatchObject(ids);
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'cancelled' } }]);
    await node.expectNothingLeft();
  });

  it('8.4.1.2 commands a handover, and 8.4.5.2 acknowledges its cancel', async () => {
    const { node, amf } = await setUp();
    const { ue, ids } = await amf.attach();
    const outcome = node.run(prepareHandover, { ue, cell: FAR_CELL });
    await amf.expect('HandoverRequired');
    amf.send('HandoverCommand', { ...iesOf('HandoverCommand'), ...ids });
    expect(await outcome).toMatchObject({
      result: 'prepared',
      acknowledge: { pduSessionResourcesAdmittedList: [{ pduSessionId: 1 }] },
    });
    await node.run(cancelHandover, { ue });
    await amf.expect('HandoverCancel');
    amf.send('HandoverCancelAcknowledge', { ...iesOf('HandoverCancelAcknowledge'), ...ids });
    await amf.release(ids);
    await node.expectNothingLeft();
  });
});
