/** Names a place within a value as its message does. */
import type { FieldLayout, Layout, MessageLayout } from './layout.ts';
import { takes } from './message-coders.ts';

type Step = string | number;

const member = (value: unknown, step: Step): unknown => (value as Record<Step, unknown> | null | undefined)?.[step];

export function fieldAt({ kind, fields }: MessageLayout, value: unknown, step: Step): FieldLayout | undefined {
  if (kind === 'wrapper') return fields[0];
  if (kind === 'union') return fields.find((field) => takes(field, value));
  return fields.find(({ key, tag }) => key === step && (!tag || member(value, tag.key) === tag.equals));
}

/** The fields on the way to the value's property at `path`. Steps that the layout does not know stay as they are. */
export function fieldPath(layout: Layout, type: string, value: unknown, path: readonly Step[]): Step[] {
  const message = layout[type];
  const [step] = path;
  if (step === undefined || message === undefined || message.kind === 'enum') return [...path];
  const field = fieldAt(message, value, step);
  if (field === undefined) return [...path];
  // A wrapper and a union are a step in the message, and none in the value.
  const [held, rest] = message.kind === 'object' ? [member(value, step), path.slice(1)] : [value, path];
  const [index, ...within] = rest;
  if (field.many === undefined || index === undefined)
    return [field.name, ...fieldPath(layout, field.type, held, rest)];
  return [field.name, index, ...fieldPath(layout, field.type, member(held, index), within)];
}
