import { Cursor, type Token } from './tokens.ts';

/** A constraint's bounds as written: numbers, or names of values. */
export interface Bounds {
  readonly root: readonly string[];
  readonly extensible: boolean;
}

export interface Component {
  readonly name: string;
  readonly type: Syntax;
  readonly optional: boolean;
}

export interface Extensible<T> {
  readonly root: readonly T[];
  readonly additions: readonly T[] | undefined;
}

export type Syntax =
  | { readonly form: 'INTEGER' | 'BIT STRING'; readonly bounds: Bounds | undefined }
  | { readonly form: 'OCTET STRING'; readonly bounds: Bounds | undefined; readonly containing?: string }
  | { readonly form: 'PrintableString' | 'VisibleString' | 'UTF8String'; readonly bounds: Bounds | undefined }
  | { readonly form: 'NULL' | 'OBJECT IDENTIFIER' | 'class field' }
  | ({ readonly form: 'ENUMERATED' } & Extensible<string>)
  | ({ readonly form: 'SEQUENCE' | 'CHOICE' } & Extensible<Component>)
  | { readonly form: 'SEQUENCE OF'; readonly bounds: Bounds | undefined; readonly of: Syntax }
  | { readonly form: 'reference'; readonly name: string; readonly objectSet?: string | undefined };

/** An information object or a set of them. Its syntax depends on its class, so it stays as tokens. */
export interface Objects {
  readonly className: string;
  readonly body: readonly Token[];
}

/** The assignments of all modules. 3GPP gives every name once in a protocol, so they share one scope. */
export class Definitions {
  readonly types = new Map<string, Syntax>();
  readonly values = new Map<string, string>();
  readonly objects = new Map<string, Objects>();
  readonly objectSets = new Map<string, Objects>();
}

export function parseModule(tokens: readonly Token[], into: Definitions): void {
  const cursor = new Cursor(tokens);
  while (!cursor.done) {
    cursor.skipPast('BEGIN');
    if (cursor.take('EXPORTS')) cursor.skipPast(';');
    if (cursor.take('IMPORTS')) cursor.skipPast(';');
    while (!cursor.take('END')) parseAssignment(cursor, into);
  }
}

function parseAssignment(cursor: Cursor, into: Definitions): void {
  const name = cursor.next();
  const define = <T>(scope: Map<string, T>, value: T): void => {
    if (scope.has(name) && JSON.stringify(scope.get(name)) !== JSON.stringify(value)) {
      throw cursor.error(`${name} is defined twice`);
    }
    scope.set(name, value);
  };
  if (cursor.peek() === '{') {
    // The parameterised types are the containers, which the compiler knows by name.
    cursor.group('{');
    cursor.expect('::=');
    parseType(cursor);
  } else if (!cursor.take('::=')) {
    const className = cursor.next();
    cursor.expect('::=');
    if (cursor.peek() !== '{') define(into.values, cursor.next());
    else define(/^[a-z]/.test(name) ? into.objects : into.objectSets, { className, body: cursor.group('{') });
  } else if (cursor.take('CLASS')) {
    cursor.group('{');
    cursor.expect('WITH', 'SYNTAX');
    cursor.group('{');
  } else define(into.types, parseType(cursor));
}

export function parseType(cursor: Cursor): Syntax {
  const word = cursor.next();
  switch (word) {
    case 'NULL':
      return { form: word };
    case 'OBJECT':
      cursor.expect('IDENTIFIER');
      return { form: 'OBJECT IDENTIFIER' };
    case 'INTEGER':
      return { form: word, bounds: cursor.peek() === '(' ? parseBounds(cursor) : undefined };
    case 'BIT':
      cursor.expect('STRING');
      if (cursor.peek() === '{') cursor.group('{');
      return { form: 'BIT STRING', bounds: parseSize(cursor) };
    case 'OCTET':
      cursor.expect('STRING');
      if (cursor.peek(1) !== 'CONTAINING') return { form: 'OCTET STRING', bounds: parseSize(cursor) };
      return { form: 'OCTET STRING', bounds: undefined, containing: cursor.group('(')[1]?.text ?? '' };
    case 'PrintableString':
    case 'VisibleString':
    case 'UTF8String':
      return { form: word, bounds: parseSize(cursor) };
    case 'ENUMERATED':
      return { form: word, ...parseMembers(cursor, () => cursor.next()) };
    case 'CHOICE':
      return { form: word, ...parseMembers(cursor, () => parseComponent(cursor)) };
    case 'SEQUENCE': {
      if (cursor.peek() === '{') return { form: word, ...parseMembers(cursor, () => parseComponent(cursor)) };
      const bounds = parseSize(cursor);
      cursor.expect('OF');
      return { form: 'SEQUENCE OF', bounds, of: parseType(cursor) };
    }
    default:
      return parseReference(word, cursor);
  }
}

function parseReference(name: string, cursor: Cursor): Syntax {
  if (!/^[A-Z]/.test(name)) throw cursor.error(`expected a type, found ${name}`);
  if (cursor.take('.')) {
    cursor.next();
    if (cursor.peek() === '(') cursor.group('(');
    return { form: 'class field' };
  }
  return { form: 'reference', name, objectSet: cursor.peek() === '{' ? cursor.group('{').at(-2)?.text : undefined };
}

function parseComponent(cursor: Cursor): Component {
  return { name: cursor.next(), type: parseType(cursor), optional: cursor.take('OPTIONAL') };
}

function parseMembers<T>(cursor: Cursor, parseOne: () => T): Extensible<T> {
  const root: T[] = [];
  let additions: T[] | undefined;
  cursor.expect('{');
  do {
    if (cursor.take('...')) additions ??= [];
    else (additions ?? root).push(parseOne());
  } while (cursor.take(','));
  cursor.expect('}');
  return { root, additions };
}

function parseSize(cursor: Cursor): Bounds | undefined {
  if (!cursor.take('(')) return undefined;
  cursor.expect('SIZE');
  const bounds = parseBounds(cursor);
  cursor.expect(')');
  return bounds;
}

/** PER sees only the least and the greatest value of the root, and whether there is a marker. */
function parseBounds(cursor: Cursor): Bounds {
  const words = cursor.group('(').map((token) => token.text);
  const marker = words.indexOf('...');
  const root = (marker < 0 ? words : words.slice(0, marker)).filter((word) => !['..', '|', ','].includes(word));
  return { root, extensible: marker >= 0 };
}
