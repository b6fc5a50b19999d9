import { CodecError, expected, within } from '@xnplane/aper';
import type { FieldLayout, MessageLayout } from './layout.ts';
import { SCALAR_CODERS } from './scalar-coders.ts';
import { type Coder, DELIMITED, type WireReader, WireWriter } from './wire.ts';

type Properties = Record<string, unknown>;

/** A message's fields, without the length that precedes them within another message. */
export interface Body {
  write(writer: WireWriter, value: unknown): void;
  read(reader: WireReader): unknown;
}

export function delimited(body: () => Body): Coder {
  // Made at first use, since most of the thousands of types are never met.
  let made: Body | undefined;
  return {
    wireType: DELIMITED,
    write(writer, value) {
      made ??= body();
      const start = writer.begin();
      made.write(writer, value);
      writer.end(start);
    },
    read(reader) {
      made ??= body();
      const outer = reader.enter();
      const value = made.read(reader);
      reader.leave(outer);
      return value;
    },
  };
}

function asObject(value: unknown): Properties {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw expected('an object', value);
  return value as Properties;
}

class Field {
  readonly name: string;
  readonly key: string;
  readonly tagged: FieldLayout['tag'];
  private readonly many: FieldLayout['many'];
  private readonly coder: Coder;
  private readonly tag: number;

  constructor({ name, key, number, many, tag }: FieldLayout, coder: Coder) {
    this.tagged = tag;
    this.name = name;
    this.key = key;
    this.many = many;
    this.coder = many === 'map' ? delimited(() => mapEntry(coder)) : coder;
    this.tag = number * 8 + (many ? DELIMITED : coder.wireType);
  }

  write(writer: WireWriter, value: unknown): void {
    if (this.many === undefined) return void this.writeOne(writer, value);
    const items = this.many === 'map' ? entriesOf(value) : value;
    if (!Array.isArray(items)) throw expected('a list', value);
    if (this.coder.wireType === DELIMITED) {
      for (const item of items) this.writeOne(writer, item);
    } else if (items.length > 0) {
      writer.integer(this.tag);
      const start = writer.begin();
      for (const item of items) this.coder.write(writer, item);
      writer.end(start);
    }
  }

  /** The field's value with what is read here. A list of numbers may come packed or not. */
  read(reader: WireReader, wireType: number, before: unknown): unknown {
    const { coder } = this;
    const packed = this.many === 'list' && wireType === DELIMITED && coder.wireType !== DELIMITED;
    if (wireType !== coder.wireType && !packed) throw new CodecError('has the wrong wire type');
    if (this.many === undefined) {
      if (before !== undefined) throw new CodecError('is given twice');
      return coder.read(reader);
    }
    if (this.many === 'map') {
      const { key = '', value } = coder.read(reader) as { key?: string; value: unknown };
      // Defined, not assigned, so that a key such as __proto__ is a key like any other.
      return Object.defineProperty(before ?? {}, key, { value, enumerable: true, writable: true, configurable: true });
    }
    const items = (before ?? []) as unknown[];
    try {
      if (packed) {
        const outer = reader.enter();
        while (!reader.done) items.push(coder.read(reader));
        reader.leave(outer);
      } else items.push(coder.read(reader));
    } catch (error) {
      throw within(error, items.length);
    }
    return items;
  }

  private writeOne(writer: WireWriter, value: unknown): void {
    writer.integer(this.tag);
    this.coder.write(writer, value);
  }
}

function entriesOf(map: unknown): Properties[] {
  return Object.entries(asObject(map)).map(([key, value]) => ({ key, value }));
}

function mapEntry(coder: Coder): Body {
  const fields = ['key', 'value'].map((key, index) => ({ name: key, key, number: index + 1, type: key }));
  return objectBody('entry', fields, (type) => (type === 'key' ? SCALAR_CODERS.string : coder));
}

function fieldFor(fields: readonly Field[], object: Properties): Field | undefined {
  return fields.find((field) => {
    if (field.tagged) return object[field.tagged.key] === field.tagged.equals;
    try {
      field.write(new WireWriter(), object[field.key]);
      return true;
    } catch (error) {
      if (error instanceof CodecError) return false;
      throw error;
    }
  });
}

type CoderOf = (type: string) => Coder;

function objectBody(name: string, layouts: readonly FieldLayout[], coderOf: CoderOf, skipsUnknown = false): Body {
  const byNumber = new Map(layouts.map((layout) => [layout.number, new Field(layout, coderOf(layout.type))]));
  const byKey = new Map<string, Field[]>();
  for (const field of byNumber.values()) byKey.set(field.key, [...(byKey.get(field.key) ?? []), field]);
  const tagKey = layouts.find(({ tag }) => tag)?.tag?.key;
  const neverAbsent = layouts.filter(({ many, required }) => many && required);
  return {
    write(writer, value) {
      const object = asObject(value);
      for (const key in object) {
        const member = object[key];
        if (member === undefined || key === tagKey) continue;
        const fields = byKey.get(key);
        const field = fields && fields.length > 1 ? fieldFor(fields, object) : fields?.[0];
        const start = writer.position;
        try {
          if (field === undefined) throw new CodecError(`is no field of ${name}`);
          field.write(writer, member);
        } catch (error) {
          if (writer.omitted === undefined || !(error instanceof CodecError)) throw within(error, field?.name ?? key);
          writer.position = start;
          const omitted = `${name}.${field?.name ?? key}`;
          if (!writer.omitted.includes(omitted)) writer.omitted.push(omitted);
        }
      }
    },
    read(reader) {
      const object: Properties = {};
      while (!reader.done) {
        const tag = reader.integer();
        const field = byNumber.get(Math.floor(tag / 8));
        if (field === undefined && skipsUnknown) {
          reader.skip(tag & 7);
          continue;
        }
        if (field === undefined) throw new CodecError(`${name} has no field ${Math.floor(tag / 8)} in this release`);
        try {
          object[field.key] = field.read(reader, tag & 7, object[field.key]);
          if (field.tagged?.equals !== undefined) object[field.tagged.key] = field.tagged.equals;
        } catch (error) {
          throw within(error, field.name);
        }
      }
      for (const { key, many } of neverAbsent) object[key] ??= many === 'map' ? {} : [];
      return object;
    },
  };
}

export function takes({ when, key }: FieldLayout, value: unknown): boolean {
  if (typeof when === 'object') return (value as Properties | null)?.[key] === when.equals;
  return when === (Array.isArray(value) ? 'list' : typeof value);
}

function unionBody(name: string, fields: readonly FieldLayout[], coderOf: CoderOf): Body {
  const body = objectBody(
    name,
    fields.map((field) => ({ ...field, key: field.name })),
    coderOf,
  );
  const names = fields.map((field) => field.name).join(', ');
  return {
    write(writer, value) {
      const field = fields.find((one) => takes(one, value));
      if (field === undefined) throw new CodecError(`is none of ${names}`);
      const rest = typeof field.when === 'object' ? Object.assign({}, value, { [field.key]: undefined }) : value;
      body.write(writer, { [field.name]: rest });
    },
    read(reader) {
      const object = body.read(reader) as Properties;
      const [field, second] = fields.filter((one) => one.name in object);
      if (field === undefined || second) throw new CodecError(`needs exactly one of ${names}`);
      const value = object[field.name];
      return typeof field.when === 'object'
        ? Object.assign(value as object, { [field.key]: field.when.equals })
        : value;
    },
  };
}

export function messageBody(name: string, { kind, fields, skipsUnknown }: MessageLayout, coderOf: CoderOf): Body {
  if (kind === 'union') return unionBody(name, fields, coderOf);
  const body = objectBody(name, fields, coderOf, skipsUnknown);
  if (kind === 'object') return body;
  const key = fields[0]?.key ?? 'value';
  return {
    write: (writer, value) => body.write(writer, value === null ? {} : { [key]: value }),
    read: (reader) => (body.read(reader) as Properties)[key] ?? null,
  };
}
