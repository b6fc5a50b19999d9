import type { EventEmitter } from 'node:events';
import { status } from '@grpc/grpc-js';
import { RpcError, statusOf } from '@xnplane/grpc';

/** The streams that last until their host goes, and that a stopping server must therefore end. */
export class Streams {
  private readonly open = new Set<AbortController>();

  /** The signal fires when the host goes, when the server stops, and once `serve` has failed. */
  async serve(
    call: EventEmitter & { readonly cancelled: boolean },
    serve: (signal: AbortSignal) => Promise<void>,
  ): Promise<void> {
    const stream = new AbortController();
    this.open.add(stream);
    call.once('cancelled', () => stream.abort());
    const error = await serve(stream.signal).catch((thrown: unknown) => thrown);
    this.open.delete(stream);
    if (!call.cancelled) call.emit('error', statusOf(stream.signal.reason ?? error));
    stream.abort();
  }

  endAll(): void {
    for (const stream of this.open) stream.abort(new RpcError(status.UNAVAILABLE, 'the server is stopping'));
  }
}
