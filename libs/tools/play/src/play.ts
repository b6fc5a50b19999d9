import type { Neighbour } from './neighbour.ts';
import { type Failure, Run, setupSteps } from './run.ts';
import type { Step } from './scenario/steps.ts';

export interface Outcome {
  readonly step: Step;
  /** Set for the steps of the Xn Setup that comes before the scenario's own. */
  readonly preamble: boolean;
  readonly failure: Failure | undefined;
  readonly ms: number;
}

export interface PlayOptions {
  readonly listens: boolean;
  readonly timeoutMs: number;
  readonly signal?: AbortSignal | undefined;
}

/** Begins to listen at once, because the node may speak first. Gives each step's outcome, up to the first failure. */
export function play(neighbour: Neighbour, { listens, timeoutMs, signal }: PlayOptions): AsyncGenerator<Outcome> {
  const run = new Run(neighbour, timeoutMs);
  neighbour.listener = run;
  signal?.addEventListener('abort', () => run.stop('interrupted'));
  const { setup, steps } = neighbour.scenario;
  const preamble = setup ? setupSteps(listens) : [];
  return (async function* () {
    for (const step of [...preamble, ...steps]) {
      const start = performance.now();
      const failure = await run.perform(step);
      yield { step, preamble: preamble.includes(step), failure, ms: performance.now() - start };
      if (failure) return;
    }
  })();
}
