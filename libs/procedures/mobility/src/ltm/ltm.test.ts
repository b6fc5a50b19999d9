import { bitString } from '@xnplane/aper';
import { aHandoverRequest, anAcknowledge, idsOf, Lab, type LabNode, type LabNodeOptions, withXnUp } from '@xnplane/lab';
import { type CellName, keyForTarget, targetCgi, type UeContext } from '@xnplane/ran';
import { asNgEnb, sampleSession } from '@xnplane/simulated-gnb';
import type { LTMHandoverInformationRequest, NRCGI } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  activateCsiRs,
  admitHandover,
  admitLtmUpdate,
  cancelCandidate,
  cancelHandover,
  candidateCancelled,
  cellSwitchNotified,
  coordinateCsiRs,
  notifyCellSwitch,
  prepareLtmCandidate,
  reportArrival,
  taInformationTransferred,
  transferTaInformation,
  updateLtmConfiguration,
} from '../index.ts';

const nr = (cell: CellName) => targetCgi(cell).nr as NRCGI;
const cause = { misc: 'unspecified' } as const;

describe('LTM at the source', () => {
  async function source() {
    const { lab, node, peer } = await withXnUp();
    const ue = await node.addUe();
    const start = (id: number) => node.run(prepareLtmCandidate, { ue, cell: peer.cell(id) });
    const prepare = async (id: number) => {
      const outcome = start(id);
      const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
      peer.send('HandoverRequestAcknowledge', acknowledge);
      expect(await outcome).toMatchObject({ result: 'prepared' });
      const ids = idsOf(acknowledge);
      return { ids, nodeIds: { ngranNode1ID: ids.sourceNGRANnodeUEXnAPID, ngranNode2ID: 70 } };
    };
    return { lab, node, peer, ue, start, prepare, timers: node.config.timersMs };
  }

  it("8.2.1.1 sends one request at a time under one id, and the second with the target's", async () => {
    const { peer, start } = await source();
    const outcomes = Promise.all([start(1), start(2)]);
    const first = await peer.expect('HandoverRequest');
    await peer.expectSilence();
    peer.send('HandoverRequestAcknowledge', anAcknowledge(first));
    const second = await peer.expect('HandoverRequest');
    expect(second).toMatchObject({
      sourceNGRANnodeUEXnAPID: first.sourceNGRANnodeUEXnAPID,
      ltmHandoverInformationRequest: { targetNGRANnodeUEXnAPID: 70 },
    });
    peer.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID: first.sourceNGRANnodeUEXnAPID, cause });
    expect(await outcomes).toMatchObject([{ result: 'prepared', cell: peer.cell(1) }, { result: 'refused' }]);
  });

  it('8.2.1.3 does not take the late acknowledge of a cancelled cell for that of the next', async () => {
    const { lab, node, peer, ue, start, timers } = await source();
    const outcomes = Promise.all([start(1), start(2)]);
    const first = await peer.expect('HandoverRequest');
    await lab.advance(timers.relocPrep);
    await peer.expect('HandoverCancel');
    const second = await peer.expect('HandoverRequest');
    peer.send('HandoverRequestAcknowledge', anAcknowledge(first));
    peer.send('HandoverRequestAcknowledge', anAcknowledge(second, { targetNGRANnodeUEXnAPID: 71 }));
    expect(await outcomes).toMatchObject([{ result: 'timed-out' }, { acknowledge: { targetNGRANnodeUEXnAPID: 71 } }]);
    await node.run(cancelHandover, { ue });
    await node.expectNothingLeft(ue);
  });

  it.each(['updated', 'refused', 'timed-out'])(
    '8.6.1 an update that is %s leaves the cells prepared',
    async (result) => {
      const { lab, node, peer, ue, prepare, timers } = await source();
      const { nodeIds } = await prepare(1);
      const update = {
        ue,
        neighbour: peer.name,
        referenceConfiguration: 'ab',
        configurationIds: [{ cell: peer.cell(), id: 3 }],
      };
      const outcome = node.run(updateLtmConfiguration, update);
      expect(await peer.expect('LTMConfigurationUpdate')).toEqual({
        ...nodeIds,
        ltmUpdatesToCandidateNodeInformation: {
          referenceConfiguration: Uint8Array.of(0xab),
          ltmConfigurationIDMappingList: [{ ltmCellID: nr(peer.cell()), ltmConfigurationID: 3 }],
        },
      });
      expect(await node.run(updateLtmConfiguration, update)).toMatchObject({ code: 'wrong-state' });
      if (result === 'updated') peer.send('LTMConfigurationUpdateAcknowledge', nodeIds);
      if (result === 'refused') peer.send('LTMConfigurationUpdateFailure', { ...nodeIds, cause });
      await lab.advance(timers.response);
      expect(await outcome).toMatchObject({ result });
      expect(await node.run(notifyCellSwitch, { ue, cell: peer.cell() })).toEqual({ result: 'done' });
    },
  );

  it('8.6.5.2 gives the host the state of the CSI-RS resources, or times out', async () => {
    const { lab, node, peer, ue, prepare, timers } = await source();
    const { nodeIds } = await prepare(1);
    const coordinate = () =>
      node.run(coordinateCsiRs, { ue, cell: peer.cell(), acquisition: [{ id: 4, active: true }] });
    const answered = coordinate();
    expect((await peer.expect('CSIRSCoordinationRequest')).csiRSCoordinationRequest).toEqual({
      csiRSAcquisitionRequestList: [
        { csiResourceConfigurationID: 4, requestForSemiPersistentCSIRSResources: 'activate' },
      ],
    });
    const item = { csiResourceConfigurationID: 4, semiPersistentCSIRSResourceResponse: 'deactivated' } as const;
    peer.send('CSIRSCoordinationResponse', {
      ...nodeIds,
      csiRSCoordinationResponse: { csiRSAcquisitionResponseList: [item] },
    });
    expect(await answered).toEqual({ result: 'coordinated', measurement: [], acquisition: [{ id: 4, active: false }] });
    const unanswered = coordinate();
    await lab.advance(timers.response);
    expect(await unanswered).toEqual({ result: 'timed-out' });
  });

  it('8.6.4.2 drops the listed cells, ignores unknown ones, and switches to none of them', async () => {
    const { lab, node, peer, ue, prepare } = await source();
    const { ids } = await prepare(1);
    await prepare(2);
    const ltmCandidateCellsToBeCancelledList = [2, 7].map((id) => ({ targetCellID: nr(peer.cell(id)) }));
    peer.send('LTMCancel', { ...ids, ltmCandidateCellsToBeCancelledList });
    expect(await node.heard(candidateCancelled)).toMatchObject([{ cell: peer.cell(2) }]);
    expect(await node.run(notifyCellSwitch, { ue, cell: peer.cell(2) })).toMatchObject({ code: 'wrong-state' });
    peer.send('LTMCancel', ids);
    await lab.advance(node.config.mobility.lateSuccessMs);
    peer.send('LTMCancel', ids);
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it('rejects an update, a coordination or a switch where nothing is prepared', async () => {
    const { node, peer, ue } = await source();
    const cell = peer.cell();
    const outcomes = [
      await node.run(updateLtmConfiguration, { ue, neighbour: peer.name }),
      await node.run(coordinateCsiRs, { ue, cell, measurement: [{ id: 1, active: true }] }),
      await node.run(notifyCellSwitch, { ue, cell }),
    ];
    expect(outcomes).toMatchObject(Array(3).fill({ result: 'rejected', code: 'not-found' }));
  });
});

describe('LTM at a candidate node', () => {
  async function target(options: LabNodeOptions = {}) {
    const { lab, node, peer } = await withXnUp({}, options);
    const request = (id: number, ltmHandoverInformationRequest: LTMHandoverInformationRequest = {}) =>
      peer.send(
        'HandoverRequest',
        aHandoverRequest(node, { targetCellGlobalID: targetCgi(node.cell(id)), ltmHandoverInformationRequest }),
      );
    const prepare = async (id: number, information?: LTMHandoverInformationRequest) => {
      request(id, information);
      const acknowledge = await peer.expect('HandoverRequestAcknowledge');
      const ids = idsOf(acknowledge);
      return { acknowledge, ids, nodeIds: { ngranNode1ID: 7, ngranNode2ID: ids.targetNGRANnodeUEXnAPID } };
    };
    return { lab, node, peer, request, prepare };
  }

  it('8.2.1.2 answers with a proposed id and only what was asked for, and adds a cell to the association', async () => {
    const { node, prepare } = await target();
    const { acknowledge, ids } = await prepare(1, {
      proposedLTMNoSecurityChangeIDList: [4, 5],
      requestForCSIRSResourceConfigForLayer1Measurements: 'true',
    });
    const ltm = acknowledge.ltmHandoverInformationRequestAcknowledge;
    expect(ltm).toMatchObject({ ltmNoSecurityChangeID: 4, ssbInformation: [{ pci: 11 }] });
    expect(ltm?.csiRSResourceConfigurationForLayer1Measurements).toBeDefined();
    expect(ltm?.csiRSResourceConfigurationForEarlyCSIAcquisition).toBeUndefined();
    expect(acknowledge.earlySyncInformationResponse).toBeUndefined();
    expect((await prepare(2, { targetNGRANnodeUEXnAPID: ids.targetNGRANnodeUEXnAPID })).ids).toEqual(ids);
    expect(await node.totals()).toEqual({ ues: 2, associations: 1 });
  });

  it('8.2.1.3 refuses a request for an association that it does not have', async () => {
    const { node, peer, request } = await target();
    request(1, { targetNGRANnodeUEXnAPID: 5 });
    await peer.expect('HandoverPreparationFailure');
    await node.expectNothingLeft();
  });

  it('8.2.1.3 refuses when the host gives no candidate configuration', async () => {
    const { node, peer, request } = await target({ scripted: [admitHandover] });
    request(1);
    await (await node.asked(admitHandover)).answer({ admit: true, rrcCommand: '00' });
    await peer.expect('HandoverPreparationFailure');
    await node.expectNothingLeft();
  });

  it('8.2.1.3 refuses LTM at an ng-eNB', async () => {
    const { node, peer } = await withXnUp(asNgEnb(1));
    peer.send('HandoverRequest', aHandoverRequest(node, { ltmHandoverInformationRequest: {} }));
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({ protocol: 'semantic-error' });
  });

  it('8.6.1.2 stores the key of its own cell, and answers with the configuration that this changes', async () => {
    const { node, peer, prepare } = await target();
    const { nodeIds } = await prepare(1);
    const item = (cell: CellName, ncc: number) => ({
      candidateCellID: nr(cell),
      asSecurityInformation: { keyNGRANStar: new Uint8Array(32).fill(ncc), ncc },
    });
    const ltmUpdatesToCandidateCellInformationList = [item(peer.cell(), 6), item(node.cell(), 5)];
    peer.send('LTMConfigurationUpdate', { ...nodeIds, ltmUpdatesToCandidateCellInformationList });
    expect(await peer.expect('LTMConfigurationUpdateAcknowledge')).toMatchObject({
      ...nodeIds,
      ltmUpdatesFromCandidateCellInformationList: [{ candidateCellID: nr(node.cell()) }],
    });
    expect((await node.ues())[0]?.security).toMatchObject({ key: new Uint8Array(32).fill(5), ncc: 5 });
  });

  it('8.6.1.3 refuses capabilities without an allowed algorithm, and keeps the old ones', async () => {
    const { node, peer, prepare } = await target();
    const { nodeIds } = await prepare(1);
    const before = await node.ues();
    const none = bitString(0, 16);
    const ltmueSecurityInformation = {
      ltmueSecurityCapabilities: { nrEncyptionAlgorithms: none, nrIntegrityProtectionAlgorithms: none },
      ltmUserPlaneSecurityInformationList: [{ pduSessionID: 1 }],
    };
    peer.send('LTMConfigurationUpdate', { ...nodeIds, ltmueSecurityInformation });
    expect((await peer.expect('LTMConfigurationUpdateFailure')).cause).toEqual({
      radioNetwork: 'encryption-and-or-integrity-protection-algorithms-not-supported',
    });
    expect(await node.ues()).toEqual(before);
  });

  it.each(['refuses', 'is late'])(
    '8.6.1.3 fails when the host %s, and 5.2 fails a second update meanwhile',
    async (how) => {
      const { lab, node, peer, prepare } = await target({ scripted: [admitLtmUpdate] });
      const { nodeIds } = await prepare(1);
      peer.send('LTMConfigurationUpdate', nodeIds);
      peer.send('LTMConfigurationUpdate', nodeIds);
      expect((await peer.expect('LTMConfigurationUpdateFailure')).cause).toHaveProperty('protocol');
      if (how === 'refuses') await (await node.asked(admitLtmUpdate)).answer({ admit: false, cause });
      await lab.advance(node.config.timersMs.host);
      expect((await peer.expect('LTMConfigurationUpdateFailure')).cause).toHaveProperty('misc');
      expect(await node.ues()).toHaveLength(1);
    },
  );

  it.each([undefined, 12])(
    '8.6.1.3 fails an update that names nothing that it has (its id: %s)',
    async (ngranNode2ID) => {
      const { node, peer } = await target();
      const item = { candidateCellID: nr(node.cell()), lastTargetNGRANnodeUEXnAPID: 12 };
      peer.send('LTMConfigurationUpdate', {
        ngranNode1ID: 7,
        ngranNode2ID,
        ltmUpdatesToCandidateCellInformationList: [item],
      });
      expect(await peer.expect('LTMConfigurationUpdateFailure')).toMatchObject({ ngranNode1ID: 7 });
      await node.expectNothingLeft();
    },
  );

  it('8.6.5.2 answers only for the resources asked for, and for none if the host is late', async () => {
    const { lab, node, peer, prepare } = await target({ scripted: [activateCsiRs] });
    const { nodeIds } = await prepare(1);
    const item = { csiResourceConfigurationID: 4, requestForSemiPersistentCSIRSResources: 'activate' } as const;
    const request = { ...nodeIds, csiRSCoordinationRequest: { layer1MeasurementRequestList: [item] } };
    peer.send('CSIRSCoordinationRequest', request);
    await (await node.asked(activateCsiRs)).answer({ measurement: [4, 5].map((id) => ({ id, active: true })) });
    expect((await peer.expect('CSIRSCoordinationResponse')).csiRSCoordinationResponse).toEqual({
      layer1MeasurementResponseList: [
        { csiResourceConfigurationID: 4, semiPersistentCSIRSResourceResponse: 'activated' },
      ],
    });
    peer.send('CSIRSCoordinationRequest', request);
    await lab.advance(node.config.timersMs.host);
    expect(await peer.expect('CSIRSCoordinationResponse')).toEqual({ ...nodeIds, csiRSCoordinationResponse: {} });
  });

  it('8.6.3.2 reports a switch to a cell that is not prepared as an error', async () => {
    const { node, peer, prepare } = await target();
    peer.send('CellSwitchNotification', { ...(await prepare(1)).ids, targetCellGlobalID: targetCgi(node.cell(2)) });
    await peer.expect('ErrorIndication');
    expect(await node.heard(cellSwitchNotified)).toEqual([]);
  });

  it('8.6.4.2 takes one cell back for the host, and the other when its time is up', async () => {
    const { lab, node, peer, prepare } = await target();
    const { ids } = await prepare(1);
    await prepare(2, { targetNGRANnodeUEXnAPID: ids.targetNGRANnodeUEXnAPID });
    await node.run(cancelCandidate, { ue: (await node.ues()).find(({ cell }) => cell === node.cell(2))?.id ?? '' });
    await lab.advance(node.config.mobility.candidateMs);
    expect(await peer.drain()).toMatchObject(
      [2, 1].map((id) => ({
        ies: { ...ids, ltmCandidateCellsToBeCancelledList: [{ targetCellID: nr(node.cell(id)) }] },
      })),
    );
    await node.expectNothingLeft();
    expect(node.records().filter((key) => key.startsWith('ltm-cell'))).toEqual([]);
  });
});

describe('subsequent LTM', () => {
  async function switched(keepCandidates: boolean, options: LabNodeOptions = {}) {
    const lab = new Lab();
    const [a, b, c] = [await lab.node(1), await lab.node(2), await lab.node(3, {}, options)];
    await lab.connect(a, b);
    const [fromA, fromB] = [await lab.connect(a, c), await lab.connect(b, c)];
    const ue = await a.addUe({ sessions: [sampleSession(1), sampleSession(2)] });
    for (const cell of [b.cell(1), b.cell(2), c.cell(1), c.cell(2)]) await a.run(prepareLtmCandidate, { ue, cell });
    const move = async (id: string, from: LabNode, to: LabNode): Promise<UeContext> => {
      await from.run(notifyCellSwitch, { ue: id, cell: to.cell(), keepCandidates, tciState: { jointOrDl: '02' } });
      const [notified] = await to.heard(cellSwitchNotified);
      expect(notified?.notification.ltmCellSwitchInformation).toEqual({ jointorDLTCIStateID: Uint8Array.of(2) });
      await to.run(reportArrival, { ue: notified?.ue ?? '' });
      await from.expectNothingLeft();
      await to.expectNothingLeft(notified?.ue ?? '');
      return (await to.ues())[0] as UeContext;
    };
    const atB = await move(ue, a, b);
    const takeOver = () => b.run(updateLtmConfiguration, { ue: atB.id, neighbour: c.name });
    return { lab, b, c, fromA, fromB, atB, move, takeOver };
  }

  it('8.2.8.2 cancels the other candidates, unless the host keeps them', async () => {
    const { c, takeOver } = await switched(false);
    await c.expectNothingLeft();
    expect(await takeOver()).toMatchObject({ code: 'not-found' });
  });

  it('8.6.1.1 the new serving node takes the candidates over with new keys, and the old link no longer matters', async () => {
    const { b, c, fromA, atB, move, takeOver } = await switched(true);
    expect(await takeOver()).toMatchObject({ result: 'updated' });
    fromA.cut();
    expect(await c.totals()).toEqual({ ues: 2, associations: 1, tunnels: 8 });
    const atC = await move(atB.id, b, c);
    expect(atC.security.key).toEqual(keyForTarget(atB.security, { rat: 'nr', pci: 31, arfcn: 632628 }).keyNGRANStar);
  });

  it('8.6.1.3 a refused takeover leaves the cells to their timer', async () => {
    const { lab, b, c, atB, takeOver } = await switched(true, { scripted: [admitLtmUpdate] });
    const outcome = takeOver();
    const question = await c.asked(admitLtmUpdate);
    expect(question.payload.newServingNode).toBe(true);
    await question.answer({ admit: false, cause });
    expect(await outcome).toEqual({ result: 'refused', cause });
    await b.expectNothingLeft(atB.id);
    await lab.advance(c.config.mobility.candidateMs);
    await c.expectNothingLeft();
  });

  it('8.6.1 cancels a takeover that gets no answer in time', async () => {
    const { lab, b, c, fromB, atB, takeOver } = await switched(true);
    fromB.hold();
    const outcome = takeOver();
    await lab.settle();
    fromB.deliverFrom(b);
    await lab.advance(b.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
    fromB.deliverFrom(b);
    await b.expectNothingLeft(atB.id);
    await c.expectNothingLeft();
  });
});

it('8.6.2.2 transfers the timing advance that was measured in its own cells', async () => {
  const lab = new Lab();
  const [a, b] = [await lab.node(1), await lab.node(2)];
  await lab.connect(a, b);
  const measured = { requester: 2 ** 36 - 1, cell: b.cell(), timingAdvance: 4095, preamble: 63, raRnti: 9 };
  await b.run(transferTaInformation, { neighbour: a.name, measurements: [measured] });
  expect(await a.heard(taInformationTransferred)).toEqual([{ neighbour: b.name, measurements: [measured] }]);
  expect(await a.run(transferTaInformation, { neighbour: b.name, measurements: [measured] })).toMatchObject({
    code: 'not-found',
  });
});
