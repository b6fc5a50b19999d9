import type { Command, HostEvent, Outcome, Rejected } from '@xnplane/engine';
import type { Config } from '@xnplane/settings';

export type HostListener = (event: Exclude<HostEvent, { kind: 'outcome' }>) => void;

/** A node as its host sees it, however the node is run. */
export interface HostPort {
  readonly config: Config;
  run<Given, Result extends Outcome>(
    command: Pick<Command<unknown, Given, Result>, 'name' | 'input' | 'run'>,
    input: NoInfer<Given>,
  ): Promise<Result | Rejected>;
  /** Answers a question. An answer of the wrong shape is refused with a `Rejection`. */
  decide(question: string, answer: unknown): Promise<void>;
  /** Hears indications and questions, until the result is called. */
  listen(listener: HostListener): () => void;
  /** The node-wide counters that are not zero, such as `ues`, `associations` and `tunnels`. */
  totals(): Promise<Record<string, number>>;
}
