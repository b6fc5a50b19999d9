import { Lab, withXnUp } from '@xnplane/lab';
import { globalCellId, modifyUe, plmnIdentity } from '@xnplane/ran';
import type { RANPagingAreaChoice } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { multicastPagingRequested, pageMulticastGroup, pageUe, pagingRequested } from '../index.ts';

const plmnId = plmnIdentity('001-01');
const session = { tmgi: 0x00000100f110 };

describe('paging at the anchor', () => {
  /** Neighbour 7 has RAN area 1/5, 8 has 1/6, and 9 has tracking area 2 and lists no cells. */
  async function anchor() {
    const lab = new Lab();
    const node = await lab.node(1);
    const peers = [lab.peer(node, 7), lab.peer(node, 8), lab.peer(node, 9)] as const;
    for (const peer of peers.slice(0, 2)) {
      const servedCellInfoNR = { ...peer.servedCell(1).servedCellInfoNR, ranac: peer.id - 2 };
      await peer.setUp({ listOfServedCellsNR: [{ servedCellInfoNR }] });
    }
    const taiSupportList = [{ tac: 2, broadcastPLMNs: [{ plmnId, taiSliceSupportList: [{ sst: 1 }] }] }];
    await peers[2].setUp({ taiSupportList, listOfServedCellsNR: undefined });
    const ue = await node.addUe();
    await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 2 ** 40 - 1 } });
    return { node, peers, paging: { ue, identityIndex: 1023, drx: 'v64' } as const };
  }

  it.each([
    [{ ranAreas: [{ tac: 1 }] }, [1, 1, 0]],
    [{ ranAreas: [{ tac: 1, ranac: 6 }] }, [0, 1, 0]],
    [{ ranAreas: [{ tac: 2, ranac: 6 }] }, [0, 0, 1]],
    [{ ranAreas: [{ tac: 3 }] }, [0, 0, 0]],
    [{ cells: ['nr:001-01:114689', 'nr:001-01:114689', 'nr:001-01:5'] }, [1, 0, 0]],
  ])('8.2.5.2 pages each neighbour that serves a part of %j, once', async (area, counts) => {
    const { node, peers, paging } = await anchor();
    const outcome = await node.run(pageUe, { ...paging, area });
    expect(outcome).toMatchObject({ neighbours: peers.filter((_, index) => counts[index]).map(({ name }) => name) });
    expect(await Promise.all(peers.map(async (peer) => (await peer.drain()).length))).toEqual(counts);
  });

  it("8.2.5.2 sends the UE's I-RNTI and the host's IEs on the common stream, and names its own cells", async () => {
    const { node, peers, paging } = await anchor();
    const area = { cells: [peers[0].cell(), node.cell(2)] };
    expect(await node.run(pageUe, { ...paging, area, ies: { pagingCause: 'voice' } })).toMatchObject({
      cells: [node.cell(2)],
    });
    expect(await peers[0].expect('RANPaging')).toMatchObject({
      ueIdentityIndexValue: { indexLength10: 1023 },
      ueranPagingIdentity: { iRNTIFull: 2 ** 40 - 1 },
      pagingDRX: 'v64',
      pagingCause: 'voice',
    });
    expect(peers[0].streamKey).toBeUndefined();
  });

  it('rejects a connected UE, and an area of two RATs', async () => {
    const { node, paging } = await anchor();
    const cells = [node.cell(), 'eutra:001-01:5'];
    expect(await node.run(pageUe, { ...paging, area: { cells } })).toMatchObject({ code: 'invalid' });
    const connected = { ...paging, ue: await node.addUe(), area: { cells: [node.cell()] } };
    expect(await node.run(pageUe, connected)).toMatchObject({ code: 'wrong-state' });
  });

  it('8.2.11.2 pages a group, with each paging occasion once', async () => {
    const { node, peers } = await anchor();
    const members = [{ identityIndex: 3 }, { identityIndex: 3 }, { identityIndex: 3, drx: 'v32' as const }];
    await node.run(pageMulticastGroup, { session, area: { ranAreas: [{ tac: 2 }] }, members });
    expect((await peers[2].expect('RANMulticastGroupPaging')).ueIdentityIndexListMBSGroupPaging).toHaveLength(2);
    await peers[0].expectSilence();
  });
});

describe('paging at a neighbour', () => {
  const cellList = ['nr:001-01:16386', 'nr:001-01:5'].map((name) => globalCellId(name).ngRANCellId);
  it.each<[number, RANPagingAreaChoice, number[]]>([
    [plmnId, { cellList }, [2]],
    [plmnId, { ranAreaIDList: [{ tac: 1, ranac: 4 }] }, [1, 2]],
    [plmnId, { ranAreaIDList: [{ tac: 2 }] }, []],
    [plmnIdentity('001-02'), { ranAreaIDList: [{ tac: 1 }] }, []],
  ])('8.2.5.2, 8.2.11.2 tells the host of its own cells in the area (case %#)', async (plmn, choice, ids) => {
    const { node, peer } = await withXnUp();
    const area = { plmnIdentity: plmn, ranPagingAreaChoice: choice };
    peer.send('RANPaging', {
      ueIdentityIndexValue: { indexLength10: 1 },
      ueranPagingIdentity: { iRNTIFull: 9 },
      pagingDRX: 'v32',
      ranPagingArea: area,
    });
    peer.send('RANMulticastGroupPaging', {
      mbsSessionID: session,
      ueIdentityIndexListMBSGroupPaging: [
        { ueIdentityIndexListMBSGroupPagingValue: { ueIdentityIndexValueMBSGroupPaging: 1 } },
      ],
      multicastRANPagingArea: area,
    });
    const told = ids.length > 0 ? [{ neighbour: peer.name, cells: ids.map((id) => node.cell(id)) }] : [];
    expect(await node.heard(pagingRequested)).toMatchObject(told);
    expect(await node.heard(multicastPagingRequested)).toMatchObject(told);
    await peer.expectSilence();
  });
});
