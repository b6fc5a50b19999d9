import { bitString } from '@xnplane/aper';
import { Lab } from '@xnplane/lab';
import { asNgEnb } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { cellResourcesShared, coordinateCellResources } from '../index.ts';

const resources = { activationSFN: 0, sharedResourceType: { ulOnlySharing: { ulResourceBitmap: bitString(1, 6) } } };
const gnb = { dataTrafficResourceIndication: resources, spectrumSharingGroupID: 1 };
const nameOf = (instance: number) => `gnb:002-02:${instance}:22`;

describe('cell resource coordination in RAN sharing', () => {
  it('8.3.12.2 names the interface instance in request and response, and keeps the groups of each apart', async () => {
    const lab = new Lab();
    const node = await lab.node(1, asNgEnb(1));
    const peer = lab.peer(node);
    for (const instance of [1, 2])
      await peer.setUp({
        globalNGRANNodeID: { gnb: { plmnId: 0x00f220, gnbId: { gnbID: bitString(instance, 22) } } },
        listOfServedCellsNR: [peer.servedCell(instance)],
        interfaceInstanceIndication: instance,
      });
    const outcomes = [];
    for (const instance of [1, 2]) {
      outcomes.push(node.run(coordinateCellResources, { neighbour: nameOf(instance), group: 1, resources }));
      expect((await peer.expect('EUTRANRCellResourceCoordinationRequest')).interfaceInstanceIndication).toBe(instance);
    }
    for (const interfaceInstanceIndication of [2, 1]) {
      peer.send('EUTRANRCellResourceCoordinationResponse', {
        respondingNodeTypeResourceCoordResponse: { gnb },
        interfaceInstanceIndication,
      });
      peer.send('EUTRANRCellResourceCoordinationRequest', {
        initiatingNodeTypeResourceCoordRequest: { gnb },
        interfaceInstanceIndication,
      });
      expect(await peer.expect('EUTRANRCellResourceCoordinationResponse')).toMatchObject({
        interfaceInstanceIndication,
      });
    }
    expect(await Promise.all(outcomes)).toMatchObject(
      [1, 2].map((instance) => ({ result: 'done', neighbour: nameOf(instance) })),
    );
    expect((await node.heard(cellResourcesShared)).map(({ neighbour }) => neighbour)).toEqual([2, 1].map(nameOf));
  });
});
