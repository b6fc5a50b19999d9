/** The look-ups in a node's history. They are among the `Listings`, of which `npm run docs` makes RPCs. */
import { status } from '@grpc/grpc-js';
import type { History, HistoryEntry, HistoryTotals, UeStory } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import { countThatFits } from '../listings.ts';

const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 1000;

interface ProceduresRequest {
  readonly failuresOnly?: boolean;
  readonly neighbour?: string;
  /** Such as `handover`, or with a role `handover-source`. */
  readonly procedure?: string;
  /** 100 by default, and 1000 at most. */
  readonly limit?: number;
}

interface StoriesRequest {
  /** The UE's handle. */
  readonly ue?: string;
  /** Either UE XnAP ID of one of its associations. */
  readonly id?: number;
  /** With `id`, because two neighbours may give the same one. */
  readonly neighbour?: string;
}

export interface HistoryListings {
  /** The node's recent procedures, the latest first. It gives no key and no subscriber identity. */
  listProcedures(request: ProceduresRequest): Promise<{ procedures: HistoryEntry[] }>;
  /** The recent procedures of each UE that has had this handle or id, also after it has left. The latest UE is first. */
  listUeStories(request: StoriesRequest): Promise<{ stories: UeStory[] }>;
  /** The whole node's numbers of procedures and failures, and its handovers and S-node additions by neighbour. */
  getProcedureCounts(request: Record<never, never>): Promise<HistoryTotals>;
}

const fitting = <Item>(items: Item[]): Item[] => items.slice(0, countThatFits(items));

export function historyListings(history: History): HistoryListings {
  return {
    async listProcedures({ failuresOnly, neighbour, procedure, limit = 0 }) {
      if (limit < 0) throw new RpcError(status.INVALID_ARGUMENT, 'limit must not be negative');
      const filter = { failuresOnly, neighbour: neighbour || undefined, procedure: procedure || undefined };
      return {
        procedures: fitting(await history.list({ ...filter, limit: Math.min(limit || DEFAULT_LIMIT, MAX_LIMIT) })),
      };
    },
    async listUeStories({ ue, id, neighbour }) {
      if (!ue && id === undefined) throw new RpcError(status.INVALID_ARGUMENT, 'name the UE by ue or by id');
      return {
        stories: fitting(await history.stories({ ue: ue || undefined, id, neighbour: neighbour || undefined })),
      };
    },
    getProcedureCounts: () => history.totals(),
  };
}
