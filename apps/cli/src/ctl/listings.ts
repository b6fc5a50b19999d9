import { once } from 'node:events';
import type { host } from '@xnplane/contracts';
import { jsonLine } from '@xnplane/display';
import { z } from 'zod';
import { table } from '../output/table.ts';
import { type ApiOptions, type Connection, withApi } from './connection.ts';
import { allPeers, cellPage, neighbourPage, type Page, type PageRequest, secondaryUePage, uePage } from './look-ups.ts';
import { peerRow, peersDown } from './peers.ts';

interface Listing<Item> {
  readonly noun: string;
  page(api: Connection, request: PageRequest): Promise<Page<Item>>;
  row(item: Item): Record<string, string | number>;
  json(item: Item): object;
  /** Prints what follows the table. JSON has the items alone, so that each line means the same. */
  after?(api: Connection, belowTable: boolean): Promise<void>;
}

/** JSON is printed page by page. A table needs all of its rows for its widths. */
function list<Item>(options: ApiOptions, { noun, page, row, json, after }: Listing<Item>): Promise<void> {
  return withApi(options, async (api) => {
    const rows: ReturnType<typeof row>[] = [];
    let pageToken = '';
    do {
      const [items, next] = await page(api, { pageSize: 1000, pageToken });
      pageToken = next;
      if (!options.json) rows.push(...items.map(row));
      else if (!process.stdout.write(items.map((item) => `${jsonLine(json(item))}\n`).join('')))
        await once(process.stdout, 'drain');
    } while (pageToken);
    if (options.json) return;
    if (rows.length > 0) console.log(table(rows));
    else console.error(`There are no ${noun}.`);
    await after?.(api, rows.length > 0);
  });
}

function withDetails({ json, ...rest }: { readonly json: string }): object {
  return { ...rest, details: JSON.parse(json) };
}

export function neighbours(options: ApiOptions): Promise<void> {
  return list<host.Neighbour>(options, {
    noun: 'neighbours',
    page: neighbourPage,
    row: ({ name, cells, links }) => ({ neighbour: name, cells, links }),
    json: withDetails,
    async after(api, belowTable) {
      const down = (await peersDown(api)).filter(({ protocol }) => protocol === 'xnap');
      if (down.length > 0) console.log(`${belowTable ? '\n' : ''}${table(down.map(peerRow))}`);
    },
  });
}

export function peers(options: ApiOptions): Promise<void> {
  return list<host.Peer>(options, {
    noun: 'peers or AMFs',
    page: async (api) => [await allPeers(api), ''],
    row: peerRow,
    json: (peer) => peer,
  });
}

export function cells(options: ApiOptions & { readonly node?: string }): Promise<void> {
  const wanted = ({ node }: host.Cell): boolean => node === (options.node ?? node);
  return list<host.Cell>(options, {
    noun: options.node ? `cells of ${options.node}` : 'cells of neighbours',
    page: (api, request) => cellPage(api, request).then(([all, next]) => [all.filter(wanted), next]),
    row: ({ name, node, pci, arfcn, tac }) => ({ cell: name, node, pci, arfcn, tac }),
    json: withDetails,
  });
}

export function ues(options: ApiOptions): Promise<void> {
  return list<host.Ue>(options, {
    noun: 'UEs',
    page: uePage,
    row: ({ ue, state, cell, sessions, moving, secondaryNodes }) => ({
      ue,
      state: moving ? `${state}, moving` : state,
      cell,
      sessions: sessions.join(',') || '-',
      secondary: secondaryNodes.join(',') || '-',
    }),
    json: (ue) => ue,
  });
}

export function secondaryUes(options: ApiOptions): Promise<void> {
  return list<host.SecondaryUe>(options, {
    noun: 'UEs of which this node is the secondary',
    page: secondaryUePage,
    row: ({ ue, masters }) => ({
      ue,
      master: masters.map(({ node, status }) => `${node} (${status})`).join(', '),
      pscell: masters.at(-1)?.psCell || '-',
      sessions: masters.at(-1)?.sessions.join(',') || '-',
    }),
    json: (ue) => ue,
  });
}

/** The names are the node's. The keys of their input are as this build knows them. */
export async function commands(options: ApiOptions): Promise<void> {
  const { createApplication, procedures } = await import('@xnplane/node');
  const known = createApplication(procedures);
  const keysOf = (name: string, optional: boolean): string[] => {
    const input = known.find('command', name)?.input;
    const shape: Record<string, z.ZodType> = input instanceof z.ZodObject ? input.shape : {};
    return Object.keys(shape).filter((key) => shape[key]?.safeParse(undefined).success === optional);
  };
  return list<string>(options, {
    noun: 'commands',
    page: async (api) => [(await api.status()).commands, ''],
    row: (name) => ({
      command: name,
      input: [...keysOf(name, false), ...keysOf(name, true).map((key) => `[${key}]`)].join(' '),
    }),
    json: (name) => ({ name, required: keysOf(name, false), optional: keysOf(name, true) }),
  });
}

export function status(options: ApiOptions): Promise<void> {
  return withApi(options, async (api) => {
    const { node, counters } = await api.status();
    const rows = Object.entries({ ues: 0, ...counters }).map(([counter, value]) => ({ counter, value }));
    const failing = await peersDown(api);
    const tables = [rows, failing.map(peerRow)].filter((one) => one.length > 0).map(table);
    console.log(
      options.json ? jsonLine({ node, counters, failing }) : [`${node} at ${api.target}`, ...tables].join('\n\n'),
    );
  });
}
