/** What paging takes from the host, and tells it. */
import { indication } from '@xnplane/engine';
import type { CellName, NodeName } from '@xnplane/ran';
import type { RANMulticastGroupPaging, RANPaging } from '@xnplane/xnap';
import { z } from 'zod';

/** The UE Identity Index Value of TS 38.304 7.1. */
export const identityIndex = z.int().min(0).max(1023);

export interface Paged {
  readonly result: 'paged';
  readonly neighbours: readonly NodeName[];
  /** Our own part of the area, which is the host's to page. */
  readonly cells: readonly CellName[];
}

interface Requested<Paging> {
  readonly neighbour: NodeName;
  /** Our cells in the area that are switched on, and open to those paged. Without any, the host is not told. */
  readonly cells: readonly CellName[];
  readonly paging: Paging;
}

export const pagingRequested = indication<Requested<RANPaging>>('pagingRequested');
export const multicastPagingRequested = indication<Requested<RANMulticastGroupPaging>>('multicastPagingRequested');
