/** Version 2's calls, for the project's own callers. Requests and responses are the node's own values. */
import { type CallOptions, type Client, type ClientReadableStream, Metadata } from '@grpc/grpc-js';
import type { host } from '@xnplane/contracts';
import { called } from '@xnplane/grpc';
import { pascalCase } from '@xnplane/protobuf';
import { hostConverter, messageName } from './contract.ts';
import { asIs } from './methods.ts';

export type { Listings } from './listings.ts';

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
  return hostConverter().decode(messageName(name, 'Response'), response) as Response & { omitted: string[] };
}

export function watchMessages(client: Client): ClientReadableStream<host.WatchMessagesResponse> {
  const decode = (bytes: Buffer): host.WatchMessagesResponse =>
    hostConverter().decode(messageName('WatchMessagesResponse'), bytes) as host.WatchMessagesResponse;
  return client.makeServerStreamRequest(pathOf('watchMessages'), asIs, decode, Buffer.alloc(0));
}
