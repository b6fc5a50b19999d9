/** The operator's bars on a neighbour. */
import { Rejection, type Step } from '@xnplane/engine';
import { neighbourSettingsOf } from '@xnplane/signalling';
import type { NodeName } from './names.ts';

export function isXnBarred(step: Step, neighbour: NodeName): boolean {
  return neighbourSettingsOf(step, neighbour)?.barred === 'xn';
}

/** Either bar stops a handover over Xn: an interface that is barred lasts until its Xn Removal is answered. */
export function isXnHandoverBarred(step: Step, neighbour: NodeName): boolean {
  return neighbourSettingsOf(step, neighbour)?.barred !== undefined;
}

/** For commands. A bar on Xn leaves the way through the AMF open. */
export function requireHandoverAllowed(step: Step, neighbour: NodeName, over: 'xn' | 'ng'): void {
  const barred = neighbourSettingsOf(step, neighbour)?.barred;
  if (barred === 'handover') throw new Rejection('not-allowed', `handovers with ${neighbour} are barred`);
  if (barred === 'xn' && over === 'xn') throw new Rejection('not-allowed', `Xn with ${neighbour} is barred`);
}
