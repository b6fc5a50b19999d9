/** Whether this node can accept an XN SETUP REQUEST (TS 38.423 8.4.1.3). */

import type { Step } from '@xnplane/engine';
import { isXnBarred, type NodeName, neighbourNames, neighbours, nodeName, ownNodeName } from '@xnplane/ran';
import type { GlobalNGRANNodeID, XnSetupFailure, XnSetupRequest } from '@xnplane/xnap';
import { servedCells } from './interface-table.ts';

export const BARRED = { misc: 'o-and-M-intervention' } as const;
const OVERLOAD = { misc: 'control-processing-overload' } as const;

/** A neighbour is known by its id, so an id that is ours, or of a kind that a later release adds, cannot be served. */
export function usableName(step: Step, id: GlobalNGRANNodeID): NodeName | undefined {
  const name = nodeName(id);
  return name === ownNodeName(step.config) ? undefined : name;
}

/** Each of these is a limit that the operator has set. */
export function setupFailureFor(step: Step, neighbour: NodeName, request: XnSetupRequest): XnSetupFailure | undefined {
  if (isXnBarred(step, neighbour)) return { cause: BARRED, timeToWait: 'v10s' };
  const maximumCellListSize = step.config.xn.maxCellListSize;
  if (maximumCellListSize !== undefined && servedCells(request).length > maximumCellListSize)
    return { cause: OVERLOAD, messageOversizeNotification: { maximumCellListSize } };
  if (!step.get(neighbours, neighbour) && neighbourNames(step).length >= step.config.capacity.neighbours)
    return { cause: OVERLOAD, timeToWait: 'v10s' };
  return undefined;
}
