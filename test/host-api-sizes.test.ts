import { credentials } from '@grpc/grpc-js';
import { toPlainJson } from '@xnplane/aper';
import { readEnvironment } from '@xnplane/config';
import { host } from '@xnplane/contracts';
import { type HostEvent, repeatableId } from '@xnplane/engine';
import { called } from '@xnplane/grpc';
import { HostApi, HostClient } from '@xnplane/host';
import { withXnUp } from '@xnplane/lab';
import { MemoryJournal } from '@xnplane/memory';
import { formatAddress } from '@xnplane/settings';
import { describe, expect, it, onTestFinished, vi } from 'vitest';

const SOON = { timeout: 30_000 };

/** A lab node behind the API, and a client with gRPC's default limits. */
async function served() {
  const { lab, node, peer } = await withXnUp();
  const journal = new MemoryJournal();
  node.local.listen((event) => journal.append(event));
  const unused = (): never => expect.unreachable();
  const { config, application } = node.local;
  const api = new HostApi(
    { config, application, journal, store: node.store, submit: unused, peers: unused, watch: unused },
    readEnvironment({}).api,
  );
  const target = formatAddress(await api.listen(0));
  const plain = new host.HostServiceClient(target, credentials.createInsecure());
  onTestFinished(() => {
    plain.close();
    return api.close();
  });
  const { epoch } = await journal.head();
  /** The responses after the first, up to one for which `isLast` holds. */
  const read = async (
    isLast: (response: host.AttachResponse) => boolean,
    request: Partial<host.AttachRequest> = {},
  ): Promise<host.AttachResponse[]> => {
    const stream = plain.attach({ cursor: `${epoch}.0.0`, ...request }).on('error', () => {});
    const responses: host.AttachResponse[] = [];
    for await (const response of stream.iterator({ destroyOnReturn: false }))
      if (responses.push(response) > 1 && isLast(response)) break;
    stream.cancel();
    return responses.slice(1);
  };
  /** Makes the neighbour add cells in one update. Each may name so many cells that border on it. */
  const addCells = async (count: number, bordering = 0): Promise<void> => {
    const [model] = peer.configuration().listOfServedCellsNR ?? [];
    const info = model?.servedCellInfoNR ?? expect.unreachable();
    const nrFreqInfo = { nrARFCN: 640_000, frequencyBandList: [{ nrFrequencyBand: 78 }] };
    const border = {
      nrPCI: 1,
      nrCgi: info.cellID,
      tac: 1,
      nrModeInfo: { tddInfo: { nrFreqInfo } },
      connectivitySupport: info.connectivitySupport,
      measurementTimingConfiguration: info.measurementTimingConfiguration,
    };
    const first = info.cellID.nrCI - (info.cellID.nrCI % 2 ** 14) + 10;
    const servedCellsToAddNR = Array.from({ length: count }, (_, index) => ({
      servedCellInfoNR: { ...info, cellID: { ...info.cellID, nrCI: first + index } },
      ...(bordering > 0 && { neighbourInfoNR: Array(bordering).fill(border) }),
    }));
    peer.send('NGRANNodeConfigurationUpdate', {
      configurationUpdateInitiatingNodeChoice: { gnb: { servedCellsToUpdateNR: { servedCellsToAddNR } } },
    });
    await peer.expect('NGRANNodeConfigurationUpdateAcknowledge');
    await lab.settle();
  };
  return { journal, target, plain, read, addCells };
}

const isWhole = ({ partsLeft }: host.AttachResponse): boolean => !partsLeft;
const LONG = Array.from({ length: 9000 }, (_, index) => ({ index, text: 'é'.repeat(500) }));

describe("a host with gRPC's default limit of 4 MiB", () => {
  it('hears of 16,000 new cells in parts, and resumes within them without loss', async () => {
    const { read, addCells } = await served();
    await addCells(16_000);
    const parts = await read(isWhole);
    const payloads = parts.map(({ indication }) => JSON.parse(indication?.json ?? ''));
    expect(parts.map(({ indication, partsLeft }) => [indication?.name, partsLeft])).toEqual([
      ['neighbourUpdated', 1],
      ['neighbourUpdated', 0],
    ]);
    expect(new Set(payloads.flatMap(({ added }) => added)).size).toBe(16_000);
    expect(
      payloads.flatMap(
        ({ update }) => update.configurationUpdateInitiatingNodeChoice.gnb.servedCellsToUpdateNR.servedCellsToAddNR,
      ),
    ).toHaveLength(16_000);
    expect(await read(isWhole, { cursor: parts[0]?.cursor ?? '' })).toHaveLength(2);
  });

  it('gets a large question or outcome in parts too, and a smaller event whole', async () => {
    const { journal, read } = await served();
    const outcome = { result: 'done', cells: LONG } as const;
    journal.append({ kind: 'question', name: 'measureResourceStatus', question: 'q', payload: { cells: LONG } });
    journal.append({ kind: 'outcome', command: repeatableId('r'), outcome });
    journal.append({ kind: 'indication', name: 'cliIndicated', payload: { cells: LONG.slice(0, 4000) } });
    const responses = await read(({ indication }) => indication !== undefined);
    expect(responses.map((one) => [one.question?.id ?? one.finished?.outcome?.result, one.partsLeft])).toEqual([
      ...[2, 1, 0].map((left) => ['q', left]),
      ...[2, 1, 0].map((left) => ['done', left]),
      [undefined, undefined],
    ]);
  });

  it('lists cells with long neighbour lists in pages that fit', async () => {
    const { plain, addCells } = await served();
    await addCells(60, 400);
    const pages: string[][] = [];
    let pageToken = '';
    do {
      const page = await called<host.ListCellsResponse>((done) => plain.listCells({ pageSize: 100, pageToken }, done));
      pages.push(page.cells.map(({ name }) => name));
      pageToken = page.nextPageToken;
    } while (pageToken);
    expect(pages).toHaveLength(2);
    expect(new Set(pages.flat()).size).toBe(62);
  });
});

describe('the stream of events', () => {
  it("is whole again for the listeners of the node's own client", async () => {
    const { journal, target } = await served();
    const client = new HostClient(target);
    onTestFinished(() => client.close());
    const heard: HostEvent[] = [];
    client.listen((event) => heard.push(event));
    await client.attach();
    const payload = { neighbour: 'n', few: [1, 2], none: [], deep: { bytes: Uint8Array.of(1), cells: LONG } };
    journal.append({ kind: 'indication', name: 'cliIndicated', payload });
    await vi.waitUntil(() => heard.length > 0, SOON);
    expect(heard).toEqual([{ kind: 'indication', name: 'cliIndicated', payload: toPlainJson(payload) }]);
  });

  it('moves the cursor of a host whose chosen events are rare', async () => {
    const { journal, read } = await served();
    for (let count = 0; count < 1024; count++) journal.append({ kind: 'indication', name: 'ueReleased', payload: {} });
    const { epoch } = await journal.head();
    expect(await read(() => true, { only: { names: ['neighbourUp'] } })).toEqual([{ cursor: `${epoch}.1024.0` }]);
  });
});
