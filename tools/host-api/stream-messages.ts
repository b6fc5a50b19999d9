/** The messages of the two-way stream, which hold those of the definitions. */
import { pascalCase } from '@xnplane/protobuf';
import { type Described, OMITTED } from './messages.ts';
import { known, type ObjectShape, PACKAGE, type Property, type Shape } from './shape.ts';

const text = known('string');
const own = (name: string): Shape => known(`${PACKAGE}.${name}`);
const listOf = (of: Shape): Shape => ({ kind: 'list', of });
const optional = (key: string, shape: Shape, comment?: string): Property => ({ key, shape, required: false, comment });
const required = (key: string, shape: Shape, comment?: string): Property => ({ key, shape, required: true, comment });
const message = (comment: string | undefined, ...properties: Property[]): ObjectShape => ({
  kind: 'object',
  properties,
  comment,
});

export function streamMessages(described: readonly Described[]): Record<string, Shape> {
  const oneOf = (kind: Described['kind'], ending: string, oneof: string): Property[] =>
    described
      .filter((one) => one.kind === kind)
      .map(({ name }) => ({ ...optional(name, own(pascalCase(name) + ending)), oneof }));
  const traceparent = optional('traceparent', text, 'The parent span, in the form of W3C Trace Context.');
  const verdict: Shape = { kind: 'enum', name: 'Verdict', values: ['accepted', 'late', 'already-answered'] };
  return {
    AttachRequest: message(
      'A batch. Its answers and commands all start at once, and do not wait for each other.',
      optional(
        'subscription',
        own('Subscription'),
        'In the first request only. Without it, the host gets every event from now on.',
      ),
      required('answers', listOf(own('Answer'))),
      required('commands', listOf(own('Command'))),
    ),
    Subscription: message(
      undefined,
      optional(
        'cursor',
        text,
        'The last that the host has dealt with. OUT_OF_RANGE means that the events after it are gone.',
      ),
      optional(
        'names',
        listOf(text),
        'The questions and indications that the host wants, such as admitHandover. Without it, all.',
      ),
      optional('share', own('Share'), 'Without it, the host gets the events of every UE.'),
    ),
    Share: message(
      'One of several instances of a host. It gets the events of each UE whose handle ends in -share-INDEX, or for which CRC-32(handle) mod count is index. It also stands in for the absent instances before it.',
      required('index', known('uint32')),
      required('count', known('uint32')),
    ),
    AttachResponse: message(
      'A batch. The first has a cursor, and the questions that were open when the host attached.',
      optional('cursor', text, 'Where a new stream goes on, once the host has dealt with this batch.'),
      required('events', listOf(own('Event'))),
      required('verdicts', listOf(own('AnswerVerdict')), "One for each of this stream's answers."),
      required('finished', listOf(own('Finished')), "One for each of this stream's commands."),
    ),
    Event: message(
      undefined,
      { ...optional('question', own('Question')), oneof: 'event' },
      { ...optional('indication', own('Indication')), oneof: 'event' },
      traceparent,
      optional(
        'partsLeft',
        known('uint32'),
        'Of a large event, which comes in parts: how many follow. Join their lists.',
      ),
      OMITTED,
      optional(
        'keysWithheld',
        known('bool'),
        'Set where the event is about a minute old or more, and the security keys that it had are left out.',
      ),
    ),
    Question: message(
      undefined,
      required('id', text),
      optional('deadlineUnixMs', known('int64'), 'When the node stops waiting for the answer.'),
      ...oneOf('question', 'Question', 'question'),
    ),
    Indication: message(undefined, ...oneOf('indication', 'Indication', 'indication')),
    Answer: message(undefined, required('questionId', text), traceparent, ...oneOf('question', 'Answer', 'answer')),
    AnswerVerdict: message(
      undefined,
      required('questionId', text),
      { ...optional('verdict', verdict), oneof: 'result' },
      {
        ...optional('error', own('Error'), 'The answer was not taken, and the question may still be open.'),
        oneof: 'result',
      },
    ),
    Command: message(
      undefined,
      required(
        'requestId',
        text,
        'Unique to the command. It comes back in Finished, and the request within needs none.',
      ),
      traceparent,
      ...oneOf('command', 'Request', 'command'),
    ),
    Finished: message(
      undefined,
      required('requestId', text),
      { ...optional('error', own('Error'), 'What the RPC of the command would have failed with.'), oneof: 'response' },
      optional(
        'partsLeft',
        known('uint32'),
        'Of a large outcome, which comes in parts: how many follow. Join their lists.',
      ),
      ...oneOf('command', 'Response', 'response'),
    ),
    Error: message(undefined, required('code', known('uint32'), 'A status code of gRPC.'), required('message', text)),
    DecideRequest: message(undefined, required('answer', own('Answer'))),
    DecideResponse: message(undefined, required('verdict', verdict)),
    WatchMessagesRequest: message(undefined),
    WatchMessagesResponse: message(
      'A PDU as it was on the wire. It may hold keys.',
      required('protocol', text, 'xnap or ngap.'),
      required('sent', known('bool'), 'By this node.'),
      required('localAddress', text),
      required('localPort', known('uint32')),
      required('peerAddress', text),
      required('peerPort', known('uint32')),
      required('stream', known('uint32')),
      required('ppid', known('uint32')),
      required('aper', known('bytes')),
    ),
  };
}
