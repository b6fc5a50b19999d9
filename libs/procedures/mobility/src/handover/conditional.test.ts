import {
  aHandoverRequest,
  anAcknowledge,
  aStatusTransfer,
  idsOf,
  type LabNodeOptions,
  type Peer,
  withXnUp,
} from '@xnplane/lab';
import { type CellName, modifyUe, releaseUe, targetCgi } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import type { CHOinformationReq, HandoverRequestAcknowledge, NRCGI } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  admitHandover,
  cancelCandidate,
  cancelHandover,
  candidateCancelled,
  describeHandover,
  earlyStatusTransferred,
  handOver,
  handoverEnded,
  handoverSucceeded,
  prepareConditionalHandover,
  reportArrival,
  transferEarlyStatus,
} from '../index.ts';

const cause = { radioNetwork: 'procedure-cancelled' } as const;
const listOf = (...cells: CellName[]) => cells.map((cell) => ({ targetCell: targetCgi(cell) }));
const counts = [{ drbID: 1, dlCount: { count12bits: { pdcpSN12: 4, hfnPDCPSN12: 0 } } }];
const procedureStage = { firstDlCount: { drbsSubjectToEarlyStatusTransfer: counts } };
const results = (ended: { cell: CellName; outcome: { result: string } }[]) =>
  Object.fromEntries(ended.map(({ cell, outcome }) => [cell, outcome.result]));

describe('conditional handover at the source', () => {
  async function source(options: LabNodeOptions = {}) {
    const { lab, node, peer } = await withXnUp({}, options);
    const ue = await node.addUe();
    const start = (cell: CellName) => node.run(prepareConditionalHandover, { ue, cell });
    const prepare = async (at: Peer, id: number, targetId: number, more: Partial<HandoverRequestAcknowledge> = {}) => {
      const outcome = start(at.cell(id));
      const request = await at.expect('HandoverRequest');
      const acknowledge = anAcknowledge(request, { targetNGRANnodeUEXnAPID: targetId, ...more });
      at.send('HandoverRequestAcknowledge', acknowledge);
      expect(await outcome).toMatchObject({ result: 'prepared', cell: at.cell(id) });
      return idsOf(acknowledge);
    };
    return { lab, node, peer, ue, start, prepare, timers: node.config.timersMs };
  }

  it('8.2.1.1 prepares cells in parallel under one id, matches answers by cell, and starts no TXnRELOCoverall', async () => {
    const { lab, node, peer, ue, start, timers } = await source();
    const outcomes = [start(peer.cell(1)), start(peer.cell(2))];
    const [first, second] = [await peer.expect('HandoverRequest'), await peer.expect('HandoverRequest')];
    expect(second.sourceNGRANnodeUEXnAPID).toBe(first.sourceNGRANnodeUEXnAPID);
    expect(second.choinformationReq).toEqual({ choTrigger: 'cho-initiation' });
    expect(await start(peer.cell(2))).toMatchObject({ code: 'wrong-state' });
    expect(await node.run(handOver, { ue, cell: peer.cell() })).toMatchObject({ code: 'wrong-state' });
    peer.send('HandoverPreparationFailure', {
      sourceNGRANnodeUEXnAPID: second.sourceNGRANnodeUEXnAPID,
      requestedTargetCellGlobalID: second.targetCellGlobalID,
      cause,
    });
    peer.send('HandoverRequestAcknowledge', anAcknowledge(first));
    expect(await Promise.all(outcomes)).toMatchObject([{ result: 'prepared' }, { result: 'refused', cause }]);
    await lab.advance(timers.relocOverall * 10);
    await peer.expectSilence();
    expect(await node.totals()).toMatchObject({ ues: 1, associations: 1 });
  });

  it('8.2.1.3 cancels only the cell whose TXnRELOCprep expires, and ignores its late answer', async () => {
    const { lab, node, peer, ue, start, prepare, timers } = await source();
    const ids = await prepare(peer, 1, 70);
    const outcome = start(peer.cell(2));
    const request = await peer.expect('HandoverRequest');
    await lab.advance(timers.relocPrep);
    expect(await peer.expect('HandoverCancel')).toEqual({
      sourceNGRANnodeUEXnAPID: ids.sourceNGRANnodeUEXnAPID,
      cause: { radioNetwork: 'tXnRELOCprep-expiry' },
      targetCellsToCancel: listOf(peer.cell(2)),
    });
    peer.send('HandoverRequestAcknowledge', anAcknowledge(request, { targetNGRANnodeUEXnAPID: 71 }));
    expect(await outcome).toMatchObject({ result: 'timed-out' });
    await node.run(cancelHandover, { ue });
    expect(await peer.expect('HandoverCancel')).toEqual({ ...ids, cause, targetCellsToCancel: listOf(peer.cell(1)) });
    await node.expectNothingLeft(ue);
  });

  it("8.2.1.2 replaces a preparation under the target's id, and cancels it if that is refused", async () => {
    const { node, peer, ue, start, prepare } = await source();
    const ids = await prepare(peer, 1, 70);
    const outcome = start(peer.cell(1));
    expect((await peer.expect('HandoverRequest')).choinformationReq).toEqual({
      choTrigger: 'cho-replace',
      targetNGRANnodeUEXnAPID: 70,
    });
    const refusal = { misc: 'unspecified' } as const;
    peer.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID: ids.sourceNGRANnodeUEXnAPID, cause: refusal });
    expect(await outcome).toEqual({ result: 'refused', cause: refusal });
    expect(await peer.expect('HandoverCancel')).toMatchObject(ids);
    await node.expectNothingLeft(ue);
  });

  it('8.2.1.2 cancels when the target answers as if the handover were immediate', async () => {
    const { node, peer, ue, start } = await source();
    const outcome = start(peer.cell());
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'), { choinformationAck: undefined });
    peer.send('HandoverRequestAcknowledge', acknowledge);
    expect(await peer.expect('HandoverCancel')).toMatchObject(idsOf(acknowledge));
    expect(await outcome).toMatchObject({ result: 'failed' });
    await node.expectNothingLeft(ue);
  });

  it('8.2.1.2 keeps to the Maximum Number of CHO Preparations', async () => {
    const { peer, start, prepare } = await source();
    const choinformationAck = { requestedTargetCellGlobalID: targetCgi(peer.cell(1)), maxCHOoperations: 1 };
    await prepare(peer, 1, 70, { choinformationAck });
    expect(await start(peer.cell(2))).toMatchObject({ result: 'rejected', code: 'exhausted' });
    await prepare(peer, 1, 70);
  });

  it('sends nothing when the host does not describe a candidate in time', async () => {
    const { lab, node, peer, ue, start, timers } = await source({ scripted: [describeHandover] });
    const outcome = start(peer.cell());
    await lab.advance(timers.host);
    expect(await outcome).toEqual({ result: 'host-late' });
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it.each([70, 71])('8.2.8.2 success cancels the siblings, without a word if they share its id (%i)', async (id) => {
    const { lab, node, peer, prepare } = await source();
    const other = await lab.peer(node, 8).setUp();
    const ids = await prepare(peer, 1, 70);
    await prepare(peer, 2, id);
    const otherIds = await prepare(other, 1, 5);
    peer.send('HandoverSuccess', { ...ids, requestedTargetCellGlobalID: targetCgi(peer.cell(1)) });
    if (id !== 70) expect(await peer.expect('HandoverCancel')).toMatchObject({ targetNGRANnodeUEXnAPID: id });
    expect(await peer.expect('SNStatusTransfer')).toMatchObject(ids);
    expect(await other.expect('HandoverCancel')).toMatchObject(otherIds);
    peer.send('UEContextRelease', ids);
    expect(results(await node.heard(handoverEnded))).toEqual({
      [peer.cell(1)]: 'completed',
      [peer.cell(2)]: 'cancelled',
      [other.cell(1)]: 'aborted',
    });
    await node.expectNothingLeft();
  });

  it('8.2.8.2 lets the UE go after a success, even if no release follows', async () => {
    const { lab, node, peer, prepare, timers } = await source();
    peer.send('HandoverSuccess', {
      ...(await prepare(peer, 1, 70)),
      requestedTargetCellGlobalID: targetCgi(peer.cell()),
    });
    await lab.advance(timers.relocOverall);
    expect(results(await node.heard(handoverEnded))).toEqual({ [peer.cell()]: 'completed' });
    await node.expectNothingLeft();
  });

  it('8.2.7.2 takes a release without a success before it as the end of the handover', async () => {
    const { node, peer, prepare } = await source();
    peer.send('UEContextRelease', await prepare(peer, 1, 70));
    await node.expectNothingLeft();
  });

  it('8.2.8.2 takes a success that follows a CONDITIONAL HANDOVER CANCEL', async () => {
    const { node, peer, ue, prepare } = await source();
    const ids = await prepare(peer, 1, 70);
    peer.send('ConditionalHandoverCancel', { ...ids, cause });
    peer.send('HandoverSuccess', { ...ids, requestedTargetCellGlobalID: targetCgi(peer.cell()) });
    expect(await node.heard(handoverSucceeded)).toMatchObject([{ ue, cell: peer.cell(), sessions: [1] }]);
  });

  it('8.2.8.4, 8.2.9.4 ignores a success or a cancel for a context or a cell that it does not have', async () => {
    const { node, peer, prepare } = await source();
    const ids = await prepare(peer, 1, 70);
    await prepare(peer, 2, 71);
    const unknown = { ...ids, sourceNGRANnodeUEXnAPID: 12 };
    peer.send('HandoverSuccess', { ...unknown, requestedTargetCellGlobalID: targetCgi(peer.cell(1)) });
    peer.send('HandoverSuccess', { ...ids, requestedTargetCellGlobalID: targetCgi(peer.cell(2)) });
    peer.send('ConditionalHandoverCancel', { ...unknown, cause });
    peer.send('ConditionalHandoverCancel', { ...ids, cause, targetCellsToCancel: listOf(peer.cell(2), peer.cell(7)) });
    await peer.expectSilence();
    expect([...(await node.heard(candidateCancelled)), ...(await node.heard(handoverSucceeded))]).toEqual([]);
  });

  it('8.2.9.2 drops the listed cells, and the association with the last of them', async () => {
    const { lab, node, peer, ue, prepare } = await source();
    const ids = await prepare(peer, 1, 70);
    await prepare(peer, 2, 70);
    peer.send('ConditionalHandoverCancel', { ...ids, cause, targetCellsToCancel: listOf(peer.cell(2)) });
    expect(await node.heard(candidateCancelled)).toMatchObject([{ cell: peer.cell(2), whole: true, cause }]);
    peer.send('ConditionalHandoverCancel', { ...ids, cause });
    expect(await node.heard(candidateCancelled)).toMatchObject([{ cell: peer.cell(1) }]);
    await lab.advance(node.config.mobility.lateSuccessMs);
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it('8.2.9.2 keeps a cell until the last of its conditional reconfigurations is cancelled', async () => {
    const { node, peer, prepare } = await source();
    const [pCellID, pscellId] = [targetCgi(peer.cell(1)), targetCgi(peer.cell(2)).nr as NRCGI];
    const secondary = {
      targetSNGRANnodeID: peer.configuration().globalNGRANNodeID,
      pduSessionResourcesAdmittedList: anAcknowledge(aHandoverRequest(node)).pduSessionResourcesAdmittedList ?? [],
      choCandidatePSCellsList: [{ pscellId, target2sourceNGRANNodeContainer: Uint8Array.of(0) }],
    };
    const choinformationAck = {
      requestedTargetCellGlobalID: pCellID,
      choCPACInfo: { choTargetSNNodeList: [secondary] },
    };
    const ids = await prepare(peer, 1, 70, { choinformationAck });
    for (const item of [{ pCellID, psCellID: pscellId }, { pCellID }])
      peer.send('ConditionalHandoverCancel', { ...ids, cause, conditionalReconfigToCancelList: [item] });
    expect(await node.heard(candidateCancelled)).toMatchObject([
      { whole: false, psCell: peer.cell(2) },
      { whole: true },
    ]);
  });

  it('8.2.10.2, 8.2.3.2 sends an early status and a cancel to the id of the cell that the host names', async () => {
    const { node, peer, ue, prepare } = await source();
    await prepare(peer, 1, 70);
    const ids = await prepare(peer, 2, 71);
    const cell = peer.cell(2);
    await node.run(transferEarlyStatus, { ue, cell, discardBelow: counts });
    expect(await peer.expect('EarlyStatusTransfer')).toEqual({
      ...ids,
      procedureStage: { dlDiscarding: { drbsSubjectToDLDiscarding: counts } },
    });
    expect(await node.run(transferEarlyStatus, { ue, cell })).toMatchObject({ code: 'invalid' });
    await node.run(cancelHandover, { ue, cells: [cell] });
    expect(await peer.expect('HandoverCancel')).toEqual({ ...ids, cause, targetCellsToCancel: listOf(cell) });
    expect(await node.run(cancelHandover, { ue, cells: [cell] })).toMatchObject({ code: 'not-found' });
    await peer.expectSilence();
  });

  it('5.2 lets an immediate handover pass prepared candidates, and cancels them once it is complete', async () => {
    const { node, peer, ue, start, prepare } = await source();
    const ids = await prepare(peer, 1, 70);
    expect(await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } })).toMatchObject({
      code: 'wrong-state',
    });
    void node.run(handOver, { ue, cell: peer.cell(2) });
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'), { targetNGRANnodeUEXnAPID: 90 });
    expect(await start(peer.cell(1))).toMatchObject({ code: 'wrong-state' });
    peer.send('HandoverRequestAcknowledge', acknowledge);
    await peer.expect('SNStatusTransfer');
    peer.send('UEContextRelease', idsOf(acknowledge));
    expect(await peer.expect('HandoverCancel')).toMatchObject(ids);
    await node.expectNothingLeft();
  });

  it('keeps the UE when the link is lost', async () => {
    const { node, peer, ue, start, prepare } = await source();
    await prepare(peer, 1, 70);
    const outcome = start(peer.cell(2));
    await peer.expect('HandoverRequest');
    peer.cut();
    expect(await outcome).toEqual({ result: 'aborted', reason: 'link-lost' });
    await node.expectNothingLeft(ue);
  });
});

describe('conditional handover at the target', () => {
  async function target(config: Partial<ConfigInput> = {}, options: LabNodeOptions = {}) {
    const { lab, node, peer } = await withXnUp(config, options);
    const request = (id: number, choinformationReq: CHOinformationReq = { choTrigger: 'cho-initiation' }) =>
      peer.send(
        'HandoverRequest',
        aHandoverRequest(node, { targetCellGlobalID: targetCgi(node.cell(id)), choinformationReq }),
      );
    const prepare = (id: number, information?: CHOinformationReq) => {
      request(id, information);
      return peer.expect('HandoverRequestAcknowledge');
    };
    const ueIn = async (id: number) => (await node.ues()).find(({ cell }) => cell === node.cell(id))?.id ?? '';
    return { lab, node, peer, request, prepare, ueIn };
  }

  it('8.2.1.2, 8.2.8.2, 8.2.2.2 names the cell, tells of success, and releases the source after its status', async () => {
    const { node, peer, prepare, ueIn } = await target();
    const [first, second] = [await prepare(1), await prepare(2)];
    expect(idsOf(first)).not.toEqual(idsOf(second));
    const requestedTargetCellGlobalID = targetCgi(node.cell(2));
    expect(second.choinformationAck).toEqual({ requestedTargetCellGlobalID, maxCHOoperations: 8 });
    const ue = await ueIn(2);
    await node.run(reportArrival, { ue, cRnti: 9, psCell: peer.cell() });
    expect(await peer.expect('HandoverSuccess')).toEqual({
      ...idsOf(second),
      requestedTargetCellGlobalID,
      accessedPSCellID: targetCgi(peer.cell()).nr,
    });
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause });
    await peer.expectSilence();
    peer.send('SNStatusTransfer', { ...aStatusTransfer(second), mobilityInformation: 44 });
    expect(await peer.expect('UEContextRelease')).toEqual(idsOf(second));
    expect(await node.ues()).toMatchObject([{ state: 'connected', cRnti: 9, origin: { mobilityInformation: 44 } }]);
    await node.expectNothingLeft(ue);
  });

  it('8.2.7.2 releases a source that sends no status, and keeps the UE', async () => {
    const { lab, node, peer, prepare, ueIn } = await target();
    await prepare(1);
    const ue = await ueIn(1);
    await node.run(reportArrival, { ue });
    await lab.advance(node.config.mobility.statusMs);
    expect((await peer.drain()).map(({ type }) => type)).toEqual(['HandoverSuccess', 'UEContextRelease']);
    await node.expectNothingLeft(ue);
  });

  it('keeps a UE that has arrived when the link is lost', async () => {
    const { node, peer, prepare, ueIn } = await target();
    await prepare(1);
    const ue = await ueIn(1);
    await node.run(reportArrival, { ue });
    peer.cut();
    await node.expectNothingLeft(ue);
  });

  it('8.2.1.2 replaces the preparation of a cell, whether the source says so or not', async () => {
    const { node, prepare, ueIn } = await target();
    const ids = idsOf(await prepare(1));
    const before = await ueIn(1);
    const replace = { choTrigger: 'cho-replace', targetNGRANnodeUEXnAPID: ids.targetNGRANnodeUEXnAPID } as const;
    expect(idsOf(await prepare(1, replace))).toEqual(ids);
    expect(await ueIn(1)).not.toBe(before);
    await prepare(1);
    expect(await node.totals()).toEqual({ ues: 1, associations: 1 });
  });

  it.each([
    ['an id with no CHO', 1, 1],
    ['a cell that was not prepared under that id', 2, 0],
  ])('8.2.1.4 refuses to replace %s, and names the cell', async (_, cell, offset) => {
    const { node, peer, request, prepare } = await target();
    const targetNGRANnodeUEXnAPID = idsOf(await prepare(1)).targetNGRANnodeUEXnAPID + offset;
    request(cell, { choTrigger: 'cho-replace', targetNGRANnodeUEXnAPID });
    expect((await peer.expect('HandoverPreparationFailure')).requestedTargetCellGlobalID).toEqual(
      targetCgi(node.cell(cell)),
    );
    expect(await node.ues()).toHaveLength(1);
  });

  it('8.2.1.3 refuses a cell beyond mobility.maxCandidates', async () => {
    const { peer, request, prepare } = await target({ mobility: { maxCandidates: 1 } });
    await prepare(1);
    request(2);
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({
      radioNetwork: 'no-radio-resources-available-in-target-cell',
    });
  });

  it('8.2.1.3 names the cell when the host is late, and 8.2.10.4 then ignores an early status', async () => {
    const { lab, node, peer, request } = await target({}, { scripted: [admitHandover] });
    request(2);
    await lab.advance(node.config.timersMs.host);
    expect((await peer.expect('HandoverPreparationFailure')).requestedTargetCellGlobalID).toEqual(
      targetCgi(node.cell(2)),
    );
    peer.send('EarlyStatusTransfer', { sourceNGRANnodeUEXnAPID: 7, targetNGRANnodeUEXnAPID: 12, procedureStage });
    await peer.expectSilence();
    await node.expectNothingLeft();
  });

  it('8.2.3.2, 8.2.3.4 cancels the listed cells, and ignores those that the ids did not prepare', async () => {
    const { node, peer, prepare } = await target();
    const ids = idsOf(await prepare(1));
    await prepare(2);
    peer.send('HandoverCancel', { ...ids, cause, targetCellsToCancel: listOf(node.cell(2), node.cell(9)) });
    expect(await node.ues()).toHaveLength(2);
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause, targetCellsToCancel: listOf(node.cell(2)) });
    expect(await node.ues()).toMatchObject([{ cell: node.cell(1) }]);
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause });
    await peer.expectSilence();
    await node.expectNothingLeft();
  });

  it('8.2.3.4, 8.2.10.4 an immediate handover ignores an early status, and the list in a cancel', async () => {
    const { node, peer } = await target();
    peer.send('HandoverRequest', aHandoverRequest(node));
    const ids = idsOf(await peer.expect('HandoverRequestAcknowledge'));
    peer.send('EarlyStatusTransfer', { ...ids, procedureStage });
    expect(await node.heard(earlyStatusTransferred)).toEqual([]);
    peer.send('HandoverCancel', { ...ids, cause, targetCellsToCancel: listOf(node.cell(2)) });
    await peer.expectSilence();
    await node.expectNothingLeft();
  });

  it('8.2.10.2 gives the host an early status', async () => {
    const { node, peer, prepare, ueIn } = await target();
    peer.send('EarlyStatusTransfer', { ...idsOf(await prepare(1)), procedureStage });
    expect(await node.heard(earlyStatusTransferred)).toEqual([{ ue: await ueIn(1), stage: procedureStage }]);
  });

  it.each(['cancelCandidate', 'releaseUe', 'candidateMs'])('8.2.9.2 takes a candidate back on %s', async (why) => {
    const { lab, node, peer, prepare, ueIn } = await target();
    const ids = idsOf(await prepare(1));
    const ue = await ueIn(1);
    await lab.advance(node.config.mobility.candidateMs - 1);
    if (why === 'candidateMs') await lab.advance(1);
    else await (why === 'releaseUe' ? node.run(releaseUe, { ue }) : node.run(cancelCandidate, { ue }));
    expect(await peer.expect('ConditionalHandoverCancel')).toMatchObject({
      ...ids,
      targetCellsToCancel: listOf(node.cell(1)),
    });
    await node.expectNothingLeft();
  });

  it('8.2.9.2 takes back one candidate PSCell, and keeps the cell', async () => {
    const { node, peer, prepare, ueIn } = await target();
    await prepare(1);
    await node.run(cancelCandidate, { ue: await ueIn(1), psCells: [peer.cell()] });
    expect((await peer.expect('ConditionalHandoverCancel')).conditionalReconfigToCancelList).toEqual([
      { pCellID: targetCgi(node.cell()), psCellID: targetCgi(peer.cell()).nr },
    ]);
    expect(await node.ues()).toHaveLength(1);
  });
});
