import { indication } from '@xnplane/engine';
import type { Cause } from '@xnplane/xnap';
import type { CellName, NodeName } from './names.ts';

/** The node's own rules have refused a request, so the host was not asked about it. */
export const requestRefused = indication<{
  readonly procedure: 'handover' | 'conditional-handover' | 'ltm' | 'ng-handover' | 'retrieval' | 'addition';
  /** The neighbour, or in an NG handover the AMF. */
  readonly neighbour: NodeName;
  /** The cell of ours that a handover was for. */
  readonly cell?: CellName | undefined;
  readonly cause: Cause;
}>('requestRefused');
