import type { handleUnaryCall } from '@grpc/grpc-js';
import type { Traceparent } from '@xnplane/engine';
import { unary } from '@xnplane/grpc';
import { parseTraceparent } from '@xnplane/telemetry';

/** As `unary`, with the caller's span. */
export function traced<Request, Response>(
  handle: (request: Request, gone: AbortSignal, span: Traceparent | undefined) => Promise<Response>,
): handleUnaryCall<Request, Response> {
  return (call, callback) => {
    const span = parseTraceparent(call.metadata.get('traceparent')[0]);
    unary<Request, Response>((request, gone) => handle(request, gone, span))(call, callback);
  };
}
