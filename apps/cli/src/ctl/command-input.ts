import { readFileSync } from 'node:fs';
import { decodeText } from '@xnplane/text';
import { fileError, UsageError } from '../usage-error.ts';

export type Json = Record<string, unknown>;

/** A UE's handle is text, even where it is all digits. */
const ALWAYS_TEXT = 'ue';

/** Lays the file, and then each argument, over `base`. Errors quote no value, which could be a key. */
export function commandInput(base: Json, file: string | undefined, words: readonly string[]): Json {
  let input = file === undefined ? base : { ...base, ...objectIn(read(file), file === '-' ? 'standard input' : file) };
  for (const [index, word] of words.entries()) {
    const [, path, text = ''] = /^([\w-]+(?:\.[\w-]+)*)=(.*)$/s.exec(word) ?? [];
    if (path !== undefined)
      input = withValue(input, path.split('.'), path === ALWAYS_TEXT ? text : valueIn(text, path)) as Json;
    else if (word.trimStart().startsWith('{')) input = { ...input, ...objectIn(word, `input ${index + 1}`) };
    else throw new UsageError(`input ${index + 1}: must be key=value, or a JSON object`);
  }
  return input;
}

function read(file: string): string {
  try {
    return decodeText(readFileSync(file === '-' ? 0 : file));
  } catch (error) {
    throw fileError(file, 'read', error);
  }
}

function parsed(text: string, place: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new UsageError(`${place}: is not valid JSON`);
  }
}

function objectIn(text: string, place: string): Json {
  const value = parsed(text, place);
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Json;
  throw new UsageError(`${place}: must be a JSON object`);
}

/** Digits with a leading zero, or too many for a number, are hex or a 64-bit counter, and stay text. */
function valueIn(text: string, path: string): unknown {
  return /^([[{"]|(true|false|null|0|-?[1-9]\d{0,14})$)/.test(text) ? parsed(text, path) : text;
}

/** A step of digits is an index into a list. */
function withValue(into: unknown, [step, ...rest]: readonly string[], value: unknown): unknown {
  if (step === undefined) return value;
  if (/^\d+$/.test(step)) {
    const items = Array.isArray(into) ? into : [];
    const index = Number(step);
    if (index > items.length) throw new UsageError(`a list has no item ${items.length}, so it cannot have ${index}`);
    return items.toSpliced(index, 1, withValue(items[index], rest, value));
  }
  const object = typeof into === 'object' && !Array.isArray(into) ? (into as Json | null) : null;
  return { ...object, [step]: withValue(object?.[step], rest, value) };
}
