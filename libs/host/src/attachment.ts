import { once } from 'node:events';
import type { ServerWritableStream } from '@grpc/grpc-js';
import type { host } from '@xnplane/contracts';
import { type HostEvent, requestIdOf } from '@xnplane/engine';
import type { Backend } from './backend.ts';
import { outcomeMessage, toJson } from './json.ts';
import { subscribe } from './subscription.ts';

type Call = ServerWritableStream<host.AttachRequest, host.AttachResponse>;

function eventMessage(event: HostEvent): Omit<host.AttachResponse, 'cursor'> {
  if (event.kind === 'outcome')
    return { finished: { requestId: requestIdOf(event.command), outcome: outcomeMessage(event.outcome) } };
  const told = { name: event.name, json: toJson(event.payload), traceparent: event.traceparent };
  return event.kind === 'question'
    ? { question: { id: event.question, deadlineUnixMs: event.deadline, ...told } }
    : { indication: told };
}

/** Serves version 1's `Attach`, until the signal fires. */
export async function attach(backend: Backend, call: Call, signal: AbortSignal): Promise<void> {
  const { only, ...request } = call.request;
  for await (const batch of subscribe(backend, { ...request, names: only?.names }, signal)) {
    for (const { cursor, event, partsLeft } of batch)
      if (!call.write({ ...(event && eventMessage(event)), cursor, partsLeft, keysWithheld: event?.keysWithheld }))
        await once(call, 'drain', { signal });
  }
}
