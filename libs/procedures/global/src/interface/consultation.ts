import {
  type Answered,
  type Definition,
  type Ending,
  end,
  machine,
  type Question,
  type Self,
  type Step,
} from '@xnplane/engine';
import type { Interface } from './instances.ts';

export interface Consultation<Context, Payload> {
  readonly definitions: readonly Definition[];
  /** `seq` is the number of the request on its link. */
  begin(step: Step, xn: Interface, seq: number, context: Context, payload: Payload): void;
}

/** The answering side of a procedure that the host decides. `conclude` gets no answer if the host was late. */
export function consultation<Context, Payload, Answer>(
  name: string,
  question: Question<Payload, Answer>,
  conclude: (context: Context, answer: Answer | undefined, xn: Interface, self: Self) => void,
): Consultation<Context, Payload> {
  interface Asking {
    readonly name: 'asking';
    readonly xn: Interface;
    readonly context: Context;
  }
  const answered = ({ context, xn }: Asking, { answer }: Answered<Answer>, self: Self): Ending => {
    conclude(context, answer, xn, self);
    return end('answered');
  };
  const asking = machine<Asking, unknown>({ name, states: { asking: { [question.name]: answered } } });
  return {
    definitions: [asking, question],
    begin(step, xn, seq, context, payload) {
      step.spawn(asking, xn, String(seq), (self) => {
        self.ask(question, payload);
        return { name: 'asking' as const, xn, context };
      });
    },
  };
}
