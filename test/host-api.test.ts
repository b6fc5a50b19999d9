import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { status } from '@grpc/grpc-js';
import { readEnvironment } from '@xnplane/config';
import { codec, type host } from '@xnplane/contracts';
import { addSecondary, releaseSecondary } from '@xnplane/dual-connectivity';
import { neighbourUp } from '@xnplane/global';
import { called, connect } from '@xnplane/grpc';
import { addCodecService, HostApi, HostClient } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import { createSctpNode } from '@xnplane/node';
import { localBackend } from '@xnplane/node/api';
import { getUe, registerUe, releaseUe } from '@xnplane/ran';
import { Actor } from '@xnplane/scenarios';
import { openStack } from '@xnplane/sctp';
import { type ConfigInput, formatAddress, type Variables } from '@xnplane/settings';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../tools/cluster/processes.ts';
import { makeCertificates } from './certificates.ts';
import { scratchFolder } from './cli.ts';

const folder = scratchFolder();
const { udpPort } = await openStack('udp', 0);

async function serve(
  id: number,
  changes: Partial<ConfigInput> = {},
  variables: Variables = {},
  journal = new MemoryJournal(),
) {
  const config = sampleConfig(id, {
    ...changes,
    xn: { transport: 'udp', udpPort, port: await freePort(), accept: ['127.0.0.1'], ...changes.xn },
  });
  const running = await createSctpNode(
    config,
    ({ error }) => expect.unreachable(error),
    (event) => journal.append(event),
  );
  const api = new HostApi(localBackend(running, journal), readEnvironment(variables).api);
  addCodecService(api.grpc);
  onTestFinished(() => running.stop().then(() => api.close()));
  const address = await api.listen(0);
  const actor = new Actor(running.node);
  running.start();
  return { config, actor, address, target: formatAddress(address) };
}

function client(target: string, options: ConstructorParameters<typeof HostClient>[1] = {}): HostClient {
  const made = new HostClient(target, { patienceMs: 0, ...options });
  onTestFinished(() => made.close());
  return made;
}

async function pair(changes: Partial<ConfigInput> = {}) {
  const b = await serve(2, changes);
  const a = await serve(1, { ...changes, xn: { peers: [{ address: '127.0.0.1', port: b.config.xn.port, udpPort }] } });
  await a.actor.hear(neighbourUp);
  return { a, b };
}

/** Reads so many responses of a new stream, and ends it. */
async function attach(hostClient: HostClient, cursor: string, count: number): Promise<host.AttachResponse[]> {
  const stream = hostClient.grpc.attach({ cursor }).on('error', () => {});
  const responses: host.AttachResponse[] = [];
  for await (const response of stream.iterator({ destroyOnReturn: false }))
    if (responses.push(response) === count) break;
  stream.cancel();
  return responses;
}

describe('the host API', () => {
  it.each(['../docs/examples/host.mjs', './host-v1.mjs'])('serves %s at both ends of a handover', async (path) => {
    const { a, b } = await pair({ host: 'grpc', timersMs: { host: 20_000, relocPrep: 30_000 } });
    const example = (...args: string[]) => {
      const child = spawn(process.execPath, [fileURLToPath(new URL(path, import.meta.url)), ...args], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      onTestFinished(() => void child.kill());
      return child;
    };
    await once(example(b.target).stdout, 'data');
    const source = example(a.target, a.actor.cell(), b.actor.cell());
    expect((await source.stdout.toArray()).join('')).toContain('handover: completed');
    const { grpc } = client(b.target);
    const { ues } = await called<host.ListUesResponse>((done) => grpc.listUes({ pageSize: 0, pageToken: '' }, done));
    expect(ues).toMatchObject([{ state: 'connected', cell: b.actor.cell(), sessions: [1], moving: false }]);
    const { context } = (await client(b.target).run(getUe, { ue: ues[0]?.ue })) as { context?: unknown };
    expect(context).toMatchObject({
      amfUeNgapId: 1,
      security: { capabilities: { nrEncyptionAlgorithms: { bytes: '6000' } } },
    });
  });

  it('puts raw IEs on the wire, and lists neighbours and their cells', async () => {
    const { a, b } = await pair();
    const { grpc } = client(a.target);
    const request = {
      ue: await a.actor.addUe('ue1'),
      cell: b.actor.cell(),
      json: '{"ies":{"maskedIMEISV":"0123456789abcdef"}}',
      requestId: '',
    };
    expect(await called((done) => grpc.handOver(request, done))).toMatchObject({ outcome: { result: 'completed' } });
    const all = { pageSize: 0, pageToken: '' };
    const { ues } = await called<host.ListUesResponse>((done) => client(b.target).grpc.listUes(all, done));
    expect(await client(b.target).run(getUe, { ue: ues[0]?.ue })).toMatchObject({
      context: { stored: { maskedIMEISV: '0123456789abcdef' } },
    });
    expect(await called((done) => grpc.listNeighbours(all, done))).toMatchObject({
      neighbours: [{ name: b.actor.name, cells: 2 }],
    });
    expect(await called((done) => grpc.listCells(all, done))).toMatchObject({
      cells: [{ name: b.actor.cell(1), pci: 21 }, { name: b.actor.cell(2) }],
    });
  });

  it('lists the UEs that a node serves as secondary in pages, until they are released', async () => {
    const { a, b } = await pair();
    const master = client(a.target);
    for (const ue of ['x', 'y'])
      await master.run(addSecondary, { ue: await a.actor.addUe(ue), neighbour: b.actor.name });
    const list = (pageToken: string) =>
      called<host.ListSecondaryUesResponse>((done) =>
        client(b.target).grpc.listSecondaryUes({ pageSize: 1, pageToken }, done),
      );
    const first = await list('');
    const second = await list(first.nextPageToken);
    const masters = [
      { node: a.actor.name, status: expect.stringMatching(/preparing|serving/), psCell: b.actor.cell(), sessions: [1] },
    ];
    expect([...first.ues, ...second.ues]).toEqual([1, 2].map(() => ({ ue: expect.stringMatching(/^xn-/), masters })));
    expect(first.ues).not.toEqual(second.ues);
    for (const ue of ['x', 'y']) await master.run(releaseSecondary, { ue });
    await expect.poll(async () => (await list('')).ues).toEqual([]);
  });

  it('lists UEs in pages', async () => {
    const { actor, target } = await serve(1);
    for (const ue of ['c', 'a', 'e', 'b', 'd']) await actor.addUe(ue);
    const pages: string[] = [];
    let pageToken = '';
    do {
      const page = await called<host.ListUesResponse>((done) =>
        client(target).grpc.listUes({ pageSize: 2, pageToken }, done),
      );
      pages.push(page.ues.map(({ ue }) => ue).join(''));
      pageToken = page.nextPageToken;
    } while (pageToken);
    expect(pages).toEqual(['ab', 'cd', 'e']);
  });

  it('gives a host that reconnects what it missed, and says so if that is no longer kept', async () => {
    const { actor, target } = await serve(1, {}, {}, new MemoryJournal(12));
    const release = async (...ues: string[]): Promise<void> => {
      for (const ue of ues) await actor.run(releaseUe, { ue: await actor.addUe(ue) });
    };
    const away = client(target);
    const [start] = await attach(away, '', 1);
    await release('a', 'b', 'c');
    const [, first] = await attach(away, start?.cursor ?? '', 2);
    const [, ...rest] = await attach(away, first?.cursor ?? '', 3);
    expect([first, ...rest].map((response) => JSON.parse(response?.indication?.json ?? '').ue)).toEqual([
      'a',
      'b',
      'c',
    ]);
    await release('d', 'e', 'f');
    await expect(attach(away, start?.cursor ?? '', 2)).rejects.toMatchObject({ code: status.OUT_OF_RANGE });
    await expect(attach(away, 'earlierlife.0.0', 1)).rejects.toMatchObject({ code: status.OUT_OF_RANGE });
  });

  it('runs a command once, however often its request id comes', async () => {
    const { config, target } = await serve(1);
    const { grpc } = client(target);
    const json = JSON.stringify(sampleUe(config, 'a'), (_, value) =>
      value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value,
    );
    const run = (requestId: string) => called((done) => grpc.run({ command: registerUe.name, json, requestId }, done));
    expect([...(await Promise.all([run('1'), run('1')])), await run('1')]).toMatchObject(
      Array(3).fill({ outcome: { result: 'done' } }),
    );
    await expect(run('x'.repeat(129))).rejects.toMatchObject({ code: status.INVALID_ARGUMENT });
    await expect(run('2')).rejects.toMatchObject({ code: status.ALREADY_EXISTS });
  });

  it.each([
    ['handOver', '{"ue":"nobody","cell":"nr:001-01:1"}', status.NOT_FOUND, 'there is no UE nobody'],
    [
      'handOver',
      '{"ue":"a","cell":"nr:001-01:1","ies":{"guamy":1}}',
      status.INVALID_ARGUMENT,
      'ies: HandoverRequest.guamy: is not one of',
    ],
    ['handOver', '{"ue":', status.INVALID_ARGUMENT, 'json: is not valid JSON'],
    ['fly', '', status.NOT_FOUND, 'there is no command "fly"'],
  ])('refuses %s %s with a status and the cause', async (command, json, code, details) => {
    const { grpc } = client((await serve(1)).target);
    await expect(called((done) => grpc.run({ command, json, requestId: '' }, done))).rejects.toMatchObject({
      code,
      details: expect.stringContaining(details),
    });
  });

  it('decodes and encodes for programs in any language', async () => {
    const coder = connect(codec.CodecServiceClient, (await serve(1)).target, { token: undefined, tls: undefined });
    onTestFinished(() => coder.close());
    const protocol = codec.Protocol.PROTOCOL_XNAP;
    const aper = Buffer.from('0006400f000002004900020064004f000200c9', 'hex');
    const { type, jer } = await called<codec.DecodeResponse>((done) => coder.decode({ protocol, aper }, done));
    expect(type).toBe('UEContextRelease');
    expect(
      Buffer.from((await called<codec.EncodeResponse>((done) => coder.encode({ protocol, jer }, done))).aper),
    ).toEqual(aper);
    await expect(called((done) => coder.decode({ protocol, aper: aper.subarray(0, 9) }, done))).rejects.toMatchObject({
      code: status.INVALID_ARGUMENT,
    });
  });
});

describe('the protection of gRPC', () => {
  const token = 'a-token-of-some-length';

  it('binds to loopback by default, and refuses to start elsewhere without protection', async () => {
    expect((await serve(1)).address.host).toBe('127.0.0.1');
    await expect(serve(1, {}, { XNPLANE_API_LISTEN: '0.0.0.0:0' })).rejects.toThrow(
      '0.0.0.0 is not a loopback address. Set XNPLANE_API_TOKEN',
    );
  });

  it('refuses a caller without the token, in calls and in streams', async () => {
    const { actor, config, target } = await serve(1, {}, { XNPLANE_API_TOKEN: token });
    for (const caller of [client(target), client(target, { token: `${token}!` })]) {
      await expect(caller.run(registerUe, sampleUe(config, 'a'))).rejects.toMatchObject({
        code: status.UNAUTHENTICATED,
      });
      await expect(caller.attach()).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
    }
    expect(await actor.port.totals()).toEqual({});
    expect(await client(target, { token }).run(registerUe, sampleUe(config, 'a'))).toEqual({ result: 'done' });
  });

  it("refuses a caller without a certificate of the server's authority", async () => {
    const [ours, foreign] = [makeCertificates(folder, 'ours'), makeCertificates(folder, 'foreign')];
    const { address } = await serve(
      1,
      {},
      { XNPLANE_API_TLS_CA: ours.ca, XNPLANE_API_TLS_CERT: ours.cert, XNPLANE_API_TLS_KEY: ours.key },
    );
    const ca = readFileSync(ours.ca);
    const holding = ({ cert, key }: typeof ours) => ({ tls: { ca, cert: readFileSync(cert), key: readFileSync(key) } });
    for (const options of [{}, { tls: { ca } }, holding(foreign)]) {
      await expect(client(`localhost:${address.port}`, options).totals()).rejects.toMatchObject({
        code: status.UNAVAILABLE,
      });
    }
    expect(await client(`localhost:${address.port}`, holding(ours)).totals()).toEqual({});
  });
});
