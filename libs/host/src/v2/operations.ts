/** Commands and answers, whether they come in a call of their own or on the stream. */
import { status } from '@grpc/grpc-js';
import type { Traceparent, Verdict } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import type { Commands } from '../commands.ts';
import { hostConverter, messageName } from './contract.ts';
import { withFieldNames } from './field-names.ts';
import { decodeRequest } from './methods.ts';
import { fromPage, responseParts, wholeResponse } from './responses.ts';
import { registrationOf } from './whole-context.ts';

/** An `Answer` or a `Command` without its ids: the member of its oneof, under the definition's name. */
export type Chosen<Value> = Readonly<Record<string, Value>>;

export function onlyMember<Value>(chosen: Chosen<Value>, oneof: string): [name: string, value: Value] {
  const [member, second] = Object.entries(chosen);
  if (member === undefined || second) throw new RpcError(status.INVALID_ARGUMENT, `${oneof}: exactly one must be set`);
  return member;
}

/**
 * Runs a command from its request, and gives its response. On the stream, `streamedId` is the request id, and a large
 * response comes in several parts.
 */
export async function runCommand(
  commands: Commands,
  name: string,
  request: Uint8Array,
  gone: AbortSignal,
  span: Traceparent | undefined,
  streamedId?: string,
): Promise<[Buffer, ...Buffer[]]> {
  const message = messageName(name, 'Request');
  const {
    requestId = '',
    pageToken,
    ...input
  } = decodeRequest<{ requestId?: string; pageToken?: string }>(hostConverter(), message, request);
  if (streamedId && requestId && requestId !== streamedId)
    throw new RpcError(status.INVALID_ARGUMENT, "request_id: differs from the command's");
  const outcome = await commands
    .run(name, name === 'registerUe' ? registrationOf(input) : input, streamedId ?? requestId, gone, span)
    .catch(withFieldNames(message, input));
  const rest = fromPage(name, outcome, pageToken);
  return streamedId ? responseParts(name, rest) : [wholeResponse(name, rest)];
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
