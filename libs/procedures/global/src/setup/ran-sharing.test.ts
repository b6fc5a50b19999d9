import { bitString } from '@xnplane/aper';
import { anAcknowledge, Lab, type LabNode, type Peer } from '@xnplane/lab';
import { prepareHandover } from '@xnplane/mobility';
import { describe, expect, it } from 'vitest';
import {
  deactivateCells,
  neighbourDown,
  neighbourUp,
  neighbourUpdated,
  removeInterface,
  resetInterface,
} from '../index.ts';

/** Two logical nodes behind one association: instance `n` is the gNB `n`, with the peer's cell `n`. */
const nameOf = (n: number) => `gnb:002-02:${n}:22`;
const idOf = (n: number) => ({ gnb: { plmnId: 0x00f220, gnbId: { gnbID: bitString(n, 22) } } });
const logical = (peer: Peer, n: number) =>
  peer.configuration({
    globalNGRANNodeID: idOf(n),
    listOfServedCellsNR: [peer.servedCell(n)],
    interfaceInstanceIndication: n,
  });
const FULL = { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } } as const;

async function shared() {
  const lab = new Lab();
  const node = await lab.node(1);
  const peer = lab.peer(node);
  for (const n of [1, 2]) {
    peer.send('XnSetupRequest', logical(peer, n));
    expect(await peer.expect('XnSetupResponse')).toMatchObject({ interfaceInstanceIndication: n });
  }
  return { lab, node, peer };
}

async function prepareToEach(node: LabNode, peer: Peer): Promise<void> {
  for (const n of [1, 2]) {
    void node.run(prepareHandover, { ue: await node.addUe(), cell: peer.cell(n) });
    peer.send(
      'HandoverRequestAcknowledge',
      anAcknowledge(await peer.expect('HandoverRequest'), { targetNGRANnodeUEXnAPID: n }),
    );
  }
}
const underWay = async (node: LabNode) => (await node.ues()).map((ue) => ue.mobility.length);

describe('several interface instances on one association', () => {
  it('8.4.1.2 keeps a neighbour for each, and loses both with the link', async () => {
    const { node, peer } = await shared();
    expect(await node.heard(neighbourUp)).toEqual(
      [1, 2].map((n) => ({ neighbour: nameOf(n), cells: 1, interfaceInstance: n })),
    );
    peer.cut();
    expect(await node.heard(neighbourDown)).toHaveLength(2);
    expect(node.records()).toEqual([]);
  });

  it('8.4.1.2 sets up each configured instance on a link that it dials, and 8.4.1.3 retries only the one that failed', async () => {
    const lab = new Lab();
    const node = await lab.node(1, { ranSharing: [{ address: '127.0.0.1', interfaceInstances: [1, 2] }] });
    const peer = lab.peer(node, 9, 'node');
    expect((await peer.drain()).map(({ ies }) => ies)).toMatchObject(
      [1, 2].map((n) => ({ interfaceInstanceIndication: n })),
    );
    peer.send('XnSetupResponse', logical(peer, 2));
    peer.send('XnSetupFailure', { cause: FULL.cause, timeToWait: 'v1s', interfaceInstanceIndication: 1 });
    await lab.advance(1000);
    expect(await peer.expect('XnSetupRequest')).toMatchObject({ interfaceInstanceIndication: 1 });
    await peer.expectSilence();
    expect(await node.heard(neighbourUp)).toMatchObject([{ neighbour: nameOf(2) }]);
    expect(await node.heard(neighbourDown)).toEqual([]);
  });

  it('8.4.2.2 applies an update to the instance that it names, and sends its own on each', async () => {
    const { node, peer } = await shared();
    const configurationUpdateInitiatingNodeChoice = {
      gnb: { servedCellsToUpdateNR: { servedCellsToAddNR: [peer.servedCell(5)] } },
    };
    peer.send('NGRANNodeConfigurationUpdate', {
      configurationUpdateInitiatingNodeChoice,
      interfaceInstanceIndication: 2,
    });
    expect(await peer.expect('NGRANNodeConfigurationUpdateAcknowledge')).toMatchObject({
      interfaceInstanceIndication: 2,
    });
    expect(await node.heard(neighbourUpdated)).toMatchObject([{ neighbour: nameOf(2), added: [peer.cell(5)] }]);
    await node.run(deactivateCells, { cells: [node.cell()] });
    expect((await peer.drain()).map(({ ies }) => ies)).toMatchObject(
      [1, 2].map((n) => ({ interfaceInstanceIndication: n })),
    );
  });

  it('8.4.4.2 resets one instance and leaves the other, in both roles', async () => {
    const { node, peer } = await shared();
    await prepareToEach(node, peer);
    peer.send('ResetRequest', { ...FULL, interfaceInstanceIndication: 2 });
    expect(await peer.expect('ResetResponse')).toMatchObject({ interfaceInstanceIndication: 2 });
    expect(await underWay(node)).toEqual([1, 0]);
    void node.run(resetInterface, { neighbour: nameOf(1) });
    expect(await peer.expect('ResetRequest')).toMatchObject({ interfaceInstanceIndication: 1 });
    expect(await underWay(node)).toEqual([0, 0]);
  });

  it('8.4.6.1 removes one instance, and closes the association only with the last', async () => {
    const { lab, node, peer } = await shared();
    await prepareToEach(node, peer);
    for (const n of [1, 2]) {
      const outcome = node.run(removeInterface, { neighbour: nameOf(n) });
      expect(await peer.expect('XnRemovalRequest')).toMatchObject({ interfaceInstanceIndication: n });
      peer.send('XnRemovalResponse', { globalNGRANNodeID: idOf(n), interfaceInstanceIndication: n });
      expect(await outcome).toEqual({ result: 'completed' });
      await lab.settle();
      expect([peer.connected, await underWay(node)]).toEqual(n === 1 ? [true, [0, 1]] : [false, [0, 0]]);
    }
  });

  it('8.4.1.4 refuses a request on an instance that is not set up', async () => {
    const { node, peer } = await shared();
    await prepareToEach(node, peer);
    const refusal = {
      cause: { protocol: 'message-not-compatible-with-receiver-state' },
      interfaceInstanceIndication: 3,
    };
    peer.send('XnRemovalRequest', { globalNGRANNodeID: idOf(1), interfaceInstanceIndication: 3 });
    expect(await peer.expect('XnRemovalFailure')).toEqual(refusal);
    peer.send('ResetRequest', { ...FULL, interfaceInstanceIndication: 3 });
    expect(await peer.expect('ErrorIndication')).toMatchObject(refusal);
    await peer.expectSilence();
    expect(await underWay(node)).toEqual([1, 1]);
    expect(node.records().filter((key) => key.includes('reset-'))).toEqual([]);
  });
});
