/**
 * TA Information Transfer (TS 38.423 8.6.2). A candidate node has measured the early random access of UEs, and tells
 * the node that asked for the resources. Only that node's host knows which UE sent which preamble.
 *
 *   TA INFORMATION TRANSFER ──▶
 */

import { receiver } from '@xnplane/engine';
import { cellName } from '@xnplane/ran';
import { taInformationTransferred } from './host-contract.ts';

export const taInformationReceived = receiver('TAInformationTransfer', ({ neighbour, ies }, step) => {
  const measurements = ies.tainformationList.map((item) => ({
    requester: item.earlyRACHResourcesRequesterID,
    cell: cellName({ nr: item.candidateCellID }),
    timingAdvance: item.taValue,
    preamble: item.preambleIndex,
    raRnti: item.raRNTI,
    tagIdPointer: item.tagIDPointer,
  }));
  step.tell(taInformationTransferred, { neighbour, measurements });
});
