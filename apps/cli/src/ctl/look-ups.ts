/** What `ctl` looks up in version 2, in the messages of version 1, whose fields and their order are what it prints. */
import { toPlainJson } from '@xnplane/aper';
import { host } from '@xnplane/contracts';
import type { Connection } from './connection.ts';

export interface PageRequest {
  readonly pageSize: number;
  readonly pageToken: string;
}

export type Page<Item> = readonly [items: Item[], nextPageToken: string];

const jsonOf = (details: unknown): string => JSON.stringify(toPlainJson(details ?? {}));

export async function neighbourPage(api: Connection, request: PageRequest): Promise<Page<host.Neighbour>> {
  const page = await api.lookUp('listNeighbours', request);
  if (page === undefined)
    return api.call(api.grpc.listNeighbours, request).then((one) => [one.neighbours, one.nextPageToken]);
  const neighbours = page.neighbours.map(({ name, cellCount, associationCount, details }) => ({
    name,
    cells: cellCount,
    links: associationCount,
    json: jsonOf(details),
  }));
  return [neighbours, page.nextPageToken];
}

export async function cellPage(api: Connection, request: PageRequest): Promise<Page<host.Cell>> {
  const page = await api.lookUp('listCells', request);
  if (page === undefined) return api.call(api.grpc.listCells, request).then((one) => [one.cells, one.nextPageToken]);
  const cells = page.cells.map(({ details, ...cell }) =>
    host.Cell.create({ ...cell, node: details.neighbour, json: jsonOf(details) }),
  );
  return [cells, page.nextPageToken];
}

export async function uePage(api: Connection, request: PageRequest): Promise<Page<host.Ue>> {
  const page = (await api.lookUp('listUes', request)) ?? (await api.call(api.grpc.listUes, request));
  return [page.ues.map((ue) => host.Ue.create(ue)), page.nextPageToken];
}

export async function secondaryUePage(api: Connection, request: PageRequest): Promise<Page<host.SecondaryUe>> {
  const page = (await api.lookUp('listSecondaryUes', request)) ?? (await api.call(api.grpc.listSecondaryUes, request));
  return [page.ues.map((ue) => host.SecondaryUe.create(ue)), page.nextPageToken];
}

export async function allPeers(api: Connection): Promise<host.Peer[]> {
  const { peers } = (await api.lookUp('listPeers', {})) ?? (await api.call(api.grpc.listPeers, {}));
  return peers.map((peer) => host.Peer.create(peer));
}
