/** The non-F1-terminating donor's answer to a management request: a result for each traffic item (8.5.2.2). */

import type { AnswerOf } from '@xnplane/engine';
import { repeats, SEMANTIC_ERROR } from '@xnplane/ran';
import type {
  Cause,
  IABTransportMigrationManagementRequest,
  IABTransportMigrationManagementResponse,
  TrafficAddedItem,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import { orNone, union } from '../state/lists.ts';
import type { admitIabTraffic } from './host-contract.ts';
import type { Iab } from './state.ts';
import { releasedBy, remaining } from './traffic.ts';

type Request = IABTransportMigrationManagementRequest;
type Decision = AnswerOf<typeof admitIabTraffic> & { readonly admit: true };

interface Results {
  readonly taken: TrafficAddedItem[];
  readonly refused: { readonly trafficIndex: number; readonly cause: Cause }[];
}

export const indexesOf = (items: readonly { readonly trafficIndex: number }[] = []): number[] =>
  items.map((item) => item.trafficIndex);

/**
 * For each item to be added or modified, the cause for which it cannot be served, if any. An index names one item, so
 * it cannot be added twice or modified while unknown. An IAB-node that this donor has not authorised gets no new traffic (8.5.3.2).
 */
export function faultsIn({ migration, origin }: Iab, request: Request): Map<number, Cause | undefined> {
  const held = new Set(remaining(migration, request.trafficToBeReleaseInformation).map(({ index }) => index));
  const [added, modified] = [indexesOf(request.trafficToBeAddedList), indexesOf(request.trafficToBeModifiedList)];
  const repeated = repeats([...added, ...modified]);
  const unauthorized = migration.authorized
    ? undefined
    : radio(origin === 'mobile' ? 'mIAB-node-not-authorized' : 'iAB-not-authorized');
  return new Map([
    ...added.map((index) => [index, held.has(index) || repeated.has(index) ? SEMANTIC_ERROR : unauthorized] as const),
    ...modified.map((index) => [index, !held.has(index) || repeated.has(index) ? SEMANTIC_ERROR : undefined] as const),
  ]);
}

/** The response's IEs, or the cause of a reject (8.5.2.3). */
export function managementAnswer(
  state: Iab,
  request: Request,
  decision: Decision,
): Partial<IABTransportMigrationManagementResponse> | { readonly cause: Cause } {
  const faults = faultsIn(state, request);
  const resultsFor = (items: Request['trafficToBeModifiedList']): Results => {
    const results: Results = { taken: [], refused: [] };
    for (const trafficIndex of union(indexesOf(items))) {
      const cause = faults.get(trafficIndex) ?? decision.refusals?.find(({ index }) => index === trafficIndex)?.cause;
      const backhaul = decision.traffic.find(({ index }) => index === trafficIndex)?.backhaul;
      if (backhaul && !cause) results.taken.push({ trafficIndex, nonF1TerminatingTopologyBHInformation: backhaul });
      else results.refused.push({ trafficIndex, cause: cause ?? radio('no-Backhaul-Resource') });
    }
    return results;
  };
  const [added, modified] = [resultsFor(request.trafficToBeAddedList), resultsFor(request.trafficToBeModifiedList)];
  const [firstRefused] = [...added.refused, ...modified.refused];
  const doesMore = request.trafficToBeReleaseInformation ?? request.iabTNLAddressRequest;
  if (firstRefused && added.taken.length + modified.taken.length === 0 && !doesMore)
    return { cause: firstRefused.cause };
  return {
    trafficAddedList: orNone(added.taken),
    trafficModifiedList: orNone(modified.taken),
    // The ASN.1 misspells it.
    trafficNotAddedList: orNone(added.refused.map(({ trafficIndex, cause }) => ({ trafficIndex, casue: cause }))),
    trafficNotModifiedList: orNone(modified.refused),
    iabTNLAddressResponse: decision.addresses && { iabAllocatedTNLAddressList: decision.addresses },
    trafficReleasedList: orNone(releasedBy(state.migration, request.trafficToBeReleaseInformation)),
  };
}
