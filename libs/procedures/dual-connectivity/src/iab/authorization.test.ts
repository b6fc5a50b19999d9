import { dualConnectivityOf, Lab, type LabNode, latestUeAt } from '@xnplane/lab';
import { handOver, statusTransferred } from '@xnplane/mobility';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

async function donors() {
  const lab = new Lab();
  const [A, B] = [await lab.node(1), await lab.node(2)];
  await lab.connect(A, B);
  return { A, B };
}

const storedAt = async (node: LabNode) => (await node.ues())[0]?.stored;

describe('the authorisation of an IAB-node', () => {
  it('8.5.3.2, 8.3.3.2 is the latest at both donors, whichever procedure has carried it', async () => {
    const { A, B } = await donors();
    const ue = await A.addUe({ stored: { iabNodeIndication: 'true', iabAuthorizationStatus: 'authorized' } });
    await A.run(dc.addSecondary, { ue, neighbour: B.name });
    const there = await latestUeAt(B);
    await B.run(dc.modifyIabTraffic, { ue: there, authorized: false });
    const stored = { iabAuthorizationStatus: 'not-authorized' };
    expect(await storedAt(A)).toMatchObject(stored);
    expect(await dualConnectivityOf(A, ue)).toMatchObject({ configuration: { stored } });
    expect(await dualConnectivityOf(B, there)).toMatchObject({ configuration: { stored } });
    await A.run(dc.modifySecondary, { ue, ies: { iabAuthorizationStatus: 'authorized' } });
    for (const node of [A, B])
      expect((await node.heard(dc.iabTrafficChanged)).map(({ migration }) => migration.authorized)).toEqual([
        false,
        true,
      ]);
  });

  it('8.5.3.2 of a mobile one begins as its handover left it, and changes by its own IE', async () => {
    const { A, B } = await donors();
    const ue = await A.addUe({ stored: { mobileIABAuthorizationStatus: 'not-authorized' } });
    await A.run(handOver, { ue, cell: B.cell() });
    const [arrived] = await B.heard(statusTransferred);
    const { sourceNGRANnodeUEXnAPID: source = 0, targetNGRANnodeUEXnAPID: target = 0 } = arrived?.status ?? {};
    const there = arrived?.ue ?? '';
    const origin = 'handover';
    await A.run(dc.openIabAssociation, {
      ue,
      neighbour: B.name,
      origin,
      role: 'f1-terminating',
      localId: source,
      peerId: target,
    });
    await B.run(dc.openIabAssociation, {
      ue: there,
      neighbour: A.name,
      origin,
      role: 'non-f1-terminating',
      localId: target,
      peerId: source,
    });
    expect(await B.run(dc.getIabAssociation, { ue: there })).toMatchObject({ migration: { authorized: false } });
    await B.run(dc.modifyIabTraffic, { ue: there, authorized: true });
    expect(await storedAt(B)).toEqual({ mobileIABAuthorizationStatus: 'authorized' });
    await B.run(dc.modifyIabTraffic, { ue: there, authorized: false });
    expect(await A.run(dc.getIabAssociation, { ue })).toMatchObject({ migration: { authorized: false } });
  });
});

describe('the addresses of an IAB-node', () => {
  it('8.5.2.2 are forgotten by both donors once the F1-terminating one has removed them', async () => {
    const { A, B } = await donors();
    const ue = await A.addUe({ stored: { iabNodeIndication: 'true' } });
    await A.run(dc.addSecondary, { ue, neighbour: B.name });
    const [gone, staying] = [{ iabtnlAddress: { ipv4Address: 5 } }, { iabtnlAddress: { ipv4Address: 6 } }];
    await B.run(dc.modifyIabTraffic, { ue: await latestUeAt(B), addAddresses: [gone, staying] });
    const addressRequest = {
      iabiPv4AddressesRequested: {},
      iabiPv6RequestType: { ipv6Address: {} },
      iabtnlAddressToRemoveList: [gone],
    };
    await A.run(dc.manageIabTraffic, { ue, addressRequest });
    for (const node of [A, B])
      expect((await node.heard(dc.iabTrafficChanged)).map(({ migration }) => migration.addresses)).toEqual([
        [gone, staying],
        [staying],
      ]);
  });
});
