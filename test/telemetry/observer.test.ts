import { randomBytes } from 'node:crypto';
import { inspect } from 'node:util';
import { type Definition, type HostEvent, Topology, traceIdOf } from '@xnplane/engine';
import { aHandoverRequest, anAcknowledge, aStatusTransfer, idsOf, Lab, ScriptedAmf, WITH_NG } from '@xnplane/lab';
import { handOver, statusTransferred } from '@xnplane/mobility';
import { createApplication, LocalNode, procedures } from '@xnplane/node';
import { ues } from '@xnplane/ran';
import type { ConfigInput, Variables } from '@xnplane/settings';
import { listener, simulatedHost } from '@xnplane/simulated-gnb';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Recording } from './recording.ts';
import { leaksIn } from './secrets.ts';
import { treeOf } from './span-tree.ts';

const HOST_SPAN = `00-${'1'.repeat(32)}-${'2'.repeat(16)}-01`;

/** A lab node with an observer. Its store is never at hand, so most handlers run more than once. */
async function observed(changes: Partial<ConfigInput> = {}, variables?: Variables, extra: Definition[] = []) {
  const lab = new Lab();
  const node = await lab.node(1, { partitions: 1, ...changes });
  const recording = new Recording(variables);
  const events: HostEvent[] = [];
  const takeOver = async (): Promise<void> => {
    await node.local.stop();
    node.local = await LocalNode.start({
      config: node.config,
      application: createApplication([...procedures, ...(changes.host === 'grpc' ? [] : simulatedHost), ...extra]),
      store: node.store,
      clock: lab.clock,
      wire: { send: (link, bytes, streamKey) => node.links.get(link)?.send(bytes, streamKey), disconnect: () => {} },
      onDeadLetter: () => {},
      onHostEvent: (event) => events.push(event),
      observer: recording.observer,
    });
  };
  await takeOver();
  const peer = await lab.peer(node).setUp();
  const setup = recording.spans.splice(0);
  recording.lines.length = 0;
  const named = (name: string) => recording.spans.filter((span) => span.name === name);
  const command = (name: string, input: object, span: string): void =>
    node.local.submit(
      node.local.application.addressCommand(new Topology(node.config.partitions), name, input, name),
      undefined,
      span,
    );
  return {
    lab,
    node,
    peer,
    recording,
    events,
    takeOver,
    setup,
    named,
    command,
    metrics: () => recording.telemetry.metrics.text(),
  };
}

describe('traces', () => {
  it('a handover at the target is one trace, across a takeover, with each span once', async () => {
    const { node, peer, recording, takeOver, named } = await observed();
    peer.send('HandoverRequest', aHandoverRequest(node));
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    await takeOver();
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    await peer.expect('UEContextRelease');
    expect(treeOf(recording.spans)).toBe(`
handover-target
  process HandoverRequest
    ask admitHandover
    send HandoverRequestAcknowledge @sctp-gateway
  process SNStatusTransfer
    send UEContextRelease @sctp-gateway
    tell handoverEnded
    tell statusTransferred`);
    expect(recording.spans).toHaveLength(8);
    expect(named('handover-target')[0]?.attributes).toMatchObject({
      'xnplane.result': 'completed',
      'xnplane.neighbour': 'gnb:001-01:9:22',
      'xnplane.ue.local_id': acknowledge.targetNGRANnodeUEXnAPID,
      'xnplane.ue.peer_id': 7,
    });
  });

  it('a Reset stays one trace where it crosses partitions', async () => {
    const { node, peer, recording, command } = await observed({ partitions: 6 });
    command('resetInterface', { neighbour: peer.name }, HOST_SPAN);
    await peer.expect('ResetRequest');
    const partitions = recording.spans.map(({ attributes }) => String(attributes['xnplane.place']));
    expect(new Set(partitions.filter((partition) => partition.startsWith('mobility'))).size).toBe(
      node.config.partitions,
    );
    expect(new Set(recording.spans.map(({ id }) => traceIdOf(id)))).toEqual(new Set([traceIdOf(HOST_SPAN)]));
  });

  it("a command goes on in the host's trace, and a timer's expiry ends it with its cause", async () => {
    const { lab, node, peer, recording, named, command } = await observed();
    const ue = await node.addUe();
    command(handOver.name, { ue, cell: peer.cell() }, HOST_SPAN);
    await lab.advance(node.config.timersMs.relocPrep);
    expect(treeOf(recording.spans, HOST_SPAN)).toBe(`
handover-source
  process handOver
    ask describeHandover
    send HandoverRequest @sctp-gateway
  process timer
    send HandoverCancel @sctp-gateway
    tell handoverEnded`);
    const [span] = named('handover-source');
    const cause = 'radioNetwork:tXnRELOCprep-expiry';
    expect(span).toMatchObject({ failure: 'timed-out', attributes: { 'xnplane.ue': ue, 'xnplane.cause': cause } });
    expect((span?.end ?? 0) - (span?.start ?? 0)).toBe(node.config.timersMs.relocPrep);
    expect(recording.logged('procedure ended')).toMatchObject([
      { level: 'warn', ue, cause, localId: expect.any(Number), trace_id: traceIdOf(HOST_SPAN) },
    ]);
  });

  it("a command from another trace joins the handover's, with a link to its own", async () => {
    const { lab, node, peer, named, command } = await observed();
    const ue = await node.addUe();
    void node.run(handOver, { ue, cell: peer.cell() });
    await lab.settle();
    command('cancelHandover', { ue }, HOST_SPAN);
    await lab.settle();
    expect(named('process cancelHandover')).toMatchObject([
      { parent: named('handover-source')[0]?.id, link: HOST_SPAN },
    ]);
  });

  it("a host's choice not to sample holds for the whole handover", async () => {
    const { lab, node, peer, recording, events, command } = await observed({}, {});
    const ue = await node.addUe();
    recording.spans.length = events.length = 0;
    command(handOver.name, { ue, cell: peer.cell() }, HOST_SPAN.replace(/01$/, '00'));
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
    peer.send('HandoverRequestAcknowledge', acknowledge);
    peer.send('UEContextRelease', idsOf(acknowledge));
    await lab.settle();
    expect(events).toContainEqual(expect.objectContaining({ outcome: { result: 'completed' } }));
    expect(recording.spans).toEqual([]);
    expect(events.filter((event) => 'traceparent' in event)).toEqual([]);
  });

  it('at a ratio, each handover is recorded whole or not at all', async () => {
    const random = vi.spyOn(Math, 'random');
    onTestFinished(() => random.mockRestore());
    // The sampler compares the XOR of a trace id's four random words with the ratio, so three of them are made zero.
    let calls = 0;
    const draw = (value: number): void => void random.mockImplementation(() => (calls++ % 4 === 0 ? value : 0));
    const { node, peer, recording } = await observed(
      {},
      { OTEL_TRACES_SAMPLER: 'traceidratio', OTEL_TRACES_SAMPLER_ARG: '0.5' },
    );
    for (const [first, later, spans] of [
      [0.9, 0.1, 0],
      [0.1, 0.9, 8],
    ] as const) {
      draw(first);
      peer.send('HandoverRequest', aHandoverRequest(node));
      const acknowledge = await peer.expect('HandoverRequestAcknowledge');
      draw(later);
      peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
      await peer.expect('UEContextRelease');
      expect(recording.spans).toHaveLength(spans);
    }
  });

  it('Xn Setup is a whole trace at once, although its machine lasts as long as the link', async () => {
    const { setup } = await observed();
    expect(treeOf(setup)).toMatch(/^\nxn-setup\n {2}process XnSetupRequest\n.*send XnSetupResponse/s);
  });

  it('a lost link ends each handover in its own trace', async () => {
    const { lab, node, peer, named } = await observed();
    for (const id of [1, 2, 3, 4, 5, 6, 7, 8, 9])
      peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }));
    await lab.settle();
    peer.cut();
    await lab.settle();
    const handovers = named('handover-target');
    expect(new Set(handovers.map(({ id }) => traceIdOf(id))).size).toBe(9);
    for (const { id, attributes } of handovers) {
      expect(attributes['xnplane.cause']).toBe('link-lost');
      expect(named('process link-down').filter(({ parent }) => parent === id)).toHaveLength(1);
    }
  });
});

describe('metrics', () => {
  it('count what is committed once, through misses and conflicts', async () => {
    const { lab, node, peer, metrics } = await observed({ partitions: 6, capacity: { ues: 5 } });
    for (let id = 1; id <= 20; id++)
      peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }));
    await lab.settle();
    const text = await metrics();
    expect(text).toMatch(/xnplane_commit_conflicts_total\{family="mobility"\} [1-9]/);
    expect(text).toContain('xnplane_procedure_attempts_total{family="mobility",procedure="handover-target"} 20\n');
    expect(text).toContain('result="refused",cause="radioNetwork:no-radio-resources-available-in-target-cell"} 15\n');
    expect(text).toContain('message="HandoverRequest",cause="radioNetwork:handover-desirable-for-radio-reasons"} 20\n');
    expect(text).toContain('kind="successfulOutcome",message="HandoverRequestAcknowledge",cause="none"} 5\n');
  });

  it('time a request until its answer, and a procedure until its end', async () => {
    const { lab, node, peer, metrics } = await observed();
    void node.run(handOver, { ue: await node.addUe(), cell: peer.cell() });
    const acknowledge = anAcknowledge(await peer.expect('HandoverRequest'));
    await lab.advance(40);
    peer.send('HandoverRequestAcknowledge', acknowledge);
    await lab.advance(160);
    peer.send('UEContextRelease', idsOf(acknowledge));
    await lab.settle();
    expect(await metrics()).toContain(
      '_sum{family="mobility",elementary_procedure="handoverPreparation",answered_by="neighbour"} 0.04\n',
    );
    expect(await metrics()).toContain('_sum{family="mobility",procedure="handover-source",result="completed"} 0.2\n');
  });

  it('gain no series from the causes and procedures that a peer makes up', async () => {
    const { lab, node, peer, metrics } = await observed();
    const seriesAfter = async (from: number): Promise<number> => {
      for (let n = from; n < from + 24; n++) {
        const cause = { radioNetwork: `unknown-${n}` } as const;
        peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: n }));
        peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: n, cause });
        peer.send('ErrorIndication', { cause });
        peer.sendBytes(Uint8Array.of(0, n + 100, 0, 3, 0, 0, 0));
        await lab.advance(1000);
      }
      return (await metrics()).split('\n').length;
    };
    expect(await seriesAfter(60)).toBe(await seriesAfter(100));
    expect(await metrics()).toContain('message="unknown",cause="none"} 48\n');
    expect(await metrics()).not.toMatch(/unknown-\d/);
  });
});

describe('logs', () => {
  it('warn of NG SETUP FAILURE with the AMF and the cause, and not of each in a flood', async () => {
    const { lab, node, recording } = await observed(WITH_NG);
    const amf = new ScriptedAmf(lab, node);
    await amf.expect('NGSetupRequest');
    for (let i = 0; i < 200; i++) amf.send('NGSetupFailure', { cause: { misc: 'unknown-PLMN-or-SNPN' } });
    await lab.settle();
    const lines = recording.logged('ngSetupFailed');
    expect(lines[0]).toMatchObject({ level: 'warn', amf: 'amf:127.0.0.1:38412', cause: 'misc:unknown-PLMN-or-SNPN' });
    expect(lines.length).toBeLessThan(200);
  });

  it('give a protocol error with the ids of its message', async () => {
    const { lab, peer, recording, metrics } = await observed();
    peer.send('SNodeModificationRequest', {
      mNGRANnodeUEXnAPID: 7,
      sNGRANnodeUEXnAPID: 70,
      cause: { misc: 'unspecified' },
    });
    peer.sendBytes(Uint8Array.of(0xff));
    peer.send('ErrorIndication', { oldNGRANnodeUEXnAPID: 5, cause: { protocol: 'semantic-error' } });
    await lab.settle();
    const neighbour = 'gnb:001-01:9:22';
    expect(recording.logged('found a protocol error')).toContainEqual(
      expect.objectContaining({ level: 'warn', neighbour, cause: 'protocol:transfer-syntax-error' }),
    );
    expect(recording.logged('found a protocol error')).toContainEqual(
      expect.objectContaining({
        input: 'SNodeModificationRequest',
        localId: 70,
        peerId: 7,
        trace_id: expect.any(String),
      }),
    );
    expect(recording.logged('the neighbour indicated an error')).toMatchObject([
      { neighbour, oldId: 5, cause: 'protocol:semantic-error' },
    ]);
    expect(await metrics()).toContain('{found_by="neighbour",cause="protocol:semantic-error"} 1\n');
  });

  it('hold 20 lines of a kind each second, and then say how many were left out', async () => {
    const now = vi.spyOn(Date, 'now').mockReturnValue(1000);
    onTestFinished(() => now.mockRestore());
    const { lab, node, peer, recording } = await observed({ capacity: { ues: 1 } });
    await node.addUe();
    for (let n = 0; n <= 50; n++) {
      if (n === 50) now.mockReturnValue(2000);
      peer.send('HandoverRequest', aHandoverRequest(node));
      await lab.settle();
    }
    expect(recording.logged('procedure ended').map((line) => line.suppressed)).toEqual([
      ...Array(20).fill(undefined),
      30,
    ]);
  });

  it.each<[string, (key: Uint8Array) => unknown]>([
    ['an error that quotes it', (key) => new Error(`bad key ${Buffer.from(key).toString('hex')}`)],
    [
      'an error of several lines',
      (key) => new TypeError(`${inspect(key)}\n    at ${Buffer.from(key).toString('base64')}`),
    ],
    ['a string', (key) => Buffer.from(key).toString('hex')],
    ['the key itself', (key) => Uint8Array.from(key)],
  ])('hold no key when a handler throws %s', async (_, thrown) => {
    const defect = listener(statusTransferred, ({ ue }, step) => {
      throw thrown(step.get(ues, ue)?.security.key as Uint8Array);
    });
    const { lab, node, peer, recording, named, metrics } = await observed({}, undefined, [defect]);
    const key = randomBytes(32);
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { securityInformation: { keyNGRANStar: key, ncc: 1 } }));
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    await lab.settle();
    const trace_id = traceIdOf(named('process HandoverRequest')[0]?.id ?? '');
    expect(recording.logged('set an input aside')).toMatchObject([
      { level: 'error', localId: acknowledge.targetNGRANnodeUEXnAPID, peerId: 7, trace_id },
    ]);
    expect(named('process SNStatusTransfer')).toMatchObject([{ failure: 'set aside' }]);
    expect(named('tell statusTransferred')).toEqual([]);
    expect(await metrics()).toContain('xnplane_inputs_set_aside_total{family="mobility"} 1\n');
    const error = thrown(key);
    expect(leaksIn(String(error), [key])).not.toEqual([]);
    expect(leaksIn(await recording.output(), [key])).toEqual([]);
  });
});

describe('a host that is absent or late', () => {
  const WARNING = 'the host is absent or late';

  it('is warned of with the question, whichever procedure asked it', async () => {
    const { lab, node, peer, recording } = await observed({ host: 'grpc' });
    peer.send('HandoverRequest', aHandoverRequest(node));
    const start = { ngranNode1MeasurementID: 1, registrationRequest: 'start', reportCharacteristics: 2 ** 28 } as const;
    peer.send('ResourceStatusRequest', start);
    await lab.advance(node.config.timersMs.host);
    const lines = recording.logged(WARNING).map(({ level, name, neighbour }) => `${level} ${name} ${neighbour}`);
    expect(lines.sort()).toEqual([`warn admitHandover ${peer.name}`, `warn admitResourceStatus ${peer.name}`]);
  });

  it('is warned of at a limited rate, and not for a question whose procedure ends first', async () => {
    vi.setSystemTime(0);
    onTestFinished(() => void vi.useRealTimers());
    const { lab, node, peer, recording } = await observed({ host: 'grpc' });
    peer.send('HandoverRequest', aHandoverRequest(node));
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause: { misc: 'unspecified' } });
    await lab.advance(node.config.timersMs.host);
    expect(recording.logged(WARNING)).toEqual([]);
    for (let id = 100; id < 150; id++)
      peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }));
    await lab.advance(node.config.timersMs.host);
    expect(recording.logged(WARNING)).toHaveLength(20);
  });
});
