import { aHandoverRequest, aStatusTransfer, withXnUp } from '@xnplane/lab';
import { type Pdu, xnap } from '@xnplane/xnap';
import { expect, it } from 'vitest';
import { errorDetected } from './errors/reports.ts';

async function late() {
  const { lab, node, peer } = await withXnUp({ partitions: 1 });
  let seq = 1000;
  const [link = ''] = node.links.keys();
  /** Gives the node's answer to a message that has waited so long. */
  const after = async (waitedMs: number, pdu: Pdu): Promise<Pdu | undefined> => {
    node.local.receive({
      kind: 'pdu',
      link,
      protocol: 'xnap',
      bytes: xnap.encode(pdu),
      seq: ++seq,
      at: lab.clock.now() - waitedMs,
    });
    return (await peer.drain())[0];
  };
  const request = (waitedMs: number) =>
    after(waitedMs, { type: 'HandoverRequest', ies: aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: seq }) });
  return { lab, node, after, request };
}

it('serves the whole backlog of a takeover', async () => {
  const { lab, request } = await late();
  for (let waited = 3000; waited > 0; waited -= 200) {
    expect((await request(waited))?.type).toBe('HandoverRequestAcknowledge');
    await lab.advance(250);
  }
});

it('refuses late requests after a second of lateness, still ends what is under way, and recovers', async () => {
  const { lab, after, request } = await late();
  const first = (await request(400)) as Pdu<'HandoverRequestAcknowledge'>;
  const types: (string | undefined)[] = [];
  for (let step = 0; step < 3; step++) {
    await lab.advance(250);
    types.push((await request(400))?.type);
  }
  expect(new Set(types)).toEqual(new Set(['HandoverRequestAcknowledge']));
  await lab.advance(250);
  expect(await request(400)).toMatchObject({
    type: 'HandoverPreparationFailure',
    ies: { cause: { misc: 'control-processing-overload' } },
  });
  expect((await after(400, { type: 'SNStatusTransfer', ies: aStatusTransfer(first.ies) }))?.type).toBe(
    'UEContextRelease',
  );
  expect((await request(50))?.type).toBe('HandoverRequestAcknowledge');
  await lab.advance(1500);
  expect((await request(400))?.type).toBe('HandoverRequestAcknowledge');
});

it('sees overload through the prompt inputs of the host and of a quiet neighbour, and reports no protocol error', async () => {
  const { lab, node, request } = await late();
  const quiet = await lab.peer(node, 8).setUp();
  const types = new Set<string | undefined>();
  for (let id = 1; id <= 6; id++) {
    types.add((await request(400))?.type);
    await node.addUe();
    quiet.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }));
    await quiet.expect('HandoverRequestAcknowledge');
    await lab.advance(250);
  }
  expect([...types]).toEqual(['HandoverRequestAcknowledge', 'HandoverPreparationFailure']);
  expect(await node.heard(errorDetected)).toEqual([]);
});
