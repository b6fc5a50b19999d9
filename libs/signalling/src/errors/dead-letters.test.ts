import { aHandoverRequest, aStatusTransfer, Lab } from '@xnplane/lab';
import { admitHandover, statusTransferred } from '@xnplane/mobility';
import { decider, listener } from '@xnplane/simulated-gnb';
import { expect, it } from 'vitest';

const cause = { misc: 'unspecified' };
const CULPRIT = 8;

const faultyHost = [
  decider(admitHandover, ({ request }) => {
    if (request.sourceNGRANnodeUEXnAPID === CULPRIT) throw new Error('a defect');
    return { admit: true as const, rrcCommand: Uint8Array.of(0) };
  }),
  listener(statusTransferred, () => {
    throw new Error('a defect');
  }),
];

async function started() {
  const lab = new Lab();
  const node = await lab.node(1, { partitions: 1 }, { scripted: [admitHandover], extra: faultyHost });
  const peer = lab.peer(node);
  const request = (id: number): void =>
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }));
  return { lab, node, peer, request };
}

it('gives a request whose handler throws its failure message', async () => {
  const { lab, node, peer, request } = await started();
  await peer.setUp();
  request(CULPRIT);
  await expect(lab.settle()).rejects.toThrow('a defect');
  expect(await peer.expect('HandoverPreparationFailure')).toEqual({ sourceNGRANnodeUEXnAPID: CULPRIT, cause });
  await node.expectNothingLeft();
});

it('gives a class 2 message whose handler throws an ERROR INDICATION', async () => {
  const { lab, peer, request } = await started();
  await peer.setUp();
  request(7);
  peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
  await expect(lab.settle()).rejects.toThrow('a defect');
  expect(await peer.expect('ErrorIndication')).toMatchObject({ cause, criticalityDiagnostics: { procedureCode: 1 } });
});

it('fails only the culprit among the messages that waited for Xn Setup', async () => {
  const { lab, node, peer, request } = await started();
  peer.send('XnSetupRequest', peer.configuration());
  for (const id of [7, CULPRIT, 9]) request(id);
  // Once for the barrier that let all three out, and once for the culprit alone.
  await expect(lab.settle()).rejects.toThrow(/a defect.*a defect/s);
  expect((await peer.drain()).map(({ type }) => type)).toEqual([
    'XnSetupResponse',
    'HandoverRequestAcknowledge',
    'HandoverPreparationFailure',
    'HandoverRequestAcknowledge',
  ]);
  expect(node.records().filter((key) => key.startsWith('parked'))).toEqual([]);
});
