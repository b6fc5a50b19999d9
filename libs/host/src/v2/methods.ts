/** Methods whose messages stay bytes in gRPC, so that a fault in one is INVALID_ARGUMENT and names its field. */
import { type MethodDefinition, status } from '@grpc/grpc-js';
import { CodecError } from '@xnplane/aper';
import { RpcError } from '@xnplane/grpc';
import type { Converter } from '@xnplane/protobuf';

export const asIs = (bytes: Buffer): Buffer => bytes;

export function method(path: string, streams?: 'responses' | 'both'): MethodDefinition<Buffer, Buffer> {
  return {
    path,
    requestStream: streams === 'both',
    responseStream: streams !== undefined,
    requestSerialize: asIs,
    requestDeserialize: asIs,
    responseSerialize: asIs,
    responseDeserialize: asIs,
  };
}

/** `Value` is the caller's word for what the message's layout gives. */
export function decodeRequest<Value>(converter: Converter, message: string, bytes: Uint8Array): Value {
  try {
    return converter.decode(message, bytes) as Value;
  } catch (error) {
    throw error instanceof CodecError ? new RpcError(status.INVALID_ARGUMENT, error.message) : error;
  }
}
