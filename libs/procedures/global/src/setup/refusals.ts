/** When this node may next start an Xn Setup with a peer. */
import { type Step, sharedTable } from '@xnplane/engine';
import { timeToWaitMs } from '@xnplane/ran';
import type { XnSetupFailure } from '@xnplane/xnap';

interface Refusal {
  /** How many setups have failed in a row. It is 0 for the pause after Xn Removal. */
  readonly count: number;
  readonly notBefore: number;
  readonly mostCells?: number | undefined;
  readonly cause?: XnSetupFailure['cause'];
}

/** By the peer's address, since a failure names no node. A record outlives its association, as Time To Wait must. */
export const refusals = sharedTable<Refusal>('setup-refusal');

/** 8.4.1.3: Time To Wait is the least that we wait. Without it we back off from 1 s to 60 s. Gives the wait. */
export function recordFailure(step: Step, peer: string, failure: XnSetupFailure): number {
  const { timeToWait, messageOversizeNotification } = failure;
  const { count = 0, mostCells } = step.get(refusals, peer) ?? {};
  const retryInMs = timeToWait ? timeToWaitMs(timeToWait) : Math.min(1000 * 2 ** count, 60_000);
  step.put(refusals, peer, {
    count: count + 1,
    notBefore: step.now + retryInMs,
    mostCells: messageOversizeNotification?.maximumCellListSize ?? mostCells,
    cause: failure.cause,
  });
  return retryInMs;
}

/** After Xn Removal the gateway dials again. The pause keeps us from setting up what was just removed. */
export function beginPause(step: Step, peer: string): void {
  step.put(refusals, peer, { count: 0, notBefore: step.now + step.config.setupAfterRemovalMs });
}

/** A wait that the peer has asked for stays. */
export function endPause(step: Step, peer: string): void {
  if (step.get(refusals, peer)?.count === 0) step.remove(refusals, peer);
}
