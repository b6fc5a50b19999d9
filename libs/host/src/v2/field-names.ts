/** The checks of an input are shared with version 1, and so name a field by its key in the node's own value. */
import { status } from '@grpc/grpc-js';
import { RpcError } from '@xnplane/grpc';
import { fieldPath } from '@xnplane/protobuf';
import { contract, hostConverter, messageName } from './contract.ts';
import { pathInRegistration } from './whole-context.ts';

/** Each complaint begins with its path, such as `sessions[0].sNSSAI: `. */
const PATH = /(?<=^|; )\w+(?:\.\w+|\[\d+\])*(?=: )/g;
/** Within an XnAP or NGAP value the path goes on after its type, as in `ies: HandoverRequest.maskedIMEISV: `. */
const TYPE_IN_PATH = /: [A-Z]\w*(?=(?:\.\w+|\[\d+\])+: )/g;

function renamed(path: string, message: string, value: unknown): string {
  const steps = (path.match(/\w+/g) ?? []).map((step) => (/^\d+$/.test(step) ? Number(step) : step));
  const isRegistration = message === messageName('registerUe', 'Request');
  return fieldPath(hostConverter().layout, message, value, isRegistration ? pathInRegistration(steps) : steps)
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : index === 0 ? step : `.${step}`))
    .join('');
}

/** The words of version 1 that are no key in camel case. */
const WORDS: Readonly<Record<string, string>> = { 'not-admitted': 'declined', standing: 'status' };
/** A key in an explanation. One within a handle, a path of the configuration or quotes is the user's own text. */
const KEY = /(?<![\w."-])(?:[a-z]+[A-Z]\w*|not-admitted|standing)(?![\w"-])/g;

/** The names of a message's fields at any depth, by their keys. Within XnAP and NGAP it goes one level deep. */
function namesWithin(type: string, names = new Map<string, string>(), seen = new Set<string>()): Map<string, string> {
  const message = hostConverter().layout[type];
  if (message === undefined || message.kind === 'enum' || seen.has(type)) return names;
  seen.add(type);
  for (const { key, name, when } of message.fields) if (!when && !names.has(key)) names.set(key, name);
  if (type in contract.layout) for (const field of message.fields) namesWithin(field.type, names, seen);
  return names;
}

/** For `catch`: throws the error again, with the names that `message` has for the fields of `value`. */
export function withFieldNames(message: string, value: unknown): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof RpcError)) throw error;
    const located =
      error.code === status.INVALID_ARGUMENT
        ? error.message.replace(TYPE_IN_PATH, '').replace(PATH, (path) => renamed(path, message, value))
        : error.message;
    const names = namesWithin(message);
    const { ue } = value as { readonly ue?: unknown };
    throw new RpcError(
      error.code,
      located.replace(KEY, (key) => (key === ue ? key : (names.get(key) ?? WORDS[key] ?? key))),
    );
  };
}
