import { addSecondary, admitAddition, modifySecondary } from '@xnplane/dual-connectivity';
import {
  aCompletion,
  aHandoverRequest,
  anAcknowledge,
  anAdditionAcknowledge,
  anAdditionRequest,
  aStatusTransfer,
  idsOf,
  Lab,
} from '@xnplane/lab';
import { admitHandover, cancelHandover, handOver, prepareConditionalHandover, reportArrival } from '@xnplane/mobility';
import { createApplication, LocalNode, procedures } from '@xnplane/node';
import { targetCgi } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleSession, simulatedHost } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { Recording } from './recording.ts';
import { leaksIn } from './secrets.ts';

const CAUSE = { radioNetwork: 'no-radio-resources-available-in-target-cell' } as const;
const REFUSED = 'refused radioNetwork:no-radio-resources-available-in-target-cell';

/** A lab node in which no trace is sampled. The test answers the `scripted` questions, and a takeover forgets all in memory. */
async function observed(scripted: readonly { name: string }[] = [], changes: Partial<ConfigInput> = {}) {
  const lab = new Lab();
  const node = await lab.node(1, changes);
  const host = simulatedHost.filter(({ name }) => !scripted.some((one) => one.name === name));
  const recordings: Recording[] = [];
  const questions: { question: string; payload: unknown }[] = [];
  const takeOver = async (): Promise<Recording> => {
    await lab.settle();
    await node.local.stop();
    await recordings.at(-1)?.observer.flush();
    const recording = new Recording({ OTEL_TRACES_SAMPLER: 'always_off' }, recordings[0]?.kept);
    recordings.push(recording);
    node.local = await LocalNode.start({
      config: node.config,
      application: createApplication([...procedures, ...host]),
      store: node.store,
      clock: lab.clock,
      wire: { send: (link, bytes, streamKey) => node.links.get(link)?.send(bytes, streamKey), disconnect: () => {} },
      onDeadLetter: ({ error }) => lab.faults.push(error),
      onHostEvent: (event) => void (event.kind === 'question' && questions.push(event)),
      observer: recording.observer,
    });
    return recording;
  };
  const recording = await takeOver();
  const peer = await lab.peer(node).setUp();
  const history = async () => {
    await lab.settle();
    expect(recordings.flatMap((one) => one.logged('cannot observe a commit'))).toEqual([]);
    return node.local.history;
  };
  return {
    lab,
    node,
    peer,
    recording,
    takeOver,
    history,
    timers: node.config.timersMs,
    failures: async () => (await history()).list({ failuresOnly: true, limit: 100 }),
    /** Requested = successful + failed + under way, and then each cause. */
    counters: async () =>
      (await (await history()).totals()).counters.map(
        ({ kind = 'addition', stage, requested, successful, failed, underWay, failures }) =>
          `${kind} ${stage} ${requested}=${successful}+${failed}+${underWay}${failures.map(({ result, cause }) => ` ${result} ${cause}`).join()}`,
      ),
    async answer(answer: object): Promise<{ ue: string }> {
      await lab.settle();
      const { question = '', payload } = questions.shift() ?? {};
      await node.local.decide(question, answer);
      await lab.settle();
      return payload as { ue: string };
    },
    async request(input: object = {}) {
      const ue = await node.addUe({ sessions: [sampleSession(1), sampleSession(5, { sNSSAI: { sst: 2, sd: 7 } })] });
      void node.run(handOver, { ue, cell: peer.cell(), ...input });
      return { ue, request: await peer.expect('HandoverRequest') };
    },
  };
}

describe('a handover at the source', () => {
  it('28.552 5.1.1.6.1 is counted in each stage, and its story is found by handle and by either id once the UE has left', async () => {
    const { lab, node, peer, request: begin, counters, history, recording } = await observed();
    const start = lab.clock.now();
    const { ue, request } = await begin();
    expect(await counters()).toEqual(['immediate preparation 1=0+0+1']);
    await lab.advance(30);
    const acknowledge = anAcknowledge(request);
    peer.send('HandoverRequestAcknowledge', acknowledge);
    expect(await counters()).toEqual(['immediate preparation 1=1+0+0', 'immediate execution 1=0+0+1']);
    await lab.advance(20);
    peer.send('UEContextRelease', idsOf(acknowledge));
    expect(await counters()).toEqual(['immediate preparation 1=1+0+0', 'immediate execution 1=1+0+0']);
    expect(await node.ues()).toEqual([]);
    const sessions = [
      { id: 1, sst: 1 },
      { id: 5, sst: 2, sd: 7 },
    ];
    const entry = {
      at: start + 50,
      procedure: 'handover',
      role: 'source',
      kind: 'immediate',
      neighbour: peer.name,
      failed: false,
      result: 'completed',
      ue,
      localId: request.sourceNGRANnodeUEXnAPID,
      peerId: 70,
      sessions,
      messages: [
        { name: 'HandoverRequest', direction: 'sent', at: start },
        { name: 'HandoverRequestAcknowledge', direction: 'received', at: start + 30 },
        { name: 'SNStatusTransfer', direction: 'sent', at: start + 30 },
        { name: 'UEContextRelease', direction: 'received', at: start + 50 },
      ],
    };
    for (const query of [{ ue }, { id: 70 }, { id: entry.localId, neighbour: peer.name }])
      expect(await (await history()).stories(query)).toEqual([{ ue, sessions, entries: [entry] }]);
    for (const query of [{ ue: 'ue' }, { id: 7 }, { id: 70, neighbour: 'gnb:001-01:8:22' }])
      expect(await (await history()).stories(query)).toEqual([]);
    const output = await recording.output();
    expect(output).toContain(
      `xnplane_handover_successes_total{stage="execution",kind="immediate",neighbour="${peer.name}"} 1`,
    );
    expect(leaksIn(output, [request.ueContextInfoHORequest.securityInformation.keyNGRANStar])).toEqual([]);
    expect(recording.spans).toEqual([]);
  });

  it('8.2.1.3 a refusal fails the preparation with the cause of the target', async () => {
    const { peer, request: begin, counters, failures } = await observed();
    const { ue, request } = await begin();
    peer.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID: request.sourceNGRANnodeUEXnAPID, cause: CAUSE });
    expect(await counters()).toEqual([`immediate preparation 1=0+1+0 ${REFUSED}`]);
    expect(await failures()).toMatchObject([{ ue, result: 'refused', cause: `radioNetwork:${CAUSE.radioNetwork}` }]);
  });

  it("8.2.1.3 a timeout is a failure, and the late answer is in the UE's story without counting again", async () => {
    const { lab, peer, request: begin, counters, failures, history, timers } = await observed();
    const { ue, request } = await begin();
    await lab.advance(timers.relocPrep + 5);
    peer.send('HandoverRequestAcknowledge', anAcknowledge(request));
    expect(await counters()).toEqual(['immediate preparation 1=0+1+0 timed-out radioNetwork:tXnRELOCprep-expiry']);
    expect(await failures()).toMatchObject([{ result: 'timed-out', neighbour: peer.name }]);
    const [story] = await (await history()).stories({ ue });
    expect(story?.entries.map(({ messages }) => messages.map(({ name }) => name))).toEqual([
      ['HandoverRequest', 'HandoverCancel'],
      ['HandoverRequestAcknowledge'],
    ]);
    expect(await (await history()).stories({ id: request.sourceNGRANnodeUEXnAPID })).toEqual([story]);
  });

  type Observed = Awaited<ReturnType<typeof observed>>;
  it.each<[string, string, (at: Observed, ue: string) => unknown]>([
    [
      'TXnRELOCoverall',
      'expired radioNetwork:tXnRELOCoverall-expiry',
      ({ lab, timers }) => lab.advance(timers.relocOverall),
    ],
    ['a lost link', 'aborted link-lost', ({ peer }) => peer.cut()],
    [
      'a cancel',
      `cancelled radioNetwork:${CAUSE.radioNetwork}`,
      ({ node }, ue) => node.run(cancelHandover, { ue, cause: CAUSE }),
    ],
  ])('%s fails the execution, also at a replica that did not see it begin', async (_, ending, happen) => {
    const at = await observed();
    const { ue, request } = await at.request();
    at.peer.send('HandoverRequestAcknowledge', anAcknowledge(request));
    await at.takeOver();
    await happen(at, ue);
    expect(await at.counters()).toEqual(['immediate preparation 1=1+0+0', `immediate execution 1=0+1+0 ${ending}`]);
    expect((await at.failures()).filter(({ procedure }) => procedure === 'handover')).toMatchObject([
      { ue, peerId: 70 },
    ]);
  });

  it('a host that is late before any request makes a failure in the history, and no count', async () => {
    const { lab, node, peer, counters, failures, timers } = await observed([{ name: 'describeHandover' }]);
    void node.run(handOver, { ue: await node.addUe(), cell: peer.cell() });
    await lab.advance(timers.host);
    expect(await counters()).toEqual([]);
    expect(await failures()).toMatchObject([{ procedure: 'handover', result: 'host-late', messages: [] }]);
  });

  it('DAPS is counted apart, and its execution as an immediate one if the target accepts it for no DRB', async () => {
    const { peer, request: begin, counters } = await observed();
    peer.send('HandoverRequestAcknowledge', anAcknowledge((await begin({ daps: [1] })).request));
    expect(await counters()).toEqual(['daps preparation 1=1+0+0', 'immediate execution 1=0+0+1']);
  });

  it('each conditional candidate is a preparation, and only the one that the UE takes is an execution', async () => {
    const { node, peer, counters, failures } = await observed();
    const ue = await node.addUe();
    for (const id of [1, 2]) void node.run(prepareConditionalHandover, { ue, cell: peer.cell(id) });
    const [first, second] = [await peer.expect('HandoverRequest'), await peer.expect('HandoverRequest')];
    const acknowledge = anAcknowledge(first);
    peer.send('HandoverRequestAcknowledge', acknowledge);
    peer.send('HandoverPreparationFailure', {
      sourceNGRANnodeUEXnAPID: second.sourceNGRANnodeUEXnAPID,
      requestedTargetCellGlobalID: second.targetCellGlobalID,
      cause: CAUSE,
    });
    expect(await counters()).toEqual([`conditional preparation 2=1+1+0 ${REFUSED}`]);
    peer.send('UEContextRelease', idsOf(acknowledge));
    expect((await counters())[1]).toBe('conditional execution 1=1+0+0');
    expect(await failures()).toMatchObject([{ procedure: 'handover', role: 'source', kind: 'conditional', ue }]);
  });

  it('a candidate that is prepared and then cancelled is no failure', async () => {
    const { node, peer, counters, failures } = await observed();
    const ue = await node.addUe();
    void node.run(prepareConditionalHandover, { ue, cell: peer.cell() });
    peer.send('HandoverRequestAcknowledge', anAcknowledge(await peer.expect('HandoverRequest')));
    await node.totals();
    await node.run(cancelHandover, { ue });
    expect(await counters()).toEqual(['conditional preparation 1=1+0+0']);
    expect(await failures()).toEqual([]);
  });
});

describe('a handover at the target, with a scripted host', () => {
  it('is a resource allocation, and its story is under the handle that the host gave', async () => {
    const { node, peer, answer, counters, history } = await observed([admitHandover]);
    peer.send('HandoverRequest', aHandoverRequest(node));
    expect(await counters()).toEqual(['immediate resource-allocation 1=0+0+1']);
    await answer({ admit: true, rrcCommand: '00', ue: 'mine' });
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    await node.run(reportArrival, { ue: 'mine' });
    expect(await counters()).toEqual(['immediate resource-allocation 1=1+0+0']);
    const [story] = await (await history()).stories({ id: 7 });
    expect(story).toMatchObject({ ue: 'mine', sessions: [{ id: 1, sst: 1 }], entries: [{ result: 'completed' }] });
    expect(story?.entries[0]?.messages).toHaveLength(4);
  });

  it("fails once for the host's refusal, for its silence, and for the source's cancel", async () => {
    const { lab, node, peer, answer, history, failures, timers } = await observed([admitHandover]);
    peer.send('HandoverRequest', aHandoverRequest(node));
    await answer({ admit: false, cause: CAUSE });
    peer.send('HandoverRequest', aHandoverRequest(node));
    await lab.advance(timers.host);
    peer.send('HandoverRequest', aHandoverRequest(node));
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause: { radioNetwork: 'tXnRELOCprep-expiry' } });
    expect((await (await history()).totals()).counters).toMatchObject([{ requested: 3, failed: 3 }]);
    expect((await failures()).map(({ result, cause }) => `${result} ${cause}`)).toEqual([
      'cancelled radioNetwork:tXnRELOCprep-expiry',
      'refused misc:control-processing-overload',
      REFUSED,
    ]);
  });

  it("counts what the node's own rules refuse, by the kind of the request", async () => {
    const { node, peer, counters, failures } = await observed();
    const choinformationReq = { choTrigger: 'cho-replace', targetNGRANnodeUEXnAPID: 99 } as const;
    peer.send('HandoverRequest', aHandoverRequest(node, { choinformationReq }));
    await peer.expect('HandoverPreparationFailure');
    peer.send('HandoverRequest', aHandoverRequest(node, { targetCellGlobalID: targetCgi(node.cell(99)) }));
    expect(await counters()).toEqual([
      expect.stringMatching(/^conditional resource-allocation 1=0\+1\+0 refused radioNetwork:/),
      'immediate resource-allocation 1=0+1+0 refused radioNetwork:cell-not-available',
    ]);
    const refusal = { procedure: 'handover', role: 'target', neighbour: peer.name, peerId: 7, messages: [{}, {}] };
    expect(await failures()).toMatchObject([refusal, refusal]);
  });

  it('8.4.1.4 counts a request before Xn Setup under the neighbour unknown', async () => {
    const { lab, node, history } = await observed();
    lab.peer(node, 8).send('HandoverRequest', aHandoverRequest(node));
    await lab.advance(5000);
    expect((await (await history()).totals()).counters).toMatchObject([
      { neighbour: 'unknown', requested: 1, failed: 1 },
    ]);
  });
});

describe('S-node addition', () => {
  it('8.3.1 is counted at the master, and a later procedure that times out is a failure of its own', async () => {
    const { lab, node, peer, counters, history, timers } = await observed();
    const ue = await node.addUe();
    const add = () => {
      void node.run(addSecondary, { ue, neighbour: peer.name });
      return peer.expect('SNodeAdditionRequest');
    };
    await add();
    await lab.advance(timers.dcPrep);
    await peer.drain();
    peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(await add()));
    expect(await counters()).toEqual(['addition preparation 2=1+1+0 timed-out radioNetwork:tXnDCprep-expiry']);
    void node.run(modifySecondary, { ue, rrcConfig: '00' });
    await lab.advance(timers.dcPrep);
    const [story] = await (await history()).stories({ ue });
    expect(story?.entries.map(({ role, result, messages }) => `${role} ${result} ${messages[0]?.name}`)).toEqual([
      'master timed-out SNodeAdditionRequest',
      'master added SNodeAdditionRequest',
      'master timed-out SNodeModificationRequest',
    ]);
  });

  it('8.3.1 is counted at the secondary node, whether its rules or its host refuse', async () => {
    const { node, peer, answer, history } = await observed([admitAddition]);
    peer.send('SNodeAdditionRequest', anAdditionRequest(node, { sNGRANnodeUEXnAPID: 5 }));
    peer.send('SNodeAdditionRequest', anAdditionRequest(node));
    await answer({ admit: false, cause: CAUSE });
    await peer.drain();
    peer.send('SNodeAdditionRequest', anAdditionRequest(node));
    const { ue } = await answer({ admit: true, rrcConfig: '00' });
    peer.send('SNodeReconfigurationComplete', aCompletion(await peer.expect('SNodeAdditionRequestAcknowledge')));
    expect(await (await history()).totals()).toMatchObject({
      failures: 2,
      counters: [{ procedure: 'addition', stage: 'resource-allocation', requested: 3, successful: 1, failed: 2 }],
    });
    expect(await (await history()).stories({ ue })).toMatchObject([
      { sessions: [{ id: 1, sst: 1 }], entries: [{ role: 'secondary', messages: [{}, {}, {}] }] },
    ]);
  });
});

describe('the failures of an interface', () => {
  it('10.2 has a PDU that does not decode, an ERROR INDICATION, and the loss of the interface once', async () => {
    const { lab, peer, failures } = await observed();
    peer.sendBytes(Uint8Array.of(0, 0, 0xff));
    await lab.advance(1);
    peer.send('ErrorIndication', { cause: { misc: 'hardware-failure' } });
    await lab.advance(1);
    peer.cut();
    const neighbour = peer.name;
    expect(await failures()).toMatchObject([
      { neighbour, procedure: 'xn-setup', result: 'aborted', reason: 'link-lost' },
      { neighbour, procedure: 'error-indication', result: 'error-indicated', cause: 'misc:hardware-failure' },
      { neighbour, result: 'protocol-error', cause: 'protocol:transfer-syntax-error' },
    ]);
  });

  it('8.4.1 has each XN SETUP REQUEST that goes unanswered', async () => {
    const { lab, node, failures, timers } = await observed();
    const silent = lab.peer(node, 8, 'node');
    await lab.advance(timers.response * 3);
    const listed = await failures();
    expect(listed.length).toBeGreaterThan(0);
    expect(listed.length).toBeGreaterThanOrEqual((await silent.drain()).length - 1);
    for (const failure of listed)
      expect(failure).toMatchObject({
        procedure: 'xn-setup',
        result: 'timed-out',
        messages: [{ name: 'XnSetupRequest' }],
      });
  });

  it('are filtered by neighbour, and by procedure with or without its role', async () => {
    const { lab, node, peer, history } = await observed();
    const other = await lab.peer(node, 8).setUp();
    peer.send('HandoverRequest', aHandoverRequest(node, { targetCellGlobalID: targetCgi(node.cell(99)) }));
    other.send('SNodeAdditionRequest', anAdditionRequest(node, { sNGRANnodeUEXnAPID: 5 }));
    const found = async (filter: object) =>
      (await (await history()).list({ failuresOnly: true, limit: 9, ...filter })).map(({ neighbour }) => neighbour);
    expect(await found({ neighbour: other.name })).toEqual([other.name]);
    expect(await found({ procedure: 'handover' })).toEqual([peer.name]);
    expect(await found({ procedure: 'dual-connectivity-secondary' })).toEqual([other.name]);
    expect(await found({ procedure: 'handover-source' })).toEqual([]);
    expect(await found({ limit: 1 })).toHaveLength(1);
  });
});
