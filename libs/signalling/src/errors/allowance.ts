import type { Step, TnlAssociationId } from '@xnplane/engine';
import { sharedTable } from '@xnplane/engine';

/**
 * The time at which a TNL association's allowance of error reports will be full again. All partitions share it.
 * Only a report writes it, so however hard a neighbour floods, partitions conflict no more often than the limit allows.
 */
const wholeAt = sharedTable<number>('error-allowance');

/** Counts the errors that were handled without a report. */
const UNREPORTED = 'unreportedErrors';

/** Says whether one more error on a TNL association may be reported, to the neighbour and to the host. */
export function mayReport(step: Step, link: TnlAssociationId): boolean {
  const { perSecond, burst } = step.config.xn.errorReports;
  // Whole microseconds add up exactly.
  const cost = Math.ceil(1e6 / perSecond);
  const now = step.now * 1000;
  const next = Math.max(step.get(wholeAt, link) ?? 0, now) + cost;
  const allowed = next - now <= burst * cost;
  if (allowed) step.put(wholeAt, link, next);
  else step.store.count(UNREPORTED, 1);
  return allowed;
}

export function forgetAllowance(step: Step, link: TnlAssociationId): void {
  step.remove(wholeAt, link);
}
