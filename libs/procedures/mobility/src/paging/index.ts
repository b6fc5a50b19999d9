import type { Definition } from '@xnplane/engine';
import { pageMulticastGroup, pageUe } from './commands.ts';
import { multicastPagingRequested, pagingRequested } from './host-contract.ts';
import { multicastPagingReceived, pagingReceived } from './paging.ts';

export { multicastPagingRequested, pageMulticastGroup, pageUe, pagingRequested };

export const pagingDefinitions: readonly Definition[] = [
  pagingReceived,
  multicastPagingReceived,
  pageUe,
  pageMulticastGroup,
  pagingRequested,
  multicastPagingRequested,
];
