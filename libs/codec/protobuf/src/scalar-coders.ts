import { type BitString, CodecError, expected, outside } from '@xnplane/aper';
import type { EnumLayout, Scalar } from './layout.ts';
import { addressText, parseAddress, parsePlmn, plmnText } from './text-forms.ts';
import { type Coder, DELIMITED, FIXED64, VARINT } from './wire.ts';

function inRange(value: unknown, min: number, max: number): number {
  if (!Number.isInteger(value) || (value as number) < min || (value as number) > max) throw outside(value, min, max);
  return value as number;
}

function integer(min: number, max: number): Coder {
  return {
    wireType: VARINT,
    write: (writer, value) => writer.integer(inRange(value, min, max)),
    read: (reader) => inRange(reader.integer(), min, max),
  };
}

export function textCoder(format: (value: unknown) => string, parse: (text: string) => unknown): Coder {
  return {
    wireType: DELIMITED,
    write: (writer, value) => writer.text(format(value)),
    read: (reader) => parse(reader.text()),
  };
}

export const SCALAR_CODERS: Readonly<Record<Scalar, Coder>> = {
  uint32: integer(0, 2 ** 32 - 1),
  int32: integer(-(2 ** 31), 2 ** 31 - 1),
  uint64: integer(0, Number.MAX_SAFE_INTEGER),
  int64: integer(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
  counter: {
    wireType: VARINT,
    write(writer, value) {
      if (typeof value !== 'bigint' || value !== BigInt.asUintN(64, value)) throw expected('a 64-bit counter', value);
      writer.bigInteger(value);
    },
    read: (reader) => reader.bigInteger(),
  },
  bool: {
    wireType: VARINT,
    write(writer, value) {
      if (typeof value !== 'boolean') throw expected('true or false', value);
      writer.integer(value ? 1 : 0);
    },
    read: (reader) => reader.integer() !== 0,
  },
  double: {
    wireType: FIXED64,
    write(writer, value) {
      if (typeof value !== 'number') throw expected('a number', value);
      writer.double(value);
    },
    read: (reader) => reader.double(),
  },
  bytes: {
    wireType: DELIMITED,
    write(writer, value) {
      if (!(value instanceof Uint8Array)) throw expected('bytes', value);
      writer.bytes(value);
    },
    read: (reader) => reader.bytes(),
  },
  string: textCoder(
    (value) => {
      if (typeof value !== 'string') throw expected('a string', value);
      return value;
    },
    (text) => text,
  ),
  plmn: textCoder((value) => plmnText(inRange(value, 0, 0xffffff)), parsePlmn),
  address: textCoder((value) => {
    if (!((value as BitString | null)?.bytes instanceof Uint8Array)) throw expected('a bit string', value);
    return addressText(value as BitString);
  }, parseAddress),
};

export function enumCoder({ values, firstAddition }: EnumLayout): Coder {
  const byNumber = new Map(values.map(({ number, value }) => [number, value]));
  const byValue = new Map<unknown, number>(
    values.flatMap(({ number, value, synonyms = [] }) => [value, ...synonyms].map((word) => [word, number] as const)),
  );
  const laterNumber = (value: unknown): number => {
    const index = /^unknown-(\d+)$/.exec(String(value))?.[1];
    if (index === undefined || firstAddition === undefined) throw new CodecError('is not a value of its enum');
    return inRange(firstAddition + Number(index), 1, 2 ** 31 - 1);
  };
  const laterValue = (number: number): string => {
    if (firstAddition === undefined || number < firstAddition)
      throw new CodecError(number === 0 ? 'is unspecified' : `${number} is not a value of its enum`);
    return `unknown-${number - firstAddition}`;
  };
  return {
    wireType: VARINT,
    write: (writer, value) => writer.integer(byValue.get(value) ?? laterNumber(value)),
    read(reader) {
      const number = reader.integer();
      return byNumber.get(number) ?? laterValue(number);
    },
  };
}
