/** The end of an interface, and of all that is stored under its name. */
import type { TaskStep, TnlAssociationId } from '@xnplane/engine';
import { forgetAllowance } from '../errors/allowance.ts';
import { callerAddresses } from '../links.ts';
import { forgetProfile } from '../profiles/peer-profiles.ts';
import { forgetRequests } from './choice.ts';
import { forgetHeld } from './held.ts';
import { forgetTimedOut } from './leftovers.ts';
import { memberships, transports, uePartitionsOf } from './records.ts';

export function forgetUeTraffic(step: TaskStep, link: TnlAssociationId): void {
  forgetHeld(step, link);
  forgetTimedOut(step, link);
}

/** Any partition may write these records. Every partition runs this, so none is left behind. */
export function forgetInterface(step: TaskStep, link: TnlAssociationId): void {
  step.remove(callerAddresses, link);
  forgetAllowance(step, link);
  forgetProfile(step, link);
  forgetRequests(step, link);
  forgetUeTraffic(step, link);
}

/** In the partition of an interface that has no association left. The UE partitions have kept their machines until now. */
export function endInterface(step: TaskStep, link: TnlAssociationId): void {
  for (const id of step.get(transports, link)?.former ?? []) step.remove(memberships, id);
  step.remove(transports, link);
  forgetInterface(step, link);
  for (const ref of step.refs(link)) step.abort(ref, 'link-lost');
  for (const partition of uePartitionsOf(step)) step.dispatch(partition, { kind: 'link-down', link });
}
