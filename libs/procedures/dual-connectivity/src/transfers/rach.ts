/**
 * RACH Indication (TS 38.423 8.3.20). It names its UEs, but belongs to no association.
 *
 *   ◀── RACH INDICATION
 */
import { asLocalId, associationRef, type Ref, receiver } from '@xnplane/engine';
import { union } from '../state/lists.ts';

export interface RachEvents {
  raReport: undefined;
}

// An id that names no master's association on this Xn interface finds no handler, and is dropped.
export const rachIndicated = receiver('RachIndication', ({ link, ies }, step) => {
  for (const id of union(ies.raReportIndicationList.map((item) => asLocalId(item.mNGRANNodeUEXnAPID))))
    step.signal(associationRef(step.topology.ownerOf(id), link, id) as Ref<RachEvents>, 'raReport', undefined);
});
