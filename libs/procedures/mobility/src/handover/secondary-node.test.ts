import { anAcknowledge, idsOf, masterServed, smallestValue } from '@xnplane/lab';
import { targetCgi } from '@xnplane/ran';
import { ALL_PROPOSALS } from '@xnplane/simulated-gnb';
import { type HandoverRequest, type HandoverRequestAcknowledge, type NRCGI, type Types, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  handOver,
  handoverSucceeded,
  prepareConditionalHandover,
  prepareHandover,
  prepareLtmCandidate,
  transferStatus,
} from '../index.ts';

const smallest = <Name extends keyof Types>(name: Name) => smallestValue(xnap.schema, name) as Types[Name];
const drb = (drbID: number) => ({ ...smallest('DRBsSubjectToStatusTransferItem'), drbID });
const STATUS_EXPECTED = { ieLayout: [{ id: 60_001, criticality: 'ignore', bytes: Uint8Array.of(0) }] } as const;

/** The UE has a secondary node, and a target has acknowledged its handover. */
async function acknowledged(
  command: typeof handOver | typeof prepareConditionalHandover | typeof prepareLtmCandidate,
  changes: Partial<HandoverRequestAcknowledge>,
  ies?: Partial<HandoverRequest>,
) {
  const { lab, node, peer: secondary, ue, ids } = await masterServed({}, { config: ALL_PROPOSALS });
  const target = await lab.peer(node, 8).setUp();
  void node.run(command as typeof handOver, { ue, cell: target.cell(), ies });
  const acknowledge = anAcknowledge(await target.expect('HandoverRequest'), changes);
  target.send('HandoverRequestAcknowledge', acknowledge);
  await lab.settle();
  const fromSecondary = {
    sourceNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID,
    targetNGRANnodeUEXnAPID: ids.mNGRANnodeUEXnAPID,
  };
  const success = { ...idsOf(acknowledge), requestedTargetCellGlobalID: targetCgi(target.cell()) };
  /** The secondary agrees to its release, and gives the status of DRB 20. */
  const stop = async () => {
    const release = await secondary.expect('SNodeReleaseRequest');
    secondary.send('SNodeReleaseRequestAcknowledge', ids);
    await target.expectSilence();
    secondary.send('SNStatusTransfer', { ...fromSecondary, drbsSubjectToStatusTransferList: [drb(20)] });
    return release;
  };
  const drbs = async () =>
    (await target.expect('SNStatusTransfer')).drbsSubjectToStatusTransferList?.map(({ drbID }) => drbID);
  return { lab, node, ue, secondary, target, acknowledge, fromSecondary, success, stop, drbs };
}

describe('the proposal SN Status from the SN', () => {
  it('8.2.1.2 counts also where the target keeps the secondary', async () => {
    const { stop, drbs } = await acknowledged(handOver, { ueContextKeptIndicator: 'true', ...STATUS_EXPECTED });
    expect(await stop()).toMatchObject({ ueContextKeptIndicator: 'true' });
    expect(await drbs()).toEqual([1, 2, 3, 20]);
  });

  it.each([prepareConditionalHandover, prepareLtmCandidate])(
    '8.2.1.2 counts for a candidate ($name)',
    async (command) => {
      const { node, secondary, target, acknowledge, success, stop, drbs } = await acknowledged(
        command,
        STATUS_EXPECTED,
      );
      await secondary.expectSilence();
      target.send('HandoverSuccess', success);
      await stop();
      expect(await drbs()).toEqual([1, 2, 3, 20]);
      await secondary.expectSilence();
      target.send('UEContextRelease', idsOf(acknowledge));
      await secondary.expect('UEContextRelease');
      await node.expectNothingLeft();
    },
  );
});

describe("the status of a secondary node's DRBs", () => {
  it.each([
    ['its own in `ies`', { drbs: [drb(1)], ies: { drbsSubjectToStatusTransferList: [drb(2)] } }, [2, 20]],
    ['none of its own', {}, [20]],
  ])('8.2.2.2 is sent where the host gives %s', async (_, status, expected) => {
    const { node, ue, stop, drbs } = await acknowledged(prepareHandover, STATUS_EXPECTED);
    await node.run(transferStatus, { ue, ...status });
    await stop();
    expect(await drbs()).toEqual(expected);
  });

  it('8.2.1.2 is passed on for the DRBs that a conditional target takes from a secondary that it keeps', async () => {
    const { target, success, stop, drbs } = await acknowledged(
      prepareConditionalHandover,
      { ueContextKeptIndicator: 'true', drbsTransferredToMN: [20] },
      { ueContextRefAtSNHORequest: smallest('UEContextRefAtSNHORequest') },
    );
    target.send('HandoverSuccess', success);
    expect(await stop()).toMatchObject({ ueContextKeptIndicator: 'true', drbsTransferredToMN: [20] });
    expect(await drbs()).toEqual([1, 2, 3, 20]);
  });

  it('8.2.2.2 does not hold up a conditional handover for longer than statusWaitMs', async () => {
    const { lab, node, target, success, drbs } = await acknowledged(prepareConditionalHandover, STATUS_EXPECTED);
    target.send('HandoverSuccess', success);
    await lab.advance(node.config.dualConnectivity.statusWaitMs);
    expect(await drbs()).toEqual([1, 2, 3]);
  });

  it.each([{ firstDlCount: smallest('FirstDLCount') }, { dlDiscarding: smallest('DLDiscarding') }])(
    '8.2.10.2 goes early to every conditional target (case %#)',
    async (procedureStage) => {
      const { lab, node, ue, secondary, target, acknowledge, fromSecondary } = await acknowledged(
        prepareConditionalHandover,
        {},
      );
      const other = await lab.peer(node, 7).setUp();
      void node.run(prepareConditionalHandover, { ue, cell: other.cell() });
      const second = anAcknowledge(await other.expect('HandoverRequest'), { targetNGRANnodeUEXnAPID: 5 });
      other.send('HandoverRequestAcknowledge', second);
      await lab.settle();
      secondary.send('EarlyStatusTransfer', { ...fromSecondary, procedureStage });
      expect(await target.expect('EarlyStatusTransfer')).toEqual({ ...idsOf(acknowledge), procedureStage });
      expect(await other.expect('EarlyStatusTransfer')).toEqual({ ...idsOf(second), procedureStage });
    },
  );

  it('8.2.10.2 does not go early to the target of an immediate handover', async () => {
    const { secondary, target, fromSecondary } = await acknowledged(prepareHandover, {});
    secondary.send('EarlyStatusTransfer', {
      ...fromSecondary,
      procedureStage: { firstDlCount: smallest('FirstDLCount') },
    });
    await target.expectSilence();
    await secondary.expectSilence();
  });
});

it('8.2.8.2, 9.1.1.2 goes by the sessions that were admitted for the PSCell which the UE has accessed', async () => {
  const pscellId = targetCgi('nr:001-01:5').nr as NRCGI;
  const choTargetSNNodeList = [
    {
      ...smallest('CHOTargetSNNodeItem'),
      pduSessionResourcesAdmittedList: [{ ...smallest('PDUSessionResourcesAdmittedItem'), pduSessionId: 2 }],
      choCandidatePSCellsList: [{ ...smallest('CHOCandidatePSCellsItem'), pscellId }],
    },
  ];
  const { node, target, success } = await acknowledged(prepareConditionalHandover, {
    choinformationAck: {
      requestedTargetCellGlobalID: targetCgi(`nr:001-01:${8 * 2 ** 14 + 1}`),
      choCPACInfo: { choCPACConfigIndicator: 'cho-only-not-prepared', choTargetSNNodeList },
    },
  });
  target.send('HandoverSuccess', { ...success, accessedPSCellID: pscellId });
  expect(await node.heard(handoverSucceeded)).toMatchObject([{ psCell: 'nr:001-01:5', sessions: [2] }]);
});
