import { bitString, fromHex } from '@xnplane/aper';
import {
  coordinateCellResources,
  coordinateIabResources,
  f1cTransferred,
  manageIabTraffic,
  modifyIabTraffic,
  releaseSecondary,
  transferF1c,
} from '@xnplane/dual-connectivity';
import { asNgEnb, sampleFlow } from '@xnplane/simulated-gnb';
import { type Scenario, scenario } from '../scenario.ts';
import { addTo, PATIENT } from './dual-ue.ts';

/** An IPv4 header of protocol 253, which is for experiments, with nothing after it. */
const F1C_PACKET = fromHex('450000140000000040fd7beb7f0000017f000001');

export const sharedResourceScenarios: readonly Scenario[] = [
  scenario({
    name: 'iab',
    summary:
      'An IAB-node gets a second donor, to which the first offloads traffic until the node loses its authorisation',
    nodes: { F1: PATIENT, D: PATIENT },
    links: [['F1', 'D']],
    async play({ F1, D }) {
      const ue = await F1.addUe('iab1', { sessions: [], stored: { iabNodeIndication: 'true' } });
      const there = await addTo(F1, ue, D);
      await F1.expect('done', F1.run(transferF1c, { ue, traffic: F1C_PACKET }));
      await D.hear(f1cTransferred);
      const userPlane = { index: 1, profile: { upTraffic: sampleFlow(1).qosFlowLevelQoSParameters } };
      const control = { index: 2, profile: { nonUPTraffic: { nonUPTrafficType: 'ueassociatedf1ap' as const } } };
      await F1.expect('done', F1.run(manageIabTraffic, { ue, add: [userPlane, control] }));
      await F1.expect('done', F1.run(coordinateIabResources, { ue }));
      await D.expect('done', D.run(modifyIabTraffic, { ue: there, release: 'all', authorized: false }));
      await F1.expect('refused', F1.run(manageIabTraffic, { ue, add: [userPlane] }));
      await F1.expect('released', F1.run(releaseSecondary, { ue }));
    },
  }),
  scenario({
    name: 'spectrum-sharing',
    summary: 'An ng-eNB and a gNB agree on their shares of an uplink carrier, each at its own request',
    nodes: { E: asNgEnb(1), G: {} },
    links: [['E', 'G']],
    async play({ E, G }) {
      const resources = {
        activationSFN: 512,
        sharedResourceType: { ulOnlySharing: { ulResourceBitmap: bitString(0b111000, 6) } },
      };
      await E.expect(
        'done',
        E.run(coordinateCellResources, { neighbour: G.name, group: 1, resources, cells: [E.cell()] }),
      );
      await G.expect(
        'done',
        G.run(coordinateCellResources, { neighbour: E.name, group: 1, resources, cells: [G.cell(), E.cell()] }),
      );
    },
  }),
];
