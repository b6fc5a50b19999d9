/** Version 2 of the host API (proto/xnplane/host/v2/host.proto). */
import type { Server, ServerDuplexStream, ServerWritableStream } from '@grpc/grpc-js';
import type { Traceparent } from '@xnplane/engine';
import { offer } from '@xnplane/grpc';
import { pascalCase } from '@xnplane/protobuf';
import { parseTraceparent } from '@xnplane/telemetry';
import type { Backend } from '../backend.ts';
import type { Commands } from '../commands.ts';
import type { Streams } from '../streams.ts';
import { traced } from '../traced.ts';
import { watchPdus } from '../watch.ts';
import { contract, hostConverter, messageName } from './contract.ts';
import { type AnswerEnvelope, envelopes } from './envelopes.ts';
import { HostStream } from './host-stream.ts';
import { type Listings, listings } from './listings.ts';
import { decodeRequest, method } from './methods.ts';
import { judgeAnswer, runCommand } from './operations.ts';
import { encodeWithOmitted } from './responses.ts';
import { Roster } from './roster.ts';

const SERVICE = `/${messageName('HostService')}`;

type Handler = (request: Buffer, gone: AbortSignal, span: Traceparent | undefined) => Promise<Buffer>;

export function addHostService(server: Server, backend: Backend, commands: Commands, streams: Streams): void {
  const add = (name: string, handle: Handler): void =>
    server.addService({ [name]: method(`${SERVICE}/${pascalCase(name)}`) }, { [name]: traced(handle) });
  const lookUp = listings(backend);
  const roster = new Roster(backend.hasReplicas ? backend.journal : undefined);
  for (const { kind, name } of contract.definitions) {
    if (kind === 'command')
      add(name, async (request, gone, span) => (await runCommand(commands, name, request, gone, span))[0]);
    if (kind === 'listing')
      add(name, async (bytes) => {
        const request = decodeRequest<object>(hostConverter(), messageName(name, 'Request'), bytes);
        return encodeWithOmitted(messageName(name, 'Response'), await lookUp[name as keyof Listings](request));
      });
  }
  add('decide', async (bytes, gone, span) => {
    const { answer } = decodeRequest<{ answer?: AnswerEnvelope }>(envelopes, messageName('DecideRequest'), bytes);
    const { questionId = '', traceparent, ...chosen } = answer ?? {};
    const verdict = await judgeAnswer(commands, questionId, chosen, gone, parseTraceparent(traceparent) ?? span);
    return envelopes.encode(messageName('DecideResponse'), { verdict });
  });
  server.addService(
    { attach: method(`${SERVICE}/Attach`, 'both'), watchMessages: method(`${SERVICE}/WatchMessages`, 'responses') },
    {
      attach: (call: ServerDuplexStream<Buffer, Buffer>) =>
        streams.serve(call, (signal) => new HostStream(backend, commands, roster, call, signal).serve()),
      // What else the gateway knows of a PDU is left out.
      watchMessages: (call: ServerWritableStream<Buffer, Buffer>) =>
        streams.serve(call, (signal) =>
          watchPdus(backend, signal, (pdu) =>
            offer(call, envelopes.encode(messageName('WatchMessagesResponse'), pdu, []), pdu.aper.length),
          ),
        ),
    },
  );
}
