import { anAdditionRequest, withXnUp } from '@xnplane/lab';
import { globalCellId } from '@xnplane/ran';
import { type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';

async function conditional() {
  const stage = await withXnUp({ partitions: 1 });
  const pCellID = globalCellId(stage.peer.cell(2));
  const choinformationAddReq = {
    sourceMNGRANNodeID: stage.peer.configuration().globalNGRANNodeID,
    sourceMNGRANNodeUEXnAPID: 3,
  };
  return { ...stage, pCellID, request: anAdditionRequest(stage.node, { pCellID, choinformationAddReq }) };
}

describe('an addition that is refused before its procedure begins', () => {
  it('8.3.1.3 names the PCell in a reject under clause 10, if the addition is for a conditional handover', async () => {
    const { peer, pCellID, request } = await conditional();
    const ieLayout = [{ id: 9999, criticality: 'reject' as const, bytes: Uint8Array.of(0) }];
    peer.send('SNodeAdditionRequest', { ...request, ieLayout });
    expect(await peer.expect('SNodeAdditionRequestReject')).toMatchObject({
      cause: { protocol: 'abstract-syntax-error-reject' },
      pCellID,
    });
    peer.send('SNodeAdditionRequest', { ...request, ieLayout, choinformationAddReq: undefined });
    expect((await peer.expect('SNodeAdditionRequestReject')).pCellID).toBeUndefined();
  });

  it('8.3.1.3 names the PCell in a reject for overload', async () => {
    const { lab, node, peer, pCellID, request } = await conditional();
    const [link = ''] = node.links.keys();
    let answers: Pdu[] = [];
    for (let seq = 1000; seq < 1006; seq++) {
      const bytes = xnap.encode({ type: 'SNodeAdditionRequest', ies: { ...request, mNGRANnodeUEXnAPID: seq } });
      node.local.receive({ kind: 'pdu', link, protocol: 'xnap', bytes, seq, at: lab.clock.now() - 400 });
      answers = await peer.drain();
      await lab.advance(250);
    }
    expect(answers).toMatchObject([
      { type: 'SNodeAdditionRequestReject', ies: { cause: { misc: 'control-processing-overload' }, pCellID } },
    ]);
  });
});
