import { indication } from '@xnplane/engine';
import type { NodeName } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';

export const neighbourUp = indication<{
  readonly neighbour: NodeName;
  readonly cells: number;
  readonly interfaceInstance?: number | undefined;
}>('neighbourUp');

export type DownReason = 'link-lost' | 'setup-failed' | 'replaced' | 'removed';

export const neighbourDown = indication<{ readonly neighbour: NodeName; readonly reason: DownReason }>('neighbourDown');

export const setupFailed = indication<{ readonly cause: Cause | undefined; readonly retryInMs: number }>('setupFailed');
