/** Stands between a host and its node, so that a test knows when the host reports its path switch. */
import { once } from 'node:events';
import { connect, createServer, type IncomingHttpHeaders, type ServerHttp2Stream } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { hostConverter, messageName } from '@xnplane/host/contract';
import { onTestFinished } from 'vitest';

/** A gRPC message begins with a flag and its length. */
const PREFIX = 5;

async function* messagesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= PREFIX && rest.length >= PREFIX + rest.readUInt32BE(1)) {
      const end = PREFIX + rest.readUInt32BE(1);
      yield rest.subarray(0, end);
      rest = rest.subarray(end);
    }
  }
}

function reportsPathSwitch(path: string, message: Buffer): boolean {
  if (!path.endsWith('/Attach')) return path.endsWith('/ReportPathSwitch');
  const batch = hostConverter().decode(messageName('AttachRequest'), message.subarray(PREFIX));
  return (batch as { commands?: object[] }).commands?.some((command) => 'reportPathSwitch' in command) ?? false;
}

/** Gives the address for the host. The report goes on to `api` once `beforeReport` has settled. */
export async function relayTo(api: string, beforeReport: () => Promise<void>): Promise<string> {
  const node = connect(`http://${api}`);
  const relay = (call: ServerHttp2Stream, headers: IncomingHttpHeaders): void => {
    const onward = node.request(headers);
    let trailers: IncomingHttpHeaders = {};
    onward.on('trailers', (given) => {
      trailers = given;
    });
    onward.on('response', (response) => {
      if (call.destroyed) return;
      // A call that fails at once has its status in the headers, and nothing after them.
      if ('grpc-status' in response) return call.respond(response, { endStream: true });
      call.respond(response, { waitForTrailers: true });
      call.on('wantTrailers', () => call.sendTrailers(trailers));
      onward.pipe(call);
    });
    // A host that exits breaks its calls, which is no fault.
    onward.on('error', () => call.destroy());
    call.on('error', () => {}).on('close', () => onward.destroy());
    async function* requests(): AsyncGenerator<Buffer> {
      for await (const message of messagesOf(call.iterator({ destroyOnReturn: false }))) {
        if (reportsPathSwitch(headers[':path'] ?? '', message)) await beforeReport();
        yield message;
      }
    }
    pipeline(requests, onward).catch(() => call.destroy());
  };
  const server = createServer().on('stream', relay).listen(0, '127.0.0.1');
  onTestFinished(() => {
    server.close();
    node.destroy();
  });
  await once(server, 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}
