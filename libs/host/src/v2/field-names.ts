/** The checks of an input are shared with version 1, and so name a field by its key in the node's own value. */
import { status } from '@grpc/grpc-js';
import { RpcError } from '@xnplane/grpc';
import { fieldPath } from '@xnplane/protobuf';
import { hostConverter, messageName } from './contract.ts';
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

/** For `catch`: throws the error again, with the names that `message` has for the fields of `value`. */
export function withFieldNames(message: string, value: unknown): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof RpcError) || error.code !== status.INVALID_ARGUMENT) throw error;
    throw new RpcError(
      error.code,
      error.message.replace(TYPE_IN_PATH, '').replace(PATH, (path) => renamed(path, message, value)),
    );
  };
}
