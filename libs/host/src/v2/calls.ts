/** Version 2's calls, for the project's own callers. Requests and responses are the node's own values. */
import { randomUUID } from 'node:crypto';
import { type CallOptions, type Client, type ClientReadableStream, Metadata, status } from '@grpc/grpc-js';
import type { host } from '@xnplane/contracts';
import type { Outcome } from '@xnplane/engine';
import { called } from '@xnplane/grpc';
import { pascalCase } from '@xnplane/protobuf';
import { joinParts, type Status } from '../client/messages.ts';
import { hostConverter, messageName, readingConverter } from './contract.ts';
import { envelopes } from './envelopes.ts';
import { asIs } from './methods.ts';

export type { Listings } from './listings.ts';
export { storedOutcome } from './stored-outcomes.ts';
export { registrationOf, requestOf } from './whole-context.ts';

export function pathOf(name: string): string {
  return `/${messageName('HostService')}/${pascalCase(name)}`;
}

/** `Response` is the caller's word for what the layout gives for that command or listing. */
export async function callByName<Response>(
  client: Client,
  name: string,
  request: unknown,
  options: CallOptions = {},
): Promise<Response & { readonly omitted: readonly string[] }> {
  const bytes = hostConverter().encode(messageName(name, 'Request'), request);
  const response = await called<Buffer>((done) =>
    client.makeUnaryRequest(pathOf(name), asIs, asIs, bytes, new Metadata(), options, (error, value) =>
      done(error, value as Buffer),
    ),
  );
  return readingConverter().decode(messageName(name, 'Response'), response) as Response & { omitted: string[] };
}

export interface Ran {
  readonly outcome: Outcome;
  readonly omitted: readonly string[];
}

type Finished = { readonly error?: Status; readonly partsLeft?: number } & Readonly<Record<string, unknown>>;

/** Runs a command on a stream of its own, where an outcome of any size comes whole. It fails as a call does. */
export async function runOnStream(
  client: Client,
  name: string,
  request: Uint8Array,
  options: CallOptions & { readonly requestId?: string | undefined },
): Promise<Ran> {
  const { requestId = randomUUID(), ...callOptions } = options;
  const call = client.makeBidiStreamRequest(pathOf('attach'), asIs, asIs, new Metadata(), callOptions);
  const commands = [{ requestId, [name]: request }];
  call.write(envelopes.encode(messageName('AttachRequest'), { subscription: { names: [] }, commands }));
  let ran: Ran | undefined;
  try {
    for await (const bytes of call) {
      const { finished } = envelopes.decode(messageName('AttachResponse'), bytes) as { finished: Finished[] };
      for (const { error, partsLeft, [name]: response } of finished) {
        if (error) throw Object.assign(new Error(error.message), { code: error.code, details: error.message });
        const part = readingConverter().decode(messageName(name, 'Response'), response as Uint8Array) as Ran;
        ran = ran ? joinParts(ran, part) : part;
        if (!partsLeft) return ran;
      }
    }
  } finally {
    call.on('error', () => {}).cancel();
  }
  throw Object.assign(new Error('the stream ended'), { code: status.CANCELLED, details: 'the stream ended' });
}

export function watchMessages(client: Client): ClientReadableStream<host.WatchMessagesResponse> {
  const decode = (bytes: Buffer): host.WatchMessagesResponse =>
    hostConverter().decode(messageName('WatchMessagesResponse'), bytes) as host.WatchMessagesResponse;
  return client.makeServerStreamRequest(pathOf('watchMessages'), asIs, decode, Buffer.alloc(0));
}
