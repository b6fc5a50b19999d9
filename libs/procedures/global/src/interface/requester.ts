import { type Definition, type Expiry, end, machine, Rejection, type Self, type Step } from '@xnplane/engine';
import type { Cause, MessageName, Messages } from '@xnplane/xnap';
import { type Interface, interfaceReceiver } from './instances.ts';

interface Procedure<Request extends MessageName, Success extends MessageName, Failure extends MessageName> {
  /** The name of its machine. */
  readonly name: string;
  readonly messages: readonly [Request, Success, Failure];
  /** Tells the requests of one link apart. */
  keyOf(answer: Messages[Success] | Messages[Failure], xn: Interface): string;
  /** Each gives the details of the outcome. */
  completed?(response: Messages[Success], xn: Interface, self: Self): object | undefined;
  refused?(failure: Messages[Failure]): object;
}

export interface Requester<Request extends MessageName, Success extends MessageName> {
  readonly definitions: readonly Definition[];
  isOpen(step: Step, xn: Interface, key: string): boolean;
  /** Sends the request. The current command ends `completed`, `refused`, `timed-out` or `aborted`. */
  request(step: Step, xn: Interface, key: string, ies: Messages[Request]): void;
  /** Ends an open request as its response would. */
  succeed(step: Step, xn: Interface, key: string, ies: Messages[Success]): void;
}

/** The initiating side of a procedure that is one request and one answer. */
export function requester<Request extends MessageName, Success extends MessageName, Failure extends MessageName>(
  procedure: Procedure<Request, Success, Failure>,
): Requester<Request, Success> {
  const [request, success, failure] = procedure.messages;
  const asking = machine<
    { readonly name: 'requesting'; readonly xn: Interface },
    { response: Messages[Success]; failure: Messages[Failure]; unanswered: Expiry }
  >({
    name: procedure.name,
    states: {
      requesting: {
        response: ({ xn }, ies, self) => end('completed', procedure.completed?.(ies, xn, self)),
        failure: (_, ies) => end('refused', { cause: (ies as { cause?: Cause }).cause, ...procedure.refused?.(ies) }),
        unanswered: () => end('timed-out'),
      },
    },
  });
  const isOpen = (step: Step, xn: Interface, key: string): boolean =>
    step.instance(asking.refAt(step, xn.link, key)) !== undefined;
  return {
    definitions: [
      asking,
      interfaceReceiver(success, (ies, xn, step) =>
        step.signal(asking.refAt(step, xn.link, procedure.keyOf(ies, xn)), 'response', ies),
      ),
      interfaceReceiver(failure, (ies, xn, step) =>
        step.signal(asking.refAt(step, xn.link, procedure.keyOf(ies, xn)), 'failure', ies),
      ),
    ],
    isOpen,
    succeed: (step, xn, key, ies) => step.signal(asking.refAt(step, xn.link, key), 'response', ies),
    request(step, xn, key, ies) {
      if (isOpen(step, xn, key)) throw new Rejection('wrong-state', 'such a request waits for its answer');
      step.spawn(asking, xn, key, (self) => {
        self.hold();
        self.send(request, ies);
        self.start('unanswered', self.config.timersMs.response);
        return { name: 'requesting' as const, xn };
      });
    },
  };
}
