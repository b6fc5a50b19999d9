import {
  expectNoDualConnectivity,
  Lab,
  type LabNode,
  type LabNodeOptions,
  latestUeAt,
  secondaryServing,
} from '@xnplane/lab';
import { handOver, statusTransferred } from '@xnplane/mobility';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const profile = { nonUPTraffic: { controlPlaneTrafficType: 1 } };
const item = (index: number) => ({ index, profile });
const backhaul = (...indexes: number[]) => ({
  nonF1TerminatingBHInformationList: indexes.map((bhInfoIndex) => ({ bhInfoIndex })),
});

async function twoDonors(options: LabNodeOptions = {}) {
  const lab = new Lab();
  const [A, B] = [await lab.node(1), await lab.node(2, { partitions: 5 }, options)];
  return { lab, A, B, cable: await lab.connect(A, B) };
}

/** A is the master of an IAB-node without sessions, and terminates its F1 unless `ies` say otherwise. */
async function dualConnected(options: LabNodeOptions = {}, ies = {}) {
  const donors = await twoDonors(options);
  const { A, B } = donors;
  const ue = await A.addUe({ sessions: [], stored: { iabNodeIndication: 'true' } });
  expect(await A.run(dc.addSecondary, { ue, neighbour: B.name, ies })).toMatchObject({
    result: 'added',
    configuration: { sessions: [] },
  });
  return { ...donors, ue, there: await latestUeAt(B) };
}

async function migrationAt(node: LabNode, ue: string) {
  await node.totals();
  const view = await node.run(dc.getIabAssociation, { ue });
  return view.result === 'done' ? view.migration : undefined;
}

describe('8.5.2 IAB Transport Migration Management', () => {
  it('8.5.2.2 has a result for each item, echoes releases, and gives addresses', async () => {
    const { A, B, ue, there } = await dualConnected();
    await A.run(dc.manageIabTraffic, { ue, add: [1, 2, 3].map(item) });
    const addressRequest = {
      iabiPv4AddressesRequested: { tnlAddressesOrPrefixesRequestedF1U: 2 },
      iabiPv6RequestType: { ipv6Address: {} },
      iabtnlAddressToRemoveList: [{ iabtnlAddress: { ipv4Address: 1 } }],
    };
    expect(
      await A.run(dc.manageIabTraffic, {
        ue,
        add: [1, 4].map(item),
        modify: [{ index: 2 }, { index: 9 }],
        release: [{ index: 3 }],
        addressRequest,
      }),
    ).toMatchObject({
      response: {
        trafficAddedList: [{ trafficIndex: 4 }],
        trafficNotAddedList: [{ trafficIndex: 1 }],
        trafficModifiedList: [{ trafficIndex: 2 }],
        trafficNotModifiedList: [{ trafficIndex: 9 }],
        trafficReleasedList: [{ trafficIndex: 3 }],
      },
      migration: {
        traffic: [{ index: 1 }, { index: 2 }, { index: 4 }],
        addresses: [{ iabtnlAddressUsage: 'f1-u' }, {}],
      },
    });
    expect(await migrationAt(B, there)).toEqual(await migrationAt(A, ue));
    expect(await A.run(dc.manageIabTraffic, { ue, release: 'all' })).toMatchObject({
      response: { trafficReleasedList: [{}, {}, {}] },
      migration: { traffic: [] },
    });
    await A.run(dc.releaseSecondary, { ue });
    await expectNoDualConnectivity(A, ue);
    await expectNoDualConnectivity(B);
  });

  it('8.5.2.3 rejects if no traffic is accepted, or the host is late', async () => {
    const { lab, A, B, ue } = await dualConnected({ scripted: [dc.admitIabTraffic] });
    for (const cause of [{ radioNetwork: 'no-Backhaul-Resource' }, { misc: 'control-processing-overload' }]) {
      const outcome = A.run(dc.manageIabTraffic, { ue, add: [item(1)] });
      const asked = await B.asked(dc.admitIabTraffic);
      await (cause.misc ? lab.advance(B.config.timersMs.host) : asked.answer({ admit: true }));
      expect(await outcome).toEqual({ result: 'refused', cause });
    }
    expect((await migrationAt(A, ue))?.traffic).toEqual([]);
  });

  it('times out, and still heeds the late response', async () => {
    const { lab, A, cable, ue } = await dualConnected();
    cable.hold();
    const outcome = A.run(dc.manageIabTraffic, { ue, add: [item(1)] });
    await lab.advance(A.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
    cable.release();
    expect((await migrationAt(A, ue))?.traffic).toHaveLength(1);
  });

  it('8.3.1.2 is for the secondary to start where that terminates F1', async () => {
    const { A, B, ue, there } = await dualConnected({}, { f1TerminatingIABDonorIndicator: 'true' });
    expect(await A.run(dc.manageIabTraffic, { ue, add: [item(1)] })).toMatchObject({ code: 'not-allowed' });
    expect(await B.run(dc.manageIabTraffic, { ue: there, add: [item(1)] })).toMatchObject({ result: 'done' });
    expect(await B.run(dc.coordinateIabResources, { ue: there })).toMatchObject({ result: 'done' });
    expect(await A.run(dc.coordinateIabResources, { ue })).toMatchObject({ result: 'done' });
  });

  it('is rejected for a UE that is no IAB-node, and reported for unknown ids', async () => {
    const { peer, ids } = await secondaryServing();
    const request = { f1TerminatingIABDonorUEXnAPID: 7, nonF1TerminatingIABDonorUEXnAPID: ids.sNGRANnodeUEXnAPID };
    peer.send('IABTransportMigrationManagementRequest', request);
    await peer.expect('IABTransportMigrationManagementReject');
    peer.send('IABTransportMigrationManagementRequest', {
      f1TerminatingIABDonorUEXnAPID: 8,
      nonF1TerminatingIABDonorUEXnAPID: 5,
    });
    expect(await peer.expect('ErrorIndication')).toMatchObject({
      cause: { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' },
    });
  });

  it('8.5.2.2 allocates an id for a mobile IAB-MT at the first request that it accepts', async () => {
    const { A, B, cable } = await twoDonors();
    const ue = 'mobile';
    await A.run(dc.openIabAssociation, { ue, neighbour: B.name, origin: 'mobile', bapAddress: 33 });
    expect(await A.run(dc.manageIabTraffic, { ue, modify: [{ index: 1 }] })).toMatchObject({ result: 'refused' });
    await expectNoDualConnectivity(B);
    await A.run(dc.manageIabTraffic, { ue, add: [item(1)] });
    const there = (await B.heard(dc.iabTrafficChanged))[0]?.ue ?? '';
    cable.ladder();
    await A.run(dc.manageIabTraffic, { ue, add: [item(2)] });
    await B.run(dc.modifyIabTraffic, { ue: there, authorized: false });
    expect(cable.sent[0]?.pdu.ies).not.toHaveProperty('miabMTBAPAddress');
    expect(cable.sent[2]?.pdu.ies).toHaveProperty('mobileIABAuthorizationStatus', 'not-authorized');
    expect(await B.run(dc.coordinateIabResources, { ue: there })).toMatchObject({ result: 'done' });
    await A.run(dc.closeIabAssociation, { ue });
    await expectNoDualConnectivity(A);
    cable.cut();
    await expectNoDualConnectivity(B);
  });

  it('runs under the ids of the handover of the IAB-MT, once both hosts have taken them up', async () => {
    const { A, B } = await twoDonors();
    const ue = await A.addUe({ stored: { iabNodeIndication: 'true' } });
    await A.run(handOver, { ue, cell: B.cell() });
    const [arrived] = await B.heard(statusTransferred);
    const { sourceNGRANnodeUEXnAPID: source = 0, targetNGRANnodeUEXnAPID: target = 0 } = arrived?.status ?? {};
    const there = arrived?.ue ?? '';
    await A.run(dc.openIabAssociation, {
      ue,
      neighbour: B.name,
      origin: 'handover',
      role: 'f1-terminating',
      localId: source,
      peerId: target,
    });
    await B.run(dc.openIabAssociation, {
      ue: there,
      neighbour: A.name,
      origin: 'handover',
      role: 'non-f1-terminating',
      localId: target,
      peerId: source,
    });
    expect(await A.run(dc.manageIabTraffic, { ue, add: [item(1)] })).toMatchObject({ result: 'done' });
    expect(await B.run(dc.modifyIabTraffic, { ue: there, release: 'all' })).toMatchObject({ result: 'done' });
    expect(await B.run(dc.coordinateIabResources, { ue: there })).toMatchObject({ result: 'done' });
    await Promise.all([A.run(dc.closeIabAssociation, { ue }), B.run(dc.closeIabAssociation, { ue: there })]);
    await expectNoDualConnectivity(A);
    await expectNoDualConnectivity(B, there);
  });
});

describe('8.5.3 IAB Transport Migration Modification', () => {
  it('8.5.3.2 updates the backhaul, releases part of it, and echoes both', async () => {
    const { A, B, ue, there } = await dualConnected();
    await A.run(dc.manageIabTraffic, { ue, add: [1, 2].map(item) });
    expect(
      await B.run(dc.modifyIabTraffic, {
        ue: there,
        modify: [{ index: 1, backhaul: backhaul(1, 2) }],
        release: [{ index: 2 }],
        addAddresses: [{ iabtnlAddress: { ipv4Address: 5 } }],
      }),
    ).toMatchObject({
      response: { trafficRequiredModifiedList: [{ trafficIndex: 1 }], trafficReleasedList: [{ trafficIndex: 2 }] },
    });
    await B.run(dc.modifyIabTraffic, {
      ue: there,
      release: [{ index: 1, bhInfo: [1] }],
      releaseAddresses: [{ ipv4Address: 5 }],
      authorized: false,
    });
    expect(await migrationAt(A, ue)).toMatchObject({
      traffic: [{ index: 1, nonF1Backhaul: backhaul(2) }],
      addresses: [],
      authorized: false,
    });
    expect(await A.run(dc.manageIabTraffic, { ue, add: [item(3)] })).toEqual({
      result: 'refused',
      cause: { radioNetwork: 'iAB-not-authorized' },
    });
  });

  it('8.5.3.2 leaves both donors agreeing when it crosses a management request', async () => {
    const { lab, A, B, cable, ue, there } = await dualConnected();
    await A.run(dc.manageIabTraffic, { ue, add: [item(1)] });
    cable.hold();
    const outcomes = [
      A.run(dc.manageIabTraffic, { ue, add: [item(2)], modify: [{ index: 1 }] }),
      B.run(dc.modifyIabTraffic, { ue: there, release: 'all' }),
    ];
    await lab.settle();
    cable.release();
    await Promise.all(outcomes);
    expect((await migrationAt(A, ue))?.traffic).toMatchObject([{ index: 2 }]);
    expect(await migrationAt(B, there)).toEqual(await migrationAt(A, ue));
  });
});

describe('8.5.4 IAB Resource Coordination', () => {
  it('8.5.4.2 responds to each request, also to one that comes while the host is being asked', async () => {
    const { node, peer, ids } = await secondaryServing(
      { iabNodeIndication: 'true' },
      { scripted: [dc.describeIabResources] },
    );
    const donors = {
      f1TerminatingIABDonorUEXnAPID: ids.mNGRANnodeUEXnAPID,
      nonF1TerminatingIABDonorUEXnAPID: ids.sNGRANnodeUEXnAPID,
    };
    const cells = [{ boundaryNodeCellInformation: { nrcgi: { plmnId: 1, nrCI: 5 } } }];
    peer.send('IABResourceCoordinationRequest', donors);
    await node.asked(dc.describeIabResources);
    peer.send('IABResourceCoordinationRequest', { ...donors, boundaryNodeCellsList: cells });
    const again = await node.asked(dc.describeIabResources);
    expect(again.payload).toMatchObject({ boundaryCells: cells });
    await again.answer({ boundaryCells: cells });
    expect(await peer.expect('IABResourceCoordinationResponse')).toMatchObject({ boundaryNodeCellsList: cells });
    expect(await peer.expect('IABResourceCoordinationResponse')).toMatchObject({ boundaryNodeCellsList: cells });
    await peer.expectSilence();
  });

  it("8.5.4.2 keeps the other donor's cells, and responds without any if the host is late", async () => {
    const { lab, A, B, ue, there } = await dualConnected({ scripted: [dc.describeIabResources] });
    const boundaryCells = [{ boundaryNodeCellInformation: { nrcgi: { plmnId: 1, nrCI: 5 } } }];
    const outcome = A.run(dc.coordinateIabResources, { ue, boundaryCells });
    expect((await B.asked(dc.describeIabResources)).payload).toMatchObject({ boundaryCells });
    await lab.advance(B.config.timersMs.host);
    expect(await outcome).toEqual({ result: 'done' });
    expect(await B.run(dc.getIabAssociation, { ue: there })).toMatchObject({ peerCells: { boundaryCells } });
    expect(await B.run(dc.coordinateIabResources, { ue: there })).toMatchObject({ parentCells: [{}] });
  });
});
