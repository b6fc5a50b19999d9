import {
  type ContainerType,
  inlinedContainer,
  type Range,
  resolve,
  type Schema,
  stringForm,
  type TypeRef,
} from '@xnplane/aper';

export type Random = (below: number) => number;

/** A seeded source of whole numbers (mulberry32). */
export function seeded(seed: number): Random {
  let state = seed;
  const word = (): number => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return (t ^ (t >>> 14)) >>> 0;
  };
  return (below) => ((word() >>> 11) * 2 ** 32 + word()) % below;
}

/** A random valid value of a type. It leans to the bounds, and to leaving things out as it gets deeper. */
export function randomValue(schema: Schema, ref: TypeRef, random: Random, depth = 0): unknown {
  const type = resolve(schema, ref);
  const pick = <T>(items: readonly T[]): T => items[random(items.length)] as T;
  const within = ({ min, max }: Range): number => pick([min, max, min + random(max - min + 1)]);
  const sizeOf = (size: Range | undefined, most: number): number => {
    const { min, max } = size ?? { min: 0, max: most };
    return within({ min, max: Math.max(min, Math.min(max, most)) });
  };
  const bytes = (count: number): Uint8Array => Uint8Array.from({ length: count }, () => random(256));
  const inner = (member: TypeRef): unknown => randomValue(schema, member, random, depth + 1);
  const wanted = (): boolean => random(2 + (depth >> 1)) === 0;
  const ies = (container: ContainerType): [string, unknown][] =>
    container.ies.filter((ie) => ie.presence === 'mandatory' || wanted()).map((ie) => [ie.key, inner(ie.type)]);

  switch (type.kind) {
    case 'null':
      return null;
    case 'oid':
      return `1.3.${random(100000)}`;
    case 'open':
      return bytes(1 + random(8));
    case 'uint64':
      return BigInt.asUintN(8 + 8 * random(8), BigInt(random(2 ** 50)) * 0x1_0001n);
    case 'integer':
      return type.extensible && random(8) === 0 ? type.max + 1 + random(70000) : within(type);
    case 'enumerated':
      return pick([...type.values, ...(type.additions ?? [])]);
    case 'text':
      return 'xn-plane 5G'.repeat(20).slice(0, sizeOf(type.size, 150));
    case 'octets':
      if (type.containing) return inner(type.containing);
      return stringForm(type) === 'number' ? random(256 ** sizeOf(type.size, 6)) : bytes(sizeOf(type.size, 140));
    case 'bits': {
      const length = sizeOf(type.size, 300);
      if (stringForm(type) === 'number') return random(2 ** length);
      const value = bytes(Math.ceil(length / 8)).map((byte, i) =>
        i === length >> 3 ? byte & (0xff00 >> (length & 7)) : byte,
      );
      return stringForm(type) === 'bytes' ? value : { bytes: value, length };
    }
    case 'list':
      return Array.from({ length: sizeOf(type.size, depth < 4 ? 3 : 1) }, () => inner(type.of));
    case 'sequence':
      return Object.fromEntries(
        type.fields.flatMap((field) => {
          const container = inlinedContainer(schema, type, field);
          if (container) return ies(container);
          return !field.optional || wanted() ? [[field.key, inner(field.type)]] : [];
        }),
      );
    case 'choice': {
      const members = [...type.alternatives, ...(type.additions ?? [])];
      const member = pick(
        members.flatMap(
          (one): readonly { key: string; type: TypeRef }[] => inlinedContainer(schema, type, one)?.ies ?? [one],
        ),
      );
      return { [member.key]: inner(member.type) };
    }
    case 'container':
      if (type.style === 'single') return { unknownIe: { id: 65000, criticality: 'ignore', bytes: bytes(2) } };
      return Object.fromEntries(ies(type));
  }
}
