import { readFileSync } from 'node:fs';
import { makeConfig, readEnvironment } from '@xnplane/config';
import { HostApi } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import { createSctpNode } from '@xnplane/node';
import { localBackend } from '@xnplane/node/api';
import type { ConfigInput } from '@xnplane/settings';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { attachHost, type Handlers, type Host, type HostOptions } from '../../libs/exports/src/host.ts';
import { startNode } from '../../libs/exports/src/node.ts';
import { freePort } from '../../tools/cluster/processes.ts';
import { makeCertificates } from '../certificates.ts';
import { scratchFolder } from '../cli.ts';
import { ACCEPT, aUe, cellOf, configuration, gate, QUIET } from './nodes.ts';

const scratch = scratchFolder();
const SOON = { timeout: 20_000 };
const rrcContext = Uint8Array.of(0, 0);

/** gNB 1, whose API the test stops and starts. */
async function servedNode(variables: Record<string, string> = {}, port?: number) {
  const config = await configuration(1);
  const journal = new MemoryJournal();
  const running = await createSctpNode(
    makeConfig({ ...config, host: 'grpc' } as ConfigInput),
    ({ error }) => expect.unreachable(error),
    (event) => journal.append(event),
  );
  const backend = localBackend(running, journal);
  const apiPort = port ?? (await freePort());
  let server: HostApi;
  const startApi = async (): Promise<void> => {
    server = new HostApi(backend, readEnvironment(variables).api);
    await server.listen(apiPort);
  };
  await startApi();
  running.start();
  onTestFinished(() => running.stop().then(() => server.close()));
  return { config, running, apiPort, api: `127.0.0.1:${apiPort}`, startApi, stopApi: () => server.close() };
}

async function attached(options: HostOptions): Promise<{ host: Host; errors: Error[] }> {
  const errors: Error[] = [];
  const host = await attachHost({ onError: (error) => errors.push(error), ...options });
  onTestFinished(() => host.close());
  return { host, errors };
}

/** The host is at gNB 1, which has the UE `ue1`. Its neighbour, gNB 2, has the handlers `theirs`. */
async function pair(ours: Omit<HostOptions, 'api'>, theirs: Handlers = { admitHandover: () => ACCEPT }) {
  const node = await servedNode();
  const { host, errors } = await attached({ api: node.api, ...ours });
  const neighbour = await startNode({
    config: await configuration(2, node.config),
    handlers: theirs,
    variables: QUIET,
  });
  onTestFinished(() => neighbour.stop());
  for (const one of [host, neighbour.host])
    await expect.poll(async () => (await one.listCells()).cells, SOON).toHaveLength(1);
  await host.registerUe(aUe('ue1', 1));
  return { node, host, errors, neighbour: neighbour.host };
}

describe('across a restart of the API', () => {
  it('a command that ended meanwhile gives its outcome, and does not run twice', async () => {
    const [asked, down, prepared] = [gate(), gate(), gate()];
    const admitHandover = vi.fn(async () => {
      asked.open();
      await down.opened;
      return ACCEPT;
    });
    const { node, host, errors, neighbour } = await pair({}, { admitHandover });
    const outcome = host.prepareHandover({ ue: 'ue1', cell: cellOf(2), rrcContext });
    await asked.opened;
    await node.stopApi();
    node.running.gateway.on('event', () => prepared.open());
    down.open();
    await prepared.opened;
    await node.running.node.idle();
    await node.startApi();
    expect(await outcome).toMatchObject({ result: 'prepared' });
    expect(admitHandover).toHaveBeenCalledOnce();
    expect((await neighbour.listUes()).ues).toHaveLength(1);
    expect(errors).toMatchObject([{ code: 'UNAVAILABLE' }]);
  });

  it('a question that a handler still has is not asked again', async () => {
    const [asked, back] = [gate(), gate()];
    const describeHandover = vi.fn(async () => {
      asked.open();
      await back.opened;
      return { rrcContext };
    });
    const { node, host } = await pair({ handlers: { describeHandover } });
    const outcome = host.prepareHandover({ ue: 'ue1', cell: cellOf(2) });
    await asked.opened;
    await node.stopApi();
    await node.startApi();
    await host.getUe({ ue: 'ue1' });
    back.open();
    expect(await outcome).toMatchObject({ result: 'prepared' });
    expect(describeHandover).toHaveBeenCalledOnce();
  });

  it('what was asked, told and commanded meanwhile is dealt with once', async () => {
    const verdict = gate<string>();
    const refused = vi.fn();
    const handlers: Handlers = {
      requestRefused: refused,
      admitHandover(_, { onVerdict }) {
        onVerdict(verdict.open);
        return ACCEPT;
      },
    };
    const { node, host, neighbour } = await pair({ handlers });
    await node.stopApi();
    const released = host.releaseUe({ ue: 'ue1' });
    await neighbour.registerUe(aUe('ue2', 2));
    const outcome = neighbour.prepareHandover({ ue: 'ue2', cell: cellOf(1), rrcContext });
    const request = {
      ue: 'ue3',
      neighbour: 'gnb:001-01:1:22',
      cell: cellOf(2),
      cRnti: 1,
      macI: 1,
      resume: { iRnti: 1 },
    };
    expect(await neighbour.retrieveUeContext(request)).toMatchObject({ result: 'refused' });
    await node.startApi();
    expect([(await outcome).result, (await released).result]).toEqual(['prepared', 'completed']);
    expect(await verdict.opened).toBe('accepted');
    expect(refused.mock.calls).toMatchObject([[{ procedure: 'retrieval' }, {}]]);
  });

  it('a node that has lost its state is not sent the old commands, and the host hears of the loss', async () => {
    const [asked, lost] = [gate(), gate()];
    const describeHandover = (): Promise<never> => new Promise(() => asked.open());
    const { node, host } = await pair({ handlers: { describeHandover }, onLost: () => lost.open() });
    const outcome = host.prepareHandover({ ue: 'ue1', cell: cellOf(2) }).catch((error) => error);
    await asked.opened;
    await node.stopApi();
    const registered = host.registerUe(aUe('later', 1));
    await servedNode({}, node.apiPort);
    await lost.opened;
    expect(await outcome).toMatchObject({ code: 'OUT_OF_RANGE', message: expect.stringMatching(/may have run/) });
    expect(await registered).toMatchObject({ result: 'completed' });
    expect((await host.listUes()).ues).toMatchObject([{ ue: 'later' }]);
  });
});

it('a host that attaches gets the questions that are open, and may be an instance of a class', async () => {
  class Source implements Handlers {
    readonly answer = { rrcContext };
    describeHandover() {
      return this.answer;
    }
  }
  const { node, host } = await pair({});
  const outcome = host.prepareHandover({ ue: 'ue1', cell: cellOf(2) });
  await host.getUe({ ue: 'ue1' });
  await attached({ api: node.api, handlers: new Source() });
  expect(await outcome).toMatchObject({ result: 'prepared' });
});

it('a handler that throws is reported, and the host goes on', async () => {
  const verdict = gate<string>();
  const describeHandover: Handlers['describeHandover'] = (_, { onVerdict }) => {
    onVerdict(verdict.open);
    throw new Error('no RRC');
  };
  const { host, errors } = await pair({ handlers: { describeHandover } });
  const outcome = host.prepareHandover({ ue: 'ue1', cell: cellOf(2) });
  expect(await verdict.opened).toBe('failed');
  expect(errors).toMatchObject([{ message: 'describeHandover: no RRC' }]);
  await host.cancelHandover({ ue: 'ue1' });
  expect(await outcome).toMatchObject({ result: 'cancelled' });
});

it('bad input is a HostError that names the field, and spoils no other command', async () => {
  const { api } = await servedNode();
  const { host } = await attached({ api });
  const results = await Promise.allSettled([
    host.getUe({ ue: 'nobody' }),
    // @ts-expect-error: there is no such field
    host.releaseUe({ ue: 'ue1', colour: 'red' }),
    host.registerUe({ ue: 'ue1', context: { ...aUe('ue1', 1).context, amfAddress: { endpointIpAddress: 'here' } } }),
    host.registerUe(aUe('ue2', 1)),
    host.listUes({ pageSize: -1 }),
    // @ts-expect-error: there is no such question
    attachHost({ api, handlers: { admitHandOver: () => ACCEPT } }),
    attachHost({ api, share: { index: 2, count: 2 } }),
    attachHost({ api: 'nowhere' }),
  ]);
  const invalid = (field: RegExp) => ({ reason: { code: 'INVALID_ARGUMENT', message: expect.stringMatching(field) } });
  expect(results).toMatchObject([
    { reason: { name: 'HostError', code: 'NOT_FOUND' } },
    invalid(/colour/),
    invalid(/amf_address/),
    { value: { result: 'completed' } },
    invalid(/page_size/),
    invalid(/admitHandOver/),
    invalid(/share/),
    invalid(/api/),
  ]);
  host.close();
  await expect(host.getUe({ ue: 'ue2' })).rejects.toMatchObject({ code: 'CANCELLED' });
});

it('attaches with a token over mutual TLS, and fails with a wrong token', async () => {
  const files = makeCertificates(scratch, 'api');
  const token = 'the-token-of-this-test';
  const { apiPort } = await servedNode({
    XNPLANE_API_TOKEN: token,
    XNPLANE_API_TLS_CA: files.ca,
    XNPLANE_API_TLS_CERT: files.cert,
    XNPLANE_API_TLS_KEY: files.key,
  });
  const api = `localhost:${apiPort}`;
  const tls = { ca: readFileSync(files.ca, 'utf8'), cert: readFileSync(files.cert), key: readFileSync(files.key) };
  const { host } = await attached({ api, token, tls });
  expect(await host.getStatus()).toMatchObject({ node: 'gnb:001-01:1:22' });
  await expect(attached({ api, token: `not-${token}`, tls })).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
});

it('waits for a node that is not there yet, until the signal fires', async () => {
  const node = await servedNode();
  await node.stopApi();
  const patience = new AbortController();
  const impatient = attached({ api: node.api, signal: patience.signal, onError: () => patience.abort('enough') });
  const patient = attached({ api: node.api });
  await expect(impatient).rejects.toBe('enough');
  await node.startApi();
  expect(await (await patient).host.listUes()).toMatchObject({ ues: [] });
});
