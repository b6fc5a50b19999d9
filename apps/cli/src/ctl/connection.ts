import { type CallOptions, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { CodecError } from '@xnplane/aper';
import { apiTarget, readEnvironment } from '@xnplane/config';
import { host } from '@xnplane/contracts';
import { printable } from '@xnplane/display';
import { called, connect } from '@xnplane/grpc';
import { callByName, type Listings, type Ran, runOnStream } from '@xnplane/host/calls';
import { UsageError } from '../usage-error.ts';
import type { CommandRequest } from './requests.ts';

export interface ApiOptions {
  readonly api?: string;
  /** Seconds. */
  readonly timeout: number;
  readonly json?: boolean;
}

type Method<Request, Response> = (
  request: Request,
  metadata: Metadata,
  options: Partial<CallOptions>,
  callback: (error: ServiceError | null, response: Response) => void,
) => unknown;

/** The statuses that leave open what the node did. Each has what to try. */
const NO_ANSWER: Readonly<Partial<Record<status, string>>> = {
  [status.UNAVAILABLE]: 'Is the node running there, and do the XNPLANE_API_TLS variables match its own?',
  [status.UNAUTHENTICATED]: 'Set XNPLANE_API_TOKEN to the token of the node.',
  [status.DEADLINE_EXCEEDED]: 'A command may still be running. --timeout waits longer.',
  [status.UNIMPLEMENTED]: 'Is that the host API of xnplane?',
  [status.CANCELLED]: 'A command may still be running.',
  [status.INTERNAL]: 'Is that the host API of xnplane?',
};

type Listed<Name extends keyof Listings> = Awaited<ReturnType<Listings[Name]>>;

export class Connection {
  /** Has the methods of version 1, and carries the calls of both. */
  readonly grpc: host.HostServiceClient;
  readonly target: string;
  /** Until a call shows that the node is older. */
  hasVersion2 = true;
  private readonly timeoutMs: number;

  constructor({ api, timeout }: ApiOptions) {
    if (api !== undefined && !/^(\[[0-9a-f:.]+\]|[\w.-]+):\d{1,5}$/i.test(api))
      throw new UsageError('--api takes host:port, such as 127.0.0.1:50051.');
    this.target = api ?? apiTarget(process.env);
    this.timeoutMs = timeout * 1000;
    this.grpc = connect(host.HostServiceClient, `dns:${this.target}`, readEnvironment(process.env).api);
  }

  call<Request, Response>(method: Method<Request, Response>, request: NoInfer<Request>): Promise<Response> {
    const deadline = Date.now() + this.timeoutMs;
    return called((done) => method.call(this.grpc, request, new Metadata(), { deadline }, done));
  }

  /** In version 2. Nothing comes if the node lacks that or left a value out, and the caller then asks version 1. */
  async lookUp<Name extends keyof Listings>(
    name: Name,
    request: Parameters<Listings[Name]>[0],
  ): Promise<Listed<Name> | undefined> {
    if (!this.hasVersion2) return undefined;
    try {
      const response = await callByName<Listed<Name>>(this.grpc, name, request, {
        deadline: Date.now() + this.timeoutMs,
      });
      return response.omitted.length === 0 ? response : undefined;
    } catch (error) {
      // A CodecError says that the node is newer, and has a value that this release does not know.
      if (error instanceof CodecError) return undefined;
      if (!isServiceError(error) || error.code !== status.UNIMPLEMENTED) throw error;
      this.hasVersion2 = false;
      return undefined;
    }
  }

  /** In version 2. Nothing comes if the node lacks that, and the caller then asks version 1. */
  async run(command: string, { bytes, requestId }: CommandRequest): Promise<Ran | undefined> {
    try {
      return await runOnStream(this.grpc, command, bytes, { deadline: Date.now() + this.timeoutMs, requestId });
    } catch (error) {
      if (!isServiceError(error) || error.code !== status.UNIMPLEMENTED) throw error;
      this.hasVersion2 = false;
      return undefined;
    }
  }

  async status(): Promise<Listed<'getStatus'>> {
    return (await this.lookUp('getStatus', {})) ?? this.call(this.grpc.getStatus, {});
  }
}

export function isServiceError(error: unknown): error is ServiceError {
  return error instanceof Error && 'details' in error && 'code' in error;
}

/** Runs `work`, and turns what the API refuses into a message and an exit code. */
export async function withApi(options: ApiOptions, work: (api: Connection) => Promise<void>): Promise<void> {
  const api = new Connection(options);
  try {
    await work(api);
  } catch (error) {
    if (!isServiceError(error)) throw error;
    const hint = NO_ANSWER[error.code];
    const details = printable(error.details.replace(/\.? Resolution note: *$/, '').trim());
    console.error(hint ? `${api.target}: ${status[error.code]}: ${details}\n${hint}` : details);
    process.exitCode = hint ? 3 : error.code === status.INVALID_ARGUMENT ? 2 : 1;
  } finally {
    api.grpc.close();
  }
}
