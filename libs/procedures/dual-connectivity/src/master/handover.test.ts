import {
  dualConnectivityOf,
  expectNoDualConnectivity,
  Lab,
  type LabNodeOptions,
  latestUeAt,
  threeSessions,
} from '@xnplane/lab';
import {
  admitHandover,
  cancelHandover,
  handOver,
  prepareHandover,
  reportArrival,
  statusTransferred,
  transferStatus,
} from '@xnplane/mobility';
import { releaseUe } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const cause = { misc: 'unspecified' } as const;
const rrcCommand = '001000';

/** M serves a UE with the secondary S, which terminates session 1. N has Xn with both. */
async function beforeHandover(ofN: LabNodeOptions = {}, config: Partial<ConfigInput> = {}) {
  const lab = new Lab();
  const [M, N, S] = [await lab.node(1), await lab.node(2, config, ofN), await lab.node(3)];
  const [MN, MS, NS] = [await lab.connect(M, N), await lab.connect(M, S), await lab.connect(N, S)];
  const ue = await M.addUe({ sessions: threeSessions() });
  await M.run(dc.addSecondary, { ue, neighbour: S.name, sessions: [{ session: 1 }] });
  const atS = await latestUeAt(S);
  MS.ladder();
  const atN = async () => (await N.ues())[0]?.id ?? '';
  const expectReleased = async () => {
    await expectNoDualConnectivity(M);
    await expectNoDualConnectivity(S);
    await expectNoDualConnectivity(N, await atN());
  };
  return { lab, M, N, S, MN, MS, NS, ue, atS, atN, expectReleased };
}

describe('handover between masters', () => {
  it('8.2.1.2, 8.3.6.2 keeps the secondary, with its DRBs and its NG-U tunnel, under a new key', async () => {
    const { M, N, S, MN, MS, NS, ue, atS, atN, expectReleased } = await beforeHandover();
    const before = (await dualConnectivityOf(S, atS)).configuration;
    expect(await M.run(handOver, { ue, cell: N.cell() })).toEqual({ result: 'completed' });
    await expectNoDualConnectivity(M);
    expect(MN.sent[1]?.pdu.ies).toHaveProperty('ueContextKeptIndicator', 'true');
    expect(MS.sent[0]?.pdu.ies).toMatchObject({
      ueContextKeptIndicator: 'true',
      cause: { radioNetwork: 'mN-Mobility' },
    });
    expect(MS.ladder()).toEqual(['SNodeReleaseRequest', 'SNodeReleaseRequestAcknowledge', 'UEContextRelease']);
    expect(NS.ladder()).toEqual([
      'SNodeAdditionRequest',
      'SNodeAdditionRequestAcknowledge',
      'SNodeReconfigurationComplete',
    ]);
    const after = await dualConnectivityOf(S, atS);
    expect(after).toMatchObject({ neighbour: N.name, standing: 'serving' });
    expect(after.configuration.sessions[0]).toEqual(before.sessions[0]);
    expect(after.configuration.key).not.toEqual(before.key);
    expect(after.configuration.key).toEqual((await dualConnectivityOf(N, await atN())).configuration.key);
    await N.run(dc.releaseSecondary, { ue: await atN() });
    await expectReleased();
  });

  it("8.2.1.2, 8.2.6.2 releases it where the target does not keep it, with the target's forwarding and the secondary's status", async () => {
    const { M, N, S, MN, MS, ue, expectReleased } = await beforeHandover(
      {},
      { dualConnectivity: { keepSecondaryAtHandover: false } },
    );
    await M.run(handOver, { ue, cell: N.cell() });
    await expectReleased();
    expect(MS.sent[0]?.pdu.ies).not.toHaveProperty('ueContextKeptIndicator');
    const [told] = await S.heard(dc.secondaryAddressesIndicated);
    expect(MN.sent[1]?.pdu.ies).toHaveProperty(
      'pduSessionResourcesAdmittedList.0.pduSessionResourceAdmittedInfo.dataForwardingInfoFromTarget',
      told?.addresses.xnUAddressInfoperPDUSessionList[0]?.dataForwardingInfoFromTargetNGRANnode,
    );
    const [arrived] = await N.heard(statusTransferred);
    expect(arrived?.status.drbsSubjectToStatusTransferList?.map(({ drbID }) => drbID)).toEqual([1, 2, 3, 17, 18]);
  });

  it("goes on without the secondary if the target's host declines it", async () => {
    const { M, N, ue, expectReleased } = await beforeHandover({ scripted: [dc.describeAddition] });
    const outcome = M.run(handOver, { ue, cell: N.cell() });
    const asked = await N.asked(dc.describeAddition);
    expect(asked.payload.trigger).toBe('handover');
    await asked.answer({ admit: false, cause });
    expect(await outcome).toEqual({ result: 'completed' });
    await expectReleased();
  });

  it('goes on without a secondary that answers the target too late, which then releases it', async () => {
    const { lab, M, N, NS, ue, expectReleased } = await beforeHandover({ scripted: [admitHandover] });
    NS.hold();
    const outcome = M.run(handOver, { ue, cell: N.cell() });
    await lab.advance(N.config.timersMs.relocPrep / 2);
    const asked = await N.asked(admitHandover);
    expect(asked.payload.secondary).toBeUndefined();
    NS.release();
    await asked.answer({ admit: true, rrcCommand });
    expect(await outcome).toEqual({ result: 'completed' });
    await expectReleased();
  });

  it('does not add a secondary that answers the target only after the handover', async () => {
    const { lab, M, N, MS, NS, ue, atN, expectReleased } = await beforeHandover();
    NS.hold();
    MS.hold();
    const outcome = M.run(prepareHandover, { ue, cell: N.cell() });
    await lab.advance(N.config.timersMs.relocPrep / 2);
    expect(await outcome).toMatchObject({ result: 'prepared' });
    await N.run(reportArrival, { ue: await atN() });
    NS.release();
    await lab.settle();
    MS.release();
    await expectReleased();
  });

  it('does not wait longer than statusWaitMs for a secondary that is silent to the source', async () => {
    const { lab, M, N, MS, ue, expectReleased } = await beforeHandover(
      {},
      { dualConnectivity: { keepSecondaryAtHandover: false } },
    );
    MS.hold();
    const outcome = M.run(handOver, { ue, cell: N.cell() });
    await lab.advance(M.config.dualConnectivity.statusWaitMs);
    expect(await outcome).toEqual({ result: 'completed' });
    MS.release();
    await expectReleased();
  });

  it.each(['refused', 'cancelled'])('leaves the UE its secondary when the handover is %s', async (ending) => {
    const { M, N, S, MS, ue, atS } = await beforeHandover({ scripted: [admitHandover] });
    const [before, tunnels] = [await dualConnectivityOf(S, atS), (await S.totals()).tunnels];
    const outcome = M.run(prepareHandover, { ue, cell: N.cell() });
    const asked = await N.asked(admitHandover);
    expect(asked.payload.secondary).toMatchObject({ neighbour: S.name, skCounter: 0 });
    await asked.answer(ending === 'refused' ? { admit: false, cause } : { admit: true, rrcCommand });
    await outcome;
    if (ending === 'cancelled') await M.run(cancelHandover, { ue });
    await expectNoDualConnectivity(N);
    expect(MS.ladder()).toEqual([]);
    expect(await dualConnectivityOf(S, atS)).toEqual(before);
    expect((await S.totals()).tunnels).toBe(tunnels);
    await M.run(releaseUe, { ue });
    await expectNoDualConnectivity(S);
  });

  it('8.2.1.2 passes on the status of the DRBs that the target takes from a kept secondary, and releases there what it refuses', async () => {
    const { M, N, S, ue, atS } = await beforeHandover({ scripted: [admitHandover] });
    const outcome = M.run(prepareHandover, { ue, cell: N.cell() });
    await (await N.asked(admitHandover)).answer({
      admit: true,
      rrcCommand,
      refusals: [{ session: 3, cause }],
      ies: { drbsTransferredToMN: [18] },
    });
    await outcome;
    const count = { pdcpSn12bits: { countValue: { pdcpSN12: 5, hfnPDCPSN12: 1 } } };
    await M.run(transferStatus, { ue, drbs: [{ drbID: 2, pdcpStatusTransferUL: count, pdcpStatusTransferDL: count }] });
    expect(await N.heard(statusTransferred)).toMatchObject([
      { status: { drbsSubjectToStatusTransferList: [{ drbID: 2 }, { drbID: 18 }] } },
    ]);
    expect((await dualConnectivityOf(S, atS)).configuration.sessions).toMatchObject([{ session: 1 }, { session: 2 }]);
    await expectNoDualConnectivity(M);
  });
});
