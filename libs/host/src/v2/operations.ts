/** Commands and answers, whether they come in a call of their own or on the stream. */
import { status } from '@grpc/grpc-js';
import type { Traceparent, Verdict } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import type { Commands } from '../commands.ts';
import { hostConverter, messageName } from './contract.ts';
import { withFieldNames } from './field-names.ts';
import { decodeRequest } from './methods.ts';
import { registrationOf } from './whole-context.ts';

/** An `Answer` or a `Command` without its ids: the member of its oneof, under the definition's name. */
export type Chosen<Value> = Readonly<Record<string, Value>>;

export function onlyMember<Value>(chosen: Chosen<Value>, oneof: string): [name: string, value: Value] {
  const [member, second] = Object.entries(chosen);
  if (member === undefined || second) throw new RpcError(status.INVALID_ARGUMENT, `${oneof}: exactly one must be set`);
  return member;
}

/** Encodes a message that has the field `omitted`. That is written last, by when it names all that was left out. */
export function encodeWithOmitted(message: string, value: object): Buffer {
  const omitted: string[] = [];
  return hostConverter().encode(message, Object.assign({}, value, { omitted }), omitted);
}

/** Runs a command from its request, and gives its response. On the stream, `streamedId` is the request id. */
export async function runCommand(
  commands: Commands,
  name: string,
  request: Uint8Array,
  gone: AbortSignal,
  span: Traceparent | undefined,
  streamedId?: string,
): Promise<Buffer> {
  const message = messageName(name, 'Request');
  const { requestId = '', ...input } = decodeRequest<{ requestId?: string }>(hostConverter(), message, request);
  if (streamedId && requestId && requestId !== streamedId)
    throw new RpcError(status.INVALID_ARGUMENT, "request_id: differs from the command's");
  const outcome = await commands
    .run(name, name === 'registerUe' ? registrationOf(input) : input, streamedId ?? requestId, gone, span)
    .catch(withFieldNames(message, input));
  return encodeWithOmitted(messageName(name, 'Response'), { outcome });
}

export async function judgeAnswer(
  commands: Commands,
  questionId: string,
  chosen: Chosen<Uint8Array>,
  gone: AbortSignal,
  span: Traceparent | undefined,
): Promise<Verdict> {
  const [name, bytes] = onlyMember(chosen, 'answer');
  if (!questionId.startsWith(`${name}#`))
    throw new RpcError(status.INVALID_ARGUMENT, `question_id: is not that of a question ${name}`);
  const message = messageName(name, 'Answer');
  const answer = decodeRequest(hostConverter(), message, bytes);
  return commands.judge(questionId, answer, gone, span).catch(withFieldNames(message, answer));
}
