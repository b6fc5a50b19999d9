/** `RegisterUeRequest` has either the fields of a context, or the whole `UeContext` that `GetUe` gave. */
import { status } from '@grpc/grpc-js';
import { RpcError } from '@xnplane/grpc';
import { fieldName } from '@xnplane/protobuf';

interface Registration {
  readonly ue?: string;
  readonly context?: { readonly id?: string };
}

/** The input of `registerUe`, from either form of its request. */
export function registrationOf({ context, ...own }: Registration): object {
  // Protobuf cannot tell an empty list from none.
  if (context === undefined) return { sessions: [], ...own };
  const beside = Object.keys(own).find((key) => key !== 'ue');
  if (beside) throw new RpcError(status.INVALID_ARGUMENT, `${fieldName(beside)}: must not be set beside context`);
  return { ...context, ue: own.ue ?? context.id };
}
