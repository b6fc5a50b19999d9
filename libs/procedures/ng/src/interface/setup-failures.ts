/** The last failure of NG Setup with each AMF. It outlives the association, which an AMF may close after refusing. */
import { type Step, sharedTable } from '@xnplane/engine';
import type { AmfId } from './amfs.ts';
import type { SetupFailure } from './host-contract.ts';

const failures = sharedTable<readonly SetupFailure[]>('ng-setup-failures');
const ALL = 'all';
/** As many as can be configured. The oldest go first, which are those of AMFs that are no longer dialled. */
const MAX_FAILURES = 64;

export function setupFailures(step: Pick<Step, 'get'>): readonly SetupFailure[] {
  return step.get(failures, ALL) ?? [];
}

export function storeSetupFailure(step: Step, failure: SetupFailure): void {
  const others = setupFailures(step).filter(({ amf }) => amf !== failure.amf);
  step.put(failures, ALL, [failure, ...others].slice(0, MAX_FAILURES));
}

export function forgetSetupFailure(step: Step, amf: AmfId): void {
  const all = setupFailures(step);
  const others = all.filter((failure) => failure.amf !== amf);
  if (others.length === all.length) return;
  if (others.length > 0) step.put(failures, ALL, others);
  else step.remove(failures, ALL);
}
