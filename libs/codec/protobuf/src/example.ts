/** A message in protobuf's JSON form, with placeholders for values. It shows how each field is written. */
import { type FieldLayout, isScalar, type Layout } from './layout.ts';
import { CELL_TYPES } from './text-forms.ts';

const TEXTS: readonly (readonly [RegExp, string])[] = [
  [/^ue$|^ues$/, 'ue1'],
  [/cells?$/, 'nr:001-01:32769'],
  [/^(neighbours?|node|name|target)$/, 'gnb:001-01:2:22'],
];

function scalarExample({ type, name, least = 1 }: FieldLayout): unknown {
  switch (type) {
    case 'bool':
      return true;
    case 'plmn':
      return '001-01';
    case 'address':
      return '10.0.0.1';
    case 'string':
      return TEXTS.find(([pattern]) => pattern.test(name))?.[1] ?? 'text';
    case 'bytes':
      // Not zeros, whose base64 could be taken for hex.
      return Buffer.alloc(least, 0xff).toString('base64');
    default:
      return least;
  }
}

/** `shows` picks the fields of a message. Of a oneof, or of fields that share a key, only the first is shown. */
export function exampleOf(
  layout: Layout,
  message: string,
  shows: (field: FieldLayout, path: readonly FieldLayout[]) => boolean,
): object {
  const value = (field: FieldLayout, path: readonly FieldLayout[]): unknown => {
    if (isScalar(field.type)) return scalarExample(field);
    const [cell, definition] = [CELL_TYPES[field.type], layout[field.type]];
    if (cell) return cell.nr ? 'nr:001-01:32769' : 'eutra:001-01:257';
    if (field.type.endsWith('.BitString')) {
      const length = field.least ?? 8;
      // As a UE's security capabilities, these bits are the algorithms 1 and 2.
      const bytes = Buffer.alloc(Math.ceil(length / 8)).fill(0x60, 0, length < 3 ? 0 : 1);
      return { bytes: bytes.toString('base64'), length };
    }
    if (definition?.kind !== 'enum') return object(field.type, [...path, field]);
    // A node seldom allows the null algorithms.
    return definition.values.find(({ value }) => !/^n[ei]a0$/.test(value))?.name;
  };
  const object = (name: string, path: readonly FieldLayout[]): object => {
    const definition = layout[name];
    const fields = definition?.kind === 'enum' ? [] : (definition?.fields ?? []);
    const shown = fields.filter((field) =>
      field.oneof
        ? fields.find(({ oneof }) => oneof === field.oneof) === field
        : definition?.kind === 'wrapper' ||
          (fields.find(({ key }) => key === field.key) === field && shows(field, path)),
    );
    return Object.fromEntries(
      shown.map((field) => {
        const one = value(field, path);
        return [field.name, field.many === 'list' ? [one] : field.many ? { key: one } : one];
      }),
    );
  };
  return object(message, []);
}
