import { CodecError, expected, within } from './codec-error.ts';
import { Reader } from './reader.ts';
import { type Criticality, MESSAGE_KINDS, type MessageKind, type ProcedureSchema } from './schema.ts';
import type { PduOf, UnknownPdu } from './values.ts';
import { Writer } from './writer.ts';

export type TypeCodec = readonly [
  decode: (reader: Reader) => unknown,
  encode: (writer: Writer, value: unknown) => void,
];

/** What the build generates from a schema. */
export interface Generated {
  readonly procedures: readonly ProcedureSchema[];
  readonly types: ReadonlyMap<string, TypeCodec>;
}

export interface MessageInfo {
  readonly name: string;
  readonly kind: MessageKind;
  readonly procedure: ProcedureSchema;
}

export interface Inspected<Messages> {
  /** May lack mandatory IEs, whatever its type says, where `irregular` is set. */
  readonly pdu: PduOf<Messages> | UnknownPdu;
  /** Whether an IE, a value or the procedure is unknown, or IEs are missing, repeated or out of order. */
  readonly irregular: boolean;
}

interface Entry extends MessageInfo {
  readonly kindIndex: number;
  readonly codec: TypeCodec;
}

interface AnyPdu {
  readonly type: string;
  readonly ies?: unknown;
  readonly criticality?: Criticality;
}

const TOLERATED_IES = 64;
const BYTES_PER_TOLERATED_IE = 32;

/** Aligned PER for the PDUs and the named types of one protocol. */
export class Codec<Messages, Types> {
  private readonly byName = new Map<string, Entry>();
  private readonly byCode: (Entry | undefined)[] = new Array(256 * 3).fill(undefined);
  private readonly writer = new Writer();
  private readonly types: Generated['types'];

  constructor(generated: Generated) {
    this.types = generated.types;
    for (const procedure of generated.procedures) {
      MESSAGE_KINDS.forEach((kind, kindIndex) => {
        const name = procedure[kind];
        if (name === undefined) return;
        const entry = { name, kind, kindIndex, procedure, codec: this.typeCodec(name) };
        this.byName.set(name, entry);
        this.byCode[procedure.code * 3 + kindIndex] = entry;
      });
    }
  }

  get messages(): readonly MessageInfo[] {
    return [...this.byName.values()];
  }

  message(name: string): MessageInfo | undefined {
    return this.byName.get(name);
  }

  messageByCode(kind: MessageKind, code: number): MessageInfo | undefined {
    return this.byCode[code * 3 + MESSAGE_KINDS.indexOf(kind)];
  }

  /** Decodes a PDU whose types hold: a missing mandatory IE of criticality reject is an error. */
  decode(bytes: Uint8Array): PduOf<Messages> | UnknownPdu {
    return this.read(readerOf(bytes, false));
  }

  /** Decodes any PDU whose transfer syntax is right, and leaves the rest to the caller. */
  inspect(bytes: Uint8Array): Inspected<Messages> {
    const reader = readerOf(bytes, true);
    const pdu = this.read(reader);
    return { pdu, irregular: reader.irregular };
  }

  /**
   * As `inspect`, but an IE whose value does not decode is given as an unknown one is: as bytes, in `ieLayout` or
   * `unknownIe`. A later release may have changed its type.
   */
  inspectTolerantly(bytes: Uint8Array): Inspected<Messages> {
    const reader = readerOf(bytes, true);
    // Each such IE costs an exception. This allows one in each cell of an Xn Setup, but not a PDU made of nothing else.
    reader.tolerance = TOLERATED_IES + Math.floor(bytes.length / BYTES_PER_TOLERATED_IE);
    const pdu = this.read(reader);
    return { pdu, irregular: reader.irregular };
  }

  encode(pdu: PduOf<Messages> | UnknownPdu): Uint8Array {
    return this.writer.run(this.write, pdu as AnyPdu);
  }

  decodeType<Name extends keyof Types & string>(name: Name, bytes: Uint8Array): Types[Name] {
    const reader = readerOf(bytes, false);
    try {
      const value = this.typeCodec(name)[0](reader);
      if (reader.pos > 0 || bytes.length !== 1) reader.leave(0);
      return value as Types[Name];
    } catch (error) {
      throw within(error, name);
    }
  }

  encodeType<Name extends keyof Types & string>(name: Name, value: Types[Name]): Uint8Array {
    try {
      return this.writer.run(this.typeCodec(name)[1], value);
    } catch (error) {
      throw within(error, name);
    }
  }

  private typeCodec(name: string): TypeCodec {
    const codec = this.types.get(name);
    if (codec === undefined) throw new CodecError('is not a type of this protocol');
    return codec;
  }

  private read(reader: Reader): PduOf<Messages> | UnknownPdu {
    let place = 'PDU';
    try {
      const kindIndex = reader.few(3);
      if (kindIndex > 2) throw new CodecError('has an unknown type of message');
      const procedureCode = reader.u8();
      const criticality = reader.criticality();
      const entry = this.byCode[procedureCode * 3 + kindIndex];
      let pdu: AnyPdu | UnknownPdu;
      if (entry === undefined) {
        reader.irregular = true;
        const kind = MESSAGE_KINDS[kindIndex] as MessageKind;
        pdu = { type: 'Unknown', kind, procedureCode, criticality, bytes: reader.octets() };
      } else {
        place = entry.name;
        const outer = reader.enter();
        const ies = entry.codec[0](reader);
        reader.leave(outer);
        pdu = criticality === entry.procedure.criticality ? { type: place, ies } : { type: place, ies, criticality };
      }
      if (reader.pos !== reader.end)
        throw new CodecError(`${(reader.end - reader.pos) >> 3} more bytes follow the PDU`);
      return pdu as PduOf<Messages>;
    } catch (error) {
      throw within(error, place);
    }
  }

  private readonly write = (writer: Writer, pdu: AnyPdu): void => {
    let place = 'PDU';
    try {
      const entry = this.byName.get(writer.object(pdu).type);
      if (entry === undefined) {
        if (pdu.type !== 'Unknown') throw writer.notAmong(pdu.type, [...this.byName.keys()]);
        writeUnknown(writer, pdu as UnknownPdu);
        return;
      }
      place = entry.name;
      writer.u16((entry.kindIndex << 13) | entry.procedure.code);
      writer.criticality(pdu.criticality ?? entry.procedure.criticality);
      const start = writer.open();
      entry.codec[1](writer, pdu.ies);
      writer.close(start);
    } catch (error) {
      throw within(error, place);
    }
  };
}

function writeUnknown(writer: Writer, pdu: UnknownPdu): void {
  const kindIndex = MESSAGE_KINDS.indexOf(pdu.kind);
  if (kindIndex < 0) throw writer.notAmong(pdu.kind, MESSAGE_KINDS);
  writer.u16((kindIndex << 13) | writer.int(pdu.procedureCode, 0, 255));
  writer.criticality(pdu.criticality);
  writer.octets(writer.asBytes(pdu.bytes));
}

function readerOf(bytes: Uint8Array, lenient: boolean): Reader {
  if (!(bytes instanceof Uint8Array)) throw expected('bytes', bytes);
  // Positions are bit counts, and must stay 32-bit integers.
  if (bytes.length > 2 ** 26) throw new CodecError('the input is larger than 64 MiB');
  return new Reader(bytes, lenient);
}
