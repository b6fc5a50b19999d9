import type { LinkUp, PduTask, Task, TnlAssociationId } from './envelopes.ts';
import type { LocalId } from './ids.ts';
import type { MessageSummary } from './observer.ts';
import type { TaskStep } from './runtime/task-step.ts';
import type { Partition } from './topology.ts';

/** All that the engine needs from the layer that knows the messages. */
export interface Protocol {
  /** An id that must never be allocated. */
  readonly reservedId: number;
  linkUp(step: TaskStep, task: LinkUp): void;
  /** Runs in every partition. It gives false where the interface of that name goes on, and its machines with it. */
  linkDown(step: TaskStep, link: TnlAssociationId): boolean;
  /** Closes every TNL association of an interface. */
  disconnect(step: TaskStep, link: TnlAssociationId): void;
  /** The TNL association to which a new UE association is to keep. */
  associationFor(step: TaskStep, link: TnlAssociationId, localId: LocalId): TnlAssociationId;
  /** A timer of a UE association has expired. If that ends it, now or soon, the peer may not know. */
  timedOut(step: TaskStep, link: TnlAssociationId, localId: LocalId): void;
  receive(step: TaskStep, task: PduTask, wasParked: boolean): void;
  passBarrier(step: TaskStep, link: TnlAssociationId, from: Partition): void;
  /** `via` is the TNL association to which the sender keeps. The result is the one that it is to keep to from now on. */
  send(
    step: TaskStep,
    link: TnlAssociationId,
    type: string,
    ies: object,
    streamKey: number | undefined,
    via?: TnlAssociationId,
  ): TnlAssociationId | undefined;
  /** For the observer. The task that it gives spares `receive` a second decoding. */
  observe(task: PduTask): { readonly task: PduTask; readonly summary: MessageSummary };
  /** The task to run once `task` has become a dead letter, so that no peer waits for it. */
  afterDeadLetter(task: Task): Task;
}
