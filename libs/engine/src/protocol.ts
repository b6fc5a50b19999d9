import type { LinkUp, PduTask, Task, TnlAssociationId } from './envelopes.ts';
import type { MessageSummary } from './observer.ts';
import type { TaskStep } from './runtime/task-step.ts';
import type { Partition } from './topology.ts';

/** All that the engine needs from the layer that knows the messages. */
export interface Protocol {
  /** An id that must never be allocated. */
  readonly reservedId: number;
  linkUp(step: TaskStep, task: LinkUp): void;
  /** Runs in every partition, before the machines of the TNL association are aborted. */
  linkDown(step: TaskStep, link: TnlAssociationId): void;
  receive(step: TaskStep, task: PduTask, wasParked: boolean): void;
  passBarrier(step: TaskStep, link: TnlAssociationId, from: Partition): void;
  send(step: TaskStep, link: TnlAssociationId, type: string, ies: object, streamKey: number | undefined): void;
  /** For the observer. The task that it gives spares `receive` a second decoding. */
  observe(task: PduTask): { readonly task: PduTask; readonly summary: MessageSummary };
  /** The task to run once `task` has become a dead letter, so that no peer waits for it. */
  afterDeadLetter(task: Task): Task;
}
