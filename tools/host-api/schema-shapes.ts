/** Shapes from zod schemas: those of inputs and answers. The schema's TypeScript type adds the comments. */
import type ts from '@typescript/typescript6';
import { fieldName, integerScalar } from '@xnplane/protobuf';
import { z } from 'zod';
import { known, type ObjectShape, type Property, type Shape, unionOf } from './shape.ts';
import { commentOf, membersOf, type TypeShapes } from './type-shapes.ts';

type Schema = z.core.$ZodType;

function definitionOf(schema: Schema): z.core.$ZodTypes['_zod']['def'] {
  return (schema as z.core.$ZodTypes)._zod.def;
}

function bounds(schema: Schema): { minimum?: number; maximum?: number; minItems?: number; type?: unknown } {
  const shallow =
    schema instanceof z.ZodArray
      ? z.array(z.unknown()).check(...((schema.def.checks ?? []) as z.core.$ZodCheck<unknown[]>[]))
      : schema;
  return z.toJSONSchema(shallow, { io: 'input', unrepresentable: 'any' });
}

export class SchemaShapes {
  private readonly types: TypeShapes;

  constructor(types: TypeShapes) {
    this.types = types;
  }

  /** A request has room for its id only as one message, so the kinds of a command's input are merged. */
  request(schema: Schema, given: readonly ts.Type[], place: string): Shape {
    const def = definitionOf(schema);
    return unionOf(
      (def.type === 'union' ? def.options : [schema]).map((one) => this.shape(one, given, place)),
      place,
    );
  }

  /** `given` holds the types that the schema takes. They stand in for a schema whose check is a function. */
  shape(schema: Schema, given: readonly ts.Type[], place: string): Shape {
    const meta = z.globalRegistry.get(schema);
    if (typeof meta?.xnapType === 'string') return this.types.asn1('xnap', meta.xnapType);
    if (typeof meta?.ngapType === 'string') return this.types.asn1('ngap', meta.ngapType);
    const def = definitionOf(schema);
    const inner = (other: Schema): Shape => this.shape(other, given, place);
    switch (def.type) {
      case 'optional':
      case 'readonly':
      case 'nonoptional':
        return inner(def.innerType);
      case 'default':
      case 'prefault': {
        const shape = inner(def.innerType);
        const isEmpty = Array.isArray(def.defaultValue) && def.defaultValue.length === 0;
        return shape.kind === 'list' && isEmpty ? { ...shape, emptyIsAbsent: true } : shape;
      }
      case 'nullable':
        return { kind: 'nullable', of: inner(def.innerType) };
      case 'lazy':
        return inner(def.getter());
      case 'pipe':
        return inner(definitionOf(def.in).type === 'transform' ? def.out : def.in);
      case 'string':
        return known('string');
      case 'boolean':
        return known('bool');
      case 'number': {
        const { type, minimum = -(2 ** 53), maximum = 2 ** 53 } = bounds(schema);
        return known(type === 'integer' ? integerScalar(minimum, maximum) : 'double');
      }
      case 'enum':
        return this.literals(Object.values(def.entries), place);
      case 'literal':
        return this.literals(def.values, place);
      case 'array': {
        const items = given.flatMap((type) => type.getNumberIndexType() ?? []).flatMap(membersOf);
        return {
          kind: 'list',
          of: this.shape(def.element, items, place),
          emptyIsAbsent: (bounds(schema).minItems ?? 0) > 0,
        };
      }
      case 'record':
        return { kind: 'map', of: this.shape(def.valueType, [], place) };
      case 'object':
        return this.object(def.shape, given, place);
      case 'union':
        return this.decision(def, given, place) ?? unionOf(def.options.map(inner), place);
      case 'custom':
        return this.types.ofMembers(given, place);
      default:
        throw new Error(`${place} has a schema of the type ${def.type}`);
    }
  }

  private literals(values: readonly unknown[], place: string): Shape {
    const shapeOf = (value: unknown): Shape =>
      typeof value === 'string'
        ? { kind: 'enum', values: [value] }
        : known(typeof value === 'number' ? 'uint32' : 'bool');
    return unionOf(values.map(shapeOf), place);
  }

  private object(shape: z.core.$ZodShape, given: readonly ts.Type[], place: string): ObjectShape {
    const { checker } = this.types;
    const properties = Object.entries(shape).flatMap(([key, schema]): Property[] => {
      const special = this.types.special.properties(`${place}.${key}`);
      if (special) return special;
      const def = definitionOf(schema);
      if (definitionOf(def.type === 'optional' ? def.innerType : schema).type === 'never') return [];
      const symbols = given.flatMap((type) => type.getProperty(key) ?? []);
      const types = symbols.flatMap((symbol) => membersOf(checker.getTypeOfSymbol(symbol)));
      const comment =
        z.globalRegistry.get(schema)?.description ?? symbols.map((one) => commentOf(checker, one)).find(Boolean);
      return [
        {
          key,
          shape: this.shape(schema, types, `${place}.${key}`),
          required: schema._zod.optin === undefined,
          comment,
        },
      ];
    });
    return { kind: 'object', properties };
  }

  /** A discriminated union is a oneof. One that says yes or no has the same two words, whatever its key. */
  private decision(def: z.core.$ZodUnionDef, given: readonly ts.Type[], place: string): Shape | undefined {
    const key: string | undefined = (def as z.core.$ZodDiscriminatedUnionDef).discriminator;
    if (key === undefined) return undefined;
    const variants = def.options.flatMap((option) => {
      const shape = this.shape(option, given, place) as ObjectShape;
      const properties = shape.properties.filter((property) => property.key !== key);
      return [...(option._zod.propValues?.[key] ?? [])].map((equals) => {
        if (typeof equals !== 'string' && typeof equals !== 'boolean') throw new Error(`${place}.${key} must be given`);
        const name = typeof equals === 'string' ? fieldName(equals) : equals ? 'accept' : 'refuse';
        return {
          name,
          key,
          when: { equals },
          shape: { ...shape, properties },
        };
      });
    });
    return { kind: 'union', oneof: 'decision', variants: variants.sort((a, b) => (a.name < b.name ? -1 : 1)) };
  }
}
