import { bitString } from '@xnplane/aper';
import { Lab, withXnUp } from '@xnplane/lab';
import { plmnIdentity } from '@xnplane/ran';
import { asNgEnb } from '@xnplane/simulated-gnb';
import type { DataTrafficResourceIndication, ProtectedEUTRAResourceItem } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { cellResourcesShared, coordinateCellResources, shareCellResources } from '../index.ts';

const sharing = (sharedResourceType: DataTrafficResourceIndication['sharedResourceType']) => ({
  activationSFN: 0,
  sharedResourceType,
});
const uplink = (bits: number, length = 6) => sharing({ ulOnlySharing: { ulResourceBitmap: bitString(bits, length) } });
const fromGnb = (dataTrafficResourceIndication: DataTrafficResourceIndication) => ({
  initiatingNodeTypeResourceCoordRequest: { gnb: { dataTrafficResourceIndication, spectrumSharingGroupID: 1 } },
});

describe('8.3.12 E-UTRA - NR Cell Resource Coordination', () => {
  it("8.3.12.2 at a gNB gives the ng-eNB's protected resources priority over its data traffic bitmap", async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const plmnId = plmnIdentity('001-01');
    const pattern = (
      footprint: number,
      prbs: number,
      protectedFootprintTimeperiodicity: number,
    ): ProtectedEUTRAResourceItem => ({
      resourceType: 'uplink',
      intraPRBProtectedResourceFootprint: {
        bytes: Uint8Array.of(...Array(10).fill(footprint), footprint & 0xf0),
        length: 84,
      },
      protectedFootprintFrequencyPattern: bitString(prbs, 6),
      protectedFootprintTimePattern: { protectedFootprintTimeperiodicity, protectedFootrpintStartTime: 1 },
    });
    const servedCellInfoEUTRA = {
      eUtraPci: 1,
      eUtraCgi: { plmnId, eUtraCI: 9 * 256 + 1 },
      tac: 1,
      broadcastPLMNs: [{ plmnId }],
      eUtraModeInfo: { fdd: { ulEarfcn: 19300, dlEarfcn: 1300, ulEUtraTxBW: 'bw6', dlEUtraTxBW: 'bw6' } },
      protectedEUTRAResourceIndication: {
        activationSFN: 0,
        pdcchRegionLength: 1,
        protectedResourceList: [pattern(0xff, 0b000001, 4), pattern(0x10, 0b111111, 1)],
      },
    } as const;
    const peer = await lab.peer(node).setUp({
      globalNGRANNodeID: { ngENB: { plmnId, enbId: { enbIDMacro: 9 } } },
      listOfServedCellsNR: undefined,
      listOfServedCellsEUTRA: [{ servedCellInfoEUTRA } as never],
    });
    const ngENB = { dataTrafficResourceIndication: uplink(0b110000_110000, 12), spectrumSharingGroupID: 1 };
    peer.send('EUTRANRCellResourceCoordinationRequest', { initiatingNodeTypeResourceCoordRequest: { ngENB } });
    expect(
      (await peer.expect('EUTRANRCellResourceCoordinationResponse')).respondingNodeTypeResourceCoordResponse.gnb,
    ).toMatchObject({ ...ngENB, listofNRCells: [{}, {}] });
    expect(await node.heard(cellResourcesShared)).toMatchObject([
      { eutraAllocation: { uplink: bitString(0b110001_110000, 12) }, protectedResources: [{}] },
    ]);
  });

  it("8.3.12.2 answers with the host's allocation or, if it is late, the neighbour's, and remembers what is unchanged", async () => {
    const { lab, node, peer } = await withXnUp(asNgEnb(1), { scripted: [shareCellResources] });
    const answered = async () =>
      (await peer.expect('EUTRANRCellResourceCoordinationResponse')).respondingNodeTypeResourceCoordResponse.ngENB
        ?.dataTrafficResourceIndication;
    peer.send('EUTRANRCellResourceCoordinationRequest', fromGnb(uplink(0b111000)));
    await (await node.asked(shareCellResources)).answer({ resources: uplink(0b110000) });
    expect(await answered()).toEqual(uplink(0b110000));
    const unchanged = sharing({ ulAndDlSharing: { ulResources: { unchanged: null } } });
    peer.send('EUTRANRCellResourceCoordinationRequest', fromGnb(unchanged));
    expect((await node.asked(shareCellResources)).payload.eutraAllocation.uplink).toEqual(bitString(0b111000, 6));
    await lab.advance(node.config.timersMs.host);
    expect(await answered()).toEqual(unchanged);
  });

  it('8.3.12.1 is not for two gNBs', async () => {
    const { node, peer } = await withXnUp();
    expect(
      await node.run(coordinateCellResources, { neighbour: peer.name, group: 1, resources: uplink(1) }),
    ).toMatchObject({ code: 'not-allowed' });
    peer.send('EUTRANRCellResourceCoordinationRequest', fromGnb(uplink(1)));
    expect(await peer.expect('ErrorIndication')).toMatchObject({ cause: { protocol: 'semantic-error' } });
  });

  it('runs once at a time for a group, times out, and ends with the link', async () => {
    const { lab, node, peer } = await withXnUp(asNgEnb(1));
    const coordinate = () =>
      node.run(coordinateCellResources, { neighbour: peer.name, group: 1, resources: uplink(1) });
    const outcome = coordinate();
    await peer.expect('EUTRANRCellResourceCoordinationRequest');
    expect(await coordinate()).toMatchObject({ code: 'wrong-state' });
    await lab.advance(node.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
    peer.cut();
    await lab.settle();
    expect(node.records().filter((key) => key.includes('spectrum'))).toEqual([]);
  });
});
