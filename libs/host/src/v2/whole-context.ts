/** `RegisterUeRequest` has either the fields of a context, or the whole `UeContext` that `GetUe` gave. */
import { status } from '@grpc/grpc-js';
import { RpcError } from '@xnplane/grpc';
import { fieldName } from '@xnplane/protobuf';

interface Registration {
  readonly ue?: string;
  readonly sessions?: readonly unknown[];
  readonly context?: { readonly id?: string };
}

/** The input of `registerUe`, from either form of its request. */
export function registrationOf({ context, ...own }: Registration): object {
  if (context === undefined) return own;
  // Sessions that were left out read as an empty list.
  const beside = own.sessions?.length ? 'sessions' : Object.keys(own).find((key) => key !== 'ue' && key !== 'sessions');
  if (beside) throw new RpcError(status.INVALID_ARGUMENT, `${fieldName(beside)}: must not be set beside context`);
  return { ...context, ue: own.ue ?? context.id };
}
