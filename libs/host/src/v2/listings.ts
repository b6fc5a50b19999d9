/** What a host can look up. `npm run docs` makes an RPC of each method of `Listings`. */
import { secondaryUes } from '@xnplane/dual-connectivity';
import {
  type Neighbour,
  type NeighbourCell,
  neighbourCells,
  neighbours,
  ownNodeName,
  type UeContext,
  ues,
} from '@xnplane/ran';
import type { Backend, PeerStatus } from '../backend.ts';
import { cellSummary, page, secondaryUeMessage, ueMessage } from '../listings.ts';
import { type HistoryListings, historyListings } from './history-listings.ts';

interface PageRequest {
  /** 100 by default, and 1000 at most. */
  readonly pageSize?: number;
  readonly pageToken?: string;
}

interface Page {
  /** Empty on the last page. */
  readonly nextPageToken: string;
}

interface ListedNeighbour extends Pick<Neighbour, 'name' | 'cellCount'> {
  readonly associationCount: number;
  /** The other IEs that it gave of itself. */
  readonly details: Neighbour['details'];
  /** Its TNL associations, in the order in which they joined. */
  readonly associations: NonNullable<Neighbour['associations']>;
}

interface ListedCell {
  readonly name: string;
  readonly pci: number;
  readonly arfcn: number;
  readonly tac: number;
  /** All that is known of it, and the node that serves it. */
  readonly details: NeighbourCell;
}

type ListedUe = Omit<ReturnType<typeof ueMessage>, 'state'> & Pick<UeContext, 'state'>;

export interface Listings extends HistoryListings {
  /** The nodes with which Xn is set up. */
  listNeighbours(request: PageRequest): Promise<Page & { neighbours: ListedNeighbour[] }>;
  /** The configured peers and AMFs, each with its status. */
  listPeers(request: Record<never, never>): Promise<{ peers: PeerStatus[] }>;
  /** The neighbours' cells. */
  listCells(request: PageRequest): Promise<Page & { cells: ListedCell[] }>;
  /** It gives no key and no subscriber identity. GetUe gives a whole context. */
  listUes(request: PageRequest): Promise<Page & { ues: ListedUe[] }>;
  /** The UEs that this node serves as a secondary. */
  listSecondaryUes(request: PageRequest): Promise<Page & { ues: ReturnType<typeof secondaryUeMessage>[] }>;
  /** The node's name, its counters that are not zero, and the names of its commands. */
  getStatus(
    request: Record<never, never>,
  ): Promise<{ node: string; counters: Record<string, number>; commands: string[] }>;
}

export function listings(backend: Backend): Listings {
  return {
    ...historyListings(backend.history),
    async listNeighbours(request) {
      const { values, nextPageToken } = await page(backend, neighbours, request);
      const listed = values.map(({ name, cellCount, links, associations, details }) => ({
        name,
        cellCount,
        associationCount: (associations ?? links).length,
        associations: associations ?? [],
        details,
      }));
      return { neighbours: listed, nextPageToken };
    },
    listPeers: async () => ({ peers: await backend.peers() }),
    async listCells(request) {
      const { values, nextPageToken } = await page(backend, neighbourCells, request);
      return { cells: values.map((details) => ({ ...cellSummary(details), details })), nextPageToken };
    },
    async listUes(request) {
      const { values, nextPageToken } = await page(backend, ues, request);
      return { ues: values.map((ue) => ({ ...ueMessage(ue), state: ue.state })), nextPageToken };
    },
    async listSecondaryUes(request) {
      const { values, nextPageToken } = await page(backend, secondaryUes, request);
      return { ues: values.map(secondaryUeMessage), nextPageToken };
    },
    getStatus: async () => ({
      node: ownNodeName(backend.config),
      counters: await backend.store.totals(),
      commands: backend.application
        .all('command')
        .map(({ name }) => name)
        .sort(),
    }),
  };
}
