/** The messages around commands and answers, whose contents stay bytes. One bad command then spoils no batch. */
import { Converter, type MessageLayout } from '@xnplane/protobuf';
import type { Subscription } from '../subscription.ts';
import { contract, messageName } from './contract.ts';
import type { Chosen } from './operations.ts';

export type AnswerEnvelope = { readonly questionId?: string; readonly traceparent?: string } & Chosen<Uint8Array>;
export type CommandEnvelope = { readonly requestId?: string; readonly traceparent?: string } & Chosen<Uint8Array>;

export interface AttachRequest {
  readonly subscription?: Pick<Subscription, 'cursor' | 'names'> & {
    readonly share?: { index?: number; count?: number };
  };
  readonly answers: readonly AnswerEnvelope[];
  readonly commands: readonly CommandEnvelope[];
}

function opaque(name: string, isOpaque: (field: MessageLayout['fields'][number]) => boolean): [string, MessageLayout] {
  const message = contract.layout[messageName(name)] as MessageLayout;
  const fields = message.fields.map((field) => (isOpaque(field) ? { ...field, type: 'bytes' } : field));
  return [messageName(name), { ...message, fields }];
}

export const envelopes: Converter = new Converter({
  ...contract.layout,
  ...Object.fromEntries([
    opaque('Answer', ({ oneof }) => oneof !== undefined),
    opaque('Command', ({ oneof }) => oneof !== undefined),
    opaque('Finished', ({ oneof, key }) => oneof !== undefined && key !== 'error'),
    opaque('AttachResponse', ({ key }) => key === 'events'),
  ]),
});
