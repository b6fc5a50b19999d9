import { status } from '@grpc/grpc-js';
import { toPlainJson } from '@xnplane/aper';
import type { host } from '@xnplane/contracts';
import type { Outcome } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';

export function toJson(value: unknown): string {
  return JSON.stringify(toPlainJson(value ?? {}));
}

/** An empty field is an empty object. */
export function fromJson(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text || '{}');
  } catch {
    // The parser's own message quotes the text, which could hold a key.
    throw new RpcError(status.INVALID_ARGUMENT, 'json: is not valid JSON');
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new RpcError(status.INVALID_ARGUMENT, 'json: must be an object');
  return value as Record<string, unknown>;
}

export function outcomeMessage(outcome: Outcome): host.Outcome {
  return { result: outcome.result, json: toJson(outcome) };
}
