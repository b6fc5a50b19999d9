/** Makes version 2's request of a command from either JSON that `ctl run` takes: that of version 1, or protobuf's. */
import type { JsonValue } from '@bufbuild/protobuf';
import { CodecError } from '@xnplane/aper';
import { requestOf } from '@xnplane/host/calls';
import { contract, hostConverter, messageName } from '@xnplane/host/contract';
import { fromPlain } from '@xnplane/protobuf';
import { UsageError } from '../usage-error.ts';
import type { Json } from './command-input.ts';

export interface CommandRequest {
  readonly bytes: Uint8Array;
  readonly requestId: string | undefined;
  /** It was given in the JSON of version 1. */
  readonly isPlain: boolean;
}

/** Only protobuf's JSON has a key in snake case, or a value of an enum in capitals. */
const ONLY_PROTOBUF = /"[a-z0-9]+(_[a-z0-9]+)+":|"[A-Z0-9]+(_[A-Z0-9]+){2,}"/;

function fromVersion1(command: string, input: Json): Uint8Array | undefined {
  const [converter, message] = [hostConverter(), messageName(command, 'Request')];
  try {
    return converter.encode(message, fromPlain(converter.layout, message, requestOf(command, input)));
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}

async function fromProtobufJson(command: string, input: Json): Promise<Uint8Array | undefined> {
  const [{ fromJson, toBinary }, { descriptors }] = await Promise.all([
    import('@bufbuild/protobuf'),
    import('@xnplane/host/descriptors'),
  ]);
  const schema = descriptors().getMessage(messageName(command, 'Request'));
  try {
    return schema && toBinary(schema, fromJson(schema, input as JsonValue));
  } catch (error) {
    if (!ONLY_PROTOBUF.test(JSON.stringify(input))) return undefined;
    // The rest of the library's text may quote a value, which could be a key.
    const { message } = error as Error;
    const place = /xnplane\.\w+\.v\d\.([\w.]+)/.exec(message)?.[1] ?? 'the input';
    const unknown = /key ("[\w-]*") is unknown/.exec(message)?.[1];
    const fault = unknown ? `has no field ${unknown}` : 'has a value of the wrong form';
    throw new UsageError(`${place} ${fault}. xnplane ctl describe ${command} shows the fields.`);
  }
}

/** Where the input can be read both ways, it is that of version 1. Nothing comes if it is neither, or the command is unknown. */
export async function commandRequest(command: string, input: Json): Promise<CommandRequest | undefined> {
  if (!contract.definitions.some(({ kind, name }) => kind === 'command' && name === command)) return undefined;
  const given = input.request_id ?? input.requestId;
  const requestId = typeof given === 'string' && given !== '' ? given : undefined;
  const plain = fromVersion1(command, input);
  if (plain) return { bytes: plain, requestId, isPlain: true };
  // Protobuf's JSON would read an empty list as none, and hex as base64, so a faulty input of version 1 must not pass as it.
  const text = JSON.stringify(input);
  if (!ONLY_PROTOBUF.test(text) && /\[\]|"[0-9a-f]{2,}"(?!:)/i.test(text)) return undefined;
  const bytes = await fromProtobufJson(command, input);
  return bytes && { bytes, requestId, isPlain: false };
}
