/** `xnplane/host`: a gNB-CU's side of the host API, as the package offers it. */
import { AttachedHost, type AttachOptions } from '@xnplane/host/client';
import { HostError } from '@xnplane/host/host-error';
import type { IndicationHandlers, Methods, QuestionHandlers } from '../generated/host-contract.ts';

export type * as messages from '../generated/host-messages.ts';
export { HostError };

/** A method for each command and listing. A command gives its outcome, or throws a `HostError` if it has none. */
export interface Host extends Methods<{ readonly traceparent?: string | undefined }> {
  /** Detaches. The commands under way go on in the node, and throw `CANCELLED` here. */
  close(): void;
}

interface IndicationContext {
  readonly host: Host;
  /** The node's span, in the form of W3C Trace Context. */
  readonly traceparent: string | undefined;
  /** The event is about a minute old or more, and its security keys are absent, whatever its type says. */
  readonly keysWithheld: boolean;
}

interface QuestionContext extends IndicationContext {
  /** When the node stops waiting for the answer, by its own clock. */
  readonly deadlineUnixMs: number | undefined;
  /** Tells what became of the answer. With `failed` there is no verdict, and `onError` has the reason. */
  onVerdict(listener: (verdict: 'accepted' | 'late' | 'already-answered' | 'failed') => unknown): void;
}

/** The host gets only the questions and indications that have a handler. A question's handler returns the answer. */
export interface Handlers extends QuestionHandlers<QuestionContext>, IndicationHandlers<IndicationContext> {}

export interface HostOptions {
  /** Where the host API listens, such as `127.0.0.1:50051`. */
  readonly api: string;
  readonly handlers?: Handlers | undefined;
  readonly token?: string | undefined;
  /** Turns TLS on. Each is the content of a PEM file. Without `ca`, the system's authorities count. */
  readonly tls?: { readonly [Part in 'ca' | 'cert' | 'key']?: string | Uint8Array | undefined } | undefined;
  /** Makes this one of `count` instances, which share the UEs. `index` counts from 0. */
  readonly share?: { readonly index: number; readonly count: number } | undefined;
  /** Ends the wait for a node that is not there yet. */
  readonly signal?: AbortSignal | undefined;
  /** Called when the host is attached again and has missed events, as after a restart of the node. */
  readonly onLost?: ((host: Host) => unknown) | undefined;
  /** Hears of a broken stream, a handler that throws and an answer that is refused. By default they go to stderr. */
  readonly onError?: ((error: Error) => void) | undefined;
}

/** Resolves once the host is attached. From then on it attaches again and repeats commands by itself, until `close`. */
export async function attachHost(options: HostOptions): Promise<Host> {
  const { api, token, tls, handlers = {} } = options;
  if (!/^(\[[0-9a-f:.]+\]|[\w.-]+):\d{1,5}$/i.test(api))
    throw new HostError('INVALID_ARGUMENT', 'api: must be host:port, such as 127.0.0.1:50051');
  if (token !== undefined && !/^[!-~]{16,512}$/.test(token))
    throw new HostError('INVALID_ARGUMENT', 'token: must be 16 to 512 visible ASCII characters');
  if (!tls?.cert !== !tls?.key) throw new HostError('INVALID_ARGUMENT', 'tls: cert and key must be given together');
  const [ca, cert, key] = [tls?.ca, tls?.cert, tls?.key].map((pem) => (pem ? Buffer.from(pem) : undefined));
  // The client goes by the contract's names at run time, and the types come from the same contract.
  const attached = new AttachedHost({ ...options, handlers, token, tls: tls && { ca, cert, key } } as AttachOptions);
  await attached.attach();
  return attached.methods as unknown as Host;
}
