/** What both families need to pass NGAP messages to and from the host. */
import { type MessageInfo, propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { indication, type Self } from '@xnplane/engine';
import { type MessageName, type Messages, ngap } from '@xnplane/ngap';
import { type NgapMessages, ngapIes, reportLogicalError } from '@xnplane/signalling';
import { z } from 'zod';
import type { AmfId } from '../interface/amfs.ts';

/** The procedures that the node runs itself. */
const OWN: ReadonlySet<string> = new Set([
  'NGSetupRequest',
  'NGReset',
  'UEContextReleaseRequest',
  'UEContextReleaseCommand',
  'PathSwitchRequest',
  'HandoverRequired',
  'HandoverRequest',
  'HandoverNotify',
  'HandoverCancel',
  'UplinkRANStatusTransfer',
  'DownlinkRANStatusTransfer',
] satisfies MessageName[]);

const PASSED = ngap.messages.filter(({ procedure }) => !OWN.has(procedure.initiatingMessage));

function hasUeId(name: string): boolean {
  return propertyTypes(ngap.schema, resolve(ngap.schema, name) as SequenceType).has('ranUENGAPID');
}

/** The host may send an ERROR INDICATION of either kind. One that is received is the engine's. */
export function passedMessages(ueAssociated: boolean): MessageName[] {
  return PASSED.map(({ name }) => name as MessageName).filter(
    (name) => name !== 'ErrorIndication' && hasUeId(name) === ueAssociated,
  );
}

export interface NgapMessage {
  readonly type: MessageName;
  readonly ies: Partial<Messages[MessageName]>;
}

/** A message of a procedure that the node leaves to the host. */
export const ngapReceived = indication<NgapMessage & { readonly amf: AmfId; readonly ue?: string }>('ngapReceived');

/** A command's input with a message of the host's, and further fields. */
export function withNgapMessage<Shape extends z.ZodRawShape>(
  shape: Shape,
  ueAssociated: boolean,
): z.ZodType<z.output<z.ZodObject<Shape>> & NgapMessage, z.input<z.ZodObject<Shape>> & NgapMessage> {
  const kind = ueAssociated ? 'a UE-associated' : 'a non-UE';
  const type = z
    .string()
    .refine(
      (name) =>
        name === 'ErrorIndication' || (PASSED.some((one) => one.name === name) && hasUeId(name) === ueAssociated),
      `must be ${kind} NGAP message of a procedure that the node does not run itself`,
    );
  return z.strictObject({ ...shape, type, ies: z.unknown() }).transform((input, context) => {
    const given = input as NgapMessage;
    const parsed = ngapIes(given.type).safeParse(given.ies);
    for (const { message } of parsed.error?.issues ?? []) context.addIssue({ code: 'custom', path: ['ies'], message });
    return { ...input, ies: parsed.data };
  }) as never;
}

const infoOf = (type: MessageName): MessageInfo => ngap.message(type) as MessageInfo;

/** Tells the host. For a request it starts the timer `hostAnswer`, whose handler is `answerForHost`. */
export function passToHost(self: Self, message: NgapMessage, ue?: string): void {
  const { kind, procedure } = infoOf(message.type);
  self.tell(ngapReceived, { amf: self.neighbour, ...(ue !== undefined && { ue }), ...message });
  if (kind === 'initiatingMessage' && procedure.successfulOutcome)
    self.start('hostAnswer', self.config.timersMs.response, message.type);
}

export function passToAmf(self: Self, { type, ies }: NgapMessage): void {
  const { kind, procedure } = infoOf(type);
  if (kind !== 'initiatingMessage') self.stop('hostAnswer', procedure.initiatingMessage);
  self.send(`ngap:${type}`, ies as NgapMessages[`ngap:${MessageName}`]);
}

/** The AMF gets the failure message, or else an ERROR INDICATION. */
export function answerForHost(self: Self, request: string, ids: object = {}): void {
  const type = `ngap:${request as MessageName}` as const;
  reportLogicalError(self, self.link, type, ids as NgapMessages[typeof type], { misc: 'control-processing-overload' });
}
