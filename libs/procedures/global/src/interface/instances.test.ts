import { bitString } from '@xnplane/aper';
import { Lab } from '@xnplane/lab';
import { nrCgi } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import { deactivateCells, indicateError, requestCellActivation } from '../index.ts';

const cause = { misc: 'unspecified' } as const;
const nameOf = (n: number) => `gnb:002-02:${n}:22`;
const idOf = (n: number) => ({ gnb: { plmnId: 0x00f220, gnbId: { gnbID: bitString(n, 22) } } });

/** Two logical nodes behind one association: instance `n` is the gNB `n`. */
async function shared() {
  const lab = new Lab();
  const node = await lab.node(1);
  const peer = lab.peer(node);
  for (const n of [1, 2])
    await peer.setUp({
      globalNGRANNodeID: idOf(n),
      listOfServedCellsNR: [peer.servedCell(n)],
      interfaceInstanceIndication: n,
    });
  return { node, peer };
}

describe('the Interface Instance Indication', () => {
  it('8.4.1.3, 8.4.2.3, 8.4.3.3 and 8.4.6.3 is in each failure', async () => {
    const { node, peer } = await shared();
    const instance = { interfaceInstanceIndication: 2 };
    const ownId = { gnb: { plmnId: 0x00f110, gnbId: { gnbID: bitString(1, 22) } } };
    const update = { configurationUpdateInitiatingNodeChoice: { gnb: {} }, globalNGRANNodeID: ownId };
    peer.send('NGRANNodeConfigurationUpdate', { ...update, ...instance });
    expect(await peer.expect('NGRANNodeConfigurationUpdateFailure')).toMatchObject(instance);
    const servedCellsToActivate = { nrCells: [nrCgi(node.cell())] };
    peer.send('CellActivationRequest', { servedCellsToActivate, activationIDforCellActivation: 1, ...instance });
    expect(await peer.expect('CellActivationFailure')).toMatchObject(instance);
    peer.send('XnRemovalRequest', { globalNGRANNodeID: idOf(2), xnRemovalThreshold: 1, ...instance });
    expect(await peer.expect('XnRemovalFailure')).toMatchObject(instance);
    peer.send('XnSetupRequest', peer.configuration({ globalNGRANNodeID: ownId, ...instance }));
    expect(await peer.expect('XnSetupFailure')).toMatchObject(instance);
  });

  it('8.4.3.2 and 8.4.6.2 is in the request and the response of an activation, and in the response to a removal', async () => {
    const { node, peer } = await shared();
    const instance = { interfaceInstanceIndication: 2 };
    void node.run(requestCellActivation, { neighbour: nameOf(2), cells: [{ cell: peer.cell(2) }] });
    expect(await peer.expect('CellActivationRequest')).toMatchObject(instance);
    await node.run(deactivateCells, { cells: [node.cell()] });
    await peer.drain();
    const servedCellsToActivate = { nrCells: [nrCgi(node.cell())] };
    peer.send('CellActivationRequest', { servedCellsToActivate, activationIDforCellActivation: 1, ...instance });
    expect(await peer.expect('CellActivationResponse')).toMatchObject(instance);
    peer.send('XnRemovalRequest', { globalNGRANNodeID: idOf(2), ...instance });
    expect(await peer.expect('XnRemovalResponse')).toMatchObject(instance);
  });

  it('8.4.5.2 is in an ERROR INDICATION, also where the faulty message could name none', async () => {
    const { node, peer } = await shared();
    peer.sendBytes(Uint8Array.of(0, 0, 0, 9));
    expect(await peer.expect('ErrorIndication')).toMatchObject({ interfaceInstanceIndication: 1 });
    peer.send('TraceStart', { mNGRANnodeUEXnAPID: 7, sNGRANnodeUEXnAPID: 8 });
    expect(await peer.expect('ErrorIndication')).toMatchObject({ interfaceInstanceIndication: 1 });
    await node.run(indicateError, { neighbour: nameOf(2), cause });
    expect(await peer.expect('ErrorIndication')).toEqual({ cause, interfaceInstanceIndication: 2 });
  });
});
