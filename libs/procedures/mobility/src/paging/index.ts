import type { Definition } from '@xnplane/engine';
import {
  multicastPagingReceived,
  multicastPagingRequested,
  pageMulticastGroup,
  pageUe,
  pagingReceived,
  pagingRequested,
} from './paging.ts';

export { multicastPagingRequested, pageMulticastGroup, pageUe, pagingRequested };

export const pagingDefinitions: readonly Definition[] = [
  pagingReceived,
  multicastPagingReceived,
  pageUe,
  pageMulticastGroup,
  pagingRequested,
  multicastPagingRequested,
];
