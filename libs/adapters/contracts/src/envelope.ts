import type { Input, ProtocolName, Task, Transit } from '@xnplane/engine';
import { Envelope } from '../generated/xnplane/bus/v1/bus.ts';
import { FormatError, pack, unpack } from './packing.ts';

const FORMAT = 1;

export interface Enveloped {
  readonly generation: number;
  readonly input: Input;
}

export function encodeEnvelope({ generation, input }: Enveloped, stamps?: Omit<Transit, 'fetchedAt'>): Uint8Array {
  const { task, at, origin, once = '', traceparent } = input;
  const body =
    task.kind === 'pdu' && origin
      ? { pdu: { protocol: task.protocol, aper: task.bytes, copy: task.copy === true } }
      : { packed: pack(task) };
  return Envelope.encode({
    format: FORMAT,
    generation,
    at,
    origin: origin?.name ?? '',
    seq: origin?.seq ?? 0,
    once,
    traceparent,
    routedAt: stamps?.routedAt,
    publishedAt: stamps?.publishedAt,
    ...body,
  }).finish();
}

export function decodeEnvelope(bytes: Uint8Array, fetchedAt = Date.now()): Enveloped {
  const { format, generation, at, origin, seq, once, pdu, packed, traceparent, routedAt, publishedAt } =
    Envelope.decode(bytes);
  if (format !== FORMAT)
    throw new FormatError(`an envelope has format ${format}, and this release reads format ${FORMAT}`);
  let task: Task;
  // A copy, because a stored context keeps parts of its PDU, and must not keep a whole fetch from Kafka.
  if (pdu)
    task = {
      kind: 'pdu',
      link: origin,
      seq,
      protocol: pdu.protocol as ProtocolName,
      bytes: Buffer.from(pdu.aper),
      ...(pdu.copy && { copy: true }),
    };
  else task = unpack(packed ?? new Uint8Array()) as Task;
  if (typeof task?.kind !== 'string') throw new FormatError('an envelope holds no task');
  return {
    generation,
    input: {
      task,
      at,
      origin: origin ? { name: origin, seq } : undefined,
      once: once || undefined,
      traceparent,
      transit: publishedAt === undefined ? undefined : { routedAt, publishedAt, fetchedAt },
    },
  };
}
