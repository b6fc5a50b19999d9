import { status } from '@grpc/grpc-js';
import { readEnvironment } from '@xnplane/config';
import { withKeysWithheld } from '@xnplane/engine';
import { neighbourUp } from '@xnplane/global';
import { HostApi } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import { createSctpNode, procedures } from '@xnplane/node';
import { localBackend } from '@xnplane/node/api';
import { Actor } from '@xnplane/scenarios';
import { openStack } from '@xnplane/sctp';
import { type ConfigInput, formatAddress } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../tools/cluster/processes.ts';
import { connectHost, protos } from './client.ts';
import { askHealth, reflect } from './standard-services.ts';

const { udpPort } = await openStack('udp', 0);
const timersMs = { host: 20_000, relocPrep: 30_000 };

async function serve(id: number, changes: Partial<ConfigInput> = {}) {
  const xn = { transport: 'udp' as const, udpPort, port: await freePort(), accept: ['127.0.0.1'], ...changes.xn };
  const config = sampleConfig(id, { timersMs, ...changes, xn });
  const journal = new MemoryJournal();
  const running = await createSctpNode(
    config,
    ({ error }) => expect.unreachable(error),
    (event) => journal.append(event),
  );
  const api = new HostApi(localBackend(running, journal), readEnvironment({}).api);
  onTestFinished(() => running.stop().then(() => api.close()));
  const target = formatAddress(await api.listen(0));
  const actor = new Actor(running.node);
  running.start();
  return { config, actor, api, journal, target, host: connectHost(target) };
}

/** The source has the simulated host, and the test is the target's. */
async function pair() {
  const b = await serve(2, { host: 'grpc' });
  const a = await serve(1, { xn: { peers: [{ address: '127.0.0.1', port: b.config.xn.port, udpPort }] } });
  await a.actor.hear(neighbourUp);
  const handOver = async (ue: string) => a.host.call('HandOver', { ue: await a.actor.addUe(ue), cell: b.actor.cell() });
  return { a, b, handOver };
}

const only = (...items: string[]) => ({ names: { items } });
const accept = { accept: { rrc_command: Buffer.from('001000', 'hex') } };
const ACCEPTED = { qos_flows_accepted_for_data_forwarding_list: [{ qos_flow_identifier: 1 }] };

describe('version 2 of the host API', () => {
  it('has an RPC for every command, under its name', () => {
    const names = procedures
      .filter(({ kind }) => kind === 'command')
      .map(({ name }) => name[0]?.toUpperCase() + name.slice(1));
    expect(Object.keys(protos['xnplane.host.v2.HostService'] ?? {})).toEqual(expect.arrayContaining(names));
  });

  it('gives an old event without its key, and says so', async () => {
    const { b, handOver } = await pair();
    const stream = await b.host.attach(only('admitHandover'));
    const start = await b.journal.head();
    handOver('ue1').catch(() => {});
    const [fresh] = await stream.all('events', 1);
    for (const { events } of (await b.journal.read(start)) ?? [])
      for (const event of events) b.journal.append(withKeysWithheld(event));
    const [, old] = await stream.all('events', 2);
    const keyOf = (event: typeof old) => event.question.admit_handover.context.security.key;
    expect([fresh.keys_withheld, keyOf(fresh).length]).toEqual([undefined, 32]);
    expect([old.keys_withheld, keyOf(old), old.omitted ?? []]).toEqual([true, undefined, []]);
  });

  it('takes a handover in on the stream alone, with a verdict for each answer', async () => {
    const { b, handOver } = await pair();
    const stream = await b.host.attach(only('admitHandover', 'statusTransferred'));
    const handedOver = handOver('ue1');
    const [{ question }] = await stream.all('events', 1);
    expect(question).toMatchObject({
      deadline_unix_ms: expect.any(Number),
      admit_handover: { request: { target_cell_global_id: b.actor.cell(), guami: { plmn_id: '001-01' } } },
    });
    const question_id = question.id;
    stream.call.write({
      answers: [
        { question_id, admit_handover: { accept: {} } },
        { question_id, execute_handover: {} },
      ],
    });
    await stream.all('verdicts', 2);
    stream.call.write({
      answers: [
        { question_id, admit_handover: accept },
        { question_id, admit_handover: accept },
      ],
    });
    const verdicts = await stream.all('verdicts', 4);
    expect(
      verdicts
        .slice(0, 2)
        .map(({ error }) => error.message)
        .sort(),
    ).toEqual(['accept.rrc_command: is missing', 'question_id: is not that of a question executeHandover']);
    expect(verdicts.slice(2).map(({ verdict }) => verdict)).toEqual(['VERDICT_ACCEPTED', 'VERDICT_ALREADY_ANSWERED']);
    const [, { indication }] = await stream.all('events', 2);
    stream.call.write({ commands: [{ request_id: 'r1', report_arrival: { ue: indication.status_transferred.ue } }] });
    expect(await stream.all('finished', 1)).toEqual([
      { request_id: 'r1', report_arrival: { outcome: { result: 'RESULT_COMPLETED' } } },
    ]);
    expect(await handedOver).toMatchObject({ outcome: { result: 'RESULT_COMPLETED' } });
    expect(await b.host.call('ListUes')).toMatchObject({ ues: [{ cell: b.actor.cell(), sessions: [1] }] });
  });

  it('registers a UE that came from a neighbour on a fresh node, with the very context that GetUe gave', async () => {
    const { b, handOver } = await pair();
    const stream = await b.host.attach(only('admitHandover', 'statusTransferred'));
    const handedOver = handOver('ue1');
    const [{ question }] = await stream.all('events', 1);
    await b.host.call('Decide', { answer: { question_id: question.id, admit_handover: accept } });
    const { ue } = (await stream.all('events', 2))[1].indication.status_transferred;
    await Promise.all([b.host.call('ReportArrival', { ue }), handedOver]);
    const { context } = (await b.host.call('GetUe', { ue })).outcome;
    expect(context).toMatchObject({ id: expect.stringMatching(/^xn-/), origin: { neighbour: 'gnb:001-01:1:22' } });

    const { host } = await serve(2);
    await expect(host.call('RegisterUe', { ue })).rejects.toMatchObject({
      code: status.INVALID_ARGUMENT,
      details: 'context: is required',
    });
    await host.call('RegisterUe', { context });
    expect((await host.call('GetUe', { ue })).outcome.context).toEqual(context);

    await host.call('ReleaseUe', { ue });
    const ltm_forwarding = [{ cell: 'nr:001-01:49153', sessions: [{ session: 1, accepted: ACCEPTED }] }];
    const afterLtm = { ...context, origin: { ...context.origin, ltm_forwarding } };
    await host.call('RegisterUe', { ue: 'own', context: afterLtm });
    expect((await host.call('GetUe', { ue: 'own' })).outcome.context).toEqual({ ...afterLtm, id: 'own' });
  });

  it('gives a host that attaches late the open question, which Decide can refuse', async () => {
    const { b, handOver } = await pair();
    const first = await b.host.attach(only('admitHandover'));
    const handedOver = handOver('ue1');
    await first.all('events', 1);
    const [{ question }] = await (await b.host.attach()).all('events', 1);
    const cause = { misc: 'CAUSE_MISC_HARDWARE_FAILURE' };
    const answer = { question_id: question.id, admit_handover: { refuse: { cause } } };
    expect(await b.host.call('Decide', { answer })).toEqual({ verdict: 'VERDICT_ACCEPTED' });
    expect(await handedOver).toMatchObject({ outcome: { result: 'RESULT_REFUSED', cause } });
  });

  it('goes on after a cursor, and gives a repeated command its first outcome', async () => {
    const { actor, host } = await serve(1);
    const first = await host.attach(only('ueReleased', 'peersChanged'));
    const add = { request_id: 'r1', add_accepted: { network: '127.0.0.2' } };
    first.call.write({ commands: [add] });
    await Promise.all([first.all('finished', 1), actor.addUe('ue1')]);
    const second = await host.attach({ ...only('peersChanged'), cursor: first.responses[0].cursor });
    expect(await second.all('events', 1)).toEqual([{ indication: { peers_changed: {} } }]);
    second.call.write({ commands: [add] });
    expect(await second.all('finished', 1)).toMatchObject([
      { add_accepted: { outcome: { result: 'RESULT_CHANGED' } } },
    ]);
  });

  it('fails each bad command of a batch by itself, and runs the others', async () => {
    const { actor, host } = await serve(1);
    const ue = await actor.addUe('ue1');
    const commands = [
      { request_id: 'a', register_ue: { context: { guami: { plmn_id: '00101' } } } },
      { request_id: 'b', get_ue: { ue: 'nobody' } },
      { request_id: 'c' },
      { request_id: 'd', get_ue: { ue, request_id: 'other' } },
      { request_id: 'e', get_ue: { ue } },
      { release_ue: { ue } },
    ];
    const finished = await host.open({ commands }).all('finished', commands.length);
    expect(Object.fromEntries(finished.map((one) => [one.request_id, one]))).toMatchObject({
      a: {
        error: { code: status.INVALID_ARGUMENT, message: 'context.guami.plmn_id: must be MCC-MNC, such as 001-01' },
      },
      b: { error: { code: status.NOT_FOUND } },
      c: { error: { message: 'command: exactly one must be set' } },
      d: { error: { code: status.INVALID_ARGUMENT } },
      e: { get_ue: { outcome: { context: { id: ue, cell: actor.cell() } } } },
      '': { error: { message: 'request_id: is needed on the stream' } },
    });
  });

  it('names a field that fails its check as the proto does, at any depth', async () => {
    const { a, b } = await pair();
    const ue = await a.actor.addUe('ue1');
    const complaint = (rpc: string, request: object) => a.host.call(rpc, request).catch(({ details }) => details);
    const registration = await complaint('RegisterUe', { ue: 'ue2', context: { c_rnti: 70_000 } });
    expect(registration).toMatch(/(^|; )context\.c_rnti: /);
    expect(registration).toMatch(/(^|; )context\.amf_ue_ngap_id: /);
    const ies = { masked_imeisv: Buffer.alloc(1) };
    expect(await complaint('HandOver', { ue, cell: b.actor.cell(), ies })).toMatch(/^ies\.masked_imeisv: /);
    expect(await complaint('TransferStatus', { ue, drbs: [{ drb_id: 1 }] })).toMatch(/^drbs\[0\]\.pdcp_\w+: /);
  });

  it('explains a refusal in its own words', async () => {
    const { actor, host } = await serve(1);
    const ue = await actor.addUe('ue1');
    const refusal = await host.call('TransferEarlyStatus', { ue }).catch(({ details }) => details);
    expect(refusal).toContain('first_dl_counts');
    expect(refusal).not.toMatch(/[a-z][A-Z]/);
  });

  it('gives the open question and later events of an instance that goes to another, and then gives them back', async () => {
    const { b, handOver } = await pair();
    const attach = (index: number) =>
      b.host.attach({ ...only('admitHandover', 'statusTransferred', 'ueReleased'), share: { index, count: 2 } });
    const streams = [await attach(0), await attach(1)] as const;
    void handOver('ue1').catch(() => {});
    const first = await Promise.race(streams.map((stream, index) => stream.all('events', 1).then(() => index)));
    const [going, heir] = first === 0 ? streams : [streams[1], streams[0]];
    const [{ question }] = await going.all('events', 1);
    going.call.cancel();
    expect(await heir.all('events', 1)).toMatchObject([{ question: { id: question.id } }]);
    const ue = `own-share-${first}`;
    heir.call.write({ answers: [{ question_id: question.id, admit_handover: { accept: { ...accept.accept, ue } } }] });
    expect((await heir.all('events', 2))[1]).toMatchObject({ indication: { status_transferred: { ue } } });

    const back = await attach(first);
    const other = await b.actor.addUe(`own-share-${1 - first}`);
    for (const one of [ue, other]) await b.host.call('ReleaseUe', { ue: one });
    expect(await back.all('events', 1)).toMatchObject([{ indication: { ue_released: { ue } } }]);
    expect((await heir.all('events', 3))[2]).toMatchObject({ indication: { ue_released: { ue: other } } });
  });

  it('ends a stream whose subscription is wrong or comes twice, and every stream when it stops', async () => {
    const { host, api } = await serve(1);
    for (const subscription of [only('nothing'), { cursor: 'x' }, { share: { index: 1, count: 1 } }])
      expect(await host.open({ subscription }).failure).toMatchObject({ code: status.INVALID_ARGUMENT });
    const [twice, last] = [await host.attach(), await host.attach()];
    twice.call.write({ subscription: {} });
    expect(await twice.failure).toMatchObject({ details: 'subscription: may be in the first request only' });
    void api.close();
    expect(await last.failure).toMatchObject({ code: status.UNAVAILABLE });
  });

  it('lists neighbours, cells, peers and counters, with nothing omitted', async () => {
    const { a, b } = await pair();
    await a.actor.addUe('ue1');
    const rpcs = ['ListNeighbours', 'ListCells', 'ListPeers', 'GetStatus', 'ListSecondaryUes'];
    const responses = await Promise.all(rpcs.map((rpc) => a.host.call(rpc)));
    expect(responses.flatMap(({ omitted = [] }) => omitted)).toEqual([]);
    expect(responses).toMatchObject([
      { neighbours: [{ name: b.actor.name, association_count: 1 }] },
      { cells: expect.arrayContaining([expect.objectContaining({ name: b.actor.cell() })]) },
      { peers: [{ name: b.actor.name }] },
      { node: a.actor.name, counters: { ues: 1 } },
      { next_page_token: '' },
    ]);
    await expect(a.host.call('HandOver', { cell: b.actor.cell() })).rejects.toMatchObject({
      code: status.INVALID_ARGUMENT,
    });
  });

  it('answers health checks, and describes its services by reflection', async () => {
    const { target } = await serve(1);
    expect(await askHealth(target, '')).toBe(1);
    expect(await askHealth(target, 'xnplane.host.v2.HostService')).toBe(1);
    await expect(askHealth(target, 'other')).rejects.toMatchObject({ code: status.NOT_FOUND });
    const registry = await reflect(target, 'xnplane.host.v2.HostService.HandOver');
    expect(registry.getService('xnplane.host.v2.HostService')?.method.handOver?.input.name).toBe('HandOverRequest');
    expect(registry.getMessage('xnplane.xnap.v1.GUAMI')?.field.plmnId?.number).toBe(1);
  });
});
