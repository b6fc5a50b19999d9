import { createHmac } from 'node:crypto';
import { fromHex, toHex } from '@xnplane/aper';
import { aHandoverRequest, Lab, withXnUp } from '@xnplane/lab';
import { handOver, pagingRequested } from '@xnplane/mobility';
import { plmnIdentity, ssbArfcn } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { asNgEnb, sampleConfig } from '@xnplane/simulated-gnb';
import type { HandoverRequest, MobilityRestrictionList } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { setServedCells, ssbArfcnMissing } from '../index.ts';

type Cell = NonNullable<ConfigInput['cells']>[number];

const plain: Cell = { id: 1, pci: 7, tac: 1, band: 78, arfcn: 626748, duplex: 'tdd', scsKhz: 30, prbs: 106 };
const [HOME, GUEST, OTHER] = ['001-01', '999-70', '262-01'].map(plmnIdentity) as [number, number, number];
/** One SSB at ARFCN 627264, every 10 ms. */
const TIMING = '101132480484';

async function announced(cell: Partial<Cell>) {
  const lab = new Lab();
  const peer = lab.peer(await lab.node(1, { cells: [{ ...plain, ...cell }] }), 9, 'node');
  const request = await peer.expect('XnSetupRequest');
  const item = request.listOfServedCellsNR?.[0];
  return { request, item, info: item?.servedCellInfoNR };
}

describe('the SSB of a cell', () => {
  it('9.2.2.11 has Point A in the frequency info, and the SSB in the measurement timing', async () => {
    const { info } = await announced({ ssbArfcn: 627264 });
    expect(info?.nrModeInfo.tdd?.nrFrequencyInfo.nrARFCN).toBe(626748);
    expect(ssbArfcn(info?.measurementTimingConfiguration as Uint8Array)).toBe(627264);
  });

  it('is taken to be at arfcn where nothing says otherwise', async () => {
    expect(ssbArfcn((await announced({})).info?.measurementTimingConfiguration as Uint8Array)).toBe(626748);
  });

  it.each([
    ['grpc', {}, 1],
    ['grpc', { ssbArfcn: 627264 }, 0],
    ['grpc', { measurementTiming: TIMING }, 0],
    ['simulated', {}, 0],
  ] as const)('earns a warning only where a real host leaves it out: %s, %o', async (host, ssb, warnings) => {
    const node = await new Lab().node(1, { host });
    await node.run(setServedCells, { cells: [{ ...plain, ...ssb }] });
    expect(await node.heard(ssbArfcnMissing)).toMatchObject(Array(warnings).fill({ count: 1, cells: [node.cell(1)] }));
  });

  it("announces the host's own Measurement Timing Configuration octet for octet", async () => {
    expect((await announced({ measurementTiming: TIMING })).info?.measurementTimingConfiguration).toEqual(
      fromHex(TIMING),
    );
  });

  it.each([{ ssbArfcn: 627264 }, { measurementTiming: TIMING }])(
    'TS 33.501 A.11 binds the key to it: %o',
    async (ssb) => {
      const lab = new Lab();
      const [source, target] = [await lab.node(1), await lab.node(2, { cells: [{ ...plain, ...ssb }] })];
      await lab.connect(source, target);
      const ue = await source.addUe();
      const key = (await source.ues())[0]?.security.key as Uint8Array;
      expect(await source.run(handOver, { ue, cell: target.cell(1) })).toMatchObject({ result: 'completed' });
      // FC, the PCI 7 and its length, the ARFCN 627264 and its length.
      const expected = createHmac('sha256', key).update(fromHex('70000700020992400003')).digest('hex');
      expect((await target.ues()).map(({ security }) => toHex(security.key))).toEqual([expected]);
    },
  );
});

describe('what a cell announces', () => {
  it('8.4.1.2 has SUL Information and the Supported SUL Band List beside the uplink', async () => {
    const sul = { band: 80, arfcn: 342000, prbs: 52 };
    const { info } = await announced({ duplex: 'fdd', ulArfcn: 384000, sul });
    expect(info?.nrModeInfo.fdd?.ulNRFrequencyInfo).toEqual({
      nrARFCN: 384000,
      sulInformation: { sulFrequencyInfo: 342000, sulTransmissionBandwidth: { nrscs: 'scs15', nrnrb: 'nrb52' } },
      frequencyBandList: [{ nrFrequencyBand: 78, supportedSULBandList: [{ sulBandItem: 80 }] }],
    });
    expect(info?.nrModeInfo.fdd?.dlNRFrequencyInfo.sulInformation).toBeUndefined();
  });

  it('lists its PLMNs and RAN area code, and its tracking area has the PLMNs too', async () => {
    const { request, info } = await announced({ plmns: ['001-01', '999-70'], ranac: 5 });
    expect(info).toMatchObject({ broadcastPLMN: [HOME, GUEST], ranac: 5 });
    expect(request.taiSupportList[0]?.broadcastPLMNs.map(({ plmnId }) => plmnId)).toEqual([HOME, GUEST]);
  });

  it('lists a stand-alone network in the cell and in its tracking area', async () => {
    const { request, info } = await announced({ npn: [{ plmn: '999-70', nids: ['000007ed9d5'] }] });
    expect(info?.npnBroadcastInformation).toEqual({
      snpnInformation: { broadcastSNPNIDList: [{ plmnId: GUEST, broadcastNIDList: [{ nid: 0x7ed9d5 }] }] },
    });
    expect(request.taiSupportList[0]?.broadcastPLMNs).toMatchObject([
      { plmnId: GUEST, npnSupport: { snpn: { nid: 0x7ed9d5 } } },
    ]);
  });

  it('lists its neighbours by RAT', async () => {
    const { item } = await announced({
      neighbours: [
        { cell: 'nr:001-01:49153', pci: 3, tac: 1, band: 78, arfcn: 626748, ssbArfcn: 627264 },
        { cell: 'eutra:001-01:257', pci: 4, tac: 2, arfcn: 1300 },
      ],
    });
    expect(item?.neighbourInfoNR).toMatchObject([{ nrPCI: 3, nrCgi: { nrCI: 49153 }, nrModeInfo: { tddInfo: {} } }]);
    expect(ssbArfcn(item?.neighbourInfoNR?.[0]?.measurementTimingConfiguration as Uint8Array)).toBe(627264);
    expect(item?.neighbourInfoEUTRA).toEqual([
      { eUtraPCI: 4, eUtraCgi: { plmnId: HOME, eUtraCI: 257 }, earfcn: 1300, tac: 2 },
    ]);
  });

  it('merges any other IE in, at any depth', async () => {
    const ies = {
      csiRSTransmissionIndication: 'activated',
      nrModeInfo: { tdd: { tdduldlConfigurationCommonNR: 'a1b2' } },
    };
    const { info } = await announced({ ies });
    expect(info?.csiRSTransmissionIndication).toBe('activated');
    expect(info?.nrModeInfo.tdd).toMatchObject({
      tdduldlConfigurationCommonNR: fromHex('a1b2'),
      nrFrequencyInfo: { nrARFCN: 626748 },
    });
  });

  it('does the same for an E-UTRA cell', async () => {
    const lab = new Lab();
    const { node, cells = [] } = asNgEnb(1);
    const changes = { plmns: ['001-01', '999-70'], ranac: 5, ies: { numberofAntennaPorts: 'an4' } };
    const peer = lab.peer(
      await lab.node(1, { node, cells: cells.map((cell) => ({ ...cell, ...changes })) }),
      9,
      'node',
    );
    expect((await peer.expect('XnSetupRequest')).listOfServedCellsEUTRA?.[0]?.servedCellInfoEUTRA).toMatchObject({
      broadcastPLMNs: [{ plmnId: HOME }, { plmnId: GUEST }],
      ranac: 5,
      numberofAntennaPorts: 'an4',
    });
  });

  it('8.4.2.2 tells a neighbour of a new PLMN in the cell and in the tracking area, and of its removal', async () => {
    const { node, peer } = await withXnUp({ cells: [plain] });
    const neighbours = [{ cell: 'eutra:001-01:257', pci: 4, tac: 2, arfcn: 1300 }];
    for (const [plmns, listed] of [
      [
        ['001-01', '999-70'],
        [HOME, GUEST],
      ],
      [undefined, [HOME]],
    ] as const) {
      await node.run(setServedCells, { cells: [{ ...plain, plmns: plmns && [...plmns], neighbours }] });
      const update = await peer.expect('NGRANNodeConfigurationUpdate');
      expect(update.taiSupportList?.[0]?.broadcastPLMNs.map(({ plmnId }) => plmnId)).toEqual(listed);
      expect(
        update.configurationUpdateInitiatingNodeChoice?.gnb?.servedCellsToUpdateNR?.servedCellsToModifyNR,
      ).toMatchObject([{ servedCellInfoNR: { broadcastPLMN: listed }, neighbourInfoEUTRA: [{ eUtraPCI: 4 }] }]);
      peer.send('NGRANNodeConfigurationUpdateAcknowledge', { respondingNodeTypeConfigUpdateAck: { gnb: {} } });
      await peer.expectSilence();
    }
  });

  it.each<[Partial<Cell>, string]>([
    [{ ssbArfcn: 1, measurementTiming: TIMING }, 'cells[0].ssbArfcn: must be 627264'],
    [{ ies: { nrPCI: 3 } }, "cells[0].ies.nrPCI: must be given by the cell's key pci"],
    [{ ies: { sfnOfset: {} } }, 'sfnOfset'],
    [{ ies: { csiRSTransmissionIndication: 'on' } }, 'cells[0].ies.csiRSTransmissionIndication: is wrong'],
    [{ npn: [{ nids: ['000007ed9d5'] }, { cags: [1] }] }, 'cells[0].npn[1]: must have either nids or cags'],
    [{ neighbours: [{ cell: 'nr:001-01:3', pci: 1, tac: 1, arfcn: 1 }] }, 'cells[0].neighbours[0].band: is missing'],
    [{ plmns: ['001-01', '001-01'] }, 'cells[0].plmns: must name each PLMN once'],
  ])('is refused by the command and in the file where it is wrong: %o', async (cell, reason) => {
    const { node, peer } = await withXnUp();
    const cells = [{ ...plain, ...cell }];
    expect(await node.run(setServedCells, { cells })).toMatchObject({
      result: 'rejected',
      reason: expect.stringContaining(reason),
    });
    expect(() => sampleConfig(1, { cells })).toThrow(reason.replace(': ', ' '));
    await peer.expectSilence();
  });
});

describe('what a cell admits', () => {
  const pni = (cag: number): MobilityRestrictionList => ({
    servingPLMN: HOME,
    npnMobilityInformation: {
      pniNpnMobilityInformation: {
        allowedPNINPNIDList: [
          { plmnId: HOME, pniNpnRestrictedInformation: 'not-restricted', allowedCAGIdListPerPlmn: [cag] },
        ],
      },
    },
  });
  const snpn = (servingNID: number): MobilityRestrictionList => ({
    servingPLMN: HOME,
    npnMobilityInformation: { snpnMobilityInformation: { servingNID } },
  });

  it.each<[string, Partial<Cell>, MobilityRestrictionList, string | undefined]>([
    ['a UE of its second PLMN', { plmns: ['001-01', '999-70'] }, { servingPLMN: GUEST }, undefined],
    ['no UE of another PLMN', { plmns: ['001-01', '999-70'] }, { servingPLMN: OTHER }, 'handover-target-not-allowed'],
    ['a member of its group', { npn: [{ cags: [7] }] }, pni(7), undefined],
    ['no member of another group', { npn: [{ cags: [7] }] }, pni(8), 'npn-access-denied'],
    ['no public UE in a group', { npn: [{ cags: [7] }] }, { servingPLMN: HOME }, 'npn-access-denied'],
    ['a UE of its stand-alone network', { npn: [{ nids: ['00000000001'] }] }, snpn(1), undefined],
    ['no UE of another stand-alone network', { npn: [{ nids: ['00000000001'] }] }, snpn(2), 'npn-access-denied'],
  ])('8.2.1.4 takes %s', async (_, cell, mrl, cause) => {
    const { node, peer } = await withXnUp({ cells: [{ ...plain, ...cell }] });
    const request: HandoverRequest = aHandoverRequest(node);
    peer.send('HandoverRequest', { ...request, ueContextInfoHORequest: { ...request.ueContextInfoHORequest, mrl } });
    expect(await peer.drain()).toMatchObject([
      cause
        ? { type: 'HandoverPreparationFailure', ies: { cause: { radioNetwork: cause } } }
        : { type: 'HandoverRequestAcknowledge' },
    ]);
  });

  it('8.2.5.2 pages only in the cells of the RAN area, for any of their PLMNs', async () => {
    const cells = [1, 2].map((id) => ({ ...plain, id, ranac: id, plmns: ['001-01', '999-70'] }));
    const { node, peer } = await withXnUp({ cells });
    peer.send('RANPaging', {
      ueIdentityIndexValue: { indexLength10: 1 },
      ueranPagingIdentity: { iRNTIFull: 1 },
      pagingDRX: 'v32',
      ranPagingArea: { plmnIdentity: GUEST, ranPagingAreaChoice: { ranAreaIDList: [{ tac: 1, ranac: 2 }] } },
    });
    expect(await node.heard(pagingRequested)).toMatchObject([{ cells: [node.cell(2)] }]);
  });
});
