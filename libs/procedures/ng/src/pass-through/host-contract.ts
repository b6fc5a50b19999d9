import { indication } from '@xnplane/engine';
import { ngapIes } from '@xnplane/signalling';
import { z } from 'zod';
import type { AmfId } from '../interface/amfs.ts';
import { type NgapMessage, passedMessages } from './passed-messages.ts';

/** A message of a procedure that the node leaves to the host. */
export const ngapReceived = indication<NgapMessage & { readonly amf: AmfId; readonly ue?: string }>('ngapReceived');

/** The input of a command that sends a message for the host: `shape`, with `type` and `ies` added. */
export function withNgapMessage<Shape extends z.ZodRawShape>(
  shape: Shape,
  ueAssociated: boolean,
): z.ZodType<z.output<z.ZodObject<Shape>> & NgapMessage, z.input<z.ZodObject<Shape>> & NgapMessage> {
  const kind = ueAssociated ? 'a UE-associated' : 'a non-UE';
  const allowed: ReadonlySet<string> = new Set(['ErrorIndication', ...passedMessages(ueAssociated)]);
  const type = z
    .string()
    .refine(
      (name) => allowed.has(name),
      `must be ${kind} NGAP message of a procedure that the node does not run itself`,
    );
  return z.strictObject({ ...shape, type, ies: z.unknown() }).transform((input, context) => {
    const given = input as NgapMessage;
    const parsed = ngapIes(given.type).safeParse(given.ies);
    for (const { message } of parsed.error?.issues ?? []) context.addIssue({ code: 'custom', path: ['ies'], message });
    return { ...input, ies: parsed.data };
  }) as never;
}
