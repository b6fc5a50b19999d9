/** `RegisterUeRequest` has the context as one message, where the command's input has its fields beside the handle. */
import { status } from '@grpc/grpc-js';
import { RpcError } from '@xnplane/grpc';

interface Registration {
  readonly ue?: string;
  readonly context?: { readonly id?: string };
}

/** The input of `registerUe`, from its request. */
export function registrationOf({ ue, context }: Registration): object {
  if (context === undefined) throw new RpcError(status.INVALID_ARGUMENT, 'context: is required');
  return { ...context, ue: ue ?? context.id };
}

/** The request of a command, from its input. */
export function requestOf(command: string, input: object): object {
  if (command !== 'registerUe') return input;
  const { ue, ...context }: { readonly ue?: string } = input;
  return { ue, context };
}

/** Where a property of that input stands in the request. */
export function pathInRegistration<Step>(path: readonly Step[]): readonly (Step | string)[] {
  return path[0] === 'ue' ? path : ['context', ...path];
}
