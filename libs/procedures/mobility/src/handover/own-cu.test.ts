import { toPlainJson } from '@xnplane/aper';
import { aHandoverRequest, anAcknowledge, aStatusTransfer, idsOf, Lab, smallestValue, withXnUp } from '@xnplane/lab';
import { getUe, modifyUe, registerUe, requestRefused, targetCgi, ueReleased } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleMacI, sampleSession, sampleUe } from '@xnplane/simulated-gnb';
import { type HandoverRequest, type Types, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  admitHandover,
  admitRetrieval,
  cancelHandover,
  executeHandover,
  handOver,
  handoverEnded,
  notifyCellSwitch,
  prepareConditionalHandover,
  prepareHandover,
  prepareLtmCandidate,
  reportArrival,
  reportPathSwitch,
  retrievalEnded,
  retrieveUeContext,
  statusFieldIgnored,
  transferStatus,
  updateLtmConfiguration,
} from '../index.ts';

const smallest = <Name extends keyof Types>(name: Name) => smallestValue(xnap.schema, name) as Types[Name];
const asJson = (value: unknown) => JSON.parse(JSON.stringify(toPlainJson(value)));
const cause = { misc: 'unspecified' } as const;
const DONE = { result: 'done' };
const PREPARATIONS = [
  handOver,
  prepareHandover,
  prepareConditionalHandover,
  prepareLtmCandidate,
] as (typeof handOver)[];
const KINDS = ['immediate', 'daps', 'conditional', 'ltm'] as const;
type Kind = (typeof KINDS)[number];

const IES: Record<Kind, Partial<HandoverRequest>> = {
  immediate: {},
  daps: {},
  conditional: { choinformationReq: { choTrigger: 'cho-initiation' } },
  ltm: { ltmHandoverInformationRequest: {} },
};

/** A scripted host has been asked to admit a UE with session 1, flow 1 and DRB 1. */
async function asked(kind: Kind, changes: Partial<ConfigInput> = {}) {
  const stage = await withXnUp({ host: 'grpc', ...changes });
  const dapsRequestInfo = kind === 'daps' ? ({ dapsIndicator: 'daps-HO-required' } as const) : undefined;
  const dataforwardinginfofromSource = {
    qosFlowsToBeForwarded: [{ ...smallest('QoSFLowsToBeForwardedItem'), qosFlowIdentifier: 1 }],
    sourceDRBtoQoSFlowMapping: [{ drbID: 1, qosFlowsList: [{ qfi: 1 }], dapsRequestInfo }],
  };
  const pduSessionResourcesToBeSetupList = [sampleSession(1, { dataforwardinginfofromSource })];
  const request = aHandoverRequest(
    stage.node,
    { mobilityInformation: 5, ...IES[kind] },
    { pduSessionResourcesToBeSetupList },
  );
  stage.peer.send('HandoverRequest', request);
  const question = await stage.node.asked(admitHandover);
  const admit = (more: object = {}) =>
    question.answer({
      admit: true,
      rrcCommand: '00',
      daps: kind === 'daps' ? [1] : [],
      ltm: kind === 'ltm' ? { configuration: '00', tciStates: '00' } : undefined,
      ...more,
    });
  return { ...stage, admit, given: question.payload.ue };
}

/** The UE `mine` has arrived, and the host switches its path. */
async function switching(kind: Kind, changes: Partial<ConfigInput> = {}) {
  const stage = await asked(kind, changes);
  await stage.admit({ ue: 'mine' });
  const acknowledge = await stage.peer.expect('HandoverRequestAcknowledge');
  expect(await stage.node.run(reportArrival, { ue: 'mine', ownPathSwitch: true })).toEqual(DONE);
  if (kind !== 'immediate') await stage.peer.expect('HandoverSuccess');
  return { ...stage, acknowledge, sendStatus: () => stage.peer.send('SNStatusTransfer', aStatusTransfer(acknowledge)) };
}

describe('a restart', () => {
  it.each(['connected', 'inactive'] as const)(
    'takes back all that getUe gave of a UE from a neighbour (%s)',
    async (state) => {
      const { node, admit, given: ue } = await asked('immediate');
      await admit({ algorithms: { ciphering: 'nea1', integrity: 'nia1' } });
      await node.run(reportArrival, { ue, cRnti: 9 });
      if (state === 'inactive') await node.run(modifyUe, { ue, state, suspension: { iRnti: 4 } });
      const { context } = asJson(await node.run(getUe, { ue }));
      expect(context).toMatchObject({ state, origin: { mobilityInformation: 5 } });
      const lab = new Lab();
      await lab.advance(60_000);
      const restarted = await lab.node(1);
      expect(await restarted.run(registerUe, { ue, ...context })).toEqual(DONE);
      expect(asJson(await restarted.run(getUe, { ue })).context).toEqual(context);
    },
  );

  it('takes back what the AMF and the secondary nodes have left in a context, but no association', async () => {
    const node = await new Lab().node(1);
    const ue = await node.addUe();
    const { context } = asJson(await node.run(getUe, { ue }));
    const kept = asJson({
      ...context,
      snCounter: 3,
      fromAmf: { redirectionVoiceFallback: 'possible' },
      secondaryTraces: [smallest('TraceActivation')],
      secondaryReports: [{ ref: 'r', since: 1, neighbour: node.name, history: { psCells: [{ timeStay: 4 }], at: 2 } }],
    });
    const ended = {
      mobility: ['r'],
      secondaries: [{ ref: 'r', neighbour: node.name, standing: 'serving', peerId: 1 }],
    };
    expect(await node.run(registerUe, { ...kept, ...ended, ue: 'xn-2417' })).toEqual(DONE);
    expect(asJson(await node.run(getUe, { ue: 'xn-2417' })).context).toEqual({ ...kept, id: 'xn-2417' });
  });

  it('gives no handle again, and registers none that it could still give', async () => {
    const { given } = await asked('immediate');
    const { lab, node, peer } = await withXnUp({ host: 'grpc' });
    await lab.advance(1);
    peer.send('HandoverRequest', aHandoverRequest(node));
    expect((await node.asked(admitHandover)).payload.ue).not.toBe(given);
    for (const ue of [`xn-${lab.clock.now() + 1}7`, 'xn-mine'])
      expect(await node.run(registerUe, sampleUe(node.config, ue))).toMatchObject({ code: 'invalid' });
  });
});

describe('what the node would not send', () => {
  it.each(PREPARATIONS)('is refused in the ies of $name', async (command) => {
    const { node, peer } = await withXnUp();
    const ue = await node.addUe();
    const { ueContextInfoHORequest } = aHandoverRequest(node);
    for (const [given, named] of [
      [{ ies: { targetCellGlobalID: targetCgi(peer.cell()) } }, 'targetCellGlobalID'],
      [{ ies: { sourceNGRANnodeUEXnAPID: 1 } }, 'sourceNGRANnodeUEXnAPID'],
      [{ ies: { ...IES.conditional, ...IES.ltm } }, 'prepare'],
      [{ ies: { ueContextInfoHORequest }, contextIes: { indexToRatFrequencySelectionPriority: 1 } }, 'contextIes'],
    ] as const) {
      const outcome = await node.run(command, { ue, cell: peer.cell(), ...given });
      expect(outcome).toMatchObject({ code: 'invalid', reason: expect.stringContaining(named) });
    }
    await peer.expectSilence();
  });

  it('is refused in the ies of LTM and of a retrieval, in a command and in an answer', async () => {
    const { node, peer } = await withXnUp();
    const [ue, cell, neighbour] = [await node.addUe(), peer.cell(), peer.name];
    const named = (ie: string) => ({ code: 'invalid', reason: expect.stringContaining(ie) });
    const ies = { targetCellGlobalID: targetCgi(cell) };
    expect(await node.run(notifyCellSwitch, { ue, cell, ies })).toMatchObject(named('targetCellGlobalID'));
    const update = { ue, neighbour, ies: { ngranNode2ID: 1 } };
    expect(await node.run(updateLtmConfiguration, update)).toMatchObject(named('ngranNode2ID'));
    const retrieval = { ue: 'new', neighbour, cell: node.cell(), cRnti: 1, macI: 1, resume: { iRnti: 1 } };
    const outcome = await node.run(retrieveUeContext, { ...retrieval, ies: { ueContextID: smallest('UEContextID') } });
    expect(outcome).toMatchObject(named('ueContextID'));
    const { error } = admitRetrieval.answer.safeParse({ admit: true, ies: { oldNGRANnodeUEXnAPID: 1 } });
    expect(error?.issues).toMatchObject([{ path: ['ies', 'oldNGRANnodeUEXnAPID'] }]);
    await peer.expectSilence();
  });

  it('8.2.2.2 is refused in transferStatus, and reported of an answer whose status must go all the same', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [executeHandover] });
    const ue = await node.addUe();
    void node.run(handOver, { ue, cell: peer.cell() });
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
    peer.send('HandoverRequestAcknowledge', acknowledge);
    const question = await node.asked(executeHandover);
    const drbs = aStatusTransfer(acknowledge).drbsSubjectToStatusTransferList;
    const drbIes = [{ drb: 9, ies: {} }];
    for (const given of [{ drbIes }, { ies: { targetNGRANnodeUEXnAPID: 1 } }])
      expect(await node.run(transferStatus, { ue, drbs, ...given })).toMatchObject({ code: 'invalid' });
    await question.answer({ drbs, drbIes });
    await peer.expect('SNStatusTransfer');
    expect(await node.heard(statusFieldIgnored)).toEqual([{ ue, reason: expect.stringContaining('DRB 9') }]);
  });

  const accepted = (qosFlowIdentifier: number, drbID: number) => ({
    qosFlowsAcceptedForDataForwardingList: [{ qosFlowIdentifier }],
    dataForwardingResponseDRBItemList: [{ drbID }],
  });
  it.each(KINDS)('8.2.1.3 fails a handover whose admission is unusable, and tells the host why (%s)', async (kind) => {
    for (const [answer, named] of [
      [{ refusals: [{ session: 9, cause }] }, 'session 9'],
      [{ refusals: [{ session: 1, flow: 9, cause }] }, 'flow 9'],
      [{ alternatives: [{ session: 1, flow: 9, index: 1 }] }, 'flow 9'],
      [{ sessionIes: [{ session: 9, ies: {} }] }, 'session 9'],
      [{ forwarding: [{ session: 1, accepted: accepted(9, 1) }] }, 'flow 9'],
      [{ forwarding: [{ session: 1, accepted: accepted(1, 9) }] }, 'DRB 9'],
      [{ daps: [9] }, 'DRB 9'],
      [{ drbIes: [{ drb: 9, ies: {} }] }, 'DRB 9'],
      [{ ies: { choinformationAck: { requestedTargetCellGlobalID: targetCgi('nr:001-01:5') } } }, 'choinformationAck'],
      [{ algorithms: { ciphering: 'nea2', integrity: 'nia0' } }, 'nia0'],
      [{ ng: {} }, 'through the AMF'],
      [{ ue: 'ue1' }, 'already a UE ue1'],
    ] as const) {
      const { node, peer, admit, given } = await asked(kind);
      const other = await node.addUe();
      await admit(answer);
      await peer.expect('HandoverPreparationFailure');
      const outcome = { result: 'refused', reason: expect.stringContaining(named) };
      expect(await node.heard(handoverEnded)).toMatchObject([{ ue: given, outcome }]);
      await node.expectNothingLeft(other);
    }
  });
});

describe.each(KINDS)('a CU at the target of a handover (%s)', (kind) => {
  it('8.2.7.2 names the UE, and holds the release until its path switch has ended', async () => {
    const { node, peer, acknowledge, sendStatus } = await switching(kind, { partitions: 8 });
    sendStatus();
    await peer.expectSilence();
    expect(await node.run(reportPathSwitch, { ue: 'mine', switched: true })).toEqual(DONE);
    expect(await peer.expect('UEContextRelease')).toEqual(idsOf(acknowledge));
    expect(await node.heard(handoverEnded)).toMatchObject([{ ue: 'mine', outcome: { result: 'completed' } }]);
    expect(await node.heard(ueReleased)).toEqual([]);
    expect(await node.run(reportPathSwitch, { ue: 'mine', switched: true })).toMatchObject({ code: 'wrong-state' });
    await node.expectNothingLeft('mine');
  });

  it('8.2.7.2 may end its path switch before the status has come', async () => {
    const { node, peer, sendStatus } = await switching(kind);
    await node.run(reportPathSwitch, { ue: 'mine', switched: true });
    if (kind !== 'immediate') {
      await peer.expectSilence();
      sendStatus();
    }
    await peer.expect('UEContextRelease');
    await node.expectNothingLeft('mine');
  });

  it('8.2.7.4 does not release the source after a path switch that failed', async () => {
    const { node, peer } = await switching(kind);
    expect(await node.run(reportPathSwitch, { ue: 'mine', switched: false })).toEqual(DONE);
    await peer.expectSilence();
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'path-switch-failed' } }]);
    await node.expectNothingLeft();
  });

  it('8.2.7.4 keeps its UE, and no association, if it never reports', async () => {
    const { lab, node, peer } = await switching(kind);
    await lab.advance(node.config.timersMs.relocOverall);
    await peer.expectSilence();
    expect(await node.heard(handoverEnded)).toMatchObject([{ outcome: { result: 'host-late' } }]);
    await node.expectNothingLeft('mine');
  });

  it('8.2.3.2 states the algorithms, and loses the UE under its own handle at a cancel', async () => {
    const { node, peer, admit } = await asked(kind);
    const algorithms = { ciphering: 'nea1', integrity: 'nia1' };
    await admit({ ue: 'mine', algorithms });
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    expect(await node.ues()).toMatchObject([{ id: 'mine', security: { algorithms } }]);
    peer.send('HandoverCancel', { ...idsOf(acknowledge), cause });
    expect(await node.heard(ueReleased)).toEqual([{ ue: 'mine', reason: 'cancelled' }]);
    await node.expectNothingLeft();
  });

  it('8.2.1.3 hears of a request that the rules refuse', async () => {
    const { node, peer } = await withXnUp({ host: 'grpc' });
    const cell = 'nr:001-01:5';
    peer.send('HandoverRequest', aHandoverRequest(node, { ...IES[kind], targetCellGlobalID: targetCgi(cell) }));
    const failure = await peer.expect('HandoverPreparationFailure');
    const procedure = { immediate: 'handover', daps: 'handover', conditional: 'conditional-handover', ltm: 'ltm' }[
      kind
    ];
    expect(await node.heard(requestRefused)).toEqual([{ procedure, neighbour: peer.name, cell, cause: failure.cause }]);
  });
});

describe('a handover with the context in its command', () => {
  async function stage() {
    const up = await withXnUp();
    const { ue, ...context } = sampleUe(up.node.config, 'passing');
    return { ...up, ue, input: { ue, context, cell: up.peer.cell() } };
  }

  it('8.2.1.2 needs no registration', async () => {
    const { node, peer, ue, input } = await stage();
    const outcome = node.run(handOver, asJson(input));
    const request = await peer.expect('HandoverRequest');
    expect(request.ueContextInfoHORequest.ngCUEReference).toBe(input.context.amfUeNgapId);
    peer.send('HandoverRequestAcknowledge', anAcknowledge(request));
    await peer.expect('SNStatusTransfer');
    peer.send('UEContextRelease', idsOf(anAcknowledge(request)));
    expect(await outcome).toEqual({ result: 'completed' });
    expect(await node.heard(ueReleased)).toEqual([{ ue, reason: 'handed-over' }]);
    await node.expectNothingLeft();
  });

  it.each(PREPARATIONS)('8.2.1.3 leaves nothing if $name is rejected, fails or is refused', async (command) => {
    const { node, peer, input } = await stage();
    expect(await node.run(command, { ...input, cell: 'nr:001-01:5' })).toMatchObject({ code: 'not-found' });
    await node.expectNothingLeft();
    const unsendable = { ...input, rrcContext: '00', sessionIes: [{ session: 9, ies: {} }] };
    expect(await node.run(command, unsendable)).toMatchObject({ result: 'failed' });
    await node.expectNothingLeft();
    const outcome = node.run(command, input);
    const { sourceNGRANnodeUEXnAPID } = await peer.expect('HandoverRequest');
    peer.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID, cause });
    expect(await outcome).toMatchObject({ result: 'refused' });
    await node.expectNothingLeft();
  });

  it('8.2.3.2 keeps the context until the last candidate has gone', async () => {
    const { node, peer, ue, input } = await stage();
    for (const cell of [peer.cell(1), peer.cell(2)]) {
      const outcome = node.run(prepareConditionalHandover, { ...input, cell });
      peer.send('HandoverRequestAcknowledge', anAcknowledge(await peer.expect('HandoverRequest')));
      expect(await outcome).toMatchObject({ result: 'prepared' });
    }
    await node.run(cancelHandover, { ue, cells: [peer.cell(1)] });
    expect(await node.ues()).toHaveLength(1);
    await node.run(cancelHandover, { ue });
    expect(await node.heard(ueReleased)).toEqual([{ ue, reason: 'not-handed-over' }]);
    await node.expectNothingLeft();
  });

  it('does not replace a registered UE', async () => {
    const { node, ue, input } = await stage();
    await node.addUe({ ue });
    expect(await node.run(handOver, input)).toMatchObject({ code: 'already-exists' });
    await node.expectNothingLeft(ue);
  });
});

describe('a CU in a retrieval', () => {
  const ue = 'ue1';
  async function stage(iRnti = 77) {
    const lab = new Lab();
    const [old, node] = [await lab.node(1), await lab.node(2, { host: 'grpc' })];
    await lab.connect(old, node);
    await old.addUe({ ue, cRnti: 5, state: 'inactive', suspension: { iRnti: 77 } });
    const [cell, macI] = [node.cell(), sampleMacI(old.config, ue, 5, node.cell())];
    const outcome = node.run(retrieveUeContext, { ue, neighbour: old.name, cell, cRnti: 6, macI, resume: { iRnti } });
    return { lab, old, node, outcome };
  }

  it.each([
    [true, 'completed'],
    [false, 'path-switch-failed'],
    [undefined, 'host-late'],
  ])('8.2.7.2 states the algorithms and holds the release (switched: %s)', async (switched, result) => {
    const { lab, old, node } = await stage();
    const algorithms = { ciphering: 'nea1', integrity: 'nia1' } as const;
    await (await node.asked(admitRetrieval)).answer({ admit: true, algorithms });
    await node.run(reportArrival, { ue, ownPathSwitch: true });
    expect(await node.ues()).toMatchObject([{ state: 'connected', security: { algorithms } }]);
    expect(await old.ues()).toHaveLength(1);
    if (switched === undefined) await lab.advance(node.config.timersMs.relocOverall);
    else await node.run(reportPathSwitch, { ue, switched });
    expect(await node.heard(retrievalEnded)).toMatchObject([{ outcome: { result } }]);
    expect(await old.ues()).toHaveLength(switched ? 0 : 1);
    await node.expectNothingLeft(...(switched === false ? [] : [ue]));
  });

  it('8.2.4.2 is told that its answer names a session that does not exist', async () => {
    const { node, outcome } = await stage();
    await (await node.asked(admitRetrieval)).answer({ admit: true, refusals: [{ session: 9, cause }] });
    expect(await outcome).toEqual({ result: 'failed', reason: expect.stringContaining('session 9') });
    await node.expectNothingLeft();
  });

  it('8.2.4.3 hears at the old node of a request for an unknown UE', async () => {
    const { old, node } = await stage(78);
    expect(await old.heard(requestRefused)).toEqual([
      { procedure: 'retrieval', neighbour: node.name, cause: { radioNetwork: 'ue-context-id-not-known' } },
    ]);
  });
});
