import { bitString, type Ie, inlinedContainer, resolve, type Schema, stringForm, type TypeRef } from '@xnplane/aper';

/** The least that a type allows: no optional part, the first alternative, the lowest number and the shortest list. */
export function smallestValue(schema: Schema, ref: TypeRef): unknown {
  const type = resolve(schema, ref);
  const entry = ({ key, type }: { key: string; type: TypeRef }): [string, unknown] => [
    key,
    smallestValue(schema, type),
  ];
  const mandatory = (ies: readonly Ie[]): Ie[] => ies.filter(({ presence }) => presence === 'mandatory');
  switch (type.kind) {
    case 'integer':
      return type.min;
    case 'uint64':
      return 0n;
    case 'enumerated':
      return type.values[0];
    case 'text':
      return 'x'.repeat(type.size?.min ?? 1);
    case 'octets':
    case 'bits': {
      const size = type.size?.min ?? 1;
      const form = stringForm(type);
      if (form === 'number') return 0;
      if (form === 'bytes') return new Uint8Array(type.kind === 'bits' ? size / 8 : size);
      return bitString(0, size);
    }
    case 'list':
      return Array.from({ length: type.size.min }, () => smallestValue(schema, type.of));
    case 'choice':
      return Object.fromEntries(type.alternatives.slice(0, 1).map(entry));
    case 'container':
      return Object.fromEntries(mandatory(type.ies).map(entry));
    case 'sequence':
      return Object.fromEntries(
        type.fields.flatMap((field) => {
          const container = inlinedContainer(schema, type, field);
          return field.optional ? [] : container ? mandatory(container.ies).map(entry) : [entry(field)];
        }),
      );
    case 'open':
      return Uint8Array.of(0);
    case 'oid':
      return '1.3';
    case 'null':
      return null;
  }
}
