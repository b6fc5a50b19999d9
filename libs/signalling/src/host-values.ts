import { type AnyProtocol, CodecError, fromHex, propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { type Messages as NgapMessages, type Types as NgapTypes, ngap } from '@xnplane/ngap';
import { type MessageName, type Messages, type Types, xnap } from '@xnplane/xnap';
import { z } from 'zod';

/** A schema from a function that throws a `CodecError`. It takes plain JSON too, whatever its input type says. */
export function converted<Value, Given = Value>(convert: (given: unknown) => Value): z.ZodType<Value, Given> {
  return z.custom<Given>().transform((given, context) => {
    try {
      return convert(given);
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      context.addIssue({ code: 'custom', message: error.message });
      return z.NEVER;
    }
  });
}

/** Bytes, or hex digits. */
export const octets: z.ZodType<Uint8Array, Uint8Array | string> = converted((given) =>
  given instanceof Uint8Array ? given : fromHex(given),
);

/** A value of an XnAP type, checked by encoding it. Its metadata gives version 2 of the host API the type. */
export function xnapValue<Name extends keyof Types>(name: Name): z.ZodType<Types[Name], Types[Name]> {
  return converted((given) => {
    const value = xnap.fromPlainJson(name, given);
    xnap.encodeType(name, value);
    return value;
  }).meta({ xnapType: name });
}

/** Any of a message's IEs: the host's way to add what a command has no word for. */
export function xnapIes<Name extends MessageName>(
  name: Name,
): z.ZodType<Partial<Messages[Name]>, Partial<Messages[Name]>> {
  return converted((given) => someIes(xnap.untyped, name, given) as Partial<Messages[Name]>).meta({ xnapType: name });
}

export function ngapIes<Name extends keyof NgapMessages>(
  name: Name,
): z.ZodType<Partial<NgapMessages[Name]>, Partial<NgapMessages[Name]>> {
  return converted((given) => someIes(ngap.untyped, name, given) as Partial<NgapMessages[Name]>).meta({
    ngapType: name,
  });
}

/** Any members of a transfer or a container of NGAP, each checked by encoding it. All must have named types. */
export function ngapMembers<Name extends keyof NgapTypes>(
  name: Name,
): z.ZodType<Partial<NgapTypes[Name]>, Partial<NgapTypes[Name]>> {
  return converted((given) => {
    const members = ngap.untyped.fromPlainJson(name, given) as object;
    const types = propertyTypes(ngap.schema, resolve(ngap.schema, name) as SequenceType);
    for (const [key, value] of Object.entries(members)) {
      const type = types.get(key);
      if (typeof type !== 'string') throw new CodecError(`${key} cannot be given for ${name}`);
      if (value !== undefined) ngap.untyped.encodeType(type, value);
    }
    return members;
  });
}

function someIes(protocol: AnyProtocol, name: string, given: unknown): object {
  const ies = protocol.fromPlainJson(name, given) as object;
  // With a layout, the encoder does not ask for the mandatory IEs.
  protocol.encodeType(name, { ieLayout: [], ...ies });
  return ies;
}
