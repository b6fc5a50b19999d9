import type { TimeToWait } from '@xnplane/xnap';

/** A value of a later release is taken as the longest. */
export function timeToWaitMs(timeToWait: TimeToWait): number {
  return Number(/^v(\d+)s$/.exec(timeToWait)?.[1] ?? 60) * 1000;
}
