import { isInteger, isSafeNumber, parse, stringify } from 'lossless-json';
import { Codec, type Generated } from './codec.ts';
import { at, CodecError } from './codec-error.ts';
import { JerReader } from './jer-reader.ts';
import { JerWriter } from './jer-writer.ts';
import type { JsonObject } from './json-shapes.ts';
import { fromPlainJson } from './plain-json.ts';
import type { Schema } from './schema.ts';
import type { PduOf, UnknownPdu } from './values.ts';

/** A protocol whose message and type names are not known at compile time. */
export type AnyProtocol = Protocol<JsonObject, JsonObject>;

/** A protocol's codec, with the conversions to and from JSON that walk its schema. */
export class Protocol<Messages, Types> extends Codec<Messages, Types> {
  private readonly schemaJson: string;
  private parsed: Schema | undefined;

  constructor(generated: Generated, schemaJson: string) {
    super(generated);
    this.schemaJson = schemaJson;
  }

  get schema(): Schema {
    this.parsed ??= JSON.parse(this.schemaJson) as Schema;
    return this.parsed;
  }

  /** The same protocol, for code that handles any of them. */
  get untyped(): AnyProtocol {
    return this as unknown as AnyProtocol;
  }

  /** One line of JER (X.697). 64-bit counters are written exactly. */
  toJer(pdu: PduOf<Messages> | UnknownPdu): string {
    return stringify(new JerWriter(this.schema, this.untyped).pdu(pdu as PduOf<JsonObject>)) as string;
  }

  fromJer(text: string): PduOf<Messages> | UnknownPdu {
    return new JerReader(this.schema, this.untyped).pdu(parseExactly(text)) as PduOf<Messages>;
  }

  /** A value of a named type from plain JSON. Its ranges are checked when it is encoded. */
  fromPlainJson<Name extends keyof Types & string>(name: Name, json: unknown): Types[Name] {
    return at(name, () => fromPlainJson(this.schema, name, json)) as Types[Name];
  }
}

function parseExactly(text: string): unknown {
  try {
    return parse(text, undefined, (digits) =>
      isInteger(digits) && !isSafeNumber(digits) && digits.length <= 40 ? BigInt(digits) : Number(digits),
    );
  } catch (error) {
    // The parser's own message quotes the text, which could hold a key.
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    throw new CodecError(`is not valid JSON${position ? ` at column ${Number(position) + 1}` : ''}`);
  }
}
