/** The stream's messages, to and from bytes. */
import { status } from '@grpc/grpc-js';
import { CodecError } from '@xnplane/aper';
import { Converter } from '@xnplane/protobuf';
import { messageName } from '../v2/contract.ts';
import { clientLayout } from './client-layout.ts';
import { HostError, type HostErrorCode } from './host-error.ts';

export type Fields = Readonly<Record<string, unknown>>;

export interface Status {
  readonly code: number;
  readonly message: string;
}

export interface StreamEvent {
  readonly question?: { readonly id: string; readonly deadlineUnixMs?: number } & Fields;
  readonly indication?: Fields;
  readonly traceparent?: string;
  readonly omitted: readonly string[];
  readonly partsLeft?: number;
  readonly keysWithheld?: boolean;
}

export type Finished = { readonly requestId: string; readonly error?: Status; readonly partsLeft?: number } & Fields;

export interface AttachResponse {
  readonly cursor?: string;
  readonly events: readonly StreamEvent[];
  readonly verdicts: readonly { readonly questionId: string; readonly verdict?: string; readonly error?: Status }[];
  readonly finished: readonly Finished[];
}

let converter: Converter | undefined;

export function encode(message: string, value: unknown): Buffer {
  converter ??= new Converter(clientLayout());
  try {
    return converter.encode(messageName(message), value);
  } catch (error) {
    throw error instanceof CodecError ? new HostError('INVALID_ARGUMENT', error.message) : error;
  }
}

/** `Value` is the caller's word for what the message's layout gives. */
export function decode<Value>(message: string, bytes: Uint8Array): Value {
  converter ??= new Converter(clientLayout());
  return converter.decode(messageName(message), bytes) as Value;
}

export function errorOf({ code, message }: Status): HostError {
  return new HostError((status[code] ?? 'UNKNOWN') as HostErrorCode, message);
}

/** Joins two parts of a large event or outcome. Each has all the single fields, and the next items of the lists. */
export function joinParts<Value>(first: Value, next: Value): Value {
  if (Array.isArray(first) && Array.isArray(next)) return first.concat(next) as Value;
  if (typeof first !== 'object' || first === null || first instanceof Uint8Array || !next) return next ?? first;
  const keys = Object.keys({ ...first, ...next }) as (keyof Value)[];
  return Object.fromEntries(keys.map((key) => [key, joinParts(first[key], next[key])])) as Value;
}
