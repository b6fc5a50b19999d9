import {
  dualConnectivityOf,
  expectNoDualConnectivity,
  Lab,
  type LabNodeOptions,
  latestUeAt,
  threeSessions,
} from '@xnplane/lab';
import { releaseUe } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const cause = { misc: 'unspecified' } as const;
const rrcConfig = '0000';

/** A master M whose UE has the secondary S. T and U are further neighbours of M. */
async function served(options: { M?: LabNodeOptions; S?: LabNodeOptions; T?: LabNodeOptions } = {}) {
  const lab = new Lab();
  const [M, S, T, U] = [
    await lab.node(1, {}, options.M),
    await lab.node(2, {}, options.S),
    await lab.node(3, {}, options.T),
    await lab.node(4),
  ];
  const [toS, toT] = [await lab.connect(M, S), await lab.connect(M, T), await lab.connect(M, U)];
  const ue = await M.addUe({ sessions: threeSessions() });
  const added = M.run(dc.addSecondary, {
    ue,
    neighbour: S.name,
    sessions: [{ session: 1 }, { session: 2, terminated: 'master' }],
  });
  if (options.M) await (await M.asked(dc.reconfigureUe)).answer({});
  await added;
  const atS = await latestUeAt(S);
  toS.ladder();
  const standings = async () =>
    Object.fromEntries((await M.ues())[0]?.secondaries?.map(({ neighbour, standing }) => [neighbour, standing]) ?? []);
  const expectAllGone = async () => {
    await M.run(releaseUe, { ue });
    for (const node of [M, S, T, U]) await expectNoDualConnectivity(node);
  };
  return { lab, M, S, T, U, toS, toT, ue, atS, standings, expectAllGone };
}

describe('change of the secondary node', () => {
  it.each(['master', 'secondary'])(
    '8.3.5.2, TS 37.340 10.5.2 by the %s moves sessions, DRB ids, forwarding and status',
    async (by) => {
      const { M, S, T, ue, atS, standings, expectAllGone } = await served();
      const before = (await dualConnectivityOf(S, atS)).configuration;
      const outcome =
        by === 'master'
          ? M.run(dc.changeSecondary, { ue, neighbour: T.name })
          : S.run(dc.requireSecondaryChange, { ue: atS, targets: [{ node: T.name }], rrcConfig });
      expect(await outcome).toMatchObject({ result: 'changed' });
      await expectNoDualConnectivity(S);
      expect(await standings()).toEqual({ [T.name]: 'serving' });
      const after = (await dualConnectivityOf(T, await latestUeAt(T))).configuration;
      expect(after.sessions).toMatchObject(
        before.sessions.map(({ session, drbs }) => ({
          session,
          drbs: drbs.map(({ drb, flows, bearer }) => ({ drb, flows, bearer })),
        })),
      );
      expect(after.key).not.toEqual(before.key);
      expect(await T.heard(dc.drbStatusTransferred)).toMatchObject([
        { status: { drbsSubjectToStatusTransferList: [{ drbID: 17 }, { drbID: 18 }] } },
      ]);
      expect(await M.heard(dc.secondaryEnded)).toMatchObject([
        { neighbour: S.name, scgHistory: { lastVisitedPSCellList: [{}] } },
      ]);
      await expectAllGone();
    },
  );

  it.each(['master', 'secondary'])('8.3.5.3 by the %s leaves the old one serving if the target rejects', async (by) => {
    const { M, S, T, ue, atS, standings, expectAllGone } = await served({ T: { scripted: [dc.admitAddition] } });
    const before = await dualConnectivityOf(M, ue);
    const outcome =
      by === 'master'
        ? M.run(dc.changeSecondary, { ue, neighbour: T.name })
        : S.run(dc.requireSecondaryChange, { ue: atS, targets: [{ node: T.name }], rrcConfig });
    await (await T.asked(dc.admitAddition)).answer({ admit: false, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    expect(await standings()).toEqual({ [S.name]: 'serving' });
    expect((await dualConnectivityOf(M, ue)).configuration).toEqual(before.configuration);
    await expectAllGone();
  });

  it('8.3.6.3 lets the target go if the old secondary rejects its release', async () => {
    const { M, S, T, ue, standings } = await served({ S: { scripted: [dc.admitRelease] } });
    const outcome = M.run(dc.changeSecondary, { ue, neighbour: T.name });
    await (await S.asked(dc.admitRelease)).answer({ admit: false, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    await expectNoDualConnectivity(T);
    expect(await standings()).toEqual({ [S.name]: 'serving' });
  });

  it('8.3.5.3 is refused if the UE does not apply the new configuration', async () => {
    const { M, S, T, atS, standings, expectAllGone } = await served({ M: { scripted: [dc.reconfigureUe] } });
    const outcome = S.run(dc.requireSecondaryChange, { ue: atS, targets: [{ node: T.name }], rrcConfig });
    await (await M.asked(dc.reconfigureUe)).answer({ applied: false, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    expect(await standings()).toEqual({ [S.name]: 'serving' });
    await expectAllGone();
  });

  it.each(['toS', 'toT'] as const)('leaves nothing half done when the link %s is lost', async (lost) => {
    const stage = await served();
    const { lab, M, S, T, toT, ue, standings, expectAllGone } = stage;
    toT.hold();
    const outcome = M.run(dc.changeSecondary, { ue, neighbour: T.name });
    await lab.settle();
    stage[lost].cut();
    await lab.settle();
    toT.release();
    expect(await outcome).toMatchObject({ result: 'aborted', reason: 'link-lost' });
    expect(await standings()).toEqual(lost === 'toT' ? { [S.name]: 'serving' } : {});
    await expectAllGone();
  });
});

describe('conditional PSCell change', () => {
  it('8.3.5.2 prepares, modifies and cancels the targets that the secondary names', async () => {
    const { S, T, U, atS, toS, standings, expectAllGone } = await served();
    const change = (...targets: { node: string; maxCells?: number; cancel?: boolean }[]) =>
      S.run(dc.requireSecondaryChange, { ue: atS, conditional: 'cpac', targets, rrcConfig });
    expect(await change({ node: T.name }, { node: U.name, maxCells: 1 }, { node: 'gnb:001-01:99:22' })).toMatchObject({
      result: 'prepared',
      candidates: expect.arrayContaining([
        { node: T.name, cells: [T.cell(1), T.cell(2)] },
        { node: U.name, cells: [U.cell(1)] },
      ]),
      confirm: {
        pduSessionSNChangeConfirmList: [{ additionalListofPDUSessionResourceChangeConfirmInfoSNterminated: [{}] }],
      },
    });
    expect(await change({ node: T.name, maxCells: 1 }, { node: U.name, cancel: true })).toMatchObject({
      candidates: [{ node: T.name, cells: [T.cell(1)] }],
    });
    expect(await standings()).toEqual({ [S.name]: 'serving', [T.name]: 'candidate' });
    expect((await dualConnectivityOf(S, atS)).changeTargets).toEqual([T.name]);
    expect(toS.ladder()).not.toContain('CPCCancel');
    await expectAllGone();
  });

  it('8.3.19.2 tells the secondary of a candidate that has released itself', async () => {
    const { S, T, atS, expectAllGone } = await served();
    await S.run(dc.requireSecondaryChange, { ue: atS, conditional: 'cpac', targets: [{ node: T.name }], rrcConfig });
    await T.run(dc.requireSecondaryRelease, { ue: await latestUeAt(T), cause });
    expect(await S.heard(dc.conditionalChangeCancelled)).toMatchObject([{ ue: atS, target: T.name, cause }]);
    expect((await dualConnectivityOf(S, atS)).changeTargets).toEqual([]);
    await expectAllGone();
  });

  it('8.3.4.2, 8.2.10.2, 8.3.2.2 takes a new cell list and early status, and releases the others at the execution', async () => {
    const { lab, M, S, T, U, ue, atS, standings, expectAllGone } = await served();
    for (const { name } of [T, U]) await M.run(dc.addSecondary, { ue, neighbour: name, conditional: { kind: 'cpac' } });
    await T.run(dc.requireSecondaryModification, { ue: await latestUeAt(T), candidates: [T.cell(2)] });
    expect((await dualConnectivityOf(M, ue, T.name)).configuration.conditional).toEqual({
      kind: 'cpac',
      cells: [T.cell(2)],
    });
    const stage = {
      firstDlCount: {
        drbsSubjectToEarlyStatusTransfer: [{ drbID: 17, dlCount: { count12bits: { pdcpSN12: 5, hfnPDCPSN12: 1 } } }],
      },
    };
    await S.run(dc.transferEarlyDrbStatus, { ue: atS, stage });
    expect(await U.heard(dc.earlyDrbStatusTransferred)).toMatchObject([{ status: { procedureStage: stage } }]);
    await lab.advance(60_000);
    expect(await M.run(dc.completeReconfiguration, { ue, neighbour: T.name })).toMatchObject({ result: 'executed' });
    expect(await standings()).toEqual({ [T.name]: 'serving' });
    expect(await T.heard(dc.drbStatusTransferred)).toHaveLength(1);
    await expectAllGone();
  });

  it('releases the candidates with the secondary that they were to replace', async () => {
    const { M, T, ue } = await served();
    await M.run(dc.addSecondary, { ue, neighbour: T.name, conditional: { kind: 'cpac' } });
    await M.run(dc.releaseSecondary, { ue });
    await expectNoDualConnectivity(T);
  });

  it('8.3.3.2 subsequent CPAC goes back and forth with a new key each time, until the keys are used up', async () => {
    const { M, S, T, ue, atS, standings, expectAllGone } = await served();
    const conditional = { kind: 'subsequent-cpac' } as const;
    await M.run(dc.modifySecondary, { ue, conditional });
    await M.run(dc.addSecondary, { ue, neighbour: T.name, conditional });
    const handles = new Map([
      [S, atS],
      [T, await latestUeAt(T)],
    ]);
    const keys = new Set<string>();
    for (const [to, from] of Array.from({ length: 8 }, (_, turn) =>
      turn % 2 === 0 ? ([T, S] as const) : ([S, T] as const),
    )) {
      expect(await M.run(dc.completeReconfiguration, { ue, neighbour: to.name })).toMatchObject({ result: 'executed' });
      expect(await standings()).toEqual({ [to.name]: 'serving', [from.name]: 'candidate' });
      const { key } = (await dualConnectivityOf(to, handles.get(to) ?? '')).configuration;
      expect(key).toEqual((await dualConnectivityOf(M, ue)).configuration.key);
      keys.add(`${key}`);
    }
    expect(keys.size).toBe(8);
    expect(await M.run(dc.completeReconfiguration, { ue, neighbour: T.name })).toMatchObject({ code: 'exhausted' });
    await M.run(dc.modifySecondary, { ue, neighbour: T.name, conditional });
    expect(await M.run(dc.completeReconfiguration, { ue, neighbour: T.name })).toMatchObject({ result: 'executed' });
    await expectAllGone();
  });
});

describe('LTM of the SCG', () => {
  it('8.3.5.2, 8.6.3.2 prepares the suggested cells with keys, and passes the cell switch to their node alone', async () => {
    const { M, S, T, U, ue, atS, standings, expectAllGone } = await served();
    const targets = [
      { node: T.name, cells: [T.cell(2)] },
      { node: U.name, cells: [U.cell(1), U.cell(2)] },
    ];
    expect(await S.run(dc.requireSecondaryChange, { ue: atS, conditional: 'ltm', targets, rrcConfig })).toMatchObject({
      result: 'prepared',
    });
    const atT = await latestUeAt(T);
    await S.run(dc.notifyPsCellSwitch, { ue: atS, cell: T.cell(2) });
    expect(await T.heard(dc.psCellSwitchNotified)).toMatchObject([{ ue: atT, cell: T.cell(2) }]);
    expect(await U.heard(dc.psCellSwitchNotified)).toEqual([]);
    await M.run(dc.completeReconfiguration, { ue, neighbour: T.name });
    expect(await standings()).toEqual({ [T.name]: 'serving', [U.name]: 'candidate' });
    const { key } = (await dualConnectivityOf(T, atT)).configuration;
    expect(key).toHaveLength(32);
    expect(key).toEqual((await dualConnectivityOf(M, ue)).configuration.key);
    await expectAllGone();
  });

  it('8.3.3.2, 8.3.4.2 either node cancels cells, and a candidate goes with its last', async () => {
    const { M, T, ue } = await served();
    await M.run(dc.addSecondary, {
      ue,
      neighbour: T.name,
      conditional: { kind: 'ltm', cells: [T.cell(1), T.cell(2)] },
    });
    const atT = await latestUeAt(T);
    await M.run(dc.modifySecondary, { ue, neighbour: T.name, cancelLtmCells: [T.cell(1)] });
    expect((await dualConnectivityOf(T, atT)).configuration.conditional?.cells).toEqual([T.cell(2)]);
    await T.run(dc.requireSecondaryModification, { ue: atT, candidates: [] });
    await expectNoDualConnectivity(T);
  });

  it('8.3.1.3 is rejected where no suggested cell is the node’s', async () => {
    const { M, T, U, ue } = await served();
    const outcome = await M.run(dc.addSecondary, {
      ue,
      neighbour: T.name,
      conditional: { kind: 'ltm', cells: [U.cell()] },
    });
    expect(outcome).toEqual({ result: 'refused', cause: { radioNetwork: 'cell-not-available' } });
  });
});
