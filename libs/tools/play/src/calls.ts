/** Many runs of one scenario at a time on one association, as `load` needs them. */
import { xnap } from '@xnplane/xnap';
import type { Arrival, Listener, Neighbour } from './neighbour.ts';
import { type Failure, Run, setupSteps } from './run.ts';
import { isOfSetup, messagesOf, type Scenario, type Step } from './scenario/steps.ts';
import { idsOf, opens } from './ue.ts';

/** The steps up to the end of Xn Setup are run once, and the rest for each call. */
export function splitAtSetup({ setup, steps }: Scenario): { once: readonly Step[]; each: readonly Step[] } {
  if (setup) return { once: setupSteps(false), each: steps };
  const first = steps.findIndex(isOfSetup);
  const after = steps.findIndex((step, index) => index > first && !isOfSetup(step));
  const end = first < 0 ? 0 : after < 0 ? steps.length : after;
  return { once: steps.slice(0, end), each: steps.slice(end) };
}

export class Calls implements Listener {
  private readonly neighbour: Neighbour;
  private readonly timeoutMs: number;
  private readonly steps: ReturnType<typeof splitAtSetup>;
  /** Oldest first, each with the function that notes its first answer. */
  private readonly runs = new Map<Run, () => void>();
  private readonly byOwnId = new Map<number, Run>();
  private variables: Run['memory']['variables'] = new Map();

  constructor(neighbour: Neighbour, timeoutMs: number) {
    this.neighbour = neighbour;
    this.timeoutMs = timeoutMs;
    this.steps = splitAtSetup(neighbour.scenario);
  }

  async setUp(timeoutMs: number): Promise<Failure | undefined> {
    const run = new Run(this.neighbour, timeoutMs);
    this.neighbour.listener = run;
    this.variables = run.memory.variables;
    const failure = await all(run, this.steps.once);
    this.neighbour.listener = this;
    return failure;
  }

  /** `onAnswer` hears the milliseconds from the first message of the call to the first that comes for it. */
  async call(onAnswer: (ms: number) => void): Promise<Failure | undefined> {
    const run = new Run(this.neighbour, this.timeoutMs);
    for (const [name, saved] of this.variables) run.memory.variables.set(name, saved);
    const ids = new Set<number>();
    let since: number | undefined;
    let answered = false;
    run.onSend = ({ own }) => {
      since ??= performance.now();
      if (own === undefined) return;
      ids.add(own);
      this.byOwnId.set(own, run);
    };
    this.runs.set(run, () => {
      if (!answered && since !== undefined) onAnswer(performance.now() - since);
      answered = true;
    });
    try {
      return await all(run, this.steps.each);
    } finally {
      this.runs.delete(run);
      for (const id of ids) if (this.byOwnId.get(id) === run) this.byOwnId.delete(id);
    }
  }

  hear(arrival: Arrival): void {
    // Its call may still be on the way to the step that waits for it, after an earlier message in the same packet.
    if (!this.deliver(arrival)) setImmediate(() => this.deliver(arrival));
  }

  private deliver(arrival: Arrival): boolean {
    const run = this.runFor(arrival);
    if (run === undefined) return false;
    this.runs.get(run)?.();
    // The next message in the same packet must not go to this run too.
    run.awaiting = undefined;
    run.hear(arrival);
    return true;
  }

  hearClose(): void {
    for (const run of this.runs.keys()) run.hearClose();
  }

  /** By our UE id, or else the oldest call that waits for a message of that name or of that procedure. */
  private runFor({ message }: Arrival): Run | undefined {
    if (message === undefined) return undefined;
    const ids = idsOf(message);
    for (const [key, id] of ids) {
      const run = this.byOwnId.get(id);
      for (const ue of run?.memory.ues.values() ?? [])
        if (ue.own === id && ue.isOwn(message.type, key, false)) return run;
    }
    if (ids.length > 0 && !opens(message.type)) return undefined;
    const procedure = xnap.message(message.type)?.procedure;
    for (const run of this.runs.keys())
      if (run.awaiting && messagesOf(run.awaiting).some((name) => xnap.message(name)?.procedure === procedure))
        return run;
    return undefined;
  }
}

async function all(run: Run, steps: readonly Step[]): Promise<Failure | undefined> {
  for (const step of steps) {
    const failure = await run.perform(step);
    if (failure) return failure;
  }
  return undefined;
}
