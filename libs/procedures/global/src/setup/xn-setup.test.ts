import { aHandoverRequest, Lab, type LabNode, withXnUp } from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { type Neighbour, neighbours, ownNodeId, targetCgi } from '@xnplane/ran';
import { asNgEnb, sampleConfig } from '@xnplane/simulated-gnb';
import type { NRCGI } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { neighbourDown, neighbourUp, setupFailed } from '../index.ts';

const neighboursOf = async (node: LabNode) => (await node.store.list(neighbours.name, 10)).values as Neighbour[];

async function started(dialler: 'peer' | 'node', changes = {}) {
  const lab = new Lab();
  const node = await lab.node(1, changes);
  return { lab, node, peer: lab.peer(node, 9, dialler) };
}

describe('Xn Setup as the candidate', () => {
  it('8.4.1.2 answers with its id, slices, regions and cells in the order of the configuration', async () => {
    const { node, peer } = await started('peer', { cells: sampleConfig(1).cells.toReversed() });
    peer.send('XnSetupRequest', peer.configuration());
    const response = await peer.expect('XnSetupResponse');
    expect(peer.streamKey).toBeUndefined();
    expect(response).toMatchObject({
      globalNGRANNodeID: { gnb: { plmnId: 0x00f110, gnbId: { gnbID: { bytes: Uint8Array.of(0, 0, 4), length: 22 } } } },
      taiSupportList: [{ tac: 1, broadcastPLMNs: [{ taiSliceSupportList: [{ sst: 1 }, { sst: 2, sd: 1 }] }] }],
      amfRegionInformation: [{ amfRegionId: 2 }],
    });
    expect(response.listOfServedCellsNR?.map((cell) => cell.servedCellInfoNR.cellID.nrCI)).toEqual([0x4002, 0x4001]);
    expect(await node.heard(neighbourUp)).toEqual([{ neighbour: peer.name, cells: 2 }]);
  });

  it('8.4.1.2 lists E-UTRA cells as an ng-eNB', async () => {
    const { peer } = await started('peer', asNgEnb(1));
    peer.send('XnSetupRequest', peer.configuration());
    const response = await peer.expect('XnSetupResponse');
    expect(response.globalNGRANNodeID.ngENB?.enbId).toEqual({ enbIDMacro: 1 });
    expect(response.listOfServedCellsEUTRA?.map((cell) => cell.servedCellInfoEUTRA.eUtraCgi.eUtraCI)).toEqual([
      0x101, 0x102,
    ]);
  });

  it.each([0, 16384])('8.4.1.2 takes a neighbour with %i cells, and forgets them with its link', async (count) => {
    const { lab, node, peer } = await started('peer');
    await peer.setUp({
      listOfServedCellsNR: count ? Array.from({ length: count }, (_, id) => peer.servedCell(id)) : undefined,
    });
    expect(await neighboursOf(node)).toMatchObject([{ name: peer.name, cellCount: count }]);
    expect(node.records().filter((key) => key.startsWith('cell/'))).toHaveLength(count);
    peer.cut();
    await lab.settle();
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: peer.name, reason: 'link-lost' }]);
    expect(node.records()).toEqual([]);
  });

  it('8.4.1.2 keeps to the maximum list size and the cells asked for, and says that the list is partial', async () => {
    const { node, peer } = await started('peer');
    const limitedNRList = [targetCgi(node.cell(2)).nr as NRCGI];
    for (const [asked, pci] of [
      [{ maximumCellListSize: 1 }, 11],
      [{ cellAssistanceInfoNR: { limitedNRList } }, 12],
    ] as const) {
      peer.send('XnSetupRequest', peer.configuration({ cellAndCapacityAssistanceInfoNR: asked }));
      expect(await peer.expect('XnSetupResponse')).toMatchObject({
        listOfServedCellsNR: [{ servedCellInfoNR: { nrPCI: pci } }],
        partialListIndicatorNR: 'partial',
      });
    }
  });

  it('8.4.1.2 replaces the cells at a second setup, and releases no UE', async () => {
    const { node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node));
    await peer.expect('HandoverRequestAcknowledge');
    await peer.setUp({ listOfServedCellsNR: [peer.servedCell(3)] });
    expect(node.records().filter((key) => key.startsWith('cell/'))).toEqual([`cell/${peer.cell(3)}`]);
    expect(await node.ues()).toHaveLength(1);
  });

  it('8.4.1.3 refuses too many cells with Message Oversize Notification', async () => {
    const { node, peer } = await started('peer', { xn: { maxCellListSize: 1 } });
    peer.send('XnSetupRequest', peer.configuration());
    expect(await peer.expect('XnSetupFailure')).toMatchObject({
      messageOversizeNotification: { maximumCellListSize: 1 },
    });
    expect(await neighboursOf(node)).toEqual([]);
  });

  it('8.4.1.3 refuses a neighbour beyond its capacity with Time To Wait', async () => {
    const { lab, node } = await withXnUp({ capacity: { neighbours: 1 } });
    const another = lab.peer(node, 8);
    another.send('XnSetupRequest', another.configuration());
    expect(await another.expect('XnSetupFailure')).toEqual({
      cause: { misc: 'control-processing-overload' },
      timeToWait: 'v10s',
    });
  });

  it('8.4.1.3 refuses a neighbour that has our own id', async () => {
    const { node, peer } = await started('peer');
    peer.send('XnSetupRequest', peer.configuration({ globalNGRANNodeID: ownNodeId(node.config) }));
    expect(await peer.expect('XnSetupFailure')).toEqual({ cause: { protocol: 'semantic-error' } });
  });

  it('8.4.1.4 treats a message before the setup as a logical error, even with the setup right behind it', async () => {
    const { node, peer } = await started('peer');
    peer.send('HandoverRequest', aHandoverRequest(node));
    peer.send('XnSetupRequest', peer.configuration());
    expect((await peer.drain()).find((pdu) => pdu.type !== 'XnSetupResponse')).toMatchObject({
      type: 'HandoverPreparationFailure',
      ies: { cause: { protocol: 'message-not-compatible-with-receiver-state' } },
    });
    await node.expectNothingLeft();
  });

  it('does not judge a UE message before the setup that arrived ahead of it', async () => {
    const { node, peer } = await started('peer');
    peer.send('XnSetupRequest', peer.configuration());
    peer.send('HandoverRequest', aHandoverRequest(node));
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause: { radioNetwork: 'unspecified' } });
    expect((await peer.drain()).map((pdu) => pdu.type)).toEqual(['XnSetupResponse', 'HandoverRequestAcknowledge']);
    await node.expectNothingLeft();
  });

  it('knows a neighbour by its id, so it outlives one of two links', async () => {
    const { lab, node, peer } = await withXnUp();
    (await lab.peer(node, 9).setUp()).cut();
    expect(await node.heard(neighbourDown)).toEqual([]);
    void node.run(handOver, { ue: await node.addUe(), cell: peer.cell() });
    await peer.expect('HandoverRequest');
  });
});

describe('Xn Setup as the initiator', () => {
  it('8.4.1.2 starts on the link that it dialled, and stores the response', async () => {
    const { lab, node, peer } = await started('node');
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupResponse', peer.configuration());
    await lab.advance(60_000);
    await peer.expectSilence();
    expect(await neighboursOf(node)).toMatchObject([{ name: peer.name, cellCount: 2 }]);
  });

  it('8.4.1.3 waits for Time To Wait, and then keeps to the maximum cell list size', async () => {
    const { lab, node, peer } = await started('node');
    await peer.expect('XnSetupRequest');
    const cause = { misc: 'unspecified' } as const;
    peer.send('XnSetupFailure', { cause, timeToWait: 'v20s', messageOversizeNotification: { maximumCellListSize: 1 } });
    await lab.advance(19_999);
    await peer.expectSilence();
    await lab.advance(1);
    expect(await peer.expect('XnSetupRequest')).toMatchObject({
      listOfServedCellsNR: [{}],
      partialListIndicatorNR: 'partial',
    });
    expect(await node.heard(setupFailed)).toEqual([{ cause, retryInMs: 20_000 }]);
  });

  it('8.4.1.3 keeps to Time To Wait on a new association with the same peer', async () => {
    const { lab, node, peer } = await started('node');
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupFailure', { cause: { misc: 'unspecified' }, timeToWait: 'v20s' });
    await lab.advance(5000);
    peer.cut();
    await lab.settle();
    const again = lab.peer(node, 9, 'node');
    await lab.advance(14_999);
    await again.expectSilence();
    await lab.advance(1);
    await again.expect('XnSetupRequest');
  });

  it('8.4.1.4 repeats an unanswered request unchanged', async () => {
    const { lab, node, peer } = await started('node');
    const first = await peer.expect('XnSetupRequest');
    await lab.advance(node.config.timersMs.response);
    expect(await peer.expect('XnSetupRequest')).toEqual(first);
  });

  it('8.4.1.4 is operational once both of two crossing setups succeed', async () => {
    const { lab, node, peer } = await started('node');
    await peer.expect('XnSetupRequest');
    await peer.setUp();
    peer.send('XnSetupResponse', peer.configuration());
    await lab.advance(60_000);
    await peer.expectSilence();
    expect(await neighboursOf(node)).toMatchObject([{ links: [expect.any(String)] }]);
  });

  it('8.4.1.4 is not operational if it accepted the crossing request, and its own fails', async () => {
    const { node, peer } = await started('node');
    await peer.expect('XnSetupRequest');
    await peer.setUp();
    peer.send('XnSetupFailure', { cause: { misc: 'unspecified' } });
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: peer.name, reason: 'setup-failed' }]);
    expect(await neighboursOf(node)).toEqual([]);
  });

  it('8.4.1.4 ignores the response after it refused the crossing request', async () => {
    const { node, peer } = await started('node', { xn: { maxCellListSize: 1 } });
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupRequest', peer.configuration());
    await peer.expect('XnSetupFailure');
    peer.send('XnSetupResponse', peer.configuration());
    expect(await node.heard(neighbourUp)).toEqual([]);
  });
});
