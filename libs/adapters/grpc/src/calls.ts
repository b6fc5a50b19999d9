import { type handleUnaryCall, type ServerWritableStream, type ServiceError, status } from '@grpc/grpc-js';

/** An error whose message is meant for the caller. */
export class RpcError extends Error {
  override readonly name = 'RpcError';
  readonly code: status;

  constructor(code: status, message: string) {
    super(message);
    this.code = code;
  }
}

export function statusOf(error: unknown): { code: status; details: string } {
  // Details travel in an HTTP/2 header, which has little room.
  return {
    code: error instanceof RpcError ? error.code : status.UNAVAILABLE,
    details: (error as Error).message.slice(0, 2000),
  };
}

/** A handler from an async function. The signal fires if the caller goes away. */
export function unary<Request, Response>(
  handle: (request: Request, gone: AbortSignal) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return async (call, callback) => {
    const gone = new AbortController();
    const cancel = (): void => gone.abort();
    call.once('cancelled', cancel);
    try {
      callback(null, await handle(call.request, gone.signal));
    } catch (error) {
      callback(statusOf(error));
    } finally {
      call.off('cancelled', cancel);
    }
  };
}

export function called<Response>(
  start: (callback: (error: ServiceError | null, response: Response) => void) => unknown,
): Promise<Response> {
  return new Promise((resolve, reject) => start((error, response) => (error ? reject(error) : resolve(response))));
}

const MAX_BUFFERED = 4096;
const MAX_BUFFERED_BYTES = 8 * 1024 * 1024;

const bufferedBytes = new WeakMap<object, number>();

/** For streams of what passes by: a reader that falls behind misses items. `bytes` is about the response's size. */
export function offer<Response>(
  call: ServerWritableStream<unknown, Response>,
  response: Response,
  bytes: number,
): void {
  const buffered = bufferedBytes.get(call) ?? 0;
  if (!call.writable || call.writableLength >= MAX_BUFFERED || buffered >= MAX_BUFFERED_BYTES) return;
  bufferedBytes.set(call, buffered + bytes);
  call.write(response, () => bufferedBytes.set(call, (bufferedBytes.get(call) ?? 0) - bytes));
}
