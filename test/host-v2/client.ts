/** A host made by protobufjs from the committed protos, which shares no code with the node's conversion. */
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import {
  type ClientDuplexStream,
  credentials,
  makeGenericClientConstructor,
  type ServiceDefinition,
} from '@grpc/grpc-js';
import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import { called } from '@xnplane/grpc';
import { onTestFinished } from 'vitest';

// biome-ignore lint/suspicious/noExplicitAny: proto-loader's messages have no types
export type Message = any;

export const protos: PackageDefinition = loadSync('xnplane/host/v2/host.proto', {
  includeDirs: [fileURLToPath(new URL('../../proto', import.meta.url))],
  keepCase: true,
  enums: String,
  longs: Number,
});
const Client = makeGenericClientConstructor(protos['xnplane.host.v2.HostService'] as ServiceDefinition, 'HostService');

export class Stream {
  readonly call: ClientDuplexStream<Message, Message>;
  readonly failure: Promise<Message>;
  readonly responses: Message[] = [];

  constructor(call: ClientDuplexStream<Message, Message>) {
    this.call = call.on('data', (response) => this.responses.push(response));
    this.failure = new Promise((resolve) => call.on('error', resolve));
  }

  /** Waits until so many items of a response's list have come. */
  async all(list: 'events' | 'verdicts' | 'finished', count: number): Promise<Message[]> {
    for (;;) {
      const items = this.responses.flatMap((response) => response[list] ?? []);
      if (items.length >= count) return items;
      await once(this.call, 'data');
    }
  }
}

export function connectHost(target: string) {
  const client: Message = new Client(target, credentials.createInsecure());
  onTestFinished(() => client.close());
  const open = (first: Message): Stream => {
    const stream = new Stream(client.Attach());
    onTestFinished(() => stream.call.cancel());
    stream.call.write(first);
    return stream;
  };
  return {
    call: (rpc: string, request: Message = {}): Promise<Message> => called((done) => client[rpc](request, done)),
    open,
    async attach(subscription: Message = {}): Promise<Stream> {
      const stream = open({ subscription });
      await once(stream.call, 'data');
      return stream;
    },
  };
}
